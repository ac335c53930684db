"""Rules written as equations, against the built-in rules, closed forms and SciPy."""

import csv
import json
import math
import shutil

import numpy as np
import pytest
from conftest import ROOT, Hebbline
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

TRIPLET = ROOT / "examples/triplet_rule.toml"
CALCIUM = ROOT / "examples/calcium_rule.toml"
PAIRING = ["--protocol=pairing", "--sweep=rate_hz=0.1,5,20,50", "--sweep=lag_ms=-30,-10,0,3,10"]
POISSON = ["--protocol=oscillation", "--set=duration_s=5", "--trials=3", "--sweep=mod_hz=1:21:1"]


def write(hebbline, dw="w", start=None, parameters=None, **passages):
    lines = [f"{key} = {json.dumps(text)}" for key, text in {"dw": dw, **passages}.items()]
    lines += ["[start]", *(f"{k} = {json.dumps(v)}" for k, v in (start or {"w": 0}).items())]
    lines += ["[parameters]", *(f"{k} = {v}" for k, v in (parameters or {}).items())]
    (hebbline.folder / "rule.toml").write_text("\n".join(lines))
    return "--rule=rule.toml"


def motif(pre="0", post="", repeats=1, repeat_hz=1):
    values = {"pre_ms": pre, "post_ms": post, "repeats": repeats, "repeat_hz": repeat_hz}
    return ["--protocol=motif", *(f"--set={key}={value}" for key, value in values.items())]


def dw(hebbline, *arguments, env=None):
    return np.array(hebbline.column("dw", "run", *arguments, env=env))


def dw_in(done):
    """Of a finished run with one row."""
    return float(next(csv.DictReader(done.stdout.splitlines()))["dw"])


@pytest.mark.parametrize("spikes", [PAIRING, POISSON], ids=["pairing", "poisson"])
def test_the_examples_match_the_built_in_rules(hebbline, isa, spikes):
    for example, built_in, within in [
        (TRIPLET, ["--rule=triplet:pg_vc"], 1e-9),
        (CALCIUM, ["--rule=graupner", "--set=readout=rho", "--set=accuracy=1e-8"], 1e-5),
    ]:
        assert len(example.read_text().splitlines()) < 40
        expected = dw(hebbline, *built_in, *spikes, env=isa)
        assert np.abs(expected).max() > 0.01
        result = dw(hebbline, "--rule", example, *spikes, env=isa)
        assert result == pytest.approx(expected, abs=within)


def shouval(hebbline):
    peak_ms = math.log(10) * 250 / 45
    epsp = 1 / (math.exp(-peak_ms / 50) - math.exp(-peak_ms / 5))
    return write(
        hebbline,
        equations="""def/dt = -ef/5; des/dt = -es/50; dbf/dt = -bf/3; dbs/dt = -bs/25
            dnf/dt = -nf/50; dns/dt = -ns/200
            dca/dt = -0.002*(nf + ns)*(v - 130)/(1 + 0.28*exp(-0.062*v)) - ca/50 : uM
            v = v_post + es - ef + bf + bs : mV
            c = max(ca, 0)
            omega = 0.25 + sigmoid(80*(c - 0.55)) - 0.25*sigmoid(80*(c - 0.35))
            dw/dt = (omega - w)/(100/(1e-5 + c**3) + 1000)""",
        on_pre=f"ef += {epsp}; es += {epsp}; o = 0.5*(1 - nf - ns); nf += o/2; ns += o/2",
        on_post="bf += 75*(not in_cell); bs += 25*(not in_cell)",
        tail_ms="2*second",
        dw="w/0.25 - 1",
        start=dict.fromkeys(["ef", "es", "bf", "bs", "nf", "ns", "ca"], 0)
        | {"w": 0.25, "v_post": -65},
    )


@pytest.mark.parametrize("accuracy", [1e-3, 1e-5, 1e-7])
def test_accuracy_is_met_on_a_steep_calcium_rule(hebbline, accuracy):
    expected = dw(hebbline, "--rule=shouval", "--set=accuracy=1e-10", *PAIRING)
    result = dw(hebbline, shouval(hebbline), f"--set=accuracy={accuracy}", *PAIRING)
    assert result == pytest.approx(expected, abs=accuracy)


def test_a_cell_supplies_the_voltage(hebbline):
    (hebbline.folder / "cell.swc").write_text("1 1 0 0 0 8 -1\n2 4 0 8 0 1 1\n3 4 0 400 0 1 2\n")
    run = ["--cell=ca1", "--morphology=cell.swc", "--protocol=pairing", "--set=pairs=2"]
    run += ["--set=rate_hz=30"]
    expected = dw(hebbline, "--rule=shouval", *run)
    assert np.abs(expected).max() > 1e-3
    assert dw(hebbline, shouval(hebbline), *run) == pytest.approx(expected, abs=2e-5)


