"""The response to oscillating rates, against closed forms, an ODE solver and simulation."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp


def settings(**values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def point(hebbline, rule, *options, **values):
    values = {"rate_hz": 10, "mod_hz": 6, "phase_deg": np.degrees(1), **values}
    (row,) = hebbline.rows("susceptibility", "--rule", rule, *settings(**values), *options)
    return {key: float(text) for key, text in row.items() if key not in ("rule", "preset")}


@pytest.mark.parametrize(
    ("rule", "rate"),
    [("pair:vc23", 0.0172521), ("triplet:vc5", 0.0128463), ("triplet:hc", -0.0260572)],
)
def test_exact_rates(hebbline, rule, rate):
    row = point(hebbline, rule)
    assert row["dw_per_s"] == pytest.approx(rate, abs=5e-8)
    assert row["dw_sem"] == row["dw_per_s_sem"] == 0


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("rule", "values", "column", "expected", "error"),
    [
        ("cd:sc23", {}, "dw_per_s", 0.0222, 0.0001),
        ("shouval", {"rate_hz": 5, "mod_hz": 2, "phase_deg": 0}, "dw", 1.10, 0.01),
        ("graupner:vc5", {"mod_hz": 2, "phase_deg": 0}, "dw", 0.106, 0.001),
    ],
)
def test_simulated_values(hebbline, rule, values, column, expected, error):
    row = point(hebbline, rule, "--trials", 3000, **values)
    sem = row[f"{column}_sem"]
    assert 0 < sem < 3 * error
    assert row[column] == pytest.approx(expected, abs=3 * np.hypot(sem, error))


def test_the_default_map_of_pair_is_its_closed_form(hebbline):
    rows = hebbline.rows("susceptibility", "--rule", "pair:vc23", *settings(q=0.7, depth=0.8))
    hz, deg, rate = (
        np.array([float(row[key]) for row in rows]) for key in ("mod_hz", "phase_deg", "dw_per_s")
    )
    assert (hz.min(), hz.max(), len(set(deg % 360)), len(rows)) == (1, 80, 24, 80 * 24)
    pre, post = (1 / (1 + 2j * np.pi * hz * tau) for tau in (0.014, 0.042))
    wave = (pre * np.conj(0.7 - post) * np.exp(1j * np.radians(deg))).real
    assert rate == pytest.approx(0.033 * 25 * 0.014 * (0.7 - 1 + 0.32 * wave), abs=1e-12)


@pytest.mark.unsanitized
@pytest.mark.parametrize("nearest", [0, 1])
@pytest.mark.parametrize("mod_hz", [0, 0.2, 3.3])
def test_exact_dw_solves_the_mean_equations(hebbline, nearest, mod_hz):
    tau = np.array([14, 2700, 42, 2600]) / 1000

    def slope(t, state):
        r1, r2, o1, o2 = x = state[:4]
        pre, post = 30 * (1 + np.cos(2 * np.pi * mod_hz * t - np.array([0, 1])))
        traces = -x / tau + np.array([pre, pre, post, post]) * (1 - nearest * x)
        return [*traces, post * r1 * (0.007 - 0.0005 * o2) - pre * o1 * (0.0104 - 0.01 * r2)]

    solved = solve_ivp(slope, (0, 1.7), np.zeros(5), "DOP853", rtol=1e-11, atol=1e-13)
    row = point(
        hebbline, "triplet:vc23", rate_hz=30, mod_hz=mod_hz, nearest=nearest, duration_s=1.7
    )
    assert row["dw"] == pytest.approx(solved.y[4, -1], rel=1e-8)


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("pair:vc5", {}),
        ("pair:vc23", {"duration_s": 0.1, "window": "stimulus"}),
        ("pair:vc23", {"duration_s": 0.1}),
        ("triplet:vc5", {}),
        ("triplet:sc23", {}),
        ("triplet:vc23", {"mod_hz": 1}),
    ],
)
def test_simulation_agrees_with_the_exact_mean(hebbline, rule, values):
    is_short = "duration_s" in values
    exact = point(hebbline, rule, **values)
    simulated = point(
        hebbline, rule, "--simulate", "--trials", 99999 if is_short else 999, **values
    )
    for column in ["dw"] if is_short else ["dw", "dw_per_s"]:
        sem = simulated[f"{column}_sem"]
        assert 0 < sem < 0.02 * abs(exact[column])
        assert simulated[column] == pytest.approx(exact[column], abs=4 * sem)


@pytest.mark.parametrize("values", [{"bounds": "soft"}, {"axonal_delay_ms": 10}])
def test_bounds_and_delays_are_simulated_as_run_does(hebbline, values):
    row = point(hebbline, "pair", "--trials", 20, **values)
    given = settings(rate_hz=10, mod_hz=6, phase_deg=np.degrees(1), **values)
    run = ["run", "--rule", "pair", "--protocol", "oscillation", "--trials", 20, *given]
    assert [row["dw"]] == hebbline.column("dw", *run)
    free = [*run, "--set", "bounds=none"]
    (early,), (late,) = (hebbline.column("dw", *free, *settings(duration_s=s)) for s in (2, 100))
    assert row["dw_per_s"] == pytest.approx(
        (late - early) / 98, rel=1e-5 if "bounds" in values else 1e-9
    )


@pytest.mark.parametrize(("rule", "duration_s"), [("graupner", 5), ("cai", 10), ("cd", 100)])
def test_each_rule_has_the_duration_of_the_paper(hebbline, rule, duration_s):
    usual = point(hebbline, rule, "--trials", 3)
    assert usual == point(hebbline, rule, "--trials", 3, duration_s=duration_s)
    assert usual != point(hebbline, rule, "--trials", 3, **{"protocol.duration_s": 3})


def test_a_row_is_the_same_alone_and_in_a_crossed_map(hebbline):
    sweeps = ["--sweep", "rate_hz=5,10", "--sweep", "mod_hz=2,6"]
    rows = hebbline.rows("susceptibility", "--rule", "cd", "--trials", 5, *sweeps)
    assert list(rows[0])[:4] == ["rule", "rate_hz", "mod_hz", "phase_deg"]
    assert len(rows) == 2 * 2 * 24
    alone = point(hebbline, "cd", "--trials", 5, "--threads", 1, phase_deg=165)
    assert {key: float(rows[-1][key]) for key in alone} == alone


def test_the_summary_tells_band_pass_from_low_pass(hebbline):
    done = hebbline("susceptibility", "--rule", "pair:vc23", "--sweep", "q=1,4", "--plot", "m.svg")
    balanced, biased = (line for line in done.stderr.splitlines() if "phase matters" in line)
    assert all(part in balanced for part in ("q=1", "at 7 Hz", "at 60 deg", "Band-pass", "34 %"))
    assert "Low-pass" in biased
    assert "<svg" in (hebbline.folder / "m.svg").read_text()


def test_bad_settings_are_refused(hebbline):
    assert "depth" in hebbline.refusal("susceptibility", "--rule", "cd", "--set", "depth=2")
    assert "mod_hz" in hebbline.refusal("susceptibility", "--rule", "cd", "--sweep", "mod_hs=2")


STRONG = (
    "--set rate_hz=40 --set mod_hz=8 --set phase_deg=75 --set duration_s=60 --trials 64".split()
)


@pytest.mark.parametrize(
    "limited",
    [
        "lee",
        "stdp --set w_max=1.2",
        "stdp --set mu_plus=1 --set mu_minus=1 --set w_min=0 --set w_max=2",
    ],
)
def test_the_drift_is_that_before_any_limit(hebbline, limited):
    window = "--set a_plus=0.005 --set a_minus=0.0025 --set tau_plus=14 --set tau_minus=34".split()
    run = ["susceptibility", *STRONG, *window, "--rule"]
    (free,), (row,) = hebbline.rows(*run, "stdp"), hebbline.rows(*run, *limited.split())
    assert float(row["dw_per_s"]) == pytest.approx(float(free["dw_per_s"]), rel=1e-3)
    assert float(row["dw"]) < 0.8 * float(free["dw"])


def test_a_rule_file_that_meets_its_limit_gets_a_warning(hebbline):
    (hebbline.folder / "capped.toml").write_text(
        'equations = "dw/dt = 0"\non_pre = "w = min(w + 0.001, cap)"\ndw = "w"\n'
        "[parameters]\ncap = 1\n[start]\nw = 0\n"
    )
    run = ["susceptibility", *STRONG, "--rule", "capped.toml"]
    assert "does not drift steadily" in hebbline(*run).stderr
    assert "steadily" not in hebbline(*run, "--set", "cap=100").stderr
