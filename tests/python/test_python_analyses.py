"""pairs, fit, compare and design, with their inputs in memory; and the tutorial."""

import pickle

import hebbline
import nbclient
import nbformat
import pandas as pd
import pynapple
import pytest
from conftest import ROOT, Hebbline
from same_table import assert_same

pytestmark = pytest.mark.filterwarnings("ignore::hebbline.HebblineWarning")
RECORDING = ROOT / "examples/recording.csv"
EPOCHS = ROOT / "examples/epochs.csv"
FIT = {"free": ["c_w", "tau_pre"], "search": {"tau_pre": (5, 50)}, "effort": 0.1}
FIT_FLAGS = "--free c_w,tau_pre --search tau_pre=5:50 --effort 0.1"


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Hebbline(tmp_path)


@pytest.fixture(scope="module")
def fitted():
    return hebbline.fit("pair", "wang2005_hc", **FIT)


def test_pairs_gives_the_commands_table(command):
    frame = hebbline.pairs(
        dict(hebbline.read_spikes(RECORDING)),
        rule="pair",
        pre=[1, "2-3"],
        post=4,
        from_=1,
        to=100,
        epochs=pd.read_csv(EPOCHS),
        surrogates=5,
    )
    flags = "--rule pair --pre 1,2-3 --post 4 --from 1 --to 100 --surrogates 5"
    assert_same(frame, command.text("pairs", RECORDING, *flags.split(), "--epochs", EPOCHS))


def test_epochs_may_be_pynapples():
    epochs = pynapple.IntervalSet([10], [50], metadata={"label": ["run"]})
    within = hebbline.pairs(RECORDING, rule="pair", epochs=epochs)
    assert set(within["epoch"]) == {"run"}
    assert within["dw"].equals(hebbline.pairs(RECORDING, rule="pair", from_=10, to=50)["dw"])


def test_fit_gives_the_commands_table_and_file(command, fitted):
    flags = ["fit", "--rule", "pair", "--data", "wang2005_hc", *FIT_FLAGS.split()]
    assert_same(fitted, command.text(*flags))
    command.text(*flags, "-o", "theirs.toml")
    hebbline.save(fitted, "ours.toml")
    assert hebbline.Rule("ours.toml").text == (command.folder / "theirs.toml").read_text()


@pytest.mark.parametrize("name", hebbline.list("data")["name"])
def test_a_data_frame_scores_as_its_data_set(name):
    scores = hebbline.fit("cd", hebbline.data_set(name), free=[])
    assert scores["error"][0] == hebbline.fit("cd", name, free="none")["error"][0]


def test_a_fit_is_a_rule_that_pickles(fitted):
    values = {key: fitted[key][0] for key in FIT["free"]}
    expected = hebbline.dw("pair", [0], [10], repeats=60, **values)
    assert expected != hebbline.dw("pair", [0], [10], repeats=60)
    for rule in (fitted, hebbline.Rule(fitted)):
        copy = pickle.loads(pickle.dumps(rule))
        assert hebbline.dw(copy, [0], [10], repeats=60) == expected
        assert hebbline.run(rule=copy, protocol="pairing")["dw"][0] == expected


def test_two_fits_of_one_rule_stay_apart_beside_an_experiment_file(fitted):
    other = hebbline.fit("pair", "markram1997", **FIT)
    path = ROOT / "examples/timing_window.toml"
    frame = hebbline.run(path, rule=[fitted, other], sweep={"lag_ms": [10]})
    assert list(frame["rule"]) == ["pair_fitted.toml", "pair_fitted_2.toml"]
    assert frame["dw"][0] != frame["dw"][1]


def test_a_rule_file_is_read_afresh_but_a_rule_keeps_its_text(tmp_path, fitted):
    path = tmp_path / "rule.toml"
    hebbline.save(fitted, path)
    kept, before = hebbline.Rule(path), hebbline.dw(path, [0], [10])
    hebbline.save(hebbline.fit("triplet", "markram1997", free=[]), path)
    assert hebbline.dw(str(path), [0], [10]) == hebbline.dw("triplet", [0], [10]) != before
    assert hebbline.dw(kept, [0], [10]) == before


def test_compare_gives_the_commands_table(command):
    frame = hebbline.compare("wang2005_hc", rule="pair", folds=2, **FIT)
    flags = "--data wang2005_hc --rule pair --folds 2"
    assert_same(frame, command.text("compare", *flags.split(), *FIT_FLAGS.split()))


def test_design_gives_the_commands_table(command):
    frame = hebbline.design(["pair", "triplet"], count=2, spikes=2)
    flags = "--rule pair --rule triplet --count 2 --spikes 2"
    assert_same(frame, command.text("design", *flags.split()))


def test_the_tutorial_runs_and_draws(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "build/release/python"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "examples/tutorial.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600, startup_timeout=300)
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("image/png" in data for data in shown) == 5
    assert any("pair_fitted.toml" in data.get("text/html", "") for data in shown)


def test_no_row_of_a_data_frame_is_a_comment():
    data = hebbline.data_set("wang2005_hc")
    data.loc[0, "id"] = "#1"
    assert hebbline.fit("cd:hc", data, free="none")["error"][0] == pytest.approx(2.809, abs=5e-4)


def test_a_posterior_forecasts_as_its_file_does(tmp_path):
    posterior = hebbline.fit("pair", "markram1997", posterior=True, effort=0.1, quiet=True)
    hebbline.save(posterior, tmp_path / "posterior.toml")
    held, stored = (
        hebbline.predict(rule=rule, protocol="pairing", quiet=True)
        for rule in (posterior, tmp_path / "posterior.toml")
    )
    assert held["dw_low"][0] < held["dw"][0] == stored["dw"][0] < held["dw_high"][0]


def test_export_returns_the_code():
    assert "Synapses" in hebbline.export("triplet", to="brian2", quiet=True)