def test_a_row_has_the_same_bytes_alone_and_in_a_sweep(hebbline, isa):
    for rule in (f"--rule={TRIPLET}", f"--rule={CALCIUM}", shouval(hebbline)):
        for spikes, key in [(["--protocol=pairing"], "lag_ms"), (POISSON[:3], "mod_hz")]:
            swept = dw(hebbline, rule, *spikes, f"--sweep={key}=1:70:1", env=isa)
            assert dw(hebbline, rule, *spikes, f"--set={key}=38", env=isa)[0] == swept[37]


EXPRESSIONS = """-x**2; 2**-x; 2**x**2; x**-3; (-x)**3; (-x)**(x/x); 0**(x - x); (x - x)**0.5
    x - 1 - 2; x/2/3; 1 + x*2; - -x; +x; 1e-1*x + .5 + 2.; x > 1; 1 < x <= 1.5; 1 < x < 1.5; x >= 2
    x == 1.5; x != 1.5; not x; not x > 2 and x > 1; x < 1 or x > 2; 1 if x > 2 else 2 if x else 3
    x < 0 and log(-x) > 0; 0 if x > 0 else sqrt(-x); int(x); int(-x); int(x > 1); floor(-x); ceil(x)
    exp(x); expm1(x*1e-9); log(x); log10(x); log1p(x); sqrt(x); abs(-x); sign(-x); pow(x, 0.3)
    sin(x); cos(x*pi); tan(x); sinh(x); cosh(x); tanh(x); arcsin(1/x); arccos(1/x); arctan(x)
    erf(x); erfc(x); sigmoid(x); min(x, 1); max(x, 1); clip(x, 2, 3); clip(x, 0, 1); where(x, 4, 5)
    exp(-inf*x); 1/exp(1e3*x); 1/expm1(1e3*x); 1/log(x*inf); x*second*Hz + ms + mV"""


def test_expressions_mean_what_they_do_in_python(hebbline, isa):
    texts = [text.strip() for text in EXPRESSIONS.replace("\n", ";").split(";")]
    equations = "\n".join(f"e{k} = {text}" for k, text in enumerate(texts))
    rule = write(hebbline, equations=equations, dw="x", start={"x": 1.5})
    row = hebbline.rows("run", rule, *motif(), "--trace", env=isa)[0]
    names = vars(np) | {"x": 1.5, "erf": math.erf, "erfc": math.erfc, "min": min, "max": max}
    names |= {"sigmoid": lambda x: 1 / (1 + math.exp(-x)), "second": 1e3, "Hz": 1e-3}
    with np.errstate(over="ignore"):
        for k, text in enumerate(texts):
            expected = float(eval(text, names | {"ms": 1, "mV": 1}))
            assert float(row[f"e{k}"]) == pytest.approx(expected, rel=1e-13, abs=1e-300), text


def test_statements_run_in_order_and_definitions_follow_them(hebbline):
    rule = write(
        hebbline,
        equations="total = a + 10*b  # used below\nw : 1",
        on_pre="old = a; a = b; b = old\nw += total; a *= 3; w += 100*total; w /= 2",
        start={"w": 0, "a": 1, "b": "2*k"},
        parameters={"k": 1},
    )
    assert dw(hebbline, rule, *motif()) == [(12 + 1600) / 2]


RELAXATIONS = {
    "-x/tau": lambda t: 2 * math.exp(-t / 20),
    "(1 - x)/tau": lambda t: 1 + math.exp(-t / 20),
    "-(x - level)*(1/tau + 0.01)": lambda t: 5 - 3 * math.exp(-0.06 * t),
    "3 - x/(1e14*tau)": lambda t: 2 + 3 * t,
    "3 - x*(level - 5)/tau": lambda t: 2 + 3 * t,
    "1/tau": lambda t: 2 + t / 20,
}


@pytest.mark.parametrize("slope", RELAXATIONS)
def test_relaxations_are_solved_exactly(hebbline, slope):
    start = {"x": 2, "level": 5, "w": 0}
    equations = f"dx/dt = {slope}"
    rule = write(
        hebbline, equations=equations, on_post="w = x", start=start, parameters={"tau": 20}
    )
    assert "solved exactly: x\n" in hebbline.text("show", "rule.toml")
    result = dw(hebbline, rule, *motif(post="13"), "--set=accuracy=0.1")
    assert result == pytest.approx([RELAXATIONS[slope](13)], rel=1e-13)


