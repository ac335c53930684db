"""Fitting, and the files that it reads and writes."""

import csv
import json
import shutil

import numpy as np
import pytest
import tomllib
from scipy import optimize, stats

SETS = {"vc5": "sjostrom2001_vc5", "hc": "wang2005_hc", "sc23": "nevian2006_sc23"}
LAGS = np.array([-60, -40, -25, -15, -10, -5, 5, 10, 15, 25, 40, 60])
PLANTED = {"tau_pre": 20, "tau_post": 30, "q": 1.2, "c_w": 0.012}


def window(lags, tau_pre, tau_post, q, c_w):
    """The pair rule's closed form for 60 pairs far apart."""
    k = tau_pre / (tau_pre + tau_post)
    sides = np.where(lags >= 0, (q - k) * np.exp(-lags / tau_pre), -k * np.exp(lags / tau_post))
    return 60 * c_w * sides


def write_window(hebbline, changes, sem=""):
    rows = [f"{lag},0.1,60,{change},{sem}" for lag, change in zip(LAGS, changes, strict=True)]
    (hebbline.folder / "mine.csv").write_text("\n".join(["lag_ms,rate_hz,pairs,change,sem", *rows]))


def fit(hebbline, rule, data, *more):
    (row,) = hebbline.rows("fit", "--rule", rule, "--data", data, "--threads", 1, *more)
    return row


@pytest.mark.parametrize(
    ("rule", "errors"), [("cd", [0.177, 2.809, 0.800]), ("triplet", [0.342, 2.792, 1.710])]
)
def test_published_parameters_give_the_known_errors(hebbline, rule, errors):
    rows = [fit(hebbline, f"{rule}:{key}", data, "--free", "none") for key, data in SETS.items()]
    assert [float(row["error"]) for row in rows] == pytest.approx(errors, abs=5e-4)


@pytest.mark.unsanitized
@pytest.mark.parametrize(("preset", "ceiling"), [("vc5", 0.158), ("hc", 2.778), ("sc23", 0.636)])
def test_cd_reaches_its_optimum_from_every_seed(hebbline, preset, ceiling):
    rows = [fit(hebbline, f"cd:{preset}", SETS[preset], "--seed", seed) for seed in range(20)]
    assert max(float(row["error"]) for row in rows) <= ceiling


def test_a_fit_has_the_same_bytes_on_any_number_of_threads(hebbline):
    command = ["fit", "--rule", "cd", "--data", SETS["vc5"], "--threads"]
    assert hebbline.text(*command, 1) == hebbline.text(*command, 3)


def test_planted_parameters_are_recovered(hebbline):
    write_window(hebbline, window(LAGS, **PLANTED), 0.01)
    row = fit(hebbline, "pair", "mine.csv")
    assert {name: float(row[name]) for name in PLANTED} == pytest.approx(PLANTED, rel=1e-5)
    assert [row[f"{name}_flags"] for name in PLANTED] == [""] * 4


@pytest.mark.unsanitized
@pytest.mark.parametrize("sem", [0.02, ""])
def test_intervals_cover_the_truth_at_their_stated_rate(hebbline, sem):
    random = np.random.default_rng(1)
    covered = []
    for _ in range(60):
        write_window(hebbline, window(LAGS, **PLANTED) + random.normal(0, 0.02, len(LAGS)), sem)
        row = fit(hebbline, "pair", "mine.csv", "--effort", 0.3)
        covered += [
            float(row[f"{name}_low"]) <= value <= float(row[f"{name}_high"])
            for name, value in PLANTED.items()
        ]
    assert 0.9 <= np.mean(covered) <= 0.99


def test_an_interval_ends_where_the_refitted_cost_has_risen_by_chi_square(hebbline):
    changes = window(LAGS, **PLANTED) + np.random.default_rng(2).normal(0, 0.04, len(LAGS))
    write_window(hebbline, changes, 0.04)
    row = fit(hebbline, "pair", "mine.csv")
    for end in [float(row["tau_post_low"]), float(row["tau_post_high"])]:
        refit = optimize.least_squares(
            lambda x, end=end: (window(LAGS, x[0], end, *x[1:]) - changes) / 0.04, [20, 1, 0.01]
        )
        rise = 2 * refit.cost - float(row["error"]) * len(LAGS)
        assert rise == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.03)


