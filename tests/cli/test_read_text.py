"""Text as people save it gives the same spikes as a clean file, or a message that says why not."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from recordings import EVENTS, SECONDS, described, inspected, summary

TRAIN = SECONDS["2"]
ONE_TRAIN = summary({"1": TRAIN})
NUMBERED = summary(SECONDS, ["1", "2", "3"])
IN_SECONDS = ("--time-unit", "s")


@pytest.fixture
def read(hebbline, tmp_path):
    def read_content(content, *options, with_=inspected):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "spikes.csv").write_bytes(data)
        return with_(hebbline, "spikes.csv", *options)

    return read_content


@pytest.fixture
def refusal(read):
    def refuse(hebbline, *arguments):
        return hebbline.refusal("inspect", *arguments)

    return lambda *arguments: read(*arguments, with_=refuse)


@pytest.fixture
def notes(read):
    def listen(hebbline, *arguments):
        return hebbline("inspect", *arguments).stderr

    return lambda *arguments: read(*arguments, with_=listen)


def events(header, row, scale=1):
    lines = [row.format(t=t * scale, u=u, i=i) for i, (t, u) in enumerate(EVENTS)]
    return "\n".join([header, *lines]) + "\n"


def by_column(fill="", separator=","):
    rows = itertools.zip_longest(*SECONDS.values(), fillvalue=fill)
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def by_row(start="", separator=" "):
    return "".join(
        start.format(unit) + separator.join(map(str, times)) + "\n"
        for unit, times in SECONDS.items()
    )


FRAME = pd.DataFrame(EVENTS, columns=["time_s", "unit"])
WIDE = pd.DataFrame({unit: pd.Series(times) for unit, times in SECONDS.items()})
CLEAN = events("unit,time_s", "{u},{t}")
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": events("Unit,Time (µs)", "{u},{t}", 1e6).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": CLEAN.replace("\n", "\n\n,\n  \n"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": events("unit;time_s", '{u};"{t}"').replace(".", ",").replace(";", ","),
    "thousands": events("unit,time_s", '{u},"{t:,}"'),
    "aligned": events("  Cluster ID   Time (s)", "{u:>10}  {t:>9}"),
    "quotes": events('"unit", "t [ms]"', '"{u}", "{t}"', 1000),
    "line break in a cell": events("unit,note,time_s", '{u},"a,\n""b""",{t}'),
    "titles": "Rat 3, day 2\nRate,30000\n\n" + CLEAN,
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": "# made today\n" + CLEAN + "# 7,9.5\n",
    "numpy": events("# unit time_ms", "{u}.000e+00 {t:.18e}", 1000),
    "pandas": FRAME.to_csv(),
    "pandas twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "r": events('"unit" "time_s"', '"{i}" {u} {t}').replace('"0"', '"1"'),
    "among others": events("AMPLITUDE,SPIKE TIME (SEC),channel,CLUSTER_ID", "-7,{t},4,{u}"),
    "camel case": events("spikeTimeMs\tneuronId", "{t}\t{u}", 1000),
    "row of units": events("unit,time\n-,ms", "{u},{t}", 1000),
    "seconds beside samples": events("unit,sample,time_s", "{u},{i},{t}"),
    "column per unit": "2 (s),7 (s),10 (s)\n" + by_column(),
    "column of remarks": "2_s,7_s,10_s,Remarks\n" + by_column().replace("\n", ",ok\n"),
    "row per unit": "unit,times_s\n" + by_row("{},", ","),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_spikes(read, form):
    assert read(SAVED[form]) == summary(SECONDS)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (events("", "{u} {t}"), summary(SECONDS)),
        (events("", "{t},{u}"), summary(SECONDS)),
        (events("My recording,", "{t},{u}"), summary(SECONDS)),
        (events("Zeit;Zelle", "{t};c{u}"), summary(SECONDS, ["c2", "c7", "c10"])),
        (by_row(), NUMBERED),
        (by_row("u{}: "), summary(SECONDS, ["u2", "u7", "u10"])),
        (by_row("{}\t", "\t"), summary(SECONDS)),
        ("unit,t1,t2,t3,t4\n" + by_row("{},", ","), summary(SECONDS)),
        (by_column(), NUMBERED),
        (by_column("NaN", " "), NUMBERED),
        (by_column(0, "\t"), NUMBERED),
        ("a,b,c\n" + by_column(), summary(SECONDS, "abc")),
        (WIDE.set_axis(range(3), axis=1).to_csv(), summary(SECONDS, "012")),
        (WIDE.T.reset_index(drop=True).to_csv(), summary(SECONDS, "012")),
        (WIDE.to_csv(), summary(SECONDS)),
        ("2,7,10\n" + by_column(), summary(SECONDS)),
        ("u1,u2\n0.75,0.5\n0.25,1.5\n", summary({"u1": [0.25, 0.75], "u2": [0.5, 1.5]})),
        ("1234.5\n0.0125\n\n0.5 # odd\n", ONE_TRAIN),
        ("0.0125, 0.5, 1234.5", ONE_TRAIN),
        ("0.0125,\n0.5,\n1234.5,\n", ONE_TRAIN),
        ("0,0125\n0,5\n1234,5\n", ONE_TRAIN),
        ("Rat 3\nSpike times\n0,0125\n0,5\n1234,5\n", ONE_TRAIN),
        ("Rat 3\n0.0125\n0.5\n1234.5\n", ONE_TRAIN),
        (pd.Series(TRAIN).to_csv(), ONE_TRAIN),
        (pd.Series(TRAIN, name="time").to_csv(), ONE_TRAIN),
    ],
)
def test_the_numbers_show_the_layout(read, content, expected):
    assert read(content, *IN_SECONDS) == expected


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    spikes=st.lists(st.tuples(st.integers(0, 12), st.integers(-(10**7), 10**7)), min_size=1),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", " .", "|."]),
    columns=st.permutations(["Unit", "t [s]", "amplitude"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    index=st.booleans(),
)
def test_what_pandas_writes_reads_back(read, spikes, marks, columns, line_end, encoding, index):
    frame = pd.DataFrame([(u, t / 1000, 0.5) for u, t in spikes])
    frame.columns = ["Unit", "t [s]", "amplitude"]
    text = frame[columns].to_csv(
        sep=marks[0], decimal=marks[1], lineterminator=line_end, index=index and marks[0] != " "
    )
    trains = {str(unit): list(rows["t [s]"]) for unit, rows in frame.groupby("Unit")}
    # Such an end is taken for the filling of a matrix.
    assume(not any(len(times) > 1 and times[-2] == times[-1] <= 0 for times in trains.values()))
    assert read(text.encode(encoding)) == summary(trains)


def test_a_missing_unit_of_time_is_asked_for_with_the_rate_of_each_reading(refusal):
    message = refusal("\n".join(map(str, np.linspace(0, 20_000, 100))))
    assert "--time-unit" in message
    assert "0.005 Hz over 20000 s if in s, 5 Hz over 20 s if in ms, 5000 Hz" in message


def test_samples_need_their_rate(read, refusal):
    content = events("unit,sample", "{u},{t:.0f}", 20_000)
    assert "--sample-rate" in refusal(content)
    assert read(content, "--sample-rate", 20_000) == summary(SECONDS)


def test_the_files_own_unit_holds_with_a_warning(read, notes):
    assert read(CLEAN, "--time-unit", "ms") == summary(SECONDS)
    assert "--time-unit ms does not apply" in notes(CLEAN, "--time-unit", "ms")


@pytest.mark.parametrize(
    ("content", "line", "word"),
    [
        ("1.5\n2.5\n\nbanana\n3.5\n", 4, "banana"),
        ("1.5\r\ntime\r\n3.5\r\n", 2, "time"),
        ("1.5x\n2.5\n", 1, "1.5x"),
        ("about 1.5\n2.5\n3.5\n", 1, "about 1.5"),
        ("time\n1.5\n#N/A\n", 3, "#N/A"),
        ("1.5\nnan\n2.5\n", 2, "nan"),
        ("1.5\n-inf\n", 2, "-inf"),
        ("unit,time\n1,1.5\n2,soon\n", 3, "soon"),
        ("unit,time\n1,1,5\n2,2,5\n", 2, "5"),
        ("unit,time\n1,1.5\nTotal,1.5\n", 3, "Total"),
        ('unit,time\n1,0.5\n1,"1,300"\n', 3, "1,300"),
        ("1.5 2.5 3.5\n0.5 x 1.5 2.5\n", 2, "x"),
    ],
)
def test_a_word_among_the_times_is_named_with_its_line(refusal, content, line, word):
    message = refusal(content, *IN_SECONDS)
    assert f"'spikes.csv', line {line}:" in message
    assert f"'{word}'" in message


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1,5\n2,25\n", ["--layout", "train"], {"1": [1.5, 2.25]}),
        ("1,5\n2,25\n", ["--time-column", 2, "--unit-column", 1], {"1": [5], "2": [25]}),
        (
            "0.5 1.5 2.5\n0.6 1.6 2.6\n",
            ["--layout", "rows"],
            {"1": [0.5, 1.5, 2.5], "2": [0.6, 1.6, 2.6]},
        ),
        ("0.5 1.5\n0.25 1.6\n", ["--layout", "columns"], {"1": [0.25, 0.5], "2": [1.5, 1.6]}),
        (
            "4 7.5 80\n3 8.5 90\n4 9.5 70\n",
            ["--time-column", 2, "--unit-column", 1],
            {"3": [8.5], "4": [7.5, 9.5]},
        ),
        ("time,who\n1,a\n2,b\n3,a\n", ["--unit-column", "who"], {"a": [1, 3], "b": [2]}),
        ("time,trial\n1,1\n2,2\n3,2\n", ["--layout", "train"], {"1": [1, 2, 3]}),
        ("unit,cell,time\n1,2,3\n", ["--unit-column", "cell"], {"2": [3]}),
        ("unit,t,time\n1,2,3\n", ["--time-column", "T"], {"1": [2]}),
    ],
)
def test_doubt_names_the_option_that_settles_it(read, refusal, content, options, expected):
    assert options[0] in refusal(content, *IN_SECONDS)
    assert read(content, *IN_SECONDS, *options) == summary(expected)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--time-column", "tim_s"], "'time_s'"),
        (["--unit-column", "9"], "no column '9'"),
        (["--layout", "wide"], "columns"),
        (["--time-unit", "days"], "samples"),
    ],
)
def test_options_are_checked(refusal, options, remedy):
    assert remedy in refusal(CLEAN, *options)


