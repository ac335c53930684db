"""The same spikes, in the containers and shapes in which labs and simulators keep them."""

import gzip
import json
import pickle
import struct

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from recordings import (
    LONG,
    TRAINS,
    assert_refuses_truncations,
    described,
    inspected,
    summary,
    warnings_of,
    write_nwb,
    write_phy,
)

T, I = LONG.time_s.to_numpy(), LONG.unit.to_numpy()  # noqa: E741
LISTS = {unit: times.tolist() for unit, times in TRAINS.items()}
SAMPLES = np.round(T * 30_000).astype(int)
PER_UNIT = pd.DataFrame({"unit_id": list(TRAINS), "depth": 1.5, "spike_times": LISTS.values()})


def text(content):
    return lambda path: path.write_text(content)


def lines(template, header=""):
    rows = (template.format(t=t, ms=round(1000 * t, 1), u=u) for t, u in zip(T, I, strict=True))
    return text(header + "\n".join(rows))


def hdf5(datasets, **options):
    def write(path):
        with h5py.File(path, "w") as file:
            for name, value in datasets.items():
                file.create_dataset(name, data=value, **options)

    return write


def mat(**variables):
    return lambda path: scipy.io.savemat(path, variables)


def folder_of(write, extension):
    def write_all(path):
        path.mkdir()
        (path / "README.txt").write_text("Rat 3")
        for unit, times in TRAINS.items():
            write(path / f"{unit}{extension}", times)

    return write_all


def cells(*arrays):
    return np.array([*arrays, None], object)[:-1]