def test_without_sem_a_linear_parameter_gets_students_interval(hebbline):
    shape = window(LAGS, 17, 34, 1, 1)
    changes = 0.02 * shape + np.random.default_rng(3).normal(0, 0.05, len(LAGS))
    write_window(hebbline, changes)
    arguments = ["fit", "--rule", "pair", "--data", "mine.csv", "--free", "c_w"]
    assert "unweighted" in hebbline(*arguments).stderr
    (row,) = hebbline.rows(*arguments)
    (slope,), (squares,), *_ = np.linalg.lstsq(shape[:, None], changes, rcond=None)
    half = stats.t.ppf(0.975, 11) * np.sqrt(squares / 11 / (shape @ shape))
    assert float(row["error"]) == pytest.approx(squares / 12)
    assert float(row["c_w_high"]) - slope == pytest.approx(half, rel=0.01)
    assert slope - float(row["c_w_low"]) == pytest.approx(half, rel=0.01)


def test_flags_and_a_parameter_without_effect(hebbline):
    write_window(hebbline, window(LAGS, 17, 34, 1, 0.05), 0.01)
    free = ["--free", "c_w,tau_q", "--search", "c_w=0.01:0.02"]
    row = fit(hebbline, "cd:hc", "mine.csv", "--set", "c_q=0", *free)
    assert (row["c_w"], row["c_w_flags"]) == ("0.02", "at_bound open_above")
    assert (row["tau_q"], row["tau_q_flags"]) == ("20", "unconstrained")


def test_setting_a_parameter_fixes_it(hebbline):
    """Table 4 of Albers et al. (2013) has 0.38 without presynaptic adaptation."""
    row = fit(hebbline, "cd", SETS["vc5"], "--set", "c_pre=0")
    assert (row["c_pre"], "c_pre_low" in row) == ("0", False)
    assert float(row["error"]) == pytest.approx(0.38, abs=0.005)


def test_a_preset_outside_the_usual_bounds_is_not_made_worse(hebbline):
    assert float(fit(hebbline, "triplet:sc23", SETS["sc23"])["error"]) <= 1.71


def test_values_that_must_stay_in_order_do(hebbline):
    arguments = ["--free", "tau_epsp_fast", "--search", "tau_epsp_fast=1:500", "--effort", 0.2]
    assert float(fit(hebbline, "shouval", "markram1997", *arguments)["tau_epsp_fast_high"]) < 51


def test_a_random_rule_is_scored_on_the_trials_that_run_uses(hebbline):
    (hebbline.folder / "one.csv").write_text("lag_ms,rate_hz,pairs,change,sem\n5,20,10,0,1")
    random = ["--set", "stochastic=1", "--trials", 7, "--seed", 4]
    pairing = ["--set", "lag_ms=5", "--set", "rate_hz=20", "--set", "pairs=10"]
    (dw,) = hebbline.column(
        "dw", "run", "--rule", "kumar", "--protocol", "pairing", *pairing, *random
    )
    row = fit(hebbline, "kumar", "one.csv", "--free", "none", *random)
    assert float(row["error"]) == pytest.approx(dw**2)


def test_several_sets_are_fitted_as_one(hebbline):
    apart = [float(fit(hebbline, "cd", SETS[k], "--free", "none")["error"]) for k in ["vc5", "hc"]]
    row = fit(hebbline, "cd", SETS["vc5"], "--data", SETS["hc"], "--free", "none")
    assert float(row["error"]) == pytest.approx(np.average(apart, weights=[10, 13]))


def test_no_rule_frees_more_than_eight_by_default(hebbline):
    for rule in hebbline.rows("list", "rules"):
        section = hebbline.text("show", rule["name"]).split("Free in a fit, by default\n")[1]
        assert 1 <= len(section.strip().split("\n\n")[0].splitlines()) <= 8, rule["name"]


