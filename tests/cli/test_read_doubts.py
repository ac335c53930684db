"""Whatever may change an answer is honoured, or gets a warning. Clean spikes get none."""

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from recordings import (
    LONG,
    TRAINS,
    described,
    inspected,
    irregular,
    summary,
    warnings_of,
    write_nwb,
    write_phy,
)

RANDOM = np.random.default_rng(5)
AXIS = np.arange(200) / 20
PAIR = ("--rule", "pair", "--pre", 3, "--post", 8)


def one_train(times, heading="time_s"):
    return pd.DataFrame({heading: times})


def poisson(units, rate_hz, seconds, decimals):
    trains = [
        np.unique(RANDOM.uniform(0, seconds, rate_hz * seconds).round(decimals))
        for _ in range(units)
    ]
    return pd.concat(pd.DataFrame({"unit": k, "time_s": times}) for k, times in enumerate(trains))


TWO_TRIALS = pd.concat(
    [LONG.assign(k=1), LONG.assign(k=2, time_s=LONG.time_s[::-1].values + 0.00005)]
)
LATE = irregular(4, start=50_000)
DOUBTFUL = {
    "copies": (pd.concat([LONG, LONG[:3]]).sort_values("time_s"), "3 duplicate spikes"),
    "near copies": (one_train(np.sort([*LATE, *LATE[:9] + 1e-4])), "9 duplicate spikes"),
    "shared": (
        pd.concat([LONG, LONG[LONG.unit == 8][:9].assign(unit=3)]).sort_values("time_s"),
        "share 9 of",
    ),
    "restart": (TWO_TRIALS.sort_values(["k", "time_s"]).drop(columns="k"), "go back"),
    "trials": (TWO_TRIALS.sort_values("time_s").rename(columns={"k": "Repetition"}), "one clock"),
    "unknown column": (
        TWO_TRIALS.sort_values("time_s").rename(columns={"k": "bundle"}),
        "'bundle' divides",
    ),
    "sessions": (TWO_TRIALS.rename(columns={"k": "session"}), "one clock"),
    "float32": (one_train(LATE.astype(np.float32).astype(float)), "grid of 3.91 ms"),
    "printed float32": (one_train(LATE.astype(np.float32)), "grid of 3.91 ms"),
    "flagged": (LONG.assign(is_noise=LONG.unit == 8), "'is_noise' marks"),
    "six digits": (
        one_train([float(f"{t:g}") for t in irregular(6, 99, 900, 400)]),
        "grid of 10 ms",
    ),
    "frames": (one_train(np.unique(np.round(LATE * 30)) / 30), "grid of 33.3 ms"),
    "signal": (pd.DataFrame({"time_s": AXIS, "y": np.sin(AXIS)}), "sampled signal"),
    "trace": (one_train(np.sin(AXIS * 9) * 30 - 50), "samples of a signal"),
    "intervals": (one_train(np.diff(LONG.time_s) * 20), "intervals between spikes"),
    "sparse counts": (LONG.assign(n_spikes=RANDOM.integers(1, 4, len(LONG))), "counts in bins"),
    "ms for s": (one_train(irregular(7, 400) * 1000 + RANDOM.random(400)), "time unit"),
    "case": (LONG.replace({"unit": {3: "a", 8: "A"}}), "differ only in case"),
    "slip in an id": (
        LONG.assign(unit=["about 8", *LONG.unit[1:]]),
        "'about 8' was read as a unit",
    ),
    "unassigned": (LONG.replace({"unit": {3: -1}}), "unassigned"),
    "row numbers": (LONG.assign(unit=range(len(LONG))), "count the rows"),
}
CLEAN = {
    "shuffled": LONG.sample(frac=1, random_state=1),
    "reversed": LONG[::-1],
    "by unit": LONG.sort_values("unit", kind="stable"),
    "halves swapped": pd.concat([LONG[60:], LONG[:60]]),
    "trials in turn": LONG.assign(trial=LONG.time_s // 2),
    "states in turn": LONG.assign(state=np.where(LONG.time_s // 5 % 2, "run", "rest")),
    "peak channels": LONG.assign(channel=4 * LONG.unit + RANDOM.integers(0, 2, len(LONG))),
    "pulses": pd.DataFrame({"time_s": AXIS, "pulse": range(200)}),
    "theta bursts": one_train([b / 5 + p / 100 for b in range(20) for p in range(4)]),
    "whole ms": poisson(60, 40, 10, 3),
    "time steps": poisson(20, 80, 10, 4),
    "late whole ms": one_train(LATE.round(3)),
    "before zero": LONG.assign(time_s=LONG.time_s - 10),
}


@pytest.mark.parametrize(("table", "words"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_doubtful_spikes_get_a_warning(hebbline, tmp_path, table, words):
    table.to_csv(tmp_path / "a.csv", index=False)
    assert words in warnings_of(hebbline, "inspect", "a.csv")


@pytest.mark.parametrize("table", CLEAN.values(), ids=CLEAN)
def test_clean_spikes_get_none(hebbline, tmp_path, table):
    table.to_csv(tmp_path / "a.csv", index=False)
    assert warnings_of(hebbline, "inspect", "a.csv") == ""


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (one_train(np.diff(LONG.time_s), "ISI (s)"), "holds intervals"),
        (one_train(np.sin(AXIS), "Vm (mV)"), "is a signal"),
        (one_train(RANDOM.poisson(0.3, 200), "spikes"), "counts in bins"),
        (pd.DataFrame({"time_s": AXIS, "a": RANDOM.poisson(1, 200)}), "counts in bins"),
    ],
)
def test_what_is_plainly_no_spike_time_is_refused(hebbline, tmp_path, table, words):
    table.to_csv(tmp_path / "a.csv", index=False)
    assert words in hebbline.refusal("inspect", "a.csv", "--time-unit", "s")


@pytest.mark.parametrize("form", ["csv", "mat", "npz"])
@pytest.mark.parametrize(
    "columns",
    [["shank", "cluster"], ["channel", "sort_code"], ["probe", "tetrode", "unit"], ["chan", "clu"]],
)
def test_ids_that_recur_are_joined_in_every_format(hebbline, tmp_path, form, columns):
    levels = RANDOM.integers(1, 3, (len(LONG), len(columns)))
    table = pd.DataFrame(levels, columns=columns).assign(time_s=LONG.time_s)
    arrays = {name: table[name].to_numpy() for name in table}
    table.iloc[:, ::-1].to_csv(tmp_path / "a.csv", index=False)
    scipy.io.savemat(tmp_path / "a.mat", {"sorted": arrays})
    np.savez(tmp_path / "a.npz", **arrays)
    expected = {".".join(map(str, ids)): list(rows.time_s) for ids, rows in table.groupby(columns)}
    assert inspected(hebbline, f"a.{form}") == summary(expected)


def test_an_unknown_field_is_asked_about_and_the_remedy_works(hebbline, tmp_path):
    scipy.io.savemat(
        tmp_path / "a.mat", {"spike_times_s": LONG.time_s.values, "k": LONG.unit.values}
    )
    assert "--unit-column 'k'" in hebbline.refusal("inspect", "a.mat")
    assert inspected(hebbline, "a.mat", "--unit-column", "k") == summary(TRAINS)
    assert inspected(hebbline, "a.mat", "--layout", "train") == summary({"1": LONG.time_s})


def test_an_axis_is_not_taken_for_spikes(hebbline, tmp_path):
    fields = [(name, object) for name in ("time", "rate", "spikes")]
    cells = np.array([(AXIS, np.sin(AXIS), times) for times in TRAINS.values()], fields)
    scipy.io.savemat(tmp_path / "a.mat", {"cells": cells})
    assert inspected(hebbline, "a.mat", "--time-unit", "s") == summary(TRAINS, "123")


def test_trials_are_not_taken_for_units_in_silence(hebbline, tmp_path):
    trials = np.array([(times,) for times in TRAINS.values()], [("spike_times_s", object)])
    scipy.io.savemat(tmp_path / "a.mat", {"trials": trials})
    assert "If they are trials" in warnings_of(hebbline, "inspect", "a.mat")


def test_one_zero_may_fill_up_a_column(hebbline, tmp_path):
    pd.DataFrame({"a_s": TRAINS["3"], "b_s": [*TRAINS["8"][:29], 0]}).to_csv(tmp_path / "a.csv")
    assert inspected(hebbline, "a.csv") == summary({"a": TRAINS["3"], "b": TRAINS["8"][:29]})


def test_a_silent_unit_may_have_a_row_but_a_spike_needs_its_time(hebbline, tmp_path):
    (tmp_path / "a.csv").write_text("unit,time_s\n1,0.5\n2,\n1,0.7\n")
    assert inspected(hebbline, "a.csv") == summary({"1": [0.5, 0.7], "2": []})
    (tmp_path / "a.csv").write_text("unit,time_s\n1,0.5\n1,\n")
    assert "line 3: the spike has no time" in hebbline.refusal("inspect", "a.csv")


def test_an_overflow_of_32_bits(hebbline, tmp_path):
    write_phy(tmp_path / "ks", (LONG.time_s.values * 1.3e8).astype(np.int64).astype(np.int32))
    assert "overflows" in warnings_of(hebbline, "inspect", "ks")


def test_the_option_holds_over_an_assumed_unit_but_not_over_a_stated_one(hebbline, tmp_path):
    trains = np.array([1000 * times for times in TRAINS.values()], object)
    scipy.io.savemat(tmp_path / "a.mat", {"spikes": {"times": trains}})
    assert "states no unit" in warnings_of(hebbline, "inspect", "a.mat")
    assert inspected(hebbline, "a.mat", "--time-unit", "ms") == summary(TRAINS, "123")
    write_nwb(tmp_path / "a.nwb")
    assert inspected(hebbline, "a.nwb", "--time-unit", "ms") == summary(TRAINS)
    assert "does not apply" in warnings_of(hebbline, "inspect", "a.nwb", "--time-unit", "ms")


SORTED = "cluster_id KSLabel\n3 good\n8 good\n12 mua\n"


@pytest.mark.parametrize(
    ("tables", "labels", "words"),
    [
        (
            {"group": SORTED, "info": "cluster_id group\n3 mua\n8 noise\n good\n12 good\n"},
            ["mua", "noise", "good"],
            "",
        ),
        (
            {"KSLabel": SORTED, "group": "cluster_id group\n3 noise\n"},
            ["noise", "good", "mua"],
            "2 of 3 units were not curated",
        ),
        ({"tool": "cluster_id verdict\n8 NOISE\n"}, ["", "NOISE", ""], ""),
        (
            {"KSLabel": SORTED, "tool": "cluster_id verdict\n8 NOISE\n"},
            ["good", "good", "mua"],
            "'verdict' marks 1 unit as noise",
        ),
        (
            {"group": "cluster_id group\n3 good\nx noise\n"},
            ["good", "", ""],
            "Labels were left out",
        ),
    ],
)
def test_a_curator_holds_over_a_sorter(hebbline, tmp_path, tables, labels, words):
    write_phy(tmp_path / "ks", **tables)
    assert [label for label, _ in described(hebbline, "ks")] == labels
    said = warnings_of(hebbline, "inspect", "ks")
    assert words in said if words else said == ""


class TestNwb:
    def test_rates_and_runs_keep_to_the_time_observed(self, hebbline, tmp_path):
        trains = {"0": np.arange(1.0, 1000), "1": np.arange(1, 100) + 0.01}
        observed = {
            "units__obs_intervals": [[0, 1000.0], [0, 100]],
            "units__obs_intervals_index": [1, 2],
        }
        write_nwb(tmp_path / "a.nwb", trains, **observed)
        write_nwb(tmp_path / "cut.nwb", {**trains, "0": np.arange(1.0, 101)})
        assert hebbline.column("rate_hz", "inspect", "a.nwb")[1] == pytest.approx(0.99)
        run = [
            ("run", "--rule=vogels", f"--pre={name}:0", f"--post={name}:1")
            for name in ("a.nwb", "cut.nwb")
        ]
        assert hebbline.text(*run[0]) == hebbline.text(*run[1])
        assert "leaves out 899" in warnings_of(hebbline, *run[0])

    def test_invalid_times_are_left_out(self, hebbline, tmp_path):
        write_nwb(
            tmp_path / "a.nwb",
            intervals__invalid_times__start_time=[5.0],
            intervals__invalid_times__stop_time=[9.0],
        )
        assert inspected(hebbline, "a.nwb") == summary(TRAINS)
        valid = sum((TRAINS["3"] < 5) | (TRAINS["3"] >= 9))
        assert hebbline.column("pre_spikes", "pairs", "a.nwb", *PAIR) == [valid]
        seconds = np.ptp(LONG.time_s) - 4
        assert hebbline.column("rate_hz", "inspect", "a.nwb")[0] == pytest.approx(valid / seconds)

    def test_names_that_differ_from_row_numbers(self, hebbline, tmp_path):
        trains = dict(zip("012", TRAINS.values(), strict=True))
        write_nwb(tmp_path / "a.nwb", trains, units__unit_name=list(TRAINS))
        assert "--unit-column 'unit_name'" in warnings_of(hebbline, "inspect", "a.nwb")
        assert inspected(hebbline, "a.nwb", "--unit-column=unit_name") == summary(TRAINS)
        assert warnings_of(hebbline, "inspect", "a.nwb", "--unit-column=id") == ""

    def test_a_second_table(self, hebbline, tmp_path):
        write_nwb(
            tmp_path / "a.nwb",
            processing__ecephys__curated__id=[5],
            processing__ecephys__curated__spike_times=[1.0, 2, np.nan],
        )
        with h5py.File(tmp_path / "a.nwb", "r+") as file:
            file["processing/ecephys/curated"].attrs["neurodata_type"] = "Units"
        assert "'ecephys/curated'" in warnings_of(hebbline, "inspect", "a.nwb")
        assert inspected(hebbline, "a.nwb", "--variable=ecephys/curated") == [("5", 2, 1, 2)]

    def test_epochs_stay_with_the_result(self, hebbline, tmp_path):
        tags = {
            "start_time": [1.0, 9],
            "stop_time": [9.0, 19],
            "tags": ["run", "a", '"b"'],
            "tags_index": [1, 3],
        }
        write_nwb(tmp_path / "e.nwb", **{f"intervals__trials__{key}": v for key, v in tags.items()})
        LONG.to_csv(tmp_path / "a.csv")
        assert "'e.nwb:trials'" in hebbline.refusal("pairs", "a.csv", *PAIR, "--epochs=e.nwb")
        hebbline.text("pairs", "a.csv", *PAIR, "--epochs=e.nwb:trials", "-o", "result.json")
        (tmp_path / "e.nwb").unlink()
        counts = np.histogram(TRAINS["3"], [1, 9, 19])[0]
        found = [
            (row["epoch"], int(row["pre_spikes"])) for row in hebbline.rows("run", "result.json")
        ]
        assert found == list(zip(["run", 'a "b"'], counts, strict=True))


@pytest.mark.parametrize(
    "table",
    [
        "go,2,11",
        "start,stop,label\n2000 ms,11 s,go",
        "tStart,tEnd,state\n2,11,go",
        "begintime,endtime,name\n2,11,go",
        "light_on,reward_to,start,stop,label\n0,1,2,11,go",
        "start_idx,stop_idx,start_ms,stop_ms,label\n60,330,2000,11000,go",
        "onset,duration,laser_off,trial_type\n2,9,1,go",
    ],
)
def test_the_columns_of_epochs(hebbline, tmp_path, table):
    LONG.to_csv(tmp_path / "a.csv")
    (tmp_path / "e.csv").write_text(table)
    (row,) = hebbline.rows("pairs", "a.csv", *PAIR, "--epochs=e.csv")
    assert (row["epoch"], int(row["pre_spikes"])) == ("go", *np.histogram(TRAINS["3"], [2, 11])[0])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("start_frame,end_frame\n2,11", "no unit of time"),
        ("0,2,5\n1,7,11", "first two or the last two"),
        ("start,stop,label\n1,5,Run\n6,9,run", "differ only in case"),
        ("cue_start,cue_end,run_start,run_end\n1,5,6,9", "from 'cue_start' to 'cue_end'"),
    ],
)
def test_doubtful_epochs(hebbline, tmp_path, table, words):
    LONG.to_csv(tmp_path / "a.csv")
    (tmp_path / "e.csv").write_text(table)
    assert words in hebbline("pairs", "a.csv", *PAIR, "--epochs=e.csv", "--quiet").stderr


def test_two_files_that_share_spikes(hebbline, tmp_path):
    one_train(TRAINS["3"]).to_csv(tmp_path / "a.csv")
    assert "share 30" in warnings_of(hebbline, "run", "--rule=pair", "--pre=a.csv", "--post=a.csv")


@pytest.mark.parametrize(
    ("times", "kept"), [("0 -0.25 -0.25", 3), ("9 3 5 0 0", 5), ("3 5 9 0 0", 3)]
)
def test_a_lone_train_loses_its_end_only_with_a_warning(hebbline, times, kept):
    (hebbline.folder / "lone.txt").write_text("\n".join(["time_ms", *times.split()]))
    assert hebbline.column("spikes", "inspect", "lone.txt") == [kept]
    said = hebbline("inspect", "lone.txt", "--quiet").stderr
    assert ("left out" in said) == (kept < len(times.split()))
