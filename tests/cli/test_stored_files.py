"""Experiment files, and results as CSV, JSON and HDF5."""

import json
import shutil

import h5py
import numpy
import pytest
from conftest import ROOT, Hebbline

STORED = ROOT / "tests/data/stored"
EXPERIMENT = """\
rule = ["cd:hc", "pair"]
protocol = "pairing"
seed = 7

[set]
pairs = 20
cd.c_pre = 0.5

[sweep]
protocol.rate_hz = [1, 20.5]
lag_ms = "-10:10:10"
protocol.burst = [1, 2]
"""
FLAGS = (
    "run --rule cd:hc --rule pair --protocol pairing --seed 7 --set pairs=20 --set cd.c_pre=0.5 "
    "--sweep protocol.rate_hz=1,20.5 --sweep lag_ms=-10:10:10 --sweep protocol.burst=1,2"
)


@pytest.fixture
def lab(tmp_path):
    """A folder with an experiment on recorded spikes."""
    folder = tmp_path / "lab"
    folder.mkdir()
    (folder / "pre.txt").write_text("0\n100\n")
    (folder / "post.txt").write_text("10\n105\n")
    (folder / "e.toml").write_text('rule="pair"\npre="pre.txt"\npost="post.txt"\ntime_unit="ms"\n')
    return folder


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_equals_its_flags(hebbline, tmp_path, encoding):
    (tmp_path / "e.toml").write_text(EXPERIMENT, encoding=encoding, newline="\r\n")
    assert hebbline.text("run", "e.toml") == hebbline.text(*FLAGS.split())


def test_arrays_are_lists_of_times(hebbline, tmp_path):
    (tmp_path / "e.toml").write_text(
        'rule = "cd"\nprotocol = "motif"\nset.pre_ms = [0, 20]\nsweep.post_ms = [[-5, 5], [10]]\n'
    )
    flags = ["--protocol", "motif", "--set", "pre_ms=0 20", "--sweep", "post_ms=-5 5,10"]
    assert hebbline.text("run", "e.toml") == hebbline.text("run", "--rule", "cd", *flags)


@pytest.mark.parametrize(
    ("given", "replaced", "replacement"),
    [
        ("--rule cd:vc5", "--rule cd:hc --rule pair", "--rule cd:vc5"),
        ("--set pairs=3", "pairs=20", "pairs=3"),
        ("--set lag_ms=4", "--sweep lag_ms=-10:10:10", "--set lag_ms=4"),
        ("--sweep lag_ms=1,2", "lag_ms=-10:10:10", "lag_ms=1,2"),
    ],
)
def test_flags_override_the_file(hebbline, tmp_path, given, replaced, replacement):
    (tmp_path / "e.toml").write_text(EXPERIMENT)
    expected = hebbline.text(*FLAGS.replace(replaced, replacement).split())
    assert hebbline.text("run", "e.toml", *given.split()) == expected


def test_paths_start_where_they_are_written(hebbline, tmp_path, lab):
    assert hebbline.column("dw", "run", "lab/e.toml")[0] > 0
    (tmp_path / "post.txt").write_text("-10\n95\n")
    assert hebbline.column("dw", "run", "lab/e.toml", "--post", "post.txt")[0] < 0


def test_run_runs_the_command_that_the_file_names(hebbline, lab):
    (lab / "i.toml").write_text('command = "inspect"\nrecording = "pre.txt"\n')
    expected = hebbline.text("inspect", "lab/pre.txt", "--time-unit", "s")
    assert hebbline.text("run", "lab/i.toml", "--time-unit", "s") == expected
    assert hebbline.text("inspect", "lab/i.toml", "--time-unit", "s") == expected
    assert "no option --rule" in hebbline.refusal("run", "lab/i.toml", "--rule", "cd")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sweeps.lag_ms = [1]", "Did you mean 'sweep'"),
        ("time-unit = 'ms'", "'time_unit'"),
        ("trials = 2.5", "trials"),
        ("seed = [1]", "single value"),
        ("version = 2", "Update Hebbline"),
        ("command = 'rnu'", "'run'"),
        ("set.lag = 3", "lag_ms"),
        ("set.pairs = -3", "pairs"),
        ("sweep.lag_ms = -5:5:1", "quotes"),
        ("sweep.lag_ms = 10:20:10", "quotes"),
        ("set.lag_ms = 5 µs", "numbers carry no unit"),
        ("set.lag_ms = \N{MINUS SIGN}5", "minus signs"),
        ("cell = “ping”", "plain ones"),
        ('cell = """\\\n  Ö"""', "unknown cell 'Ö'"),
        ("[=]", "not TOML"),
        pytest.param("a" + ".a" * 200_000 + " = 1", "more than 64", id="deep key"),
        pytest.param("a = " + "[" * 100 + "]" * 100, "more than 64", id="deep list"),
    ],
)
def test_a_bad_line_is_named(hebbline, tmp_path, line, expected):
    (tmp_path / "e.toml").write_text(f'rule = "pair"\nprotocol = "pairing"\n{line}\n')
    message = hebbline.refusal("run", "e.toml")
    assert "'e.toml', line 3" in message
    assert expected in message


