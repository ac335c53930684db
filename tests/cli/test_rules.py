"""Properties of the rules, against closed forms and plainly written loops."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

quick = settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
# Whole quarters of a millisecond make ties and repeated spikes common.
trains = st.lists(st.integers(-400, 1200).map(lambda k: k / 4), max_size=12)


def sets(**values):
    return [part for key, value in values.items() for part in ("--set", f"{key}={value}")]


def motif(pre, post, repeats=1, repeat_hz=1):
    spelled = {"pre_ms": " ".join(map(str, pre)), "post_ms": " ".join(map(str, post))}
    return ["--protocol", "motif", *sets(**spelled, repeats=repeats, repeat_hz=repeat_hz)]


def recorded(hebbline, pre, post):
    for name, times in (("pre", pre), ("post", post)):
        lines = ["time_ms", *(repr(float(time)) for time in times)]
        (hebbline.folder / f"{name}.txt").write_text("\n".join(lines) + "\n")
    return ["--pre", "pre.txt", "--post", "post.txt"]


def dw(hebbline, rule, *arguments):
    return hebbline.column("dw", "run", "--rule", rule, *arguments)


@quick
@given(trains, trains)
def test_pair_equals_its_closed_form(hebbline, pre, post):
    k = 17 / (17 + 34)
    lags = [after - before for before in pre for after in post]
    terms = [(1.4 - k) * math.exp(-d / 17) if d >= 0 else -k * math.exp(d / 34) for d in lags]
    ours = dw(hebbline, "pair", *recorded(hebbline, pre, post), *sets(q=1.4))
    assert ours == pytest.approx([0.009 * sum(terms)], abs=1e-13)


@quick
@given(trains, trains)
def test_lee_alone_counts_every_pair(hebbline, pre, post):
    lags = [after - before for before in pre for after in post]
    omega = sum(0.05 * math.exp(-d / 14) if d >= 0 else -0.1 * math.exp(d / 34) for d in lags)
    ours = dw(hebbline, "lee", *motif(pre, post), *sets(a_plus=0.05, a_minus=0.1))
    assert ours == pytest.approx([min(max(omega, -1), 1.5)], abs=1e-13)


@quick
@given(trains, trains, st.sampled_from([1, 1e-3, 1e-6]))
def test_bcm_equals_its_product_when_many_spikes_wait(hebbline, pre, post, theta0):
    start, w = min(pre + post, default=0), 1
    for t in pre:
        earlier, later = [s for s in post if s < t], [s for s in post if s >= t]
        x = (
            theta0 * math.exp((start - t) / 6e4)
            + sum(math.exp((s - t) / 6e4) for s in earlier) / 60
        )
        ltd = 0.01 * x * math.exp((max(earlier) - t) / 100) if earlier else 0
        ltp = 0.001 / x * math.exp((t - min(later)) / 20) if later else 0
        w *= 1 + ltp - ltd
    ours = dw(hebbline, "bcm", *recorded(hebbline, pre, post), *sets(theta0=theta0))
    assert ours == pytest.approx([w - 1], rel=1e-11, abs=1e-13)


@pytest.mark.parametrize("a_plus", [-0.7, 0.5, 40])
@pytest.mark.parametrize(("a_minus", "tau_minus"), [(1, 1e15), (1.1, 100), (3, 30)])
def test_bcm_with_factors_that_vanish_or_change_sign(hebbline, a_plus, a_minus, tau_minus):
    pre = [0.01, 2, 9, 9.5, 20, 41, 60]
    factors = [
        1 + a_plus * math.exp((t - 70) / 20) - a_minus * math.exp(-t / tau_minus) for t in pre
    ]
    values = sets(a_plus=a_plus, a_minus=a_minus, tau_minus=tau_minus, sliding=0)
    (ours,) = dw(hebbline, "bcm", *motif(pre, [0, 70]), *values)
    assert 1 + ours == pytest.approx(math.prod(factors), rel=1e-9, abs=1e-15)


@quick
@given(trains, trains, st.integers(-(10**7), 10**7), st.randoms())
def test_shifting_and_shuffling_recorded_trains_changes_nothing(hebbline, pre, post, shift, random):
    before = dw(hebbline, "all", *recorded(hebbline, pre, post))
    moved = [random.sample([t + shift for t in train], len(train)) for train in (pre, post)]
    # Adding a rule's delay to a late time rounds by some 1e-9 ms.
    after = dw(hebbline, "all", *recorded(hebbline, *moved))
    assert after == pytest.approx(before, rel=1e-7, abs=1e-12)


@quick
@given(trains, trains, st.integers(1, 40), st.sampled_from([0.5, 4, 20, 40]))
def test_a_repeated_motif_equals_its_spikes_written_out(hebbline, pre, post, repeats, hz):
    """Only the motif may skip periods. A spike at 0 gives both the same start."""
    pre = [0, *pre]
    whole = [[t + 1000 * k / hz for k in range(repeats) for t in train] for train in (pre, post)]
    expected = dw(hebbline, "all", *recorded(hebbline, *whole))
    ours = dw(hebbline, "all", *motif(pre, post, repeats, hz))
    assert ours == pytest.approx(expected, rel=1e-9, abs=1e-5)


def test_bcm_starts_at_time_zero_in_a_protocol_and_at_the_first_recorded_spike(hebbline):
    ltp = 0.001 * math.exp(-10 / 20)
    assert dw(hebbline, "bcm", *recorded(hebbline, [6e4], [60010])) == pytest.approx([ltp])
    assert dw(hebbline, "bcm", *motif([6e4], [60010])) == pytest.approx([ltp * math.e])
    assert dw(hebbline, "bcm", *motif([-6e4], [-59990])) == pytest.approx([ltp])


@pytest.mark.parametrize("source", [motif([], []), motif([0], [5], repeats=0), None])
def test_no_spikes_change_nothing(hebbline, source):
    assert set(dw(hebbline, "all", *(source or recorded(hebbline, [], [])))) == {0}


def test_spikes_that_meet_only_in_exact_arithmetic_are_simultaneous(hebbline):
    """Each post spike falls on the pre spike three periods on, which must come first."""
    pairing = ["--protocol", "pairing", *sets(rate_hz=30, pairs=50)]
    on_time, late = dw(hebbline, "pair", *pairing, "--sweep", "lag_ms=100,100.000001")
    assert on_time == pytest.approx(late, abs=1e-6)


@pytest.mark.parametrize("accuracy", [1e-3, 1e-5])
@pytest.mark.parametrize(
    "grid",
    [
        "kumar --sweep window=settled,stimulus --sweep rate_hz=18:70:2 --sweep lag_ms=-50:50:15",
        "kumar --sweep pairs=3,200 --sweep ca_amplitude=0.3,2.1 --sweep tau_ca=10,100 "
        "--sweep beta_ltp=100,400 --sweep omega_slope=0,0.25 --sweep rate_hz=log:1:150:9",
        "shouval --rule cai --sweep pairs=3,60 --sweep rate_hz=1,7,40 --sweep lag_ms=-50:100:15",
        "graupner --set readout=rho --sweep rho0=0.2,0.5,0.9 --sweep rate_hz=0.1,1,20",
    ],
    ids=lambda grid: grid[:24],
)
def test_stepped_rules_keep_the_accuracy_asked_for(hebbline, grid, accuracy):
    rule, *rest = [*grid.split(), "--protocol", "pairing"]
    converged = dw(hebbline, rule, *rest, *sets(accuracy=1e-9))
    assert dw(hebbline, rule, *rest, *sets(accuracy=accuracy)) == pytest.approx(
        converged, abs=accuracy
    )


def test_graupner_rho_follows_the_cubic_term_through_a_long_silence(hebbline):
    def cubic(_, rho):
        return -rho * (1 - rho) * (0.5 - rho) / 150000

    final = solve_ivp(cubic, (0, 1e6), [0.6], rtol=1e-11, atol=1e-13).y[0, -1]
    quiet = sets(readout="rho", rho0=0.6, c_pre=0.1, tail_ms=1e6, delay=0)
    assert dw(hebbline, "graupner:dp", *motif([0], []), *quiet) == pytest.approx(
        [final / 0.6 - 1], abs=1e-6
    )


def test_graupner_noisy_is_close_to_the_gaussian_solution(hebbline):
    lags = ["--protocol", "pairing", "--sweep", "lag_ms=-20,10", "--trials", 4000]
    noisy = dw(hebbline, "graupner:dp", *lags, *sets(readout="noisy"))
    assert noisy == pytest.approx(dw(hebbline, "graupner:dp", *lags), abs=0.03)


@pytest.mark.parametrize(
    ("facilitation", "mean", "sd"), [(0, 0.1731, 0.04325), (0.8, 0.21665, 0.01817)]
)
def test_kumar_stochastic_release_has_the_exact_moments(hebbline, facilitation, mean, sd):
    values = sets(pairs=8, rate_hz=50, lag_ms=1, stochastic=1, facilitation=facilitation)
    (row,) = hebbline.rows(
        "run", "--rule", "kumar", "--protocol", "pairing", *values, "--trials", 4000
    )
    assert float(row["dw"]) == pytest.approx(mean, abs=4 * sd / math.sqrt(4000))
    assert float(row["dw_sem"]) * math.sqrt(4000) == pytest.approx(sd, rel=0.1)


def test_kumar_takes_equal_depression_time_constants(hebbline):
    pairing = ["--protocol", "pairing", *sets(rate_hz=20, lag_ms=1)]
    below, equal, above = dw(hebbline, "kumar", *pairing, "--sweep", "tau_bpap_rec=49.99,50,50.01")
    assert equal == pytest.approx((below + above) / 2, abs=2e-5)


def test_cai_with_many_sites_approaches_its_mean_form(hebbline):
    source = [*motif([0, 20], [10], 30), "--trials", 64]
    mean_form, few, many = dw(hebbline, "cai", *source, "--sweep", "n_sites=0,2,1000")
    assert many == pytest.approx(mean_form, abs=0.02)
    assert abs(few - mean_form) > 0.1


@pytest.mark.parametrize(
    ("rule", "settings_", "expected", "its_error"),
    [
        ("shouval", sets(rate_hz=5, mod_hz=2, duration_s=5), 1.10, 0.01),
        ("graupner", sets(rate_hz=10, mod_hz=2, duration_s=5), 0.106, 0.001),
    ],
)
def test_calcium_rules_on_oscillations(hebbline, rule, settings_, expected, its_error):
    arguments = ["--rule", rule, "--protocol", "oscillation", *settings_, "--trials", 2000]
    (row,) = hebbline.rows("run", *arguments)
    assert float(row["dw"]) == pytest.approx(
        expected, abs=4 * math.hypot(its_error, float(row["dw_sem"]))
    )


def test_independent_poisson_trains_give_the_mean_of_the_window(hebbline):
    values = sets(pre_hz=20, post_hz=5, duration_s=200, q=1.5)
    (row,) = hebbline.rows("run", "--rule", "pair", "--protocol", "poisson", *values)
    expected = 0.009 * 0.02 * 0.005 * 17 * 0.5 * 2e5
    assert float(row["dw"]) == pytest.approx(expected, abs=4 * float(row["dw_sem"]))
    assert float(row["dw_sem"]) < 0.02 * expected


@pytest.mark.parametrize(
    ("protocol", "pre"),
    [
        ("tbs", [200 * burst + 10 * pulse for burst in range(10) for pulse in range(4)]),
        ("hfs --set trains=2", [20000 * train + 10 * k for train in range(2) for k in range(100)]),
        ("lfs --set pulses=30 --set post=paired", [1000 * pulse for pulse in range(30)]),
    ],
)
def test_stimulation_protocols_are_the_spikes_that_they_name(hebbline, protocol, pre):
    expected = dw(hebbline, "cd", *recorded(hebbline, pre, np.add(pre, 5)))
    assert dw(hebbline, "cd", "--protocol", *protocol.split()) == pytest.approx(expected)


@pytest.mark.unsanitized
def test_two_recorded_units_under_every_rule(hebbline, shared):
    folder = shared / "files/open/text"
    files = ["--pre", folder / "glmcc_cell9.txt", "--post", folder / "glmcc_cell4.txt"]
    done = hebbline("run", "--rule", "all", *files, "--time-unit", "ms", *sets(accuracy=1e-3))
    rows = [line.split(",") for line in done.stdout.splitlines()[1:]]
    listed = [row["name"] for row in hebbline.rows("list", "rules")]
    assert [row[0] for row in rows] == [name for name in listed if name not in ("btsp", "stp")]
    assert all(math.isfinite(float(row[1])) for row in rows)
    for rule, change, *_ in rows:
        assert (f"{rule} gives dw below -1" in done.stderr) == (float(change) < -1)
