"""The formats of sorters and simulators, written here as their documentation lays them out."""

import csv

import h5py
import numpy as np
import pytest
from recordings import (
    EVENTS,
    SECONDS,
    assert_refuses_truncations,
    described,
    inspected,
    summary,
)

TIMES = np.array([time for time, _ in EVENTS])
IDS = np.array([int(unit) for _, unit in EVENTS])
SAMPLES = np.round(TIMES * 20_000).astype(np.int64)
UNSTATED_UNITS = {
    "grasshopper_spike_times1.txt": "us",
    "wong1993_p0.times": "s",
    "glmcc_cell4.txt": "ms",
    "glmcc_cell9.txt": "ms",
    "PySpike_testdata.txt": "ms",
    "spikes.noheader.nopop.csv": "ms",
}


def test_real_recordings_match_their_known_counts(hebbline, shared):
    folder = shared / "files/open"
    known = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    assert known
    for row in known:
        path = folder / row["file"]
        options = ["--time-unit", UNSTATED_UNITS[path.name]] if path.name in UNSTATED_UNITS else []
        active = [unit for unit in inspected(hebbline, path, *options) if unit[1] > 0]
        _, spikes, first, last = zip(*active, strict=True)
        assert [len(active), sum(spikes), min(first), max(last)] == pytest.approx(
            [float(row[key]) for key in ("units", "spikes", "first_s", "last_s")], abs=1e-7, rel=0
        ), path.name


@pytest.mark.parametrize("name", ["a.nwb", "a.h5", "a.mat", "a.npy"])
def test_empty_and_foreign_files_are_named(hebbline, tmp_path, name):
    (tmp_path / name).write_text("")
    assert f"'{name}' is empty" in hebbline.refusal("inspect", name)
    (tmp_path / name).write_text("<html>404</html>")
    assert f"'{name}' is not" in hebbline.refusal("inspect", name)


def test_a_missing_file_and_a_bare_folder_are_named(hebbline, tmp_path):
    assert "No such file" in hebbline.refusal("inspect", "absent.nwb")
    assert "No such file" in hebbline.refusal("inspect", "absent")
    (tmp_path / "bare").mkdir()
    assert "'bare' is a folder without a recording" in hebbline.refusal("inspect", "bare")


