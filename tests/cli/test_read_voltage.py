"""Recorded voltages, however they were saved."""

import gzip

import openpyxl
import pytest

# The integral of the depolarisation above -70 mV, so that dw has a closed form.
RULE = """
version = 1
equations = "dw/dt = (v_post + 70)/1000"
on_pre = "w += 0"
dw = "w"
start = { v_post = -70, w = 0 }
"""
RUN = "run --rule area.toml --protocol pairing --set pairs=1 --set rate_hz=1 --voltage".split()
SAMPLES = [(0, -70), (12.5, -50), (40, -70)]
AREA = 40 * 20 / 2 / 1000


def rows(form, ms=1, mv=1):
    return "".join(form.format(t=t / ms, v=v / mv) + "\n" for t, v in SAMPLES)


@pytest.fixture
def run(hebbline):
    (hebbline.folder / "area.toml").write_text(RULE)

    def with_voltage(content, *more):
        (hebbline.folder / "v.txt").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return hebbline(*RUN, "v.txt", "--quiet", *more)

    return with_voltage


def dw_of(done):
    assert (done.returncode, done.stderr) == (0, "")
    header, row = (line.split(",") for line in done.stdout.splitlines())
    return float(row[header.index("dw")])


CLEAN = "time_ms,v_mv\n" + rows("{t},{v}")
FORMS = {
    "clean": CLEAN,
    "SI": "Time (s),Vm (V)\n" + rows("{t},{v}", 1000, 1000),
    "suffixes": "voltage_V,t_us\n" + rows("{v},{t}", 0.001, 1000),
    "european": ("Zeit [ms];Spannung [mV]\r\n" + rows("{t};{v}").replace(".", ",")).encode(
        "utf-16"
    ),
    "units below": "Sweep 3\n\ntime\tsoma\ns\tV\n" + rows("{t}\t{v}", 1000, 1000),
    "amplifier": ",Time (ms),Im (pA),Command (mV),Vm (mV)\n" + rows("1,{t},20,-70,{v}"),
    "numpy": "# t_ms v_mv\n" + rows("{t:e} {v:e}"),
    "gzip": gzip.compress(CLEAN.encode()),
    "an event twice": CLEAN + "40,-70\n",
    "steps": "time_ms,v_mv\n0,-70\n10,-70\n10,-50\n30,-50\n30,-70",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_trace_means_the_same_however_it_is_saved(run, form):
    assert dw_of(run(FORMS[form])) == pytest.approx(AREA, rel=1e-4)


def test_without_a_heading_the_unit_of_time_must_be_given(run):
    assert "--time-unit" in run(rows("{t} {v}", 1000)).stderr
    assert dw_of(run(rows("{t} {v}", 1000), "--time-unit", "s")) == pytest.approx(AREA, rel=1e-4)
    assert dw_of(run(CLEAN, "--time-unit", "s")) == pytest.approx(AREA, rel=1e-4)


def test_a_sheet_of_a_workbook(hebbline, run):
    book = openpyxl.Workbook()
    book.active.append(["Time of day", 14])
    sheet = book.create_sheet("Trace")
    for row in [("t (ms)", "V (mV)"), *SAMPLES]:
        sheet.append(row)
    book.save(hebbline.folder / "cell.xlsx")
    for name in ["cell.xlsx", "cell.xlsx:Trace"]:
        assert dw_of(hebbline(*RUN, name, "--quiet")) == dw_of(run(CLEAN))


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("time_ms,v_mv\n" + rows("{t},{v}", 1, 1000), 0, "If these are volts"),
        ("time_ms,v (V)\n" + rows("{t},{v}"), 0, "no membrane"),
        ("time_ms,v_mv\n0,-70\n0.0001,-69\n0.0002,-70", 0, "time_s"),
        (CLEAN + "0,-70", 2, "line 5: the time 0 is earlier"),
        (CLEAN + "40,-60\n40,-50", 2, "more digits"),
        (CLEAN + "50,nan", 2, "line 5"),
        (CLEAN + "50,5,-70,1", 2, "4 cells"),
        ("time_ms,v_mv\n", 2, "no samples"),
        ("time_ms,I (pA)\n0,20", 2, "no unit of voltage"),
        ("time_ms,Trace 1 (mV),Trace 2 (mV)\n0,-70,-70", 2, "Keep one"),
        ("v_mv\n-70\n-60", 2, "time_ms and v_mv"),
    ],
)
def test_what_is_doubtful_or_wrong_is_said(run, text, status, words):
    done = run(text)
    assert done.returncode == status
    assert words in done.stderr
