"""Ranking rules, and proposing the experiment that tells them apart."""

import csv
import itertools

import numpy as np
import pytest
from scipy import stats

RIVALS = ["--rule", "triplet:hc", "--rule", "pair"]


def times(text):
    return [float(word) for word in text.split()]


def predict(hebbline, rules, row):
    keys = ["pre_ms", "post_ms", "repeats", "repeat_hz"]
    settings = [word for key in keys for word in ["--set", f"{key}={row[key]}"]]
    return hebbline.column("dw", "run", *rules, "--protocol", "motif", *settings)


def write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def published(root, name):
    lines = (root / f"data/{name}.csv").read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def test_scores_match_a_regression_done_by_hand(hebbline, root):
    """With only the learning rate free, every fold is a weighted regression through the origin."""
    data = published(root, "wang2005_hc")
    shape = np.array([predict(hebbline, ["--rule", "pair"], row)[0] for row in data])
    change, sem = (np.array([float(row[key]) for row in data]) for key in ["change", "sem"])
    rows = hebbline.rows("compare", "--rule", "pair", "--free", "c_w", "--data", "wang2005_hc")
    assert [row["rule"] for row in rows] == ["pair", "mean"]
    all_losses = []
    for row, x in zip(rows, [shape / sem, 1 / sem], strict=True):
        y = change / sem
        losses = (y - x * (x @ y - x * y) / (x @ x - x * x)) ** 2
        squares = np.sum((y - x * (x @ y) / (x @ x)) ** 2)
        all_losses.append(losses)
        expected = {
            "free": 1,
            "error": squares / len(y),
            "cv_error": losses.mean(),
            "cv_error_sem": stats.sem(losses),
            "aic": squares + 2,
            "behind_sem": stats.sem(losses - all_losses[0]),
        }
        assert {key: float(row[key]) for key in expected} == pytest.approx(expected, rel=1e-4)


@pytest.mark.unsanitized
@pytest.mark.parametrize("planted", ["pair:vc5", "triplet:hc"])
def test_compare_picks_the_planted_rule(hebbline, root, planted):
    """The time constants differ, since otherwise the pair rule is a case of the triplet rule."""
    random = np.random.default_rng(1)
    data = published(root, "sjostrom2001_vc5") + published(root, "nevian2006_sc23")[:6]
    for row in data:
        row["change"] = predict(hebbline, ["--rule", planted], row)[0] + random.normal(0, 0.02)
        row["sem"] = 0.02
    write(hebbline.folder / "planted.csv", data)
    rules = ["--rule", "pair:vc5", "--rule", "triplet:hc"]
    rows = hebbline.rows("compare", *rules, "--data", "planted.csv", "--effort", 0.5)
    assert [rows[0]["rule"], rows[-1]["rule"]] == [planted, "mean"]


def test_each_fit_is_scored_on_the_other_sets(hebbline):
    sets = ["--data", "markram1997", "--data", "sjostrom2001_vc5"]
    command = ["compare", "--rule", "pair", *sets, "--folds", 2, "--plot", "ranks.svg"]
    (row,) = [r for r in hebbline.rows(*command) if (r["rule"], r["data"]) == ("pair", sets[1])]
    hebbline.text("fit", "--rule", "pair", *sets[:2], "-o", "a.toml")
    elsewhere = hebbline.column("error", "fit", "--rule", "a.toml", *sets[2:], "--free", "none")
    assert [float(row["error_on_sjostrom2001_vc5"])] == pytest.approx(elsewhere, rel=1e-3)
    assert row["error_on_markram1997"] == row["error"]
    assert hebbline.text(*command, "--threads", 1) == hebbline.text(*command, "--threads", 3)


def test_every_rule_is_compared_by_default(hebbline):
    rows = hebbline.rows("compare", "--data", "markram1997", "--free", "none", "--plot", "a.svg")
    assert {r["rule"] for r in rows} == {
        "mean",
        *(r["name"] for r in hebbline.rows("list", "rules")),
    } - {"btsp", "stp"}
    errors = [float(row["cv_error"]) for row in rows]
    assert errors == sorted(errors)
    assert "reconstruction" in (hebbline.folder / "a.svg").read_text()