FLOWS = {
    "cascade": ("x - y/7", "y*y/50"),
    "threshold on an exact variable": ("-y/9", "(x > 0.8)*(1 - w)/30"),
    "threshold on an integrated one": ("x/4 - y/7", "(y > 1)/20 - (y > 0.5)/50"),
    "brief threshold on a bump": ("x/4 - y/3", "(y > 0.5)/10"),
    "threshold on time": ("0", "x/20 if 3 < t < 21 else 0"),
    "kinks": ("(x - y)/3", "clip(y - 0.4, 0, 0.3)/5 - abs(x - y)/40"),
    "tiny units": ("1e-9*x - y/7", "sigmoid(1e10*y - 30)/20"),
    "fast and nonlinear": ("(x - y - y**3)/0.2", "y/20"),
}


@pytest.mark.parametrize(("dy", "dw_dt"), FLOWS.values(), ids=FLOWS)
def test_integration_matches_scipy(hebbline, dy, dw_dt):
    slopes = compile(f"[-x/10, {dy}, {dw_dt}]", "slopes", "eval")
    names = {"clip": np.clip, "sigmoid": lambda x: 1 / (1 + math.exp(-x))}
    state, pre = np.zeros(3), [0, 17, 19.5, 60]
    for begin, end in zip(pre, [*pre[1:], 100], strict=True):
        state = solve_ivp(
            lambda t, s: eval(slopes, names | dict(zip("txyw", [t, *s], strict=True))),
            (begin, end),
            state + [1, 0, 0],
            rtol=1e-11,
            atol=[1e-12, 1e-20 if "1e-9" in dy else 1e-12, 1e-12],
            max_step=0.5,
            method="LSODA",
        ).y[:, -1]
    equations = f"dx/dt = -x/10; dy/dt = {dy}; dw/dt = {dw_dt}"
    start = dict.fromkeys("xyw", 0)
    rule = write(hebbline, equations=equations, on_pre="x += 1", tail_ms="40", start=start)
    assert abs(state[2]) > 0.01
    results = dw(hebbline, rule, *motif("0 17 19.5 60"), "--sweep=accuracy=1e-3,1e-5,1e-7")
    assert (np.abs(results - state[2]) < [1e-3, 1e-5, 1e-7]).all(), results - state[2]


def test_a_year_of_silence_is_integrated(hebbline):
    """In steps that explicit integration finds stable, this would be 1e10 of them."""
    rule = write(
        hebbline,
        equations="dx/dt = -x/2; dy/dt = x*x + (0.3 - y); dw/dt = (y - 0.3)*x + (y - 0.3)**2",
        on_pre="x += 1",
        start={"x": 0, "y": 0.3, "w": 0},
    )
    # y - 0.3 = t exp(-t) after each spike.
    assert dw(hebbline, rule, *motif("0 3e10")) == pytest.approx([2 * (4 / 9 + 1 / 4)], abs=1e-5)


UPDATES = ["w += 0.01*x", "w += 0.01*x*(2 - w)", "w *= 1 + 0.001*x", "w = x", "w = 0.1*x - w"]
UPDATES += ["w = clip(w + 0.01*x, 0, 1.3)", "w += 0.01*x/w", "n += 1; w += 0.01*x*(n > 150)"]
UPDATES += ["w += 0.01*x*(t > 4000)", "w += 0.01*y; x *= w/(1 + w)", "n = 1 - n; w += 0.01*n*x"]
DRIFTS = ["", "dw/dt = -w/900", "dw/dt = (1 - w)/900", "dw/dt = x*y*(2 - w)/900", "dn/dt = x/40"]


@pytest.mark.unsanitized
@settings(max_examples=40)
@given(update=st.sampled_from(UPDATES), drift=st.sampled_from(DRIFTS), hz=st.sampled_from([2, 40]))
def test_skipping_repeats_changes_nothing(tmp_path_factory, update, drift, hz):
    hebbline = Hebbline(tmp_path_factory.getbasetemp())
    rule = write(
        hebbline,
        equations=f"dx/dt = -x/20; dy/dt = -y/30; {drift}",
        on_pre="x += 1; w -= 0.004*y",
        on_post=f"{update}; y += 1",
        start={"x": 0, "y": 0, "n": 0, "w": 1},
    )
    times = np.arange(301) * 1000 / hz
    spelled_out = motif(" ".join(map(str, times)), " ".join(map(str, times + 7)))
    expected = dw(hebbline, rule, *spelled_out)
    within = 1e-5 if "x" in drift else 1e-10
    assert dw(hebbline, rule, *motif("0", "7", 301, hz)) == pytest.approx(expected, abs=within)