def test_units_numbered_within_a_site_stay_apart(read, notes):
    rows = "\n1,1,0.5\n2,1,1.5\n"
    apart = summary({"1.1": [0.5], "2.1": [1.5]})
    assert read("tetrode,cluster,time_s" + rows) == apart
    assert read("Channel,Unit,Timestamp" + rows, *IN_SECONDS) == apart
    assert "--unit-column 'channel,cluster'" in notes("channel,cluster,time_s" + rows)
    assert read("channel,cluster,time_s" + rows, "--unit-column", "channel,cluster") == apart


def test_ids_labels_and_regions_stay_as_written(read):
    content = 'unit,time_s,quality,area\n"a""b",1,good,CA1\n007,2,noise,Präsubiculum\n'
    assert [unit for unit, *_ in read(content)] == ["007", 'a"b']
    assert read(content.encode("cp1252"), with_=described) == [
        ("noise", "Präsubiculum"),
        ("good", "CA1"),
    ]


def test_axion_lists_have_settings_beside_and_wells_below(read):
    content = (
        "Investigator,Ann,Time (s),Electrode,Amplitude(mV)\n"
        "   Sampling Frequency,12.5 kHz,0.5,B2_11,0.02\n,,0.75,A1_12,0.03\n,,1.5,B2_11,0.02\n"
        "   Threshold,6,,,\n,,,,\nWell Information,,,,\nWell,A1,A2,A3,A4,A5\n"
    )
    assert read(content) == summary({"A1_12": [0.75], "B2_11": [0.5, 1.5]})


