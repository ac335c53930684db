"""Every container of spikes gives what the same spikes give from a file."""

import datetime
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import h5py
import hebbline
import neo
import numpy as np
import pandas as pd
import pynapple
import pynwb
import pytest
import quantities

SECONDS = {3: np.array([0.5, 1.25, 1.375]), 10: np.array([0.5078125, 2.0])}
MS = {unit: 1000 * times for unit, times in SECONDS.items()}
EVENTS = pd.DataFrame(
    [(unit, time) for unit, times in SECONDS.items() for time in times], columns=["unit", "time_s"]
)


def neo_trains():
    return [neo.SpikeTrain(SECONDS[unit], 3, units="s", name=str(unit)) for unit in SECONDS]


def neo_segment():
    segment = neo.Segment()
    segment.spiketrains.extend(neo_trains())
    return segment


def nwb_file():
    start = datetime.datetime(2020, 1, 1, tzinfo=datetime.timezone.utc)
    file = pynwb.NWBFile("two units", "test", start)
    file.add_unit_column("quality", "the sorter's verdict")
    for (unit, times), quality in zip(SECONDS.items(), ["good", "mua"], strict=True):
        file.add_unit(id=unit, spike_times=times, quality=quality)
    return file


def pynapple_group():
    whole = pynapple.IntervalSet(0, 3)
    trains = {unit: pynapple.Ts(times, time_support=whole) for unit, times in SECONDS.items()}
    return pynapple.TsGroup(trains, time_support=whole, metadata={"quality": ["good", "mua"]})


@pytest.fixture
def path(tmp_path):
    EVENTS.to_csv(tmp_path / "spikes.csv", index=False)
    return tmp_path / "spikes.csv"


def test_read_spikes_gives_ms_by_unit(path):
    recording = pickle.loads(pickle.dumps(hebbline.read_spikes(path)))
    assert list(recording) == ["3", "10"]
    assert list(recording[10]) == list(recording["10"]) == list(MS[10])
    assert list(recording.units["spikes"]) == [3, 2]
    with pytest.raises(FileNotFoundError, match="missing.csv"):
        hebbline.read_spikes(path.with_name("missing.csv"))


@pytest.mark.parametrize(
    "make",
    [
        lambda: MS,
        lambda: {unit: list(times[::-1]) for unit, times in MS.items()},
        lambda: pd.Series(MS),
        lambda: EVENTS,
        neo_trains,
        neo_segment,
        pynapple_group,
        nwb_file,
        lambda: nwb_file().units,
        lambda: nwb_file().units.to_dataframe(),
    ],
)
def test_recordings_in_memory_match_the_file(path, make):
    columns = ["unit", "spikes", "first_s", "last_s", "rate_hz"]
    assert hebbline.inspect(make())[columns].equals(hebbline.inspect(path)[columns])


@pytest.mark.parametrize("make", [pynapple_group, nwb_file])
def test_labels_come_along(make):
    assert list(hebbline.inspect(make())["label"]) == ["good", "mua"]


def test_a_list_of_trains_is_numbered_from_0():
    assert list(hebbline.inspect([[], [1.0, 2.0]])["spikes"]) == [0, 2]
    assert list(hebbline.inspect([[1], [2]])["unit"]) == ["0", "1"]


@pytest.mark.parametrize(
    ("convert", "keywords"),
    [
        (lambda s: s, {"time_unit": "s"}),
        (lambda s: (s * 32_000).astype(np.uint64), {"time_unit": "samples", "sample_rate": 32e3}),
        (lambda s: pd.Series(1000 * s), {}),
        (lambda s: 1000 * s[:, None], {}),
        (lambda s: np.ma.masked_less(np.append(1000 * s, -1), 0), {}),
        (lambda s: neo.SpikeTrain(s, 3, units="s"), {}),
        (lambda s: neo.SpikeTrain(1000 * s, 3000, units="ms"), {"time_unit": "s"}),
        (lambda s: [time * quantities.s for time in s], {}),
        (lambda s: pynapple.Ts(s), {}),
        (lambda s: pd.to_timedelta(s, unit="s"), {}),
    ],
)
def test_trains_with_a_unit_are_converted(convert, keywords):
    expected = hebbline.dw("triplet", MS[3], MS[10])
    pre, post = convert(SECONDS[3]), convert(SECONDS[10])
    assert hebbline.dw("triplet", pre, post, **keywords) == expected != 0
    assert hebbline.run(rule="triplet", pre=pre, post=post, **keywords)["dw"][0] == expected


@pytest.mark.parametrize(
    ("spikes", "message"),
    [
        (np.ones((3, 2)), "shape"),
        ({1: [1], "1": [2]}, "two units with the id"),
        ({"a": [np.inf]}, "unit 'a' has inf"),
        ({"a": [1 * quantities.s, 2]}, "with and without a unit"),
        ([1, 2] * quantities.mV, "convert"),
        (EVENTS.rename(columns={"time_s": "time"}), "'recording' does not state the unit"),
    ],
)
def test_unclear_spikes_are_refused(spikes, message):
    with pytest.raises(ValueError, match=message):
        hebbline.inspect(spikes)


