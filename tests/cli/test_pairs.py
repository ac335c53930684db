"""Every pair of a recording, against `run`, a plain loop and the laws of its statistics."""

import csv
import io
import json
import math
import os
import pty
import resource
import shutil
import subprocess
import termios

import h5py
import numpy as np
import pytest
from conftest import BINARY
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats

TRIPLET = ["--rule", "triplet:hc"]


def write(hebbline, trains, name="spikes.csv"):
    with (hebbline.folder / name).open("w", newline="") as file:
        rows = [(unit, float(time)) for unit, times in trains.items() for time in times]
        csv.writer(file).writerows([("unit", "time_ms"), *rows])
    return name


def poisson(units, spikes, duration_ms, seed=1):
    random = np.random.default_rng(seed)
    return {
        str(unit): np.sort(random.uniform(0, duration_ms, random.poisson(spikes)))
        for unit in range(1, units + 1)
    }


def by_pair(rows, column="dw"):
    return {(row["pre"], row["post"]): float(row[column]) for row in rows}


def plain_loop(rule, pre, post, bounds="none", w_min=0.0, w_max=3.0):
    """triplet:hc, pair:hc or cd:vc5, from their equations."""
    w = 1.0

    def move(change, is_gradual=False):
        nonlocal w
        if bounds == "soft":
            limit = w_max if change > 0 else w_min
            share = change / (limit - 1)
            change = (limit - w) * (-math.expm1(-share) if is_gradual else share)
        w = w + change if bounds == "none" else min(max(w + change, w_min), w_max)

    tau_pre, tau_post, c_w = (14, 42, 0.03) if rule == "cd" else (17, 34, 0.009)
    x = y = slow_x = slow_y = spent = extra = 0.0
    spikes = sorted([(t, 0) for t in pre] + [(t, 1) for t in post])
    now = -math.inf
    for time, is_post in [*spikes, (math.inf, 0)]:
        gap, now, overlap = time - now, time, x * y
        x, y = x * math.exp(-gap / tau_pre), y * math.exp(-gap / tau_post)
        slow_x, slow_y = slow_x * math.exp(-gap / 946), slow_y * math.exp(-gap / 27)
        spent, extra = spent * math.exp(-gap / 94), extra * math.exp(-gap / 46)
        if rule != "triplet:hc":
            move(c_w * tau_pre / (tau_pre + tau_post) * (x * y - overlap), is_gradual=True)
        if is_post:
            gains = {"pair": c_w, "cd": c_w * (0.25 + extra)}
            move(x * gains.get(rule, 0.0061 + 0.0067 * slow_y))
            y, slow_y, extra = y + 1, slow_y + 1, extra + 1.93
        else:
            if rule == "triplet:hc":
                move(-y * (0.0016 + 0.0014 * slow_x))
            x, slow_x = x + 1 - spent, slow_x + 1
            spent += 0.7 * (1 - spent) if rule == "cd" else 0
    return w - 1


@pytest.mark.parametrize("bounds", ["none", "hard", "soft"])
@pytest.mark.parametrize("rule", ["pair", "cd", "triplet:hc"])
def test_rules_and_bounds_match_a_plain_loop(hebbline, isa, rule, bounds):
    trains = {unit: np.round(times) - 9000 for unit, times in poisson(3, 600, 30000).items()}
    limits = ["--set", f"bounds={bounds}", "--set", "w_min=0.95", "--set", "w_max=1.04"]
    dw = by_pair(hebbline.rows("pairs", write(hebbline, trains), "--rule", rule, *limits, env=isa))
    assert len(dw) == 6
    for (pre, post), ours in dw.items():
        expected = plain_loop(rule, trains[pre], trains[post], bounds, 0.95, 1.04)
        assert ours == pytest.approx(expected, abs=1e-11)
    assert all(-0.0501 < value < 0.0401 for value in dw.values()) == (bounds != "none")