class TestNwb:
    @pytest.fixture
    def nwb(self, tmp_path):
        with h5py.File(tmp_path / "a.nwb", "w") as file:
            file.attrs["nwb_version"] = "2.7.0"
            trains = [SECONDS["10"], [], SECONDS["2"], SECONDS["7"]]
            file["units/id"] = [10, 11, 2, 7]
            file.create_dataset("units/spike_times", data=np.concatenate(trains), compression=4)
            file["units/spike_times_index"] = np.cumsum([len(t) for t in trains]).astype(np.uint8)
            yield file

    @staticmethod
    def replace(file, name, value):
        del file[name]
        file[name] = value
        file.close()

    def test_units_keep_their_ids_and_may_be_silent(self, hebbline, nwb):
        nwb.close()
        assert inspected(hebbline, "a.nwb") == summary({**SECONDS, "11": []})

    def test_regions_come_through_the_electrodes(self, hebbline, nwb):
        table = nwb.create_group("general/extracellular_ephys/electrodes")
        table["location"] = ["CA1", "CA3", "unknown"]
        nwb["units/electrodes"] = [1, 0, 0, 2]
        nwb["units/electrodes"].attrs["table"] = table.ref
        nwb["units/electrodes_index"] = [2, 2, 3, 4]
        nwb["units/quality"] = np.array([b"good", b"noise", b"mua", b"good"])
        nwb.close()
        expected = [("mua", "CA1"), ("good", ""), ("good", "CA3"), ("noise", "")]
        assert described(hebbline, "a.nwb") == expected

    def test_units_may_lie_in_a_processing_module(self, hebbline, nwb):
        nwb["units"].attrs["neurodata_type"] = "Units"
        nwb.move("units", "processing/ecephys/units")
        nwb.close()
        assert inspected(hebbline, "a.nwb") == summary({**SECONDS, "11": []})

    def test_repeated_ids_give_way_to_row_numbers(self, hebbline, nwb):
        self.replace(nwb, "units/id", [1, 1, 2, 2])
        assert [unit[:2] for unit in inspected(hebbline, "a.nwb")] == [
            ("0", 4),
            ("1", 0),
            ("2", 3),
            ("3", 2),
        ]

    @pytest.mark.parametrize("index", [[4, 4, 7, 900], [4, 2, 7, 9], [-1, 4, 7, 9], [4, 9]])
    def test_a_wrong_index_is_refused(self, hebbline, nwb, index):
        self.replace(nwb, "units/spike_times_index", index)
        assert "spike_times_index does not divide" in hebbline.refusal("inspect", "a.nwb")

    def test_a_file_without_units_says_so(self, hebbline, nwb):
        del nwb["units"]
        nwb.close()
        assert "without sorted spikes" in hebbline.refusal("inspect", "a.nwb")

    def test_a_claim_of_terabytes_is_refused(self, hebbline, nwb):
        del nwb["units/spike_times"]
        nwb.create_dataset("units/spike_times", (10**12,), "f8", chunks=(1024,), compression=4)
        nwb.close()
        assert "more than the file holds" in hebbline.refusal("inspect", "a.nwb")

    @pytest.mark.parametrize("way", ["link", "soft link to a link", "virtual", "raw"])
    def test_no_other_file_is_opened(self, hebbline, nwb, tmp_path, way):
        with h5py.File(tmp_path / "other.h5", "w") as other:
            other["times"] = TIMES
        TIMES.tofile(tmp_path / "other.bin")
        del nwb["units/spike_times"]
        if way == "link":
            nwb["units/spike_times"] = h5py.ExternalLink("other.h5", "times")
        elif way == "soft link to a link":
            nwb["door"] = h5py.ExternalLink("other.h5", "/")
            nwb["units/spike_times"] = h5py.SoftLink("/door/times")
        elif way == "virtual":
            layout = h5py.VirtualLayout(TIMES.shape, "f8")
            layout[:] = h5py.VirtualSource("other.h5", "times", TIMES.shape)
            nwb.create_virtual_dataset("units/spike_times", layout)
        else:
            nwb.create_dataset("units/spike_times", (9,), "f8", external=[("other.bin", 0, 72)])
        nwb.close()
        assert "another file" in hebbline.refusal("inspect", "a.nwb")

    def test_a_plugin_is_not_loaded(self, hebbline, nwb):
        del nwb["units/spike_times"]
        blosc = {"compression": 32001, "allow_unknown_filter": True}
        times = nwb.create_dataset("units/spike_times", (9,), "f8", chunks=(9,), **blosc)
        times.id.write_direct_chunk((0,), TIMES.tobytes())
        nwb.close()
        assert "plugin" in hebbline.refusal("inspect", "a.nwb")

    def test_truncation_is_refused(self, hebbline, nwb, tmp_path):
        nwb.close()
        assert_refuses_truncations(hebbline, tmp_path / "a.nwb")


class TestSonata:
    def test_populations_keep_their_nodes_apart(self, hebbline, tmp_path):
        with h5py.File(tmp_path / "out", "w") as file:
            file["spikes/v1/timestamps"] = TIMES
            file["spikes/v1/timestamps"].attrs["units"] = "seconds"
            file["spikes/v1/node_ids"] = IDS.astype(np.uint64)
            file["spikes/lgn/timestamps"] = [750.0, 250.0]
            file["spikes/lgn/node_ids"] = [7, 7]
            file["spikes/silent/timestamps"] = np.zeros(0)
            file["spikes/silent/node_ids"] = np.zeros(0, int)
        expected = {"lgn.7": SECONDS["7"], **{f"v1.{u}": t for u, t in SECONDS.items()}}
        assert inspected(hebbline, "out") == summary(expected)

    def test_the_old_layout_is_in_ms(self, hebbline, tmp_path):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file["spikes/timestamps"] = TIMES * 1000
            file["spikes/gids"] = IDS
        assert inspected(hebbline, "a.h5") == summary(SECONDS)

    @pytest.mark.parametrize(
        ("datasets", "cause"),
        [
            ({"spikes/a/timestamps": [1.0, 2.0], "spikes/a/node_ids": [1]}, "but 1 node ids"),
            ({"spikes/a/timestamps": [1.0]}, "--time-unit"),
            ({"spikes/a/timestamps": [np.inf], "spikes/a/node_ids": [1]}, "inf among its times"),
            ({"voltage": [1.0]}, "is a signal"),
        ],
    )
    def test_other_contents_are_refused(self, hebbline, tmp_path, datasets, cause):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file.update(datasets)
        assert cause in hebbline.refusal("inspect", "a.h5")


