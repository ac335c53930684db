"""What rules see beside two trains: sizes, rewards and a voltage; and the clock that orders it."""

import math

import numpy as np
import pytest
from conftest import ROOT, Hebbline
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.signal import lfilter
from test_rules import dw, motif, quick, recorded, sets, trains

RULES = [row["name"] for row in Hebbline(ROOT).rows("list", "rules")]
PRE, POST = [0, 12, 31, 90, 95], [5, 14, 40, 47, 130]


def save_voltage(hebbline, time_ms, v_mv):
    table = np.column_stack([time_ms, v_mv])
    np.savetxt(hebbline.folder / "v.csv", table, "%.17g", ",", header="time_ms,v_mv", comments="")
    return ["--voltage", "v.csv"]


@pytest.mark.parametrize("front_end", ["none", "facilitating"])
@pytest.mark.parametrize("rule", RULES)
def test_folded_spelled_out_and_traced_agree(hebbline, rule, front_end):
    repeats, hz = 40, 4
    whole = [[t + 1000 * k / hz for k in range(repeats) for t in train] for train in (PRE, POST)]
    values = sets(stp=front_end)
    (spelled,) = dw(hebbline, rule, *recorded(hebbline, *whole), *values)
    (folded,) = dw(hebbline, rule, *motif(PRE, POST, repeats, hz), *values)
    traced = dw(
        hebbline, rule, *motif(PRE, POST, repeats, hz), *values, "--trace", *sets(sample_ms=7)
    )
    assert spelled != 0
    assert [folded, traced[-1]] == pytest.approx([spelled] * 2, rel=2e-5, abs=2e-5)


def sizes_of(times, u, tau_rec, tau_fac):
    """Two pools, as a plain loop."""
    x, f, last, sizes = 1, 0, -math.inf, []
    for t in sorted(times):
        x = 1 - (1 - x) * math.exp((last - t) / tau_rec)
        f *= math.exp((last - t) / tau_fac)
        f += u * (1 - f)
        sizes.append(f * x / u)
        x, last = x * (1 - f), t
    return sizes


@quick
@given(trains, trains)
def test_sizes_scale_every_pair_of_lee(hebbline, pre, post):
    sizes = sizes_of(pre, 0.2, 148.9192, 80)
    omega = sum(
        size * (0.005 * math.exp((a - b) / 14) if b >= a else -0.0025 * math.exp((b - a) / 34))
        for a, size in zip(sorted(pre), sizes, strict=True)
        for b in post
    )
    values = sets(stp="vc5", stp_u=0.2, stp_tau_fac=80)
    assert dw(hebbline, "lee", *motif(pre, post), *values) == pytest.approx([omega], abs=1e-13)


@pytest.mark.parametrize("rule", RULES)
def test_the_front_end_reaches_every_rule_and_sizes_of_one_change_nothing(hebbline, rule):
    # One spike fills the trace of btsp's default preset.
    rule = rule.replace("btsp", "btsp:place")
    run = [*motif(PRE, POST, 5, 2), *sets(stp="vc5"), "--sweep", "stp_tau_rec=0,300"]
    ones, depressed = dw(hebbline, rule, *run)
    assert [ones] == pytest.approx(dw(hebbline, rule, *motif(PRE, POST, 5, 2)), abs=1e-5)
    assert abs(depressed - ones) > 1e-4


def test_stp_traces_a_row_for_each_spike(hebbline):
    files = recorded(hebbline, PRE, [])[:2]
    rows = hebbline.rows("run", "--rule", "stp:sc5", *files, "--trace")
    assert [float(row["time_ms"]) for row in rows] == PRE
    assert [float(row["size"]) for row in rows] == pytest.approx(sizes_of(PRE, 0.46, 525, 1e-9))


def test_an_override_needs_the_front_end(hebbline):
    assert "stp=PRESET" in hebbline.refusal(
        "run", "--rule", "pair", *motif([0], [5]), *sets(stp_u=1)
    )