def test_a_settled_motif_is_not_played_out(hebbline):
    """A hundred million repeats of a stepped rule would take hours."""
    rule = write(
        hebbline,
        equations="dx/dt = -x/20; dw/dt = 1e-9*x*x*(1 - w)",
        on_pre="x += 1",
        start={"x": 0, "w": 0},
    )
    result = dw(hebbline, rule, *motif(repeats=10**8))
    assert result == pytest.approx([1 - math.exp(-1)], abs=1e-5)


def test_units_of_time_are_converted(hebbline):
    parameters = {"tau": '{ default = 0.02, unit = "s" }', "rate": '{ default = 50, unit = "Hz" }'}
    rule = write(
        hebbline,
        equations="dx/dt = -x/tau - rate*x",
        on_post="w = x",
        post_delay_ms="tau/2",
        start={"x": 1, "w": 0},
        parameters=parameters,
    )
    assert dw(hebbline, rule, *motif(post="10")) == pytest.approx([math.exp(-2)], rel=1e-13)


def test_a_trace_shows_every_variable(hebbline):
    spikes = [*motif("0 20", "10"), "--trace", "--set=sample_ms=1"]
    ours = hebbline.rows("run", "--rule", TRIPLET, *spikes)
    theirs = hebbline.rows("run", "--rule=triplet:pg_vc", *spikes)
    for name in ["time_ms", "dw", "r1", "r2", "o1", "o2"]:
        expected = [float(row[name]) for row in theirs]
        assert [float(row[name]) for row in ours] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("command", "column"),
    [
        ("pairs units.csv", "dw"),
        ("susceptibility --sweep=mod_hz=4,9 --set=duration_s=5 --trials=4", "dw"),
        ("fit --data=wang2005_hc --free=none", "error"),
        ("design --rule=pair", "lee"),
        ("run --cell=granule --trials=1", "dw"),
    ],
)
def test_other_commands_take_the_rule(hebbline, command, column):
    rows = "".join(f"{k % 3},{k * k * 7 % 500}\n" for k in range(60))
    (hebbline.folder / "units.csv").write_text("unit,time_ms\n" + rows)
    rule = write(
        hebbline,
        equations="dx/dt = -x/14; dy/dt = -y/34",
        on_pre="w -= 0.0025*y; x += 1",
        on_post="w += 0.005*x; y += 1",
        start={"x": 0, "y": 0, "w": 0},
    )
    same = "--rule=stdp --set=a_minus=0.0025 --set=stdp.tau_plus=14 --set=stdp.tau_minus=34".split()
    ours, theirs = (
        hebbline.column(name if column == "lee" else column, *command.split(), *given)
        for name, given in [("rule.toml", [rule]), ("stdp", same)]
    )
    assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-12)


def test_results_and_fits_hold_the_text(hebbline):
    shutil.copy(TRIPLET, hebbline.folder / "mine.toml")
    expected = hebbline.text("run", "--rule=mine.toml", *PAIRING)
    hebbline.text("run", "--rule=mine.toml", *PAIRING, "-o", "result.json")
    fit = ["fit", "--data=wang2005_hc", "--free=a2_plus,a2_minus"]
    error = hebbline.column("error", *fit, "--rule=triplet:pg_vc")
    hebbline.text(*fit, "--rule=mine.toml", "-o", "fitted.toml")
    (hebbline.folder / "mine.toml").unlink()
    assert hebbline.text("run", "result.json") == expected
    again = hebbline.column(
        "error", "fit", "--data=wang2005_hc", "--free=none", "--rule=fitted.toml"
    )
    assert again == pytest.approx(error, rel=1e-6)


def test_version_1_still_runs(hebbline):
    rule = ROOT / "tests/data/stored/equations_v1.toml"
    expected = 0.25 * math.exp(-0.5) + 0.001 * 20 * (1 - math.exp(-110 / 20))
    assert dw(hebbline, "--rule", rule, *motif(post="11")) == pytest.approx([expected], abs=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_gives_the_same(hebbline, encoding):
    text = "# \u00b5M\n" + TRIPLET.read_text()
    (hebbline.folder / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    saved, clean = (dw(hebbline, "--rule", rule, *PAIRING) for rule in ("saved.toml", TRIPLET))
    assert list(saved) == list(clean)