class TestPhy:
    @pytest.fixture
    def folder(self, tmp_path):
        np.save(tmp_path / "spike_times.npy", SAMPLES)
        np.save(tmp_path / "spike_clusters.npy", IDS.astype(np.int32))
        np.save(tmp_path / "spike_templates.npy", IDS * 0)
        (tmp_path / "params.py").write_text(
            "open('ran', 'w')\n# sample_rate = 1\nlfp_sample_rate = 2\nsample_rate = 20_000. # Hz\n"
        )
        return tmp_path

    @pytest.mark.parametrize("name", [".", "params.py", "spike_times.npy"])
    def test_the_folder_or_a_file_in_it_is_read_and_nothing_is_run(self, hebbline, folder, name):
        assert inspected(hebbline, name) == summary(SECONDS)
        assert not (folder / "ran").exists()

    @pytest.mark.parametrize(
        ("dtype", "version"), [("<u8", (1, 0)), (">i8", (2, 0)), ("<u4", (3, 0)), ("<f8", (1, 0))]
    )
    def test_arrays_of_any_type_and_version(self, hebbline, folder, dtype, version):
        with (folder / "spike_times.npy").open("wb") as file:
            np.lib.format.write_array(file, SAMPLES.astype(dtype)[:, None], version)
        assert inspected(hebbline, ".") == summary(SECONDS)

    def test_templates_stand_in_for_clusters(self, hebbline, folder):
        (folder / "spike_clusters.npy").unlink()
        assert inspected(hebbline, ".") == summary({"0": TIMES})

    def test_curation_replaces_the_sorters_labels(self, hebbline, folder):
        (folder / "cluster_KSLabel.tsv").write_text("cluster_id\tKSLabel\n2\tmua\n7\tgood\n")
        (folder / "cluster_group.tsv").write_text("cluster_id\tgroup\r\n2\t\r\n7\tnoise\r\n")
        assert described(hebbline, ".") == [("mua", ""), ("noise", ""), ("", "")]
        assert "noise (1 of 3)" in hebbline("inspect", ".").stderr

    @pytest.mark.parametrize("params", ["", "sample_rate = rate()\n"])
    def test_an_unknown_rate_is_asked_for(self, hebbline, folder, params):
        (folder / "params.py").write_text(params)
        assert "--sample-rate" in hebbline.refusal("inspect", ".")
        assert inspected(hebbline, ".", "--sample-rate", 20_000) == summary(SECONDS)

    def test_fractions_are_not_taken_for_samples(self, hebbline, folder):
        np.save(folder / "spike_times.npy", TIMES)
        assert "--time-unit" in hebbline.refusal("inspect", ".")

    def test_alf_is_in_seconds(self, hebbline, tmp_path):
        np.save(tmp_path / "spikes.times.probe00.npy", TIMES)
        np.save(tmp_path / "spikes.clusters.probe00.npy", IDS)
        assert inspected(hebbline, ".") == summary(SECONDS)

    def test_arrays_of_different_sortings_are_refused(self, hebbline, folder):
        np.save(folder / "spike_clusters.npy", IDS[1:])
        assert "same sorting" in hebbline.refusal("inspect", ".")

    def test_truncation_is_refused(self, hebbline, folder):
        assert_refuses_truncations(hebbline, folder / "spike_times.npy", ".")

    def test_a_claim_of_terabytes_is_refused(self, hebbline, folder):
        with (folder / "spike_times.npy").open("wb") as file:
            header = {"descr": "<i8", "fortran_order": False, "shape": (10**12,)}
            np.lib.format.write_array_header_1_0(file, header)
        assert "claims 1000000000000 values" in hebbline.refusal("inspect", ".")

    def test_pickled_objects_are_refused(self, hebbline, tmp_path):
        np.save(tmp_path / "a.npy", np.array([[1.0], None], dtype=object))
        assert "not plain numbers" in hebbline.refusal("inspect", "a.npy")

    @pytest.mark.parametrize("order", "CF")
    def test_an_array_on_its_own(self, hebbline, tmp_path, order):
        np.save(tmp_path / "a.npy", TIMES)
        assert inspected(hebbline, "a.npy", "--time-unit", "s") == summary({"1": TIMES})
        np.save(tmp_path / "a.npy", np.array(np.c_[IDS, TIMES], order=order))
        assert inspected(hebbline, "a.npy", "--time-unit", "s") == summary(SECONDS)