@quick
@given(st.lists(st.integers(-3000, 50_000), max_size=40), st.booleans())
def test_each_reward_adds_its_closed_form(hebbline, rewards, is_recorded):
    c, joint = 0.1 * math.exp(-10 / 20), 1000 * 200 / 1200
    overlap = sum(math.exp((10 - t) / 1000 if t > 10 else (t - 10) / 200) for t in rewards)
    expected = 0.1 * c * (0.5 * joint * overlap + 0.002 * 1000)
    spikes = recorded(hebbline, [0], [10]) if is_recorded else motif([0], [10])
    values = sets(reward_ms=" ".join(map(str, rewards)), w_max="inf")
    assert dw(hebbline, "reward", *spikes, *values) == pytest.approx([expected], rel=1e-10)


def test_rewards_sweep_and_stop_with_the_stimulus(hebbline):
    run = [
        *motif([0], [10]),
        *sets(d_tonic=0, window="stimulus"),
        "--sweep",
        "reward_ms=500:1500:1000",
    ]
    inside, after = dw(hebbline, "reward", *run)
    assert (inside > 0.1, after) == (True, 0)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--rule reward:nest", "no dopamine"),
        ("--rule btsp --set rate_hz=5", "overlap"),
        ("--rule cd --set stp=vc5", "depression of its own"),
    ],
)
def test_doubtful_uses_get_a_warning(hebbline, arguments, said):
    assert said in hebbline("run", "--protocol", "pairing", *arguments.split(), "--quiet").stderr


def test_clopath_follows_a_noisy_recording(hebbline):
    random = np.random.default_rng(4)
    time_ms = np.arange(0, 300, 0.5)
    v_mv = -62 + 22 * np.sin(time_ms / 11) + random.normal(0, 4, time_ms.size)
    pre, step = [20, 85, 90, 160, 299], 0.002
    t = np.arange(0, 900, step)
    v, late = np.interp(t, time_ms, v_mv), np.interp(t - 4, time_ms, v_mv)

    def filtered(tau):
        a = step / tau / 2
        return v_mv[0] + lfilter([a, a], [1 + a, a - 1], late - v_mv[0])

    rate = 8e-5 * np.maximum(v + 45.3, 0) * np.maximum(filtered(7) + 70.6, 0)
    change = 0
    for spike in pre:
        at = round(spike / step)
        change -= 14e-5 * max(filtered(10)[at] + 70.6, 0)
        change += np.trapezoid(rate[at:] * np.exp((spike - t[at:]) / 15) / 15, dx=step)
    files = [*recorded(hebbline, pre, [])[:2], *save_voltage(hebbline, time_ms, v_mv)]
    assert dw(hebbline, "clopath", *files) == pytest.approx([change / 0.5], abs=1e-5)


@pytest.mark.parametrize("rule", ["clopath", "kumar", "shouval"])
def test_a_flat_recording_is_a_clamp(hebbline, rule):
    spikes = motif([0, 15], [10], 20, 5)
    clamped = dw(hebbline, rule, *spikes, *sets(clamp_mv=-30))
    flat = save_voltage(hebbline, [0, 1, 50], [-30] * 3)
    assert dw(hebbline, rule, *spikes, *flat) == pytest.approx(clamped, abs=2e-5)
    assert clamped != pytest.approx(dw(hebbline, rule, *spikes), abs=0.01)


@pytest.mark.unsanitized
def test_clopath_reads_the_dendrite_as_it_would_a_recording_of_it(hebbline):
    pairing = [*motif([0], [10, 20], 3, 10), *sets(a_ltp=2e-3, theta_plus=-55)]
    run = ["run", "--rule", "clopath", "--cell", "ca1", *pairing]
    rows = hebbline.rows(*run, "--trace", *sets(sample_ms=0.02))
    trace = save_voltage(
        hebbline, *([float(row[key]) for row in rows] for key in ("time_ms", "site_mv"))
    )
    on_cell = hebbline.column("dw", *run)
    assert abs(on_cell[0]) > 0.01
    assert dw(hebbline, "clopath", *pairing, *trace) == pytest.approx(on_cell, rel=2e-3)


@pytest.mark.parametrize("beta_minus", [44.44, 2000])
def test_btsp_matches_scipy(hebbline, beta_minus):
    def q(x, alpha, beta):
        s = 0.5 + 0.5 * np.tanh(beta * (np.array([x, 0, 1]) - alpha) / 2)
        return (s[0] - s[1]) / (s[2] - s[1])

    def slope(t, w):
        rise = (1 - math.exp(-min(t - 400, 300) / 1500)) / (1 - math.exp(-300 / 1500))
        x = math.exp(-t / 2500) * rise * math.exp(-max(t - 700, 0) / 1500)
        return ((5 - w) * 1.7 * q(x, 0.5, 4) - w * 0.204 * q(x, 0.01, beta_minus)) / 1000

    w = solve_ivp(slope, (400, 30_000), [1.0], rtol=1e-9, atol=1e-11, max_step=10).y[0, -1]
    ours = dw(hebbline, "btsp", *motif([0], [400]), *sets(beta_minus=beta_minus))
    assert ours == pytest.approx([w - 1], abs=1e-5)


