"""The solver steps over nothing and stops nowhere short, or else it says so."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.signal import lfilter
from test_equations import dw, dw_in, motif, write

STEP_MS = 0.001
NAMES = vars(np) | {"sigmoid": lambda x: (1 + np.tanh(x / 2)) / 2, "max": np.maximum}


def quiet_dw(hebbline, *arguments):
    done = hebbline("run", *arguments)
    assert (done.returncode, done.stderr) == (0, "")
    return dw_in(done)


def one_spike(hebbline, equations, on_pre, *options, **more):
    names = [line.strip()[1:].split("/dt")[0] for line in equations.split(";")]
    start = dict.fromkeys(names, 0) | more.pop("start", {})
    rule = write(hebbline, equations=equations, on_pre=on_pre, start=start, **more)
    return [rule, *motif(), *options]


# Of a signal s around a level a, with a width b.
GATES = [
    "({s} > {a})*({s} < {a} + {b})",
    "(abs({s} - {a}) < {b})",
    "exp(-(({s} - {a})/{b})**2)",
    "1/(1 + (({s} - {a})/{b})**4)",
    "1/cosh(({s} - {a})/{b})",
    "max({b} - abs({s} - {a}), 0)/{b}",
    "sigmoid(8*({s} - {a})/{b})*sigmoid(8*({a} + {b} - {s})/{b})",
    "(tanh(4*({s} - {a})/{b}) - tanh(4*({s} - {a} - {b})/{b}))",
    "(floor(({s} - {a})/{b}) == 0)",
    "max(1 - ({s} - {a})**2/{b}**2/64, 0)**64",
    "{s}*(sin(t/(100*{b})) > 0.9)",
    "{s}*max(cos(t/(100*{b}) + {a}) - 0.7, 0)",
    "{s}*(t % (900*{b}) < 50*{b})",
    "exp(-((t - 300*{a})/(20*{b}))**2)",
    "(({s} - {a})*(t - 200*{a}) > 0)*(abs(t - 200*{a}) < 100*{b})",
]
SIGNALS = ["x", "(x + y)", "z", "(x*y)", "(y - x + z)", "sqrt(x + y)"]


def random_rule(seed):
    """Two traces, a filter of them, and a narrow gate; with dw by the midpoint rule."""
    rng = np.random.default_rng(seed)
    tau_x, tau_y, tau_z = (round(value, 1) for value in rng.uniform([5, 20, 3], [30, 60, 30]))
    pre, post = (np.sort(rng.integers(0, 120, 2)) + first for first in (0, 1))
    pre[0] = 0
    t = (np.arange(int(700 / STEP_MS)) + 0.5) * STEP_MS

    def trace(spikes, tau):
        return sum(np.exp(-np.abs(t - spike) / tau) * (t > spike) for spike in spikes)

    x, y = trace(pre, tau_x), trace([*pre, *post], tau_y) / 2
    share = STEP_MS / tau_z / 2
    z = lfilter([share, share], [1 + share, share - 1], x * y)
    values = NAMES | {"t": t, "x": x, "y": y, "z": z}
    signal = SIGNALS[rng.integers(len(SIGNALS))]
    level = round(eval(signal, values).max() * rng.uniform(0.05, 0.9), 3)
    gate = GATES[seed % len(GATES)].format(s=signal, a=level, b=round(rng.uniform(0.003, 0.03), 4))
    with np.errstate(over="ignore"):
        expected = 0.002 * STEP_MS * np.sum(eval(gate, values))
    passages = {
        "equations": f"dx/dt = -x/{tau_x}; dy/dt = -y/{tau_y}; dz/dt = (x*y - z)/{tau_z}\n"
        f"dw/dt = 0.002*{gate}",
        "on_pre": "x += 1; y += 0.5",
        "on_post": "y += 0.5",
        "tail_ms": str(700 - max(*pre, *post)),
    }
    return passages, motif(" ".join(map(str, pre)), " ".join(map(str, post))), expected


@pytest.mark.parametrize("seed", range(30))
def test_random_rules_match_a_fine_fixed_step(hebbline, seed):
    passages, spikes, expected = random_rule(seed)
    rule = write(hebbline, start=dict.fromkeys("xyzw", 0), **passages)
    assert expected > 5e-5, "the gate must open for this to test anything"
    # The fixed step errs too, by up to 1e-6 at each jump.
    assert quiet_dw(hebbline, rule, *spikes) == pytest.approx(expected, abs=2e-5), passages


def test_a_rhythm_is_followed_for_as_long_as_it_counts(hebbline):
    equations = "de/dt = -e/1000; dw/dt = 0.001*e*(sin(2*pi*8*Hz*t) > 0.9)"
    opens, closes = (125 * (0.25 + side * math.acos(0.9) / math.tau) for side in (-1, 1))
    expected = (math.exp(-opens / 1000) - math.exp(-closes / 1000)) / (1 - math.exp(-0.125))
    result = quiet_dw(hebbline, *one_spike(hebbline, equations, "e += 1"))
    assert result == pytest.approx(expected, abs=1e-5)


def test_a_threshold_far_below_the_peak_is_met_on_time(hebbline):
    equations = "dx/dt = -x/5; dy/dt = x/5 - y/10; dw/dt = 0.001*(y > 1e-9)"
    result = quiet_dw(hebbline, *one_spike(hebbline, equations, "x += 1"))
    assert result == pytest.approx(0.01 * math.log(2e9), abs=1e-5)


def test_traces_that_move_together_do_not_stall(hebbline):
    equations = "dx/dt = -x/20; dy/dt = -y/20; dw/dt = 0.001*x*(x >= y)"
    result = quiet_dw(hebbline, *one_spike(hebbline, equations, "x += 1; y += 1"))
    assert result == pytest.approx(0.02, abs=1e-5)


FLOOR = 1 / (1 + math.exp(20))
GATED = quad(lambda t: 1 / (1 + math.exp(20 - 40 * math.exp(-t / 500))) - FLOOR, 0, 2e4, limit=200)
LATE = {
    "a timer": ("ds/dt = -1; dw/dt = 0.001*(s > 0)", "s = 20", 0.02),
    "a long timer": ("ds/dt = -1; dw/dt = 1e-9*(s > 0)", "s = 2e7", 0.02),
    "a pulse to come": ("ds/dt = -1; dw/dt = 0.001*(5000 < s < 5020)", "s = 9e4", 0.02),
    "a pulse in t": ("dx/dt = -x/5; dw/dt = 0.001*(abs(t - 6e4) < 10) + 0*x", "x = 1", 0.02),
    "a rate set by the spike": ("dx/dt = -k*x; dw/dt = 1e-4*x", "x = 1; k = 1e-3", 0.1),
    "a fast one": ("dx/dt = -k*x; dw/dt = 9*x*(1 - x)", "x = 1; k = 90", 0.05),
    "a gate with a floor": (
        "dx/dt = -k*x; dw/dt = 1e-4*sigmoid(40*(x - 0.5))",
        "x = 1; k = 0.002",
        1e-4 * GATED[0],
    ),
    "a power law": ("dx/dt = -x*x/10; dw/dt = 0.01*x*x", "x = 1", 0.1),
    "a faint trace": ("dx/dt = -x/10; dw/dt = 1e-4*(x > 1e-15)", "x = 1", 1e-3 * math.log(1e15)),
    "a loop": ("dx/dt = y - x; dy/dt = x - 1.01*y; dw/dt = 1e-3*y", "x = 1", 0.1),
    "a soft bound": ("ds/dt = -1; dw/dt = 0.01*(s > 0)*(1 - w)", "s = 5000", 1),
    "consolidation": ("dw/dt = (z - w)/3.6e6", "z = 0.3", 0.3),
}


@pytest.mark.parametrize(("equations", "on_pre", "expected"), LATE.values(), ids=LATE)
def test_a_run_lasts_until_dw_stops(hebbline, equations, on_pre, expected):
    run = one_spike(hebbline, equations, on_pre, start={"k": 0, "z": 0})
    assert quiet_dw(hebbline, *run) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("dx/dt = -x/10; dw/dt = 1e-3*x + 1e-5", 0.012),
        ("dx/dt = -x/10; dw/dt = 1e-3*x - w/1e5", 0.01 * math.exp(-190 / 1e5)),
        ("dx/dt = -x/10; dw/dt = 1e-3*(sin(t) > 2*x + 2 - 2*(t > 300))", 0),
    ],
    ids=["a drift", "forgetting", "an endless rhythm"],
)
def test_a_dw_that_never_settles_gets_a_warning(hebbline, equations, expected):
    done = hebbline("run", *one_spike(hebbline, equations, "x += 1"))
    assert "Add tail_ms" in done.stderr
    assert dw_in(done) == pytest.approx(expected, abs=1e-5)
    told = one_spike(hebbline, equations, "x += 1", tail_ms="200")
    assert quiet_dw(hebbline, *told) == pytest.approx(expected, abs=1e-5)


def test_a_window_that_ends_with_the_stimulus_is_kept(hebbline):
    run = one_spike(hebbline, "ds/dt = -1; dw/dt = 1e-4*(s > 0)", "s = 5000")
    assert quiet_dw(hebbline, *run, "--set=window=stimulus") == pytest.approx(0.1, abs=1e-5)


def test_running_on_gives_the_same_bytes_alone_and_in_a_sweep(hebbline):
    equations = "ds/dt = -1; dw/dt = 1e-4*(s > 0)*(1 - w)"
    run = one_spike(hebbline, equations, "s = last", parameters={"last": 1})
    assert dw(hebbline, *run, "--sweep=last=0:7000:100")[37] == dw(
        hebbline, *run, "--set=last=3700"
    )