def test_every_format_holds_the_same_table(hebbline, tmp_path):
    # More rows than one block of the HDF5 writer.
    flags = ["run", "--rule", "pair", "--protocol", "pairing", "--sweep", "lag_ms=-50:50:0.005"]
    rows = hebbline.rows(*flags)
    hebbline.text(*flags, "--seed", 9, "-o", "r.json", "-o", "r.h5")
    stored = json.loads((tmp_path / "r.json").read_text())
    assert (stored["version"], stored["experiment"]["seed"]) == (1, 9)
    assert stored["hebbline_version"] == hebbline.text("--version").split()[1]
    with h5py.File(tmp_path / "r.h5") as file:
        assert list(file) == list(rows[0]) == [column["name"] for column in stored["columns"]]
        assert json.loads(file.attrs["experiment"]) == stored["experiment"]
        assert file["lag_ms"].attrs["unit"] == "ms"
        assert list(file["rule"].asstr()[:]) == [row["rule"] for row in rows]
        assert set(file["preset"].asstr()[:]) == {"hc"}
        for name in list(file)[1:-1]:
            printed = numpy.array([row[name] or "nan" for row in rows], float)
            numpy.testing.assert_array_equal(file[name][:], printed)
            in_json = numpy.array([row[name] for row in stored["rows"]], float)
            numpy.testing.assert_array_equal(in_json, printed)


@pytest.mark.parametrize("name", ["r.json", "r.h5"])
def test_a_result_repeats_itself_from_anywhere(hebbline, tmp_path, lab, name):
    Hebbline(lab).text("run", "e.toml", "--sweep", "tau_pre=10,20", "-o", f"../{name}")
    hebbline.text("run", name, "-o", f"again.{name}")
    assert (tmp_path / f"again.{name}").read_bytes() == (tmp_path / name).read_bytes()

    table = hebbline.text("run", name)
    shutil.move(tmp_path / name, lab)
    shutil.move(lab, tmp_path / "moved")
    assert hebbline.text("run", f"moved/{name}") == table


def test_hdf5_has_no_time_stamps(hebbline, tmp_path):
    hebbline.text(*FLAGS.split(), "-o", "r.h5")
    with h5py.File(tmp_path / "r.h5") as file:
        assert {h5py.h5o.get_info(item.id).ctime for item in [file["/"], *file.values()]} == {0}


def test_embedded_files_and_spikes_survive(hebbline, tmp_path):
    stored = json.loads((STORED / "embedded_v1.json").read_text())
    hebbline.text("run", STORED / "embedded_v1.json", "-o", "r.h5")
    hebbline.text("run", "r.h5", "-o", "r.json")
    again = json.loads((tmp_path / "r.json").read_text())
    assert again["experiment"] == stored["experiment"]
    assert [(row["unit"], row["spikes"]) for row in again["rows"]] == [("a", 2), ("b", 0)]


@pytest.mark.parametrize("name", ["experiment_v1.toml", "result_v1.json", "result_v1.h5"])
def test_files_of_every_version_still_open(hebbline, name):
    expected = [row["dw"] for row in json.loads((STORED / "result_v1.json").read_text())["rows"]]
    assert hebbline.column("dw", "run", STORED / name) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "not JSON"),
        ("[1, 2]", "not a result"),
        ('{"format": "hebbline-result", "version": 1, "experiment": {"ru', "cut short"),
        ('{"format": "hebbline-result", "version": 2, "experiment": {}}', "Update Hebbline"),
        pytest.param("[" * 100_000, "nested", id="deep"),
    ],
)
def test_a_foreign_or_damaged_result_is_refused(hebbline, tmp_path, content, expected):
    (tmp_path / "r.json").write_text(content)
    message = hebbline.refusal("run", "r.json")
    assert "'r.json'" in message and expected in message


def test_names_stay_text(hebbline, tmp_path):
    in_csv = {"=1+1": "'=1+1", "@x": "'@x", "-x": "'-x", "+x": "'+x", "-5": "-5", 'a"b,c': 'a"b,c'}
    lines = ['"{}",1\n'.format(name.replace('"', '""')) for name in in_csv]
    (tmp_path / "s.csv").write_text("unit,time_ms\n" + "".join(lines))
    assert {row["unit"] for row in hebbline.rows("inspect", "s.csv")} == set(in_csv.values())
    hebbline.text("inspect", "s.csv", "-o", "r.json")
    rows = json.loads((tmp_path / "r.json").read_text())["rows"]
    assert {row["unit"] for row in rows} == set(in_csv)