# Ties and near misses, on both sides of the powers of two at which traces are rescaled.
TIMES = st.builds(
    lambda step, offset: 4096 * step + offset,
    st.sampled_from([-1, 0, 1, 2, 3, 12, 20000]),
    st.sampled_from([-20, -0.5, 0, 0.5, 7]),
)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(TIMES, min_size=1, max_size=12, unique=True), min_size=2, max_size=3))
def test_ties_and_long_silences(hebbline, lists):
    trains = {str(unit): sorted(times) for unit, times in enumerate(lists)}
    rules = [*TRIPLET, "--rule", "cd", "--set", "axonal_delay_ms=0.5"]
    for row in hebbline.rows("pairs", write(hebbline, trains), *rules):
        pre = [time + 0.5 for time in trains[row["pre"]]]
        expected = plain_loop(row["rule"], pre, trains[row["post"]])
        assert float(row["dw"]) == pytest.approx(expected, abs=1e-13)


def test_a_pair_has_the_bytes_of_run_in_any_company(hebbline):
    name = write(hebbline, poisson(10, 300, 20000))
    rules = ["--rule", "all", "--set", "dendritic_delay_ms=1"]
    alone = hebbline.rows("run", "--pre", f"{name}:7", "--post", f"{name}:2", *rules)
    for picked in (["--post", "1-4", "--threads", 3], ["--pre", 7, "--post", 2, "--threads", 1]):
        rows = hebbline.rows("pairs", name, *rules, *picked)
        ours = [row for row in rows if (row["pre"], row["post"]) == ("7", "2")]
        assert [(r["rule"], r["dw"]) for r in ours] == [(r["rule"], r["dw"]) for r in alone]


def test_many_units_in_synchrony(hebbline):
    trains = poisson(140, 3, 500)
    trains = {unit: np.append(times, 600.0) for unit, times in trains.items()}
    dw = by_pair(hebbline.rows("pairs", write(hebbline, trains), *TRIPLET))
    assert list(dw) == [(pre, post) for pre in trains for post in trains if pre != post]
    for pre, post in list(dw)[::97]:
        expected = plain_loop("triplet:hc", trains[pre], trains[post])
        assert dw[pre, post] == pytest.approx(expected, abs=1e-13)


def test_a_random_rule_is_averaged_as_in_run(hebbline):
    name = write(hebbline, poisson(2, 10, 500))
    rule = ["--rule", "cai", "--set", "n_sites=3", "--trials", 9, "--seed", 4]
    (alone,) = hebbline.rows("run", "--pre", f"{name}:1", "--post", f"{name}:2", *rule)
    ours = hebbline.rows("pairs", name, *rule)[0]
    assert (ours["dw"], ours["dw_sem"]) == (alone["dw"], alone["dw_sem"])


def test_units_are_picked_by_id_range_and_label(hebbline):
    folder = hebbline.folder / "phy"
    folder.mkdir()
    np.save(folder / "spike_times.npy", np.arange(1, 11) * 100)
    np.save(folder / "spike_clusters.npy", np.array([2, 3, 5, 10, 11] * 2))
    (folder / "params.py").write_text("sample_rate = 30000\n")
    groups = "cluster_id\tgroup\n2\tgood\n3\tnoise\n5\tmua\n10\tgood\n11\tgood\n"
    (folder / "cluster_group.tsv").write_text(groups)

    def pre(*options):
        rows = hebbline.rows("pairs", "phy", *TRIPLET, "--post", 11, *options)
        return [int(row["pre"]) for row in rows]

    assert pre() == pre("--pre", "2-10") == [2, 5, 10]
    assert pre("--pre", "Good") == [2, 10]
    assert pre("--pre", "4-99") == [5, 10]
    assert pre("--pre", "10, noise") == pre("--pre", 3, "--pre", 10) == [3, 10]
    assert "noise (1 of 5)" in hebbline("pairs", "phy", *TRIPLET).stderr
    assert "good" in hebbline.refusal("pairs", "phy", *TRIPLET, "--pre", "goood")