def test_a_parameter_with_a_unit_is_refused():
    with pytest.raises(ValueError, match="tau_pre carries a unit"):
        hebbline.dw("pair", [0], [1], tau_pre=0.02 * quantities.s)
    with pytest.raises(ValueError, match="lag_ms carries a unit"):
        hebbline.run(rule="pair", protocol="pairing", sweep={"lag_ms": [0.01] * quantities.s})


def test_the_index_of_a_pynapple_series_is_in_seconds():
    series = pynapple.Ts(np.array([0, 0.02]))
    assert hebbline.dw("cd", series.index, [10]) == hebbline.dw("cd", [0, 20], [10])


IRREGULAR_MS = np.cumsum(np.random.default_rng(1).uniform(5, 500, 40))


@pytest.mark.parametrize(
    ("spikes", "words"),
    [
        ({1: np.r_[IRREGULAR_MS, IRREGULAR_MS + 1]}, "go back"),
        ({1: np.repeat(IRREGULAR_MS, 2)}, "40 duplicate spikes"),
        ({1: (IRREGULAR_MS + 5e7).astype(np.float32)}, "grid of 4 ms"),
        ({1: IRREGULAR_MS, 2: IRREGULAR_MS[::2]}, "share 20"),
        (
            pd.DataFrame({"unit": 1, "trial": [1, 2] * 20, "time_ms": IRREGULAR_MS}),
            "'<recording>': the spikes of every 'trial'",
        ),
    ],
)
def test_spikes_in_memory_are_judged_like_those_of_a_file(spikes, words):
    with pytest.warns(hebbline.HebblineWarning, match=words):
        hebbline.inspect(spikes, quiet=True)


def test_dw_judges_its_trains_too():
    with pytest.warns(hebbline.HebblineWarning, match="go back"):
        hebbline.dw("pair", np.r_[IRREGULAR_MS, IRREGULAR_MS + 1], [10])


def test_a_column_spike_times_may_have_a_row_per_spike():
    table = EVENTS.rename(columns={"time_s": "spike_times"})
    assert list(hebbline.inspect(table, time_unit="s")["spikes"]) == [3, 2]


def test_a_curator_holds_over_a_sorter():
    table = pd.DataFrame(
        {"spike_times": list(SECONDS.values()), "KSLabel": "good", "group": ["noise", "mua"]}
    )
    assert list(hebbline.inspect(table)["label"]) == ["noise", "mua"]


@pytest.mark.filterwarnings("ignore::hebbline.HebblineWarning")
def test_observed_and_invalid_times_come_along(tmp_path):
    file = pynwb.NWBFile("drift", "test", datetime.datetime.now(datetime.timezone.utc))
    file.add_unit(spike_times=np.arange(0.5, 100), obs_intervals=[[0.0, 100.0]])
    file.add_unit(spike_times=np.arange(0.51, 40), obs_intervals=[[0.0, 40.0]])
    file.add_invalid_time_interval(10.0, 20.0)
    with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as io:
        io.write(file)
    for spikes in (file, file.units, tmp_path / "a.nwb", hebbline.read_spikes(tmp_path / "a.nwb")):
        assert list(hebbline.inspect(spikes)["observed_s"]) == pytest.approx([90, 30])
        pairs = hebbline.pairs(spikes, rule="pair")
        assert list(pairs["pre_spikes"]) == [30, 30]
    hebbline.save(hebbline.inspect(file), tmp_path / "kept.json")
    assert list(hebbline.run(tmp_path / "kept.json")["observed_s"]) == pytest.approx([90, 30])


def test_the_gaps_of_a_pynapple_group_are_no_silence():
    group = pynapple_group().restrict(pynapple.IntervalSet([0, 1.2], [1, 2.2]))
    assert list(hebbline.inspect(group)["rate_hz"]) == pytest.approx([3 / 2, 2 / 2])


def test_threads_may_read_hdf5_at_once(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["spike_times_ms"] = IRREGULAR_MS
    with ThreadPoolExecutor(4) as pool:
        for recording in pool.map(hebbline.read_spikes, [tmp_path / "a.h5"] * 8):
            assert np.array_equal(recording[1], IRREGULAR_MS)


def test_a_file_that_crashes_hdf5_leaves_the_session_standing(tmp_path):
    with h5py.File(tmp_path / "a.nwb", "w") as file:
        file.attrs["nwb_version"] = "2.7"
        file.update({"units/id": [1], "units/spike_times": [1.0, 2], "units/quality": ["good"]})
    damaged = bytearray((tmp_path / "a.nwb").read_bytes())
    # The size of a text in the heap, which HDF5 1.10 trusts. Later versions refuse the text.
    damaged[damaged.index(b"GCOL") + 51] = 127
    (tmp_path / "b.nwb").write_bytes(damaged)
    with warnings.catch_warnings(), pytest.raises((ValueError, UserWarning), match="damaged"):
        warnings.simplefilter("error")
        hebbline.read_spikes(tmp_path / "b.nwb")
    assert list(hebbline.read_spikes(tmp_path / "a.nwb")[1]) == [1000, 2000]
