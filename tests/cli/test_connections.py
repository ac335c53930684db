"""Connections in simulated recordings whose truth is known, and the rules set against them."""

import csv
import io
import sys

import numpy as np
import pytest
from conftest import ROOT
from scipy import stats
from test_pairs import plain_loop, poisson, write

sys.path.insert(0, str(ROOT / "validation"))
from _recordings import Recording, background, network, refractory
from connections import score

EXAMPLE = [ROOT / "examples/network", "--epochs", ROOT / "examples/network_epochs.csv"]
MINUTES_10 = 600_000


def calls(hebbline, trains, *options):
    """The rows by (pre, post, kind), for a list of trains."""
    folder = Recording([np.sort(train) for train in trains]).save(hebbline.folder / "sorted")
    rows = hebbline.rows("connections", folder, *options)
    return {(int(row["pre"]), int(row["post"]), row["kind"]): row for row in rows}


def trains_at(random, *rates_hz):
    return [np.sort(random.uniform(0, MINUTES_10, 600 * rate)) for rate in rates_hz]


def evoked(random, source, share, latency_ms, sd_ms=0.3):
    passed = source[random.random(len(source)) < share]
    return passed + random.normal(latency_ms, sd_ms, len(passed))


@pytest.mark.unsanitized
def test_a_recording_with_rhythms_bursts_and_shared_spikes(hebbline):
    recording = network(300)
    got = score(recording, hebbline.rows("connections", recording.save(hebbline.folder / "r")))
    assert got.found["excitatory"] >= 26
    assert got.found["inhibitory"] >= 5
    assert got.found["shared"] == 3
    assert len(got.false_calls) <= 6
    assert np.median(np.abs(np.array(got.ratios) - 1)) < 0.25
    assert np.abs(got.latency_errors_ms).max() < 0.6


@pytest.mark.unsanitized
def test_rhythms_and_bursts_alone_are_seldom_called(hebbline):
    recordings = (background(np.random.default_rng(seed), 20, 10, gamma=0.9) for seed in range(10))
    assert sum(bool(calls(hebbline, trains)) for trains in recordings) <= 2


def test_transmission_and_its_error_are_right_despite_bursts(hebbline):
    random = np.random.default_rng(1)
    (onsets,) = trains_at(random, 3)
    pre = np.concatenate([onsets, onsets + random.uniform(4, 6, len(onsets))])
    posts = [np.append(own, evoked(random, pre, 0.05, 2)) for own in trains_at(random, *[8] * 40)]
    found = calls(hebbline, [pre, *posts], "--pre", 0)
    assert set(found) == {(0, post, "excitatory") for post in range(1, 41)}
    measured, sem = (
        np.array([float(row[key]) for row in found.values()])
        for key in ("transmission", "transmission_sem")
    )
    assert measured.mean() == pytest.approx(0.05, rel=0.06)
    assert measured.std() == pytest.approx(sem.mean(), rel=0.3)
    # The echo of a burst falls before the next spike, where it could pass for a connection back.
    assert calls(hebbline, [pre, *posts[:8]], "--post", 0) == {}


def test_a_chain_and_common_input_are_no_connections(hebbline):
    random = np.random.default_rng(2)
    a, b, c, d = trains_at(random, 10, 3, 3, 3)
    b = np.append(b, evoked(random, a, 0.2, 1.5))
    c = np.append(c, evoked(random, b, 0.2, 2))
    d = np.append(d, evoked(random, a, 0.2, 4.5))
    assert {key[:2] for key in calls(hebbline, [a, b, c, d])} == {(0, 1), (1, 2), (0, 3)}
    # With the middle of the chain unrecorded, nothing can tell.
    assert list(calls(hebbline, [a, c])) == [(0, 1, "excitatory")]


def test_what_happens_at_zero_lag_is_no_connection(hebbline):
    random = np.random.default_rng(3)
    a, b, c, d, unseen = trains_at(random, 20, 20, 10, 10, 10)
    missed = b[np.searchsorted(a, b - 1) == np.searchsorted(a, b + 1)]
    assert calls(hebbline, [a, missed]) == {}
    in_step = [np.append(own, evoked(random, unseen, 0.3, 3, 1)) for own in (c, d)]
    assert calls(hebbline, in_step) == {}
    twice = calls(hebbline, [c, np.append(d, evoked(random, c, 0.1, 0, 0.05))])
    assert list(twice) == [(0, 1, "shared")]
    assert float(twice[0, 1, "shared"]["transmission"]) == pytest.approx(0.1, rel=0.15)
    misaligned = np.append(d, evoked(random, c, 0.1, -0.7, 0.05))
    assert list(calls(hebbline, [c, misaligned])) == [(0, 1, "shared")]


def test_excitation_and_the_inhibition_that_answers_it(hebbline):
    random = np.random.default_rng(4)
    cell, interneuron = trains_at(random, 8, 20)
    is_hit = np.searchsorted(interneuron, cell - 1) > np.searchsorted(interneuron, cell - 5)
    cell = cell[~is_hit]
    found = calls(hebbline, [cell, np.append(interneuron, evoked(random, cell, 0.1, 1.5))])
    assert list(found) == [(0, 1, "excitatory"), (1, 0, "inhibitory")]
    assert float(found[1, 0, "inhibitory"]["transmission"]) == pytest.approx(-0.032, rel=0.2)