@pytest.mark.parametrize(
    "text",
    [
        "start,stop,label\n0,2,run\n2,5.5,rest\n5.5,8,run\n",
        "0\t2\trun\n2\t5.5\trest\n5.5\t8\trun\n",
        "\ufeffState;End (ms);Start (ms)\r\nrun;2000;0\r\nrest;5500,0;2000\r\nrun;8000;5500\r\n",
        ",start_time,stop_time,tags\n0,0,2,run\n1,2,5.5,rest\n2,5.5,7,run\n3,6,8,run\n",
    ],
)
def test_an_epoch_is_the_spikes_with_its_label(hebbline, text):
    trains = poisson(2, 200, 10000)
    (hebbline.folder / "epochs.txt").write_bytes(text.encode())
    options = [*TRIPLET, "--pre", 1, "--epochs", "epochs.txt"]
    rows = hebbline.rows("pairs", write(hebbline, trains), *options)
    assert [row["epoch"] for row in rows] == ["run", "rest"]
    for row, seconds in zip(rows, (4.5, 3.5), strict=True):
        pre, post = (
            t[(t < 8000) & (((t >= 2000) & (t < 5500)) == (row["epoch"] == "rest"))]
            for t in trains.values()
        )
        assert (int(row["pre_spikes"]), int(row["post_spikes"])) == (len(pre), len(post))
        assert float(row["dw"]) == pytest.approx(plain_loop("triplet:hc", pre, post), abs=1e-12)
        assert float(row["dw_per_min"]) == pytest.approx(float(row["dw"]) * 60 / seconds)


def test_bins_follow_one_continuous_run(hebbline):
    trains = {unit: np.append(t, 3000.0) for unit, t in poisson(2, 200, 10000).items()}
    options = [*TRIPLET, "--pre", 1, "--from", 1, "--to", 6, "--bin", 2]
    rows = hebbline.rows("pairs", write(hebbline, trains), *options)
    assert [float(row["time_s"]) for row in rows] == [3, 5, 6]
    dw_before, spikes_before = 0, 0
    for row, seconds in zip(rows, (2, 2, 1), strict=True):
        pre, post = (t[(t >= 1000) & (t < 1000 * float(row["time_s"]))] for t in trains.values())
        dw = plain_loop("triplet:hc", pre, post)
        assert float(row["dw"]) == pytest.approx(dw, abs=1e-12)
        assert float(row["dw_per_min"]) == pytest.approx((dw - dw_before) * 60 / seconds)
        assert int(row["pre_spikes"]) == len(pre) - spikes_before
        dw_before, spikes_before = dw, len(pre)


@pytest.mark.unsanitized
@pytest.mark.parametrize("rule", ["pair", "cd"])
def test_p_is_uniform_on_independent_trains(hebbline, rule):
    name = write(hebbline, poisson(40, 100, 10000))
    options = ["--pre", "1-20", "--post", "21-40", "--surrogates", 199]
    rows = hebbline.rows("pairs", name, "--rule", rule, *options)
    p, q, z = (np.array([float(row[key]) for row in rows]) for key in "pqz")
    assert stats.kstest(p, "uniform").pvalue > 0.01
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=0.15)
    ranks = stats.rankdata(p, "max")
    assert q == pytest.approx([min(1, *(p * len(p) / ranks)[p >= own]) for own in p])


def test_a_planted_lag_is_found(hebbline):
    trains = poisson(4, 300, 60000)
    trains["2"] = np.append(trains["2"], trains["1"][::3] + 5)
    name, options = write(hebbline, trains), ["--rule", "pair", "--surrogates", 999]
    rows = hebbline.rows("pairs", name, *options)
    assert {pair for pair, q in by_pair(rows, "q").items() if q < 0.05} == {("1", "2"), ("2", "1")}
    assert by_pair(rows, "p")["1", "2"] == 2 / 1000
    assert by_pair(rows, "z")["1", "2"] > 5 > -5 > by_pair(rows, "z")["2", "1"]
    (alone,) = hebbline.rows("pairs", name, *options, "--pre", 4, "--post", 3, "--threads", 1)
    assert {**alone, "q": ""} == {**rows[-1], "q": ""}


def test_surrogates_have_the_mean_that_their_windows_give(hebbline):
    # The spikes stay in the windows 100-150 and 150-200 ms, so their lag is a sum of two uniforms.
    name = write(hebbline, {"1": [149], "2": [151]})
    options = ["--from", 0, "--to", 1, "--surrogates", 20000, "--jitter-ms", 50]
    row = hebbline.rows("pairs", name, "--rule", "pair", *options)[0]
    expected = 0.009 * 2 / 3 * (17 / 50 * -math.expm1(-50 / 17)) ** 2
    assert float(row["dw_null"]) == pytest.approx(expected, rel=0.03)


