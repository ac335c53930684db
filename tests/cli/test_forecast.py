"""predict, and posteriors in fit, compare and design. Most runs take few draws, to be quick."""

import csv
import re

import numpy as np
import pytest
import tomllib
from conftest import ROOT
from scipy import special, stats

QUICK = ["--effort", 0.1]
PAIR = ["--rule", "pair", "--data", "wang2005_hc", *QUICK]
STORED = ROOT / "tests/data/stored/posterior_v1.toml"
HEADER = "lag_ms,rate_hz,pairs,change,sem"


def save(hebbline, name, *lines):
    (hebbline.folder / name).write_text("\n".join([*lines, ""]))
    return name


def band(row):
    return [float(row[key]) for key in ["dw_low", "dw", "dw_high"]]


@pytest.mark.unsanitized
def test_far_from_the_data_it_says_so_and_widens(hebbline):
    command = ["predict", "--data", "wang2005_hc", *QUICK, "--protocol"]
    (near,) = hebbline.rows(*command, "pairing")
    assert "extrapolation" not in hebbline(*command, "pairing").stderr
    done = hebbline(*command, "tbs", "--plot", "tbs.svg")
    (far,) = csv.DictReader(done.stdout.splitlines())
    assert "extrapolation" in done.stderr and "90 % interval" in done.stderr
    assert (near["extrapolated"], far["extrapolated"]) == ("0", "1")
    assert band(near)[0] < 0.25 < band(near)[2]
    assert np.ptp(band(far)) > 2 * np.ptp(band(near))
    weights = [float(value) for key, value in far.items() if key.startswith("weight_")]
    assert weights == pytest.approx([0.2] * 5, abs=0.05)


def test_every_way_of_asking_gives_one_answer(hebbline):
    (alone,) = hebbline.rows("predict", *PAIR, "--protocol", "pairing")
    sweep = ["--protocol", "pairing", "--sweep", "pairs=30,60", "--sweep", "lag_ms=-10,10"]
    swept = hebbline.rows("predict", *PAIR, *sweep, "--plot", "map.svg")
    assert [(row["pairs"], row["lag_ms"]) for row in swept[1::2]] == [("30", "10"), ("60", "10")]
    at = save(hebbline, "at.csv", HEADER, "10,1,60,,", "10,1,60,0.9,", "10,1,60,,0.3")
    plain, with_outcome, with_sem = hebbline.rows("predict", *PAIR, "--at", at, "--plot", "at.svg")
    assert band(alone) == band(swept[3]) == band(plain) == band(with_outcome)
    assert np.ptp(band(with_sem)) > 2 * 1.64 * 0.3
    save(hebbline, "pre.txt", *(str(1000 * k) for k in range(60)))
    save(hebbline, "post.txt", *(str(1000 * k + 10) for k in range(60)))
    files = ["--pre", "pre.txt", "--post", "post.txt", "--time-unit", "ms"]
    (recorded,) = hebbline.rows("predict", *PAIR, *files)
    assert (band(recorded), recorded["extrapolated"]) == (pytest.approx(band(alone)), "0")


def test_a_recording_is_never_a_confident_answer(hebbline):
    """These spikes are as few and as far apart as those of a measured row."""
    random = np.random.default_rng(1)
    for name in ["pre.txt", "post.txt"]:
        save(hebbline, name, *map(str, np.sort(random.uniform(0, 3e6, 50)).round(1)))
    files = ["--pre", "pre.txt", "--post", "post.txt", "--time-unit", "ms"]
    done = hebbline("predict", "--data", "sjostrom2003", "--rule", "none", *files)
    (row,) = csv.DictReader(done.stdout.splitlines())
    assert (float(row["novelty"]) < 0.5, row["extrapolated"]) == (True, "1")
    assert "a recording is far from any slice protocol" in done.stderr


def test_a_sweep_is_drawn_with_the_rows_that_apply(hebbline):
    sweep = ["--protocol", "pairing", "--sweep", "lag_ms=-20:20:10", "--plot", "band.svg"]
    for settings, applies in [([], True), (["--set", "burst=4"], False)]:
        hebbline.text("predict", *PAIR, *sweep, *settings)
        assert ("measured" in (hebbline.folder / "band.svg").read_text()) == applies


@pytest.mark.parametrize(
    "command", ["predict --protocol hfs", "compare --posterior", "design --spikes 1 --count 2"]
)
@pytest.mark.unsanitized
def test_threads_change_no_byte(hebbline, command):
    arguments = [*command.split(), "--rule", "graupner", "--data", "markram1997", "--effort", 0.15]
    assert hebbline.text(*arguments, "--threads", 1) == hebbline.text(*arguments, "--threads", 3)