@pytest.mark.parametrize("start_s", [10_800, 1e6, 1e8])
@pytest.mark.parametrize("rule", ["stdp", "triplet", "cd", "calcium", "reward"])
def test_ties_keep_their_order_on_a_late_clock(hebbline, rule, start_s):
    """A delay of 24 samples at 30 kHz makes each pair simultaneous."""

    def change(start):
        samples = round(30_000 * start) + 30_011 * np.arange(40)
        files = recorded(hebbline, samples / 30, (samples + 24) / 30)
        own = ["--set", "delay=0", "--set", "nonlinearity=2"] if rule == "calcium" else []
        return dw(hebbline, rule, *files, *sets(axonal_delay_ms=0.8), *own)

    assert change(start_s) == pytest.approx(change(0), rel=1e-4)


@quick
@given(trains, trains, st.integers(1, 30), st.sampled_from(["settled", "stimulus"]))
def test_a_motif_that_outlasts_many_periods(hebbline, pre, post, repeats, window):
    run = [*motif(pre, post, repeats, 170), *sets(window=window)]
    merged = dw(hebbline, "cd", *run, "--trace", *sets(sample_ms=1000))[-1:]
    assert dw(hebbline, "cd", *run) == pytest.approx(merged, rel=1e-9, abs=1e-12)


def test_later_rules_leave_old_keys_their_meaning(hebbline):
    def changes(*settings):
        rows = hebbline.rows("run", "--rule", "all", *motif(PRE, POST, 20, 2), *settings)
        return {row["rule"]: row["dw"] for row in rows}

    plain = changes()
    for setting, moved in [
        ("tau_x=50", set()),
        ("tau_y=50", {"triplet"}),
        ("theta_p=2", {"graupner"}),
        ("w0=10", {"stdp", "vogels"}),
        ("clopath.tau_x=50", {"clopath"}),
        ("d_tonic=0.001", {"reward"}),
    ]:
        assert {
            rule for rule, dw in changes("--set", setting).items() if dw != plain[rule]
        } == moved


def test_all_with_a_preset_takes_each_rule_that_has_it(hebbline):
    rows = hebbline.rows("run", "--rule", "all:hc", "--protocol", "pairing")
    having = ["pair", "cd", "triplet", "graupner", "clopath"]
    assert set(having) <= {row["rule"].removesuffix(":hc") for row in rows}
    assert all(row["rule"].endswith(":hc") for row in rows)
    assert "vc5" in hebbline.refusal("run", "--rule", "all:vc6", "--protocol", "pairing")


def test_tables_and_legends_name_the_preset_in_use(hebbline):
    rules = [part for rule in ("triplet", "cd:hc", "vogels") for part in ("--rule", rule)]
    run = ["run", *rules, "--protocol", "pairing", "--sweep", "lag_ms=-5,5"]
    named = {(row["rule"], row["preset"]) for row in hebbline.rows(*run)}
    assert named == {("triplet", "vc5"), ("cd:hc", "hc"), ("vogels", "")}
    hebbline.text(*run, "--plot", "window.svg")
    assert "triplet:vc5" in (hebbline.folder / "window.svg").read_text()


@pytest.mark.parametrize("sweep", ["depth=0,0.3,1", "rate_hz=0,3,40", "duration_s=0,0.01,20"])
def test_trials_drawn_side_by_side_have_the_bytes_of_a_map(hebbline, isa, sweep):
    run = ["run", "--rule", "cd", "--protocol", "oscillation", "--trials", 70, *sets(duration_s=20)]
    alone = hebbline.column("dw", *run, "--sweep", sweep, *sets(mod_hz=7), env=isa)
    in_map = hebbline.column("dw", *run, "--sweep", sweep, "--sweep", "mod_hz=7:70:1", env=isa)
    assert alone == in_map[::64]
