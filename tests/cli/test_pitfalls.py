"""Small inputs on which other simulators surprised their users."""

import math
import re

import pytest

UNIT_PAIRS = ["--rule", "stdp", "--set", "a_plus=1", "--set", "a_minus=1"]


def settings(text):
    return [word for setting in text.split() for word in ("--set", setting)]


def from_motif(hebbline, pre, post):
    spikes = ["--set", f"pre_ms={pre}", "--set", f"post_ms={post}", "--set", "repeats=1"]
    return ["--protocol", "motif", *spikes]


def from_files(hebbline, pre, post):
    for name, times in [("pre.txt", pre), ("post.txt", post)]:
        (hebbline.folder / name).write_text("".join(f"{time}\n" for time in times.split()))
    return ["--pre", "pre.txt", "--post", "post.txt", "--time-unit", "ms"]


CASES = {
    "the weight moves without a further pre spike": ("2", "5", "", 0.860708),
    "axonal delay": ("10", "11", "axonal_delay_ms=3", -0.904837),
    "dendritic delay": ("10", "11", "dendritic_delay_ms=3", 0.818731),
    "tie, by default": ("0 10", "10", "", 1.606531),
    "tie, pre first": ("0 10", "10", "ties=pre_first", 1.606531),
    "tie, ignored": ("0 10", "10", "ties=ignore", 0.606531),
    "tie, post first": ("0 10", "10", "ties=post_first", -0.393469),
    "an ignored tie keeps the neighbour": ("10 20", "20", "scheme=symmetric ties=ignore", 0.606531),
    "all": ("0 5", "10 20", "scheme=all", 2.225577),
    "symmetric": ("0 5", "10 20", "scheme=symmetric", 1.251167),
    "pre_centred": ("0 5", "10 20", "scheme=pre_centred", 1.385331),
    "restricted": ("0 5", "10 20", "scheme=restricted", 0.778801),
    "no grid": ("0", "10.04", "", 0.605319),
    "unsorted times": ("5 0", "10", "", 1.385331),
    "two spikes at one time": ("0", "10 10", "", 1.213061),
    "bounds hold at each spike": ("10", "0 30", "w0=0.5 w_min=0.1 w_max=1", -0.064241),
}


@pytest.mark.parametrize("source", [from_motif, from_files])
@pytest.mark.parametrize(("pre", "post", "given", "dw"), CASES.values(), ids=CASES)
def test_small_input(hebbline, source, pre, post, given, dw):
    spikes = source(hebbline, pre, post)
    result = hebbline.column("dw", "run", *UNIT_PAIRS, *spikes, *settings(given))
    assert result == pytest.approx([dw], abs=1e-6)


@pytest.mark.parametrize("scheme", ["all", "symmetric", "pre_centred", "restricted"])
def test_there_is_no_phantom_spike_at_time_zero(hebbline, scheme):
    spikes = from_motif(hebbline, "", "5")
    assert hebbline.column("dw", "run", *UNIT_PAIRS, *spikes, "--set", f"scheme={scheme}") == [0]


def test_an_hour_later_gives_the_same(hebbline):
    def at(start_ms):
        pre = [start_ms + 150 * k + 0.1 for k in range(60)]
        post = [time + 10.04 for time in pre]
        spikes = from_files(hebbline, " ".join(map(repr, pre)), " ".join(map(repr, post)))
        return hebbline.column("dw", "run", *UNIT_PAIRS, *spikes)[0]

    lags = [150 * (j - i) + 10.04 for i in range(60) for j in range(60)]
    expected = sum(math.copysign(math.exp(-abs(lag) / 20), lag) for lag in lags)
    assert [at(0), at(3.6e6)] == pytest.approx([expected] * 2, abs=1e-6)


def test_noisy_results_do_not_depend_on_threads(hebbline):
    run = ["run", "--rule", "graupner", "--protocol", "pairing", "--set", "readout=noisy"]
    run += ["--trials", 300, "--sweep", "lag_ms=-10,10"]
    outputs = {hebbline.text(*run, "--threads", threads) for threads in (1, 2, 7)}
    assert len(outputs) == 1
    assert min(hebbline.column("dw_sem", *run)) > 0


# What stands for the default of a key that is not set at first.
UNSET = {"reward_ms": "50", "clamp_mv": "-40", "stp_u": "0.3"}
UNSET |= dict.fromkeys(["stp_tau_rec", "stp_tau_fac", "stp_tau_inact"], "20")


def declared(hebbline, rule):
    """Each parameter's default and range, as `show` lists them."""
    table = hebbline.text("show", rule).split("\nParameters\n")[1].split("\n\n")[0].splitlines()
    start, end = (re.search(rf"\b{name}\b", table[0]).start() for name in ("range", "meaning"))
    listed = {row.split()[0]: (row.split()[1], row[start:end].strip()) for row in table[1:]}
    return {key: (UNSET.get(key, default), valid) for key, (default, valid) in listed.items()}


def others(value, valid):
    """Values to try in place of this one, of which some may be refused."""
    if "|" in valid:
        return [name for name in valid.split("|") if name != value]
    number = math.nan if value == "-" else float(value)
    near = [number * 0.6, number * 1.6] if math.isfinite(number) and number != 0 else []
    return [*near, 0.05, 1, 2, -0.001, 0.999, 1.001]


# Some parameters act only in one mode of their rule. Each must act in at least one of these.
MODES = [
    "",
    "bounds=soft",
    "stochastic=1 facilitation=0.8",
    "omega_slope=1",
    "readout=rho",
    "w_max=2 mu_plus=0.5",
    "a3_minus=0.01",
    "c_post=0.5",
    "c_fac=0.5",
    "a_plus=0.05",
    "stp=facilitating",
    "reward_ms=50",
    "et_step=0.1 stp=facilitating",
    "eta=0.001",
]
SOLVED_EXACTLY = [
    "pair",
    "cd",
    "triplet",
    "bcm",
    "lee",
    "stdp",
    "vogels",
    "reward",
    "calcium",
    "stp",
]
SPIKES = ["0 10 10.5 14 30 45 61 80", "4 10 22 27 35 52 70 71 95"]


@pytest.mark.unsanitized
def test_every_parameter_of_every_rule_moves_some_output(hebbline):
    spikes = from_motif(hebbline, *SPIKES) + settings("repeats=3 repeat_hz=11")

    def moves(rule, key, default, value, mode):
        sweep = ["--sweep", f"{key}={default},{value}", "--trials", 8, "--threads", 1]
        done = hebbline("run", "--rule", rule, *spikes, *settings(mode), *sweep)
        return len({line.split(",")[2] for line in done.stdout.splitlines()[1:]}) == 2

    idle = set()
    for rule in (row["name"] for row in hebbline.rows("list", "rules")):
        parameters = declared(hebbline, rule)
        modes = [m for m in MODES if set(re.findall(r"(\w+)=", m)) <= set(parameters)]
        assert len(parameters) > 5
        if rule in SOLVED_EXACTLY:
            del parameters["accuracy"]
        if rule == "stp":
            # It reads presynaptic intervals alone.
            for key in ("window", "axonal_delay_ms", "dendritic_delay_ms"):
                del parameters[key]
        for key, (default, valid) in parameters.items():
            tries = ((value, mode) for mode in modes for value in others(default, valid))
            if not any(moves(rule, f"rule.{key}", default, *attempt) for attempt in tries):
                idle.add(f"{rule}.{key}")
    assert idle == set()