def test_sonata_text_is_in_ms(read):
    content = events("timestamps population node_ids", "{t} v1 {u}", 1000)
    assert read(content) == summary(SECONDS, ["v1.2", "v1.7", "v1.10"])


@pytest.mark.parametrize("content", ["", "\n \n", "# nothing\n", "time_ms\n", "unit,time\n"])
def test_inspect_refuses_a_file_without_spikes(refusal, content):
    assert "'spikes.csv' is empty" in refusal(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(range(256)), "binary"),
        (b"\x1f\x8b\x08\x00", "cut short"),
        ("Dear colleague,\nhere are no spikes.\n", "only words"),
        ("oops\n", "only words"),
        ("unit,spikes,first_s,last_s\n1,3,0.5,0.9\n", "no heading of times"),
        ("# Created by Octave 8\n# name: x\n1\n", "Octave"),
        ("time_s\n1.7e9\n", "start of the recording"),
    ],
)
def test_foreign_content_is_named(refusal, content, cause):
    message = refusal(content)
    assert "'spikes.csv'" in message
    assert cause in message


@pytest.mark.parametrize("content", ["", "time_ms\n", "unit,time\n"])
def test_run_takes_a_file_without_spikes_for_a_silent_unit(hebbline, tmp_path, content):
    (tmp_path / "pre.txt").write_text(content)
    (tmp_path / "post.txt").write_text("time_ms\n5\n")
    arguments = ("run", "--rule", "pair", "--pre", "pre.txt", "--post", "post.txt")
    assert hebbline.column("dw", *arguments) == [0]


def test_the_raster_names_the_units(hebbline, tmp_path):
    (tmp_path / "spikes.csv").write_text("unit,time_s\nalpha,1\nbeta,2\n")
    hebbline.text("inspect", "spikes.csv", "--plot", "raster.svg")
    drawing = (tmp_path / "raster.svg").read_text()
    assert all(text in drawing for text in ("alpha", "beta", "Time (s)"))


def test_rates_are_over_the_whole_recording(hebbline, tmp_path):
    (tmp_path / "spikes.csv").write_text("unit,time_s\na,-1\nb,0\nb,1\nb,2\na,3\n")
    assert hebbline.column("rate_hz", "inspect", "spikes.csv") == [2 / 4, 3 / 4]


def test_inputs_kept_from_fuzzing_are_read_or_refused(hebbline, root):
    kept = [*(root / "tests/fuzz/spike_text").iterdir(), *(root / "tests/fuzz/npy").iterdir()]
    assert kept
    for path in kept:
        assert hebbline("inspect", path, *IN_SECONDS).returncode in (0, 2), path.name