def test_times_in_whole_milliseconds_make_no_false_calls(hebbline):
    random = np.random.default_rng(5)
    trains = trains_at(random, 20, 20, 20, 20)
    trains[1] = np.append(trains[1], evoked(random, trains[0], 0.1, 2.5))
    found = calls(hebbline, [refractory(np.round(train)) for train in trains])
    assert list(found) == [(0, 1, "excitatory")]


def test_a_short_recording_is_said_to_be_so(hebbline):
    done = hebbline("connections", write(hebbline, poisson(3, 100, 20000)), "-q", "--plot", "p.svg")
    assert (done.returncode, done.stdout.count("\n")) == (0, 1)
    assert done.stdout.startswith("pre,post,kind,latency_ms,transmission,transmission_sem,q")
    assert "too short to tell" in done.stderr
    none = hebbline("pairs", "spikes.csv", "--rule", "pair", "--connected", "--plot", "p.svg")
    assert (none.returncode, none.stdout.count("\n")) == (0, 1)
    assert "--connected" in hebbline.refusal("pairs", "spikes.csv", "--rule", "pair", "--fdr", 0.1)


def test_each_epoch_has_its_own_transmission(hebbline):
    random = np.random.default_rng(6)
    pre, post = trains_at(random, 20, 5)
    early, late = pre[pre < MINUTES_10 / 2], pre[pre >= MINUTES_10 / 2]
    post = np.concatenate([post, evoked(random, early, 0.05, 2), evoked(random, late, 0.15, 2)])
    name = write(hebbline, {"a": pre, "b": np.sort(post)})
    (hebbline.folder / "e.csv").write_text("start,stop,label\n300,600,late\n0,300,early\n")
    rows = hebbline.rows("connections", name, "--epochs", "e.csv", "--plot", "sheet.svg")
    assert {row["epoch"]: float(row["transmission"]) for row in rows} == pytest.approx(
        {"early": 0.05, "late": 0.15}, rel=0.15
    )
    assert "a excites b" in (hebbline.folder / "sheet.svg").read_text()

    rule = ["--rule", "pair", "--connected", "--epochs", "e.csv"]
    after, before = hebbline.rows("pairs", name, *rule)
    assert [after["transmission"], before["transmission"]] == [row["transmission"] for row in rows]
    ratio = float(after["transmission"]) / float(before["transmission"])
    assert float(after["measured_change"]) == pytest.approx(ratio - 1)
    assert before["measured_change"] == after["rank_correlation"] == ""


def test_the_prediction_is_the_change_in_the_mean_weight(hebbline):
    random = np.random.default_rng(7)
    pre, post = (np.sort(random.uniform(0, 96_000, 400)) for _ in range(2))
    post = np.sort(np.append(post, evoked(random, pre, 0.4, 2)))
    (hebbline.folder / "e.csv").write_text("start,stop\n0,32\n64,96\n")
    options = ["--rule", "triplet:hc", "--connected", "--epochs", "e.csv"]
    row = hebbline.rows("pairs", write(hebbline, {"a": pre, "b": post}), *options)[-1]
    before, after = (
        1 + np.mean([plain_loop("triplet:hc", pre[pre < t], post[post < t]) for t in times])
        for times in (np.arange(500, 32_000, 1000), np.arange(64_500, 96_000, 1000))
    )
    assert float(row["predicted_change"]) == pytest.approx(after / before - 1)


def test_the_planted_rule_of_the_example_is_found(hebbline):
    options = ["--rule", "pair", "--rule", "triplet", "--set", "bounds=hard", "--connected"]
    done = hebbline("pairs", *EXAMPLE, *options, "--plot", "scatter.svg", "--threads", 3)
    assert "follows pair" in done.stderr
    assert "excitability" in done.stderr
    assert "Change in transmission since" in (hebbline.folder / "scatter.svg").read_text()
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    for rule in ("pair", "triplet"):
        own = [row for row in rows if (row["rule"], row["epoch"]) == (rule, "after")]
        x, y = ([float(r[key]) for r in own] for key in ("predicted_change", "measured_change"))
        expected = stats.spearmanr(x, y, alternative="greater")
        assert float(own[0]["rank_correlation"]) == pytest.approx(expected.statistic)
        assert float(own[0]["permutation_p"]) == pytest.approx(expected.pvalue, rel=0.1, abs=2e-3)
    for k in (1, 2):
        hebbline.text("pairs", *EXAMPLE, *options, "--shard", f"{k}/2", "-o", f"{k}.shard")
    assert hebbline.text("merge", "1.shard", "2.shard") == done.stdout


def test_units_beyond_one_pool_find_the_same(hebbline):
    random = np.random.default_rng(8)
    trains = [np.sort(random.uniform(0, 60_000, 200)) for _ in range(70)]
    for pre, post in [(0, 69), (68, 1), (65, 66)]:
        trains[post] = np.append(trains[post], evoked(random, trains[pre], 0.3, 2))
    found = calls(hebbline, trains, "--fdr", 0.001)
    assert [key[:2] for key in found] == [(0, 69), (65, 66), (68, 1)]
    (alone,) = calls(hebbline, trains, "--pre", 68, "--post", 1).values()
    assert {**alone, "q": ""} == {**found[68, 1, "excitatory"], "q": ""}


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "name", ["nwb/sub-4_ses-4_ecephys+image.nwb", "mat/linear-track_spikes.mat"]
)
def test_real_recordings(hebbline, shared, name):
    rows = hebbline.rows("connections", shared / "files/open" / name)
    assert 0 < len(rows) < 100
    assert all(float(row["q"]) <= 0.05 for row in rows)
