"""The functions take what the commands take, and give what they give."""

import json
import os
import pickle
import runpy
import signal
import subprocess
import sys
import threading
import time

import hebbline
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Hebbline
from hebbline import _core, _messages
from pypdf import PdfReader
from same_table import assert_same

pytestmark = pytest.mark.filterwarnings("ignore::hebbline.HebblineWarning")
WINDOW = {"rule": "cd:hc", "protocol": "pairing", "sweep": {"lag_ms": np.arange(-50, 51, 10)}}
ENDLESS = {"rule": "shouval", "protocol": "oscillation", "trials": 10**8, "threads": 1}


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Hebbline(tmp_path)


def test_the_functions_are_those_that_the_table_of_commands_generates():
    generated = runpy.run_path(str(ROOT / "scripts/generate_python.py"))
    assert generated["TARGET"].read_text() == generated["source"](), generated["__doc__"]
    assert all(callable(getattr(hebbline, name)) for name, _, _ in _core.commands())


def test_run_gives_the_commands_table(command):
    frame = hebbline.run(
        rule=["cd:hc", "triplet"],
        protocol="pairing",
        set={"pairs": np.int64(20), "timing": "poisson"},
        sweep={"lag_ms": np.linspace(-1, 1, 4), "rate_hz": "log:1:100:3"},
        trials=5,
        seed=2**64 - 1,
    )
    lags = ",".join(map(str, np.linspace(-1, 1, 4)))
    flags = "--rule cd:hc --rule triplet --protocol pairing --set pairs=20 --set timing=poisson"
    flags += f" --sweep lag_ms={lags} --sweep rate_hz=log:1:100:3 --trials 5 --seed {2**64 - 1}"
    assert_same(frame, command.text("run", *flags.split()))
    assert type(frame) is pd.DataFrame
    assert frame["trials"].dtype == np.int64


def test_lists_of_times_can_be_set_and_swept():
    frame = hebbline.run(
        rule="pair", protocol="motif", set={"pre_ms": [0, 5]}, sweep={"post_ms": [[10], [1, 20]]}
    )
    expected = [hebbline.dw("pair", [0, 5], post, repeats=60) for post in ([10], [1, 20])]
    assert list(frame["dw"]) == expected


def test_keywords_override_an_experiment_file(command):
    path = ROOT / "examples/timing_window.toml"
    frame = hebbline.run(path, rule="pair", sweep={"lag_ms": [-10, 10]})
    assert_same(frame, command.text("run", path, "--rule", "pair", "--sweep", "lag_ms=-10,10"))


def test_susceptibility_gives_the_commands_table(command):
    frame = hebbline.susceptibility("triplet", sweep={"mod_hz": [2, 8]})
    assert_same(frame, command.text("susceptibility", "--rule", "triplet", "--sweep", "mod_hz=2,8"))


@pytest.mark.parametrize("name", ["result.json", "result.h5"])
def test_a_saved_result_repeats_with_the_spikes_that_were_in_memory(command, name):
    frame = hebbline.run(rule="triplet", pre=[0, 1 / 3, 50], post=np.array([10.0]))
    hebbline.save(pickle.loads(pickle.dumps(frame)), name)
    assert_same(frame, command.text("run", name))
    assert hebbline.run(name).equals(frame)


def test_results_behave_as_ordinary_frames():
    first, second = hebbline.run(**WINDOW), hebbline.run(**WINDOW, seed=2)
    assert len(pd.concat([first, second]).groupby("lag_ms")["dw"].mean()) == 11
    assert json.loads(json.dumps(first.attrs))["hebbline"]["units"]["lag_ms"] == "ms"


def test_listings_are_the_commands(command):
    assert_same(hebbline.list(), command.text("list"))
    assert hebbline.show("cd:hc") == command.text("show", "cd:hc")
    assert "&gt; 0" in hebbline.show("cd")._repr_html_()


@pytest.mark.parametrize(
    ("keywords", "flags", "kind"),
    [
        ({"protocol": "pairng"}, ["--protocol", "pairng"], ValueError),
        ({"protocol": "tbs", "set": {"x": 1}}, ["--protocol", "tbs", "--set", "x=1"], ValueError),
        ({"protocol": "tbs", "trials": 0}, ["--protocol", "tbs", "--trials", "0"], ValueError),
        ({"pre": "a.txt", "post": "a.txt"}, ["--pre", "a.txt", "--post", "a.txt"], OSError),
    ],
)
def test_errors_have_the_commands_message(command, keywords, flags, kind):
    with pytest.raises(kind) as raised:
        hebbline.run(rule="pair", **keywords)
    assert command.refusal("run", "--rule", "pair", *flags) == f"error: {raised.value}\n"


def test_warnings_are_pythons_and_notes_can_be_hidden(capsys):
    with pytest.warns(hebbline.HebblineWarning, match="below -1") as caught:
        hebbline.run(rule="pair", protocol="pairing", set={"lag_ms": -5, "pairs": 5000})
    assert caught[0].filename == __file__
    hebbline.run(rule="cai", protocol="pairing", trials=1, quiet=True)
    assert capsys.readouterr() == ("", "")
    hebbline.run(rule="cai", protocol="pairing", trials=1)
    assert capsys.readouterr().err.startswith("note: cai is a reconstruction")


@pytest.mark.parametrize(
    "endless",
    [
        lambda: hebbline.run(**ENDLESS),
        lambda: hebbline.dw("cai", [0], [5], repeats=1000, n_sites=3, trials=10**9),
    ],
    ids=["run", "dw"],
)
def test_long_calls_show_progress_let_threads_run_and_stop_on_ctrl_c(endless, capsys, monkeypatch):
    monkeypatch.setattr(_messages, "_BAR_AFTER_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = []

    def press_ctrl_c_once_the_bar_shows():
        deadline = time.monotonic() + 20
        while "%" not in "".join(shown) and time.monotonic() < deadline:
            time.sleep(0.05)
            shown.append(capsys.readouterr().err)
        os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c_once_the_bar_shows).start()
    with pytest.raises(KeyboardInterrupt):
        endless()
    signal.signal(signal.SIGINT, before)
    assert "%" in "".join(shown)
    assert len(hebbline.run(**WINDOW)) == 11


def test_the_packages_command_draws_without_fonts_and_spares_pandas(command):
    flags = ["run", "--rule", "pair", "--protocol", "pairing", "--sweep", "lag_ms=-20:20:5"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "hebbline", *flags]
        + [f"--plot=window.{extension}" for extension in ("svg", "png", "pdf")],
        env={
            **os.environ,
            "FONTCONFIG_FILE": str(command.folder / "none"),
            "PYTHONPATH": str(ROOT / "build/release/python"),
        },
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == command.text(*flags)
    assert "pandas" not in done.stderr and "matplotlib" not in done.stderr
    assert "Lag (ms)" in (command.folder / "window.svg").read_text()
    assert (command.folder / "window.png").read_bytes().startswith(b"\x89PNG")
    assert "Weight change Δw" in PdfReader(command.folder / "window.pdf").pages[0].extract_text()


def test_a_sweep_past_the_limit_is_refused_unspelt():
    with pytest.raises(ValueError, match="limit"):
        hebbline.run(rule="cd", protocol="pairing", sweep={"lag_ms": range(10**12)})