@pytest.mark.unsanitized
@pytest.mark.parametrize("jitter_ms", [25, 100])
def test_the_closed_form_is_what_surrogates_give(hebbline, jitter_ms):
    trains = poisson(4, 250, 10000)
    trains["2"] = np.append(trains["2"], trains["1"][::25] + 5)
    trains["3"] = np.append(trains["3"], trains["3"] + 3)
    stretches = "".join(f"{0.31 * k:.2f},{0.31 * k + 0.277:.3f},a\n" for k in range(32))
    (hebbline.folder / "e.csv").write_text("start,stop,label\n" + stretches)
    options = ["--epochs", "e.csv", "--pre", "1,3", "--jitter-ms", jitter_ms, "--surrogates", 9999]
    rows = hebbline.rows("pairs", write(hebbline, trains), "--rule", "pair", *options)

    random = np.random.default_rng(1)

    def jittered(times):
        start = np.floor(times / 310) * 310
        kept = (times < start + 277) & (start < 32 * 310)
        window = np.floor(times / jitter_ms) * jitter_ms
        low, high = np.maximum(window, start), np.minimum(window + jitter_ms, start + 277)
        return random.uniform(low[kept], high[kept], (600, kept.sum()))

    def change(pre, post):
        lags = post - pre[:, None]
        lags = lags[np.abs(lags) < 400]
        return 0.003 * (2 * np.exp(-lags[lags > 0] / 17).sum() - np.exp(lags[lags < 0] / 34).sum())

    for row in rows[::2]:
        null = np.array(list(map(change, *(jittered(trains[row[k]]) for k in ("pre", "post")))))
        assert float(row["dw_null"]) == pytest.approx(null.mean(), abs=3 * stats.sem(null))
        assert float(row["dw_null_sd"]) == pytest.approx(null.std(), rel=0.09)
        tail = np.mean(null > float(row["dw"]))
        assert float(row["p"]) == pytest.approx(2 * min(tail, 1 - tail), abs=0.1)


def test_surrogates_stop_once_a_pair_is_plainly_ordinary(hebbline):
    options = [write(hebbline, poisson(3, 100, 10000)), "--rule", "cd", "--surrogates"]
    many = hebbline.rows("pairs", *options, 200_000, "--threads", 1)
    assert many == hebbline.rows("pairs", *options, 20_000, "--threads", 3)
    assert all(float(row["p"]) > 0.001 for row in many)


def test_silent_units_are_left_out_unless_named(hebbline):
    name = write(hebbline, {"1": [10, 500], "2": [15], "3": [5000]})
    done = hebbline("pairs", name, *TRIPLET, "--to", 1)
    assert list(by_pair(csv.DictReader(io.StringIO(done.stdout)))) == [("1", "2"), ("2", "1")]
    assert "silent in the time analysed (1 of 3)" in done.stderr
    named = hebbline.rows("pairs", name, *TRIPLET, "--to", 1, "--post", "2,3")
    assert by_pair(named)["1", "3"] == 0


def write_nwb(path, trains_s, observed_s, regions):
    with h5py.File(path, "w") as file:
        file.attrs["nwb_version"] = "2.6.0"
        units = file.create_group("units")
        units["id"] = np.arange(len(trains_s))
        units["location"] = regions
        for column, ragged in {"spike_times": trains_s, "obs_intervals": observed_s}.items():
            units[column] = np.concatenate(ragged).astype(float)
            units[f"{column}_index"] = np.cumsum([len(own) for own in ragged])


def test_a_pair_has_the_time_in_which_both_were_observed(hebbline):
    trains = list(poisson(3, 300, 30000).values())
    observed = [[[0, 30]], [[0, 5], [8, 12]], [[15, 30]]]
    write_nwb(hebbline.folder / "s.nwb", [t / 1000 for t in trains], observed, ["CA1"] * 3)
    rows = hebbline.rows("pairs", "s.nwb", *TRIPLET, "--from", 0, "--to", 30)
    pre, post = (t[(t < 5000) | ((t >= 8000) & (t < 12000))] for t in trains[:2])
    dw = plain_loop("triplet:hc", pre, post)
    assert [float(rows[0][key]) for key in ("dw", "dw_per_min", "pre_spikes")] == pytest.approx(
        [dw, dw * 60 / 9, len(pre)]
    )
    assert [(row["pre"], row["post"]) for row in rows if not row["dw"]] == [("1", "2"), ("2", "1")]