# File name and writer. Times are in seconds where the file does not say.
SAVED = {
    "events.npz": lambda path: np.savez(path, times=T, clusters=I),
    "brian.npz": lambda path: np.savez_compressed(path, i=I, t=T),
    "unnamed.npz": lambda path: np.savez(path, I, T),
    "by_unit.npz": lambda path: np.savez(path, **TRAINS),
    "text_ids.npz": lambda path: np.savez(path, spike_times=T, neuron=I.astype(str)),
    "fields.npy": lambda path: np.save(path, LONG.to_records(index=False)),
    "two_rows.npy": lambda path: np.save(path, (T, I)),
    "two_rows.txt": lambda path: np.savetxt(path, (I, T)),
    "trains.json": text(json.dumps({"rate": 30_000, "spikes": LISTS})),
    "unsorted.json": text(json.dumps({**LISTS, "8": LISTS["8"][::-1], "3": LISTS["3"][::-1]})),
    "columns.json": lambda path: LONG.to_json(path),
    "records.json": lambda path: LONG.to_json(path, orient="records"),
    "lines.json": lambda path: LONG.to_json(path, orient="records", lines=True),
    "units.json": lambda path: PER_UNIT.to_json(path, orient="records"),
    "nested.json": text(json.dumps({u: {"spike_times": t} for u, t in LISTS.items()})),
    "pairs.json": text(json.dumps([[int(u), t] for t, u in zip(T, I, strict=True)])),
    "pasted.json": text(f"```json\n// day 2\n{json.dumps(LISTS)}\n```\n"),
    "repr.txt": text(repr({int(unit): times for unit, times in TRAINS.items()})),
    "tuples.txt": lines("({u}, np.float64({t}))"),
    "lists.csv": lambda path: PER_UNIT.to_csv(path),
    "arrays.csv": lambda path: pd.Series(TRAINS, name="spikes").to_csv(path),
    "with_units.csv": lines("{u},{ms} ms", "neuron,time\n"),
    "with_units.txt": lines("{u} {ms} ms"),
    "brian.csv": lines("{u},{t}", "i,t\n"),
    "packed.csv.gz": lambda path: path.write_bytes(gzip.compress(LONG.to_csv().encode())),
    "sheet.xlsx": lambda path: LONG.to_excel(path),
    "events.h5": hdf5({"spikes/times": T, "spikes/unit_ids": I, "lfp": np.sin(T)}),
    "table.h5": hdf5({"events": LONG.to_records(index=False)}),
    "by_unit.h5": hdf5({f"units/{unit}/spike_times": times for unit, times in TRAINS.items()}),
    "lzf.h5": hdf5({"t": T, "i": I}, compression="lzf", shuffle=True),
    "netpyne.mat": mat(simData={"spkt": T, "spkid": I}),
    "pair.mat": mat(spikes=cells(I, T)),
    "assigns.mat": mat(spikes={"spiketimes": T, "assigns": I, "amplitude": np.cos(T)}),
    "structures.mat": mat(units=PER_UNIT.astype({"unit_id": int}).to_records(index=False)),
    "filled.mat": mat(
        units=np.array(
            [(int(u), np.r_[t, [-1] * (50 - len(t))]) for u, t in TRAINS.items()],
            [("cluster", object), ("times", object)],
        )
    ),
    "texts": folder_of(np.savetxt, ".txt"),
    "arrays": folder_of(np.save, ".npy"),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_container_gives_the_same_spikes_without_a_warning(hebbline, tmp_path, name):
    SAVED[name](tmp_path / name)
    options = [] if name.startswith("with_units") else ["--time-unit", "s"]
    assert inspected(hebbline, name, *options) == summary(TRAINS)
    assert warnings_of(hebbline, "inspect", name, *options) == ""


def test_a_printed_list_is_one_train_unless_shortened(hebbline, tmp_path):
    for content in [f"t = {TRAINS['3']};", f"{TRAINS['3']!r} * second", str(LISTS["3"])]:
        (tmp_path / "a.txt").write_text(content)
        assert inspected(hebbline, "a.txt", "--time-unit", "s") == summary({"1": TRAINS["3"]})
    (tmp_path / "a.txt").write_text(np.array2string(T, threshold=5))
    assert "not printed" in hebbline.refusal("inspect", "a.txt", "--time-unit", "s")


def test_a_word_in_a_list_does_not_cost_its_unit_in_silence(hebbline, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps({**LISTS, "3": ["n/a", *LISTS["3"]]}))
    assert "'n/a' is not a number" in hebbline.refusal("inspect", "a.json", "--time-unit", "s")


def test_a_result_in_json_is_still_an_experiment(hebbline, tmp_path):
    LONG.to_csv(tmp_path / "a.csv")
    hebbline.text("inspect", "a.csv", "-o", "result.json")
    assert inspected(hebbline, "result.json") == summary(TRAINS)


def test_a_sheet_is_named_before_the_unit(hebbline, tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        LONG.to_excel(book, sheet_name="before")
        LONG[:9].to_excel(book, sheet_name="after")
    assert "'before', 'after'" in hebbline.refusal("inspect", "a.xlsx")
    assert inspected(hebbline, "a.xlsx:before") == summary(TRAINS)
    run = ("run", "--rule", "pair", "--pre")
    expected = hebbline.text(*run, "a.xlsx:3", "--post", "a.xlsx:8", "--variable", "before")
    assert hebbline.text(*run, "a.xlsx:before:3", "--post", "a.xlsx:before:8") == expected


def test_pynapple(hebbline, tmp_path):
    np.savez(
        tmp_path / "a.npz",
        **{"type": ["TsGroup"], "t": T, "index": I, "keys": [3, 8, 12, 20], "_metadata": {}},
        **{"start": [0], "end": [21]},
    )
    assert inspected(hebbline, "a.npz") == summary({**TRAINS, "20": []})


def test_spikeinterface(hebbline, tmp_path):
    folder = tmp_path / "analyzer/sorting"
    (folder / "properties").mkdir(parents=True)
    info = {"sampling_frequency": 3e4, "unit_ids": ["12", "3", "8"], "num_segments": 1}
    (folder / "numpysorting_info.json").write_text(json.dumps(info))
    rows = [info["unit_ids"].index(str(unit)) for unit in I]
    names = "sample_index,unit_index,segment_index"
    np.save(folder / "spikes.npy", np.rec.fromarrays([SAMPLES, rows, 0 * I], names=names))
    np.save(folder / "properties/quality.npy", ["noise", "good", "mua"])
    assert inspected(hebbline, "analyzer") == summary(TRAINS)
    assert [label for label, _ in described(hebbline, "analyzer")] == ["good", "mua", "noise"]

    arrays = {"spike_indexes_seg0": [5], "spike_labels_seg0": [3], "num_segment": [2]}
    arrays |= {"spike_indexes_seg1": SAMPLES, "spike_labels_seg1": I}
    np.savez(tmp_path / "a.npz", unit_ids=[3, 8, 12], sampling_frequency=[3e4], **arrays)
    assert "2 segments" in hebbline.refusal("inspect", "a.npz")
    assert inspected(hebbline, "a.npz", "--variable", 1) == summary(TRAINS)


def test_of_several_sortings_one_must_be_named(hebbline, tmp_path):
    write_phy(tmp_path / "out/probe0/sorter_output")
    assert inspected(hebbline, "out") == summary(TRAINS)
    write_phy(tmp_path / "out/probe1")
    assert "'out/probe1'" in hebbline.refusal("inspect", "out")


@pytest.mark.parametrize("version", ["1", "5"])
def test_neuroexplorer(hebbline, tmp_path, version):
    variables = [(0, unit, np.round(times * 40_000)) for unit, times in TRAINS.items()]
    variables += [(1, "lever", [5]), (2, "run", [0, 400_000])]
    head, each, tick = (544, 208, "<i4") if version == "1" else (356, 244, "<i8")
    headers = struct.pack("<4si256xd8xi", f"NEX{version}".encode(), 100, 40_000, 5).ljust(
        head, b"\0"
    )
    data = b""
    for kind, name, ticks in variables:
        place = (head + 5 * each + len(data), len(ticks) // max(kind, 1), 1)
        layout = "<ii64siii" if version == "1" else "<ii64sqqi"
        headers += struct.pack(layout, kind, 100, name.encode(), *place).ljust(each, b"\0")
        data += np.array(ticks, tick).tobytes()
    (tmp_path / "a.nex").write_bytes(headers + data)
    assert inspected(hebbline, "a.nex") == summary(TRAINS)
    (row,) = hebbline.rows("pairs", "a.nex", "--rule=pair", "--pre=3", "--post=8", "--epochs=a.nex")
    assert (row["epoch"], int(row["pre_spikes"])) == ("run", sum(TRAINS["3"] < 10))
    assert_refuses_truncations(hebbline, tmp_path / "a.nex")


def test_multi_channel_systems(hebbline, tmp_path):
    stream = "Data/Recording_0/TimeStampStream/Stream_0/"
    names = "TimeStampEntityID,Exponent,Label,SourceChannelLabels"
    info = np.rec.fromarrays([[0, 1, 2], [-6] * 3, [b""] * 3, [b"3", b"8", b"12"]], names=names)
    stamps = {
        f"{stream}TimeStampEntity_{k}": np.round([times * 1e6]).astype(int)
        for k, times in enumerate(TRAINS.values())
    }
    hdf5({stream + "InfoTimeStamp": info, **stamps})(tmp_path / "a.h5")
    assert inspected(hebbline, "a.h5") == summary(TRAINS)


def test_wave_clus(hebbline, tmp_path):
    classes = np.r_[np.c_[I, 1000 * T], [[0, 25_000]]]
    mat(cluster_class=classes, spikes=np.ones((len(classes), 8)) / 3)(tmp_path / "a.mat")
    assert inspected(hebbline, "a.mat") == summary(TRAINS)


BINS = {"1": [3, 17, 91], "2": [0, 40], "3": [8, 99]}
RASTER = np.array([np.isin(range(100), bins) for bins in BINS.values()])
RASTERS = {
    "a.npy": lambda path: np.save(path, RASTER),
    "b.npy": lambda path: np.save(path, RASTER.T.astype(float)),
    "c.txt": lambda path: np.savetxt(path, RASTER.T),
    "d.csv": lambda path: pd.DataFrame(RASTER * 1).to_csv(path),
    "e.mat": mat(spikes=RASTER),
    "f.mat": mat(raster=scipy.sparse.csc_matrix(RASTER * 1.0)),
    "g.h5": hdf5({"spikes": RASTER}),
    "h.json": text(json.dumps((RASTER * 1).tolist())),
}


@pytest.mark.parametrize("name", RASTERS)
def test_rasters_need_the_width_of_their_bins(hebbline, tmp_path, name):
    RASTERS[name](tmp_path / name)
    assert "counts in bins" in hebbline.refusal("inspect", name, "--time-unit=s", "--layout=rows")
    expected = summary({unit: np.array(bins) / 1000 for unit, bins in BINS.items()})
    assert inspected(hebbline, name, "--time-unit=samples", "--sample-rate=1000") == expected


def test_a_raster_may_have_a_column_of_times(hebbline, tmp_path):
    table = pd.DataFrame(RASTER.T * 1, pd.Index(range(500, 600), name="time_ms"), list("abc"))
    table.to_csv(tmp_path / "a.csv")
    assert "--layout raster" in hebbline.refusal("inspect", "a.csv")
    expected = {unit: 0.5 + np.array(bins) / 1000 for unit, bins in BINS.items()}
    assert inspected(hebbline, "a.csv", "--layout=raster") == summary(expected, "abc")


def test_a_variable_for_each_of_many_units(hebbline, tmp_path):
    mat(**{f"unit{k}": [k, k + 0.5] for k in range(1, 3001)})(tmp_path / "a.mat")
    assert inspected(hebbline, "a.mat", "--time-unit=s")[-1] == ("unit3000", 2, 3000, 3000.5)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.plx", b"PLEX\0", ["Plexon", "neo.io.PlexonIO(path)"]),
        ("a.nev", b"NEURALEV\0", ["Blackrock", "neo.io.BlackrockIO(path)"]),
        ("a.nev", b"######## Neuralynx Data File Header\0", ["Neuralynx"]),
        ("a", b"PAR1\0", ["Parquet", "pandas.read_parquet(path)"]),
        ("a.dat", pickle.dumps(LISTS), ["pickle", "time_unit="]),
    ],
    ids=range(5),
)
def test_other_formats_are_named_with_the_python_that_loads_them(hebbline, name, content, words):
    (hebbline.folder / name).write_bytes(content)
    message = hebbline.refusal("inspect", name)
    assert all(word in message for word in words), message


class TestSoundHdf5:
    def test_a_long_user_block(self, hebbline, tmp_path):
        write_nwb(tmp_path / "plain.nwb")
        with (
            h5py.File(tmp_path / "plain.nwb") as plain,
            h5py.File(tmp_path / "a.nwb", "w", userblock_size=16_384) as file,
        ):
            plain.copy("units", file)
        assert inspected(hebbline, "a.nwb") == summary(TRAINS)

    def test_links_beside_the_units_are_passed_over(self, hebbline, tmp_path):
        write_nwb(tmp_path / "a.nwb", processing__ecephys__lfp=h5py.ExternalLink("raw.nwb", "/"))
        with h5py.File(tmp_path / "a.nwb", "r+") as file:
            file["units"].attrs["neurodata_type"] = "Units"
            file["processing/ecephys/lost"] = h5py.SoftLink("/nowhere")
            file.move("units", "processing/ecephys/units")
        assert inspected(hebbline, "a.nwb") == summary(TRAINS)

    def test_the_newest_format_is_read_or_called_new(self, hebbline, tmp_path):
        with h5py.File(tmp_path / "a.h5", "w", libver="latest") as file:
            file.create_dataset("spike_times_s", data=T, compression="gzip")
        done = hebbline("inspect", "a.h5")
        assert "\n1,120," in done.stdout or "newer format" in done.stderr, done.stderr