@pytest.mark.unsanitized
def test_cells_of_one_protocol_match_the_full_covariance(hebbline):
    """The product works with means of equal rows. Here likeness is 1 throughout."""
    change, sem = np.array([0.1, 0.5, 0.3, -0.1, 0.35, 0.2]), np.array([0, 0, 0, 0, 0.1, 0.1])
    data = save(
        hebbline, "d.csv", HEADER, *(f"10,1,60,{y},{e}" for y, e in zip(change, sem, strict=True))
    )

    def log_evidence(rows):
        covariances = [
            size**2 * (rho + (1 - rho) * np.eye(len(rows))) + np.diag(sem[rows] ** 2)
            for size in 0.02 * 25 ** ((np.arange(60) + 0.5) / 60)
            for rho in [0.5, 0.9, 0.99]
        ]
        logs = [stats.multivariate_normal.logpdf(change[rows], cov=cov) for cov in covariances]
        return special.logsumexp(logs) - np.log(len(logs))

    command = ["fit", "--rule", "none", "--data", data, "--posterior", "--effort", 3]
    whole = log_evidence(np.arange(6))
    assert hebbline.column("log_evidence", *command) == pytest.approx([whole], abs=0.1)
    held_out = [whole - log_evidence(np.delete(np.arange(6), row)) for row in range(6)]
    assert hebbline.column("lpd", *command, "--residuals") == pytest.approx(held_out, abs=0.05)
    assert "same protocol" in hebbline(*command).stderr


@pytest.mark.parametrize("rule", ["triplet:hc", ROOT / "examples/triplet_rule.toml", "none"])
def test_a_stored_posterior_forecasts_as_its_data_do(hebbline, rule):
    model = ["--rule", rule, "--data", "markram1997", *QUICK, "--max-change", 1]
    hebbline.text("fit", *model, "--posterior", "-o", "p.toml", "--plot", "p.svg")
    assert "Rate of pairs (Hz)" in (hebbline.folder / "p.svg").read_text()
    assert len(tomllib.loads((hebbline.folder / "p.toml").read_text())["fit"]["draws"]["s"]) == 800
    (direct,) = hebbline.rows("predict", *model, "--protocol", "tbs")
    (stored,) = hebbline.rows("predict", "--rule", "p.toml", "--protocol", "tbs")
    assert band(stored) == band(direct)


def test_the_first_version_of_a_posterior_still_opens(hebbline):
    (row,) = hebbline.rows("predict", "--rule", STORED, "--protocol", "pairing")
    assert band(row) == pytest.approx([0.08784, 0.23048, 0.36116], abs=1e-4)
    assert "hebbline predict" in hebbline.refusal("run", "--rule", STORED, "--protocol", "tbs")
    other = ["--data", "markram1997", "--protocol", "tbs"]
    assert "other data" in hebbline.refusal("predict", "--rule", STORED, *other)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (r"version = 1", "version = 2", "Update Hebbline"),
        (r"\ns = \[[^,]*,", "\ns = [", "values in place of"),
        (r"\ns = \[[^,]*,", "\ns = [nan,", "line"),
        (r"rho = \[[^,]*,", "rho = [0.7,", "rho is"),
        (r"\[fit.ranges\]\n\w+", "[fit.ranges]\nwindow", "no parameter"),
        (r"\[fit.draws.values\](.|\n)*", "", "values"),
    ],
)
def test_a_damaged_posterior_is_refused(hebbline, old, new, words):
    name = save(hebbline, "p.toml", re.sub(old, new, STORED.read_text(), count=1))
    message = hebbline.refusal("predict", "--rule", name, "--protocol", "tbs")
    assert "'p.toml'" in message and words in message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("brzosko2015", "these data favour no theory"),
        ("nevian2006_sc23", "cd:vc5 is the rule that predicts best"),
    ],
)
def test_compare_ends_in_a_sentence(hebbline, data, words):
    rules = ["--rule", "cd", "--rule", "btsp", "--rule", "reward"]
    done = hebbline("compare", "--posterior", "--data", data, *rules, *QUICK, "--plot", "c.svg")
    assert words in done.stderr.splitlines()[-1]
    assert "btsp does not apply: its postsynaptic events" in done.stderr
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert {row["rule"] for row in rows} == {"cd", "none", "mean", "combined"}
    for row in rows:
        behind, sem = float(row["behind"]), float(row["behind_sem"])
        assert 0 <= behind == pytest.approx(float(rows[0]["elpd"]) - float(row["elpd"]))
        assert int(row["distinguished"]) == (behind > max(2, 2 * sem))


def test_one_function_under_two_names_counts_once(hebbline):
    rules = ["--rule", "lee", "--rule", "none"]
    (row,) = hebbline.rows("predict", *PAIR, *rules, "--protocol", "hfs")
    assert float(row["weight_none"]) == pytest.approx(0.5, abs=0.02)