def test_the_summary_counts_by_region(hebbline):
    trains = [times / 1000 for times in poisson(5, 200, 10000).values()]
    write_nwb(hebbline.folder / "s.nwb", trains, [[[0, 10]]] * 5, ["CA3"] * 2 + ["CA1"] * 3)
    done = hebbline("pairs", "s.nwb", "--rule", "pair", "--rule", "cd")
    rows = csv.DictReader(io.StringIO(done.stdout))
    across = [float(row["dw"]) > 0 for row in rows if row["pre"] < "2" <= row["post"]]
    pair, cd = np.reshape(across, (2, 6))
    assert (
        f"Of 6 pairs from 'CA3' onto 'CA1', pair strengthens {pair.sum()} and weakens "
        f"{6 - pair.sum()}; cd strengthens {cd.sum()} and weakens {6 - cd.sum()}. "
        f"The rules agree on the direction in {(pair == cd).sum()}."
    ) in done.stderr


def test_shards_of_the_first_release_merge(hebbline, root):
    stored = root / "tests/data/stored"
    shutil.copy(root / "examples/recording.csv", hebbline.folder)
    shards = [shutil.copy(path, hebbline.folder) for path in stored.glob("pairs_v1_*.shard")]
    merged = hebbline.rows("merge", *shards)
    options = "--rule pair --rule cd --pre 1,2 --post 2,3 --surrogates 130".split()
    for old, new in zip(merged, hebbline.rows("pairs", "recording.csv", *options), strict=True):
        assert list(old) == list(new)
        for key in ("pre", "post", "dw", "dw_null", "dw_null_sd", "p", "q"):
            assert float(old[key]) == pytest.approx(float(new[key]))


def test_all_meant_fewer_rules_in_a_shard_of_the_first_release(hebbline, root):
    rows = hebbline.rows("merge", root / "tests/data/stored/all_rules_v1.shard")
    assert len(rows) == 11
    now = {
        row["rule"]: row["dw"]
        for row in hebbline.rows(*"run --rule all --protocol pairing".split())
    }
    assert len(now) > 11
    assert float(rows[0]["dw"]) == pytest.approx(float(now[rows[0]["rule"]]))


def test_an_overflow_empties_one_cell(hebbline):
    trains = {"1": np.arange(400) * 50.0, "2": np.arange(400) * 50.0 + 5, "3": [1e6]}
    done = hebbline("pairs", write(hebbline, trains), "--rule", "bcm", "--set", "a_plus=1000")
    dw = {(r["pre"], r["post"]): r["dw"] for r in csv.DictReader(io.StringIO(done.stdout))}
    assert (done.returncode, dw["1", "2"]) == (0, "")
    assert math.isfinite(float(dw["3", "1"]))
    assert "overflows" in done.stderr


def test_impossible_weights_point_to_bounds(hebbline):
    name = write(hebbline, {"1": np.arange(900) * 200.0, "2": np.arange(900) * 200.0 + 5})
    assert "bounds=" in hebbline("pairs", name, "--rule", "pair").stderr
    assert "bounds=" not in hebbline("pairs", name, "--rule", "pair", "--set", "bounds=soft").stderr


def test_names_stay_text(hebbline):
    names = ["=1+1", "<b>", 'a"b']
    name = write(hebbline, dict(zip(names, poisson(3, 20, 1000).values(), strict=True)))
    for output in ("r.h5", "r.json"):
        hebbline.text("pairs", name, *TRIPLET, "-o", output, "--plot", "matrix.svg")
    assert "&lt;b" in (hebbline.folder / "matrix.svg").read_text()
    stored = (hebbline.folder / "r.json").read_text()
    assert all(json.dumps(unit) in stored for unit in names)
    with h5py.File(hebbline.folder / "r.h5") as file:
        assert set(file["pre"].asstr()) == set(names)
    assert hebbline.text("run", "r.h5") == hebbline.text("pairs", name, *TRIPLET)
    hebbline.text("pairs", name, *TRIPLET, "--pre", "<b>", "--post", 'a"b', "--plot", "one.svg")
    assert "Lag, post minus pre" in (hebbline.folder / "one.svg").read_text()