@pytest.mark.parametrize(
    ("options", "spikes", "shortest", "longest", "lowest", "highest"),
    [
        ("", 3, 5, 150, -0.6, 2),
        ("--spikes 1 --count 2", 1, 5, 150, -0.6, 2),
        (
            "--spikes 5 --min-interval-ms 7.5 --max-length-ms 60 --max-change 0.5",
            5,
            7.5,
            60,
            -0.6,
            0.5,
        ),
        ("--repeat-hz 20 --repeats 10 --min-change -0.01", 3, 5, 45, -0.01, 2),
    ],
)
def test_proposals_keep_the_limits(hebbline, options, spikes, shortest, longest, lowest, highest):
    rules = ["--rule", "cd", "--rule", "triplet:hc"]
    rows = hebbline.rows("design", *rules, *options.split())
    assert len({(row["pre_ms"], row["post_ms"]) for row in rows}) == len(rows) > 1
    gaps = []
    for row in rows:
        pre, post = times(row["pre_ms"]), times(row["post_ms"])
        assert max(len(pre), len(post)) <= spikes
        assert min(np.diff(sorted(pre + post))) >= shortest
        assert np.ptp(pre + post) <= longest
        dw = predict(hebbline, rules, row)
        assert dw == [float(row["cd"]), float(row["triplet:hc"])]
        assert lowest <= min(dw) <= max(dw) <= highest
        gaps.append(np.ptp(dw))
    assert gaps == sorted(gaps, reverse=True)


def test_the_best_single_pair_is_found(hebbline):
    rules = ["--rule", "pair:hc", "--rule", "pair:vc23"]
    sweep = hebbline.rows("run", *rules, "--protocol", "pairing", "--sweep", "lag_ms=-150:150:1")
    dw = {(row["rule"], float(row["lag_ms"])): float(row["dw"]) for row in sweep}
    allowed = [lag for lag in range(-150, 151) if abs(lag) >= 5]
    best = max(abs(dw["pair:hc", lag] - dw["pair:vc23", lag]) for lag in allowed)
    assert hebbline.column("gap", "design", *rules, "--spikes", 1)[0] == pytest.approx(best)


def test_proposals_survive_jitter(hebbline):
    rules = ["--rule", "cd:sc23", "--rule", "graupner"]
    (row,) = hebbline.rows("design", *rules, "--spikes", 2, "--count", 1, "--plot", "next.svg")
    pre, post = times(row["pre_ms"]), times(row["post_ms"])
    sign = np.sign(float(row["cd:sc23"]) - float(row["graupner"]))
    gaps = []
    for shifts in itertools.product([-1, 1], repeat=len(pre + post)):
        moved = list(map(str, np.add(pre + post, shifts)))
        jittered = {"pre_ms": " ".join(moved[: len(pre)]), "post_ms": " ".join(moved[len(pre) :])}
        gaps.append(sign * np.subtract(*predict(hebbline, rules, row | jittered)))
    assert min(gaps) == pytest.approx(float(row["jittered_gap"]))
    assert min(gaps) >= 0.75 * float(row["gap"])


@pytest.mark.unsanitized
@pytest.mark.parametrize("spread", [0.05, 0.25, 1, 3])
def test_cells_are_the_fewest_that_give_the_power(hebbline, spread):
    def power(effect, cells):
        critical = stats.t.ppf(0.975, cells - 1)
        shifted = [stats.nct(cells - 1, side * effect * np.sqrt(cells)) for side in (1, -1)]
        return sum(each.sf(critical) for each in shifted)

    for row in hebbline.rows("design", *RIVALS, "--spread", spread):
        effect, cells = float(row["gap"]) / spread, int(row["cells"])
        assert power(effect, cells) >= 0.8
        assert cells == 2 or power(effect, cells - 1) < 0.8


@pytest.mark.unsanitized
def test_designed_motifs_separate_rules_better_than_pairings(hebbline):
    rules = ["--rule", "cd:hc", "--rule", "triplet:hc"]
    hebbline.text("design", *rules, "-o", "next.csv")
    assert "Fill in" in hebbline.refusal("compare", *rules, "--data", "next.csv")
    designed = list(csv.DictReader((hebbline.folder / "next.csv").open()))
    plain = [designed[0] | {"pre_ms": 0, "post_ms": lag} for lag in [-20, -10, 5, 10, 20]]
    noise = np.random.default_rng(1).normal(0, 0.05, 5)
    leads = []
    for data in [designed, plain]:
        for row, miss in zip(data, noise, strict=True):
            row.update(change=predict(hebbline, rules, row)[0] + miss, sem=0.05)
        write(hebbline.folder / "done.csv", data)
        rows = hebbline.rows("compare", *rules, "--data", "done.csv", "--free", "none")
        errors = {row["rule"]: float(row["cv_error"]) for row in rows}
        leads.append(errors["triplet:hc"] - errors["cd:hc"])
    assert leads[0] > 10 * abs(leads[1])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--rule", "pair"], "twice"),
        (["--rule", "pair", "--rule", "pair:hc"], "no motif"),
        ([*RIVALS, "--min-change", 50, "--max-change", 60], "outside"),
        ([*RIVALS, "--max-length-ms", 2], "no two spikes"),
        ([*RIVALS, "--repeat-hz", 150], "no room"),
    ],
)
def test_impossible_designs_are_refused(hebbline, arguments, words):
    assert words in hebbline.refusal("design", *arguments)