def test_designed_experiments_can_be_done_and_added(hebbline):
    limits = ["--spikes", 2, "--min-interval-ms", 8, "--count", 3, "--sem", 0.05]
    hebbline.text("design", *PAIR, *limits, "-o", "next.csv", "--plot", "next.svg")
    rows = list(csv.DictReader((hebbline.folder / "next.csv").open()))
    for row in rows:
        times = sorted(map(float, f"{row['pre_ms']} {row['post_ms']}".split()))
        assert len(times) <= 4 and min(np.diff(times)) >= 8
        assert (row["change"], row["cells"]) == ("", "25")
    before = hebbline.rows("predict", *PAIR, "--at", "next.csv")
    assert list(map(band, before)) == list(map(band, rows))
    done = [",".join((row | {"change": "0.1"}).values()) for row in rows]
    more = ["--data", save(hebbline, "done.csv", ",".join(rows[0]), *done)]
    after = hebbline.rows("predict", *PAIR, *more, "--at", "next.csv")
    assert np.ptp(band(after[0])) < np.ptp(band(before[0])) / 2


def test_a_repeat_of_a_chosen_experiment_teaches_less(hebbline):
    at = save(hebbline, "at.csv", HEADER, "10,50,60,,", "10,50,60,,", "10,20,5,,")
    rows = hebbline.rows("design", *PAIR, "--at", at)
    assert rows[2]["repeat_hz"] == "50" and float(rows[2]["bits"]) < 0.5


def test_the_literature_says_how_little_it_knows(hebbline):
    done = hebbline("predict", "--synapse", "ca1", "--protocol", "pairing")
    assert "barely beats its mean" in done.stderr
    assert np.ptp(band(next(csv.DictReader(done.stdout.splitlines())))) > 0.7


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["10,1,60,0.3,0.1"], "only 1 row"),
        (["10,1,60,0.3,0"] * 5, "same protocol"),
        ([f"{lag},1,60,0,{lag % 2}" for lag in range(5)], "sem of 0"),
        ([f"{lag},1,60,3.5,0.01" for lag in range(5)], "--max-change"),
    ],
)
def test_doubtful_data_give_a_result_and_a_warning(hebbline, rows, words):
    data = save(hebbline, "d.csv", HEADER.replace("change", "change (fraction)"), *rows)
    done = hebbline("predict", "--data", data, "--rule", "pair", *QUICK, "--protocol", "pairing")
    assert words in done.stderr
    low, median, high = band(next(csv.DictReader(done.stdout.splitlines())))
    assert low < median < high


@pytest.mark.parametrize(
    ("second", "warns"), [("markram1997_extra", False), ("sjostrom2003", True)]
)
def test_pooling_studies_is_warned_of(hebbline, second, warns):
    data = ["--data", "markram1997", "--data", second, "--rule", "none"]
    assert ("different studies" in hebbline("predict", *data, "--protocol", "tbs").stderr) == warns


def test_run_warns_when_a_fitted_rule_extrapolates(hebbline):
    hebbline.text("fit", "--rule", "pair", "--data", ROOT / "examples/pairings.csv", "-o", "f.toml")
    for protocol, warns in [("pairing", False), ("hfs", True)]:
        done = hebbline("run", "--rule", "f.toml", "--protocol", protocol)
        assert (done.returncode, "unlike anything" in done.stderr) == (0, warns)


def test_residuals_add_up_to_the_error(hebbline):
    command = ["fit", "--rule", "pair", "--data", "wang2005_hc"]
    z = np.array(hebbline.column("z", *command, "--residuals"))
    assert hebbline.column("error", *command) == pytest.approx([np.mean(z**2)])


def test_outcomes_are_scored_on_request(hebbline):
    at = save(hebbline, "at.csv", HEADER, "10,1,60,0.3,0.1", "20,1,60,,")
    scored, planned = hebbline.rows("predict", "--synapse", "l5", "--at", at, "--residuals")
    normal = stats.norm(band(scored)[1], np.ptp(band(scored)) / 2 / stats.norm.ppf(0.95))
    found = [float(scored["quantile"]), float(scored["lpd"])]
    assert found == pytest.approx([normal.cdf(0.3), normal.logpdf(0.3)], abs=1e-5)
    assert planned["lpd"] == ""


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("predict --protocol tbs", "something to learn from"),
        ("predict --data wang2005_hc", "what to forecast"),
        ("predict --synapse cerebellum --protocol tbs", "l5"),
        ("predict --synapse ca1 --corpus all --protocol tbs", "no study"),
        ("predict --synapse l5 --data wang2005_hc --protocol tbs", "--data has no use"),
        ("predict --data wang2005_hc --protocol pairing --set lag=3", "lag_ms"),
        ("predict --data wang2005_hc --protocol pairing --sweep c_q=1,2", "only the protocol"),
        ("predict --data wang2005_hc --protocol tbs --rule stp", "does not apply"),
        ("predict --data wang2005_hc --protocol tbs --min-change 0.5", "either side of 0"),
        ("compare --data egger1999_l23 --posterior", "one row"),
        ("compare --data wang2005_hc --posterior --folds 3", "--folds has no use"),
        ("design --data wang2005_hc --aim truth", "forecast"),
        ("design --rule cd --rule pair --aim rules", "without --data"),
    ],
)
def test_bad_requests_are_refused(hebbline, arguments, words):
    assert words in hebbline.refusal(*arguments.split())