def test_a_name_that_reads_as_infinity_is_guarded(hebbline):
    name = write(hebbline, {"-inf": [1.0], "a": [2.0]})
    assert [row["pre"] for row in hebbline.rows("pairs", name, *TRIPLET)].count("'-inf") == 1


@pytest.mark.parametrize(
    ("options", "spikes"),
    [
        (["--from", 4.03], [1]),
        (["--from", 0, "--to", 4.03], [0]),
        (["--epochs", "e.csv"], [0, 1]),
        (["--from", 0, "--bin", 4.03], [0, 1]),
    ],
)
def test_a_spike_on_an_edge_comes_after_it(hebbline, options, spikes):
    assert 1000 * 4.03 > 4030
    (hebbline.folder / "e.csv").write_text("start,stop\n0,4.03\n4.03,5\n")
    name = write(hebbline, {"1": [4030], "2": [10, 4040]})
    picked = ["--pre", 1, "--post", 2, *options]
    assert hebbline.column("pre_spikes", "pairs", name, *TRIPLET, *picked) == spikes


@pytest.mark.unsanitized
def test_many_bins_stream_under_a_memory_cap(hebbline):
    name = write(hebbline, poisson(40, 20, 60000))
    options = ["--pre", "1", "--bin", "0.001", "--threads", "1", "-o", "/dev/null"]
    cap = 64 << 20  # These 2.3 million rows take 120 MB even with coded keys.
    subprocess.run(
        [BINARY, "pairs", name, "--rule", "pair", *options],
        cwd=hebbline.folder,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (cap, cap)),
        check=True,
    )


@pytest.mark.parametrize(
    ("options", "epochs", "message"),
    [
        (["--pre", 1, "--post", 1], "", "distinct"),
        (["--post", "7-9"], "", "7-9"),
        (["--from", 2, "--to", 1], "", "--to"),
        (["--from", 500], "", "seconds"),
        (["--bin", 0], "", "--bin"),
        (["--bin", 1e-6, "--to", 1e6], "", "bins"),
        (["--jitter-ms", 10], "", "--surrogates"),
        (["--set", "window=stimulus"], "", "protocol"),
        (["--epochs", "e.csv"], "start,stop\n0,1\n3,2\n", "line 3"),
        (["--epochs", "e.csv"], "start,speed\n0,1\n", "stop"),
        (["--epochs", "e.csv"], "", "no epochs"),
    ],
)
def test_bad_input_is_refused(hebbline, options, epochs, message):
    (hebbline.folder / "e.csv").write_text(epochs)
    name = write(hebbline, poisson(2, 10, 1000))
    assert message in hebbline.refusal("pairs", name, *TRIPLET, *options)


@pytest.mark.unsanitized
def test_the_kilosort_recording(hebbline, shared):
    folder = shared / "files/open/phy/kilosort4_ZFM-02370"
    rows = hebbline.rows("pairs", folder, *TRIPLET)
    assert len(rows) == 162006
    row = rows[100000]
    units = ["--pre", f"{folder}:{row['pre']}", "--post", f"{folder}:{row['post']}"]
    assert hebbline.rows("run", *TRIPLET, *units)[0]["dw"] == row["dw"] != "0"


def on_screen(hebbline, width, *arguments):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, width))
    subprocess.run([BINARY, *arguments, "-q"], stdout=terminal, cwd=hebbline.folder, check=True)
    os.write(terminal, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    lines = shown.decode().splitlines()[:-1]
    assert max(map(len, lines)) <= width
    return [line.split() for line in lines]


def test_a_terminal_gets_the_top_rows_within_its_width(hebbline):
    arguments = ["pairs", write(hebbline, poisson(10, 50, 5000)), "--rule", "pair"]
    rows = hebbline.rows(*arguments)
    top = sorted(rows, key=lambda row: -abs(float(row["dw"])))[:15]
    wide = on_screen(hebbline, 120, *arguments)
    assert [line[1:3] for line in wide[1:]] == [[row["pre"], row["post"]] for row in top]
    headings = [line for line in on_screen(hebbline, 45, *arguments) if line[:1] == ["rule"]]
    assert all(line[:3] == wide[0][:3] for line in headings)
    assert [name for line in headings for name in line[3:]] == wide[0][3:]
    turned = on_screen(hebbline, 45, *arguments, "--pre", "1", "--post", "2")
    assert [line[0] for line in turned] == wide[0]