class TestNeuroscope:
    EXPECTED = summary({**{f"2.{u}": t for u, t in SECONDS.items()}, "10.2": [1]})

    @pytest.fixture
    def folder(self, tmp_path):
        np.savetxt(tmp_path / "rat.1.res.2", SAMPLES, "%d")
        np.savetxt(tmp_path / "rat.1.clu.2", [3, *IDS], "%d")
        (tmp_path / "rat.1.10.res").write_text("5\n6\n20000\n")
        (tmp_path / "rat.1.10.clu").write_text("3\n0\n1\n2\n")
        (tmp_path / "rat.1.xml").write_text(
            "<parameters><video><samplingRate>39</samplingRate></video><acquisitionSystem>"
            "<!-- <samplingRate>1</samplingRate> --><samplingRate> 20000 </samplingRate>"
            "</acquisitionSystem></parameters>"
        )
        return tmp_path

    @pytest.mark.parametrize("name", [".", "rat.1", "rat.1.xml"])
    def test_a_unit_is_a_group_and_a_cluster(self, hebbline, folder, name):
        assert inspected(hebbline, name) == self.EXPECTED
        assert "left out 2 spikes of clusters 0 and 1" in hebbline("inspect", name).stderr

    def test_one_of_its_files_names_a_group(self, hebbline, folder):
        assert inspected(hebbline, "rat.1.clu.2") == self.EXPECTED[:3]

    def test_an_unsorted_group_is_left_out_with_a_note(self, hebbline, folder):
        (folder / "rat.1.res.3").write_text("5\n")
        assert inspected(hebbline, ".") == self.EXPECTED
        assert "no .clu file" in hebbline("inspect", ".").stderr

    def test_a_missing_rate_is_asked_for(self, hebbline, folder):
        (folder / "rat.1.xml").unlink()
        assert "--sample-rate" in hebbline.refusal("inspect", ".")
        assert inspected(hebbline, ".", "--sample-rate", 20_000) == self.EXPECTED

    def test_a_short_file_is_refused(self, hebbline, folder):
        np.savetxt(folder / "rat.1.clu.2", IDS, "%d")
        assert "should have 10 lines, but it has 9" in hebbline.refusal("inspect", ".")

    def test_two_sessions_are_not_mixed(self, hebbline, folder):
        (folder / "mouse.res.1").write_text("5\n")
        assert "2 Neuroscope sessions" in hebbline.refusal("inspect", ".")


class TestNest:
    BANNER = "# NEST version: 3.7\n# RecordingBackendASCII version: 2\n"

    def write_threads(self, folder, name, header):
        for thread in range(3):
            lines = [f"{u}\t{t * 1000:.3f}\t\n" for t, u in EVENTS if int(u) % 2 == thread]
            (folder / name.format(thread)).write_text(header + "".join(lines))

    @pytest.mark.parametrize(
        ("name", "header"),
        [
            ("ex-12-{}.gdf", ""),
            ("spike_recorder-12-0{}.dat", BANNER + "sender\ttime_ms\n"),
            ("my-cells-12-{}.txt", BANNER + "# sender\ttime_ms\n"),
        ],
    )
    def test_the_files_of_all_threads_are_merged(self, hebbline, tmp_path, name, header):
        self.write_threads(tmp_path, name, header)
        assert inspected(hebbline, name.format(1)) == summary(SECONDS)
        assert inspected(hebbline, ".") == summary(SECONDS)

    def test_a_folder_joins_its_spike_recorders_only(self, hebbline, tmp_path):
        self.write_threads(tmp_path, "ex-12-{}.gdf", "")
        (tmp_path / "in-13-0.gdf").write_text("7\t250.000\t\n11\t5.000\t\n")
        (tmp_path / "vm-14-0.dat").write_text(self.BANNER + "sender\ttime_ms\tV_m\n1\t1.0\t-70\n")
        assert inspected(hebbline, ".") == summary({**SECONDS, "11": [0.005]})
        assert [label for label, _ in described(hebbline, ".")] == ["ex", "ex", "ex", "in"]
        assert inspected(hebbline, "ex-12-0.gdf") == summary(SECONDS)
        assert "multimeter" in hebbline.refusal("inspect", "vm-14-0.dat")

    def test_a_missing_thread_is_noted(self, hebbline, tmp_path):
        self.write_threads(tmp_path, "ex-12-{}.gdf", "")
        (tmp_path / "ex-12-1.gdf").unlink()
        assert "lacks the files of some threads" in hebbline("inspect", ".").stderr

    def test_steps_need_the_resolution(self, hebbline, tmp_path):
        (tmp_path / "a.dat").write_text(
            self.BANNER + "sender\ttime_step\ttime_offset\n3\t50\t0.025\n"
        )
        assert "--sample-rate" in hebbline.refusal("inspect", "a.dat")
        assert inspected(hebbline, "a.dat", "--sample-rate", 10_000) == summary({"3": [0.004975]})