def test_a_fitted_file_is_a_rule(hebbline):
    hebbline.text(
        "fit", "--rule", "triplet:hc", "--data", SETS["hc"], "-o", "a.toml", "-o", "a.csv"
    )
    stored = tomllib.loads((hebbline.folder / "a.toml").read_text())
    (row,) = csv.DictReader((hebbline.folder / "a.csv").open())
    assert stored["values"]["tau_y"] == float(row["tau_y"])
    assert fit(hebbline, "a.toml", SETS["hc"], "--free", "none")["error"] == row["error"]
    assert row["tau_y"] in hebbline.text("show", "a.toml")
    assert "overwrite" in hebbline.refusal(
        "fit", "--rule", "a.toml", "--data", SETS["hc"], "-o", "a.toml"
    )


def test_the_first_version_of_the_fitted_file_still_loads(hebbline, root):
    stored = root / "tests/data/stored/fitted_v1.toml"
    error = tomllib.loads(stored.read_text())["fit"]["error"]
    row = fit(hebbline, stored, SETS["sc23"], "--free", "none")
    assert float(row["error"]) == pytest.approx(error)


def test_a_result_carries_its_rule_and_data(hebbline, root):
    shutil.copy(root / "tests/data/stored/fitted_v1.toml", hebbline.folder / "a.toml")
    write_window(hebbline, window(LAGS, **PLANTED), 0.01)
    arguments = ["fit", "--rule", "a.toml", "--data", "mine.csv", "--free", "c_w"]
    first = hebbline.text(*arguments)
    hebbline.text(*arguments, "-o", "result.json")
    json.loads((hebbline.folder / "result.json").read_text())
    for name in ["a.toml", "mine.csv"]:
        (hebbline.folder / name).unlink()
    assert hebbline.text("run", "result.json") == first


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "version 2"),
        ("tau_pre = 14", "tau_pre = -14", "line 6"),
        ("tau_pre = 14", "tau_per = 14", "tau_pre"),
        ("tau_pre = 14", "tau_pre = [14]", "single value"),
        ("cd:sc23", "a.toml", "rule"),
    ],
)
def test_a_damaged_fitted_file_is_refused(hebbline, root, old, new, words):
    text = (root / "tests/data/stored/fitted_v1.toml").read_text()
    (hebbline.folder / "a.toml").write_text(text.replace(old, new))
    message = hebbline.refusal("run", "--rule", "a.toml", "--protocol", "pairing")
    assert "a.toml" in message
    assert words in message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--free", "tau_z"], "tau_x"),
        (["--free", "nearest"], "cannot be fitted"),
        (["--free", "none,tau_x"], "KEY,KEY"),
        (["--free", "axonal_delay_ms"], "--search"),
        (["--search", "tau_x=9:1"], "LOW:HIGH"),
        (["--search", "tau_x=-1:1"], "out of range"),
        (["--free", "tau_y", "--search", "tau_x=1:9"], "not free"),
        (["--data", "wang2005"], "wang2005_hc"),
        (["--data", SETS["vc5"]], "twice"),
        (["--rule", "pair", "-o", "a.toml"], "one rule"),
    ],
)
def test_bad_options_are_refused(hebbline, arguments, words):
    assert words in hebbline.refusal("fit", "--rule", "triplet", "--data", SETS["vc5"], *arguments)


@pytest.mark.unsanitized
def test_single_cells_as_a_users_files(hebbline, shared):
    row = fit(hebbline, "pair", shared / "data/bipoo1998.csv", "--plot", "window.svg")
    # Bi & Poo (2001) fitted 17 and 34 ms to these cells.
    assert float(row["tau_pre_low"]) < 17 < float(row["tau_pre_high"])
    assert float(row["tau_post_low"]) < 34 < float(row["tau_post_high"])
    assert "Lag (ms)" in (hebbline.folder / "window.svg").read_text()
    done = hebbline("fit", "--rule", "pair", "--data", shared / "data/wittenberg2006.csv")
    assert "misses the data" in done.stderr
