"""Random trains, and Hebbline's answer for them."""

import csv
import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
BINARY = Path(os.environ.get("HEBBLINE_BINARY", ROOT / "build/release/hebbline"))
TOLERANCE = 1e-9
distances = {}


def random_trains(seed, duration_ms, rate_hz=40):
    """On a grid of 1 ms, which both simulators hold exactly, and on which ties are common."""
    fired = np.random.default_rng(seed).random((2, duration_ms)) < rate_hz / 1000
    return tuple(np.flatnonzero(train) + 10.0 for train in fired)


def output(*arguments):
    return subprocess.check_output([BINARY, *map(str, arguments)], text=True)


def parameters(rule):
    """The numbers of a preset, as `show` lists them."""
    table = output("show", rule).split("\nParameters\n")[1].split("\n\n")[0].splitlines()[1:]
    pairs = (row.split()[:2] for row in table)
    return {name: float(value) for name, value in pairs if value[-1].isdigit()}


@pytest.fixture
def ours(tmp_path):
    def run(rule, pre, post, values, *options):
        np.savetxt(tmp_path / "pre.txt", pre)
        np.savetxt(tmp_path / "post.txt", post)
        files = ["--pre", tmp_path / "pre.txt", "--post", tmp_path / "post.txt", "--time-unit=ms"]
        settings = [f"--set={key}={value}" for key, value in values.items()]
        text = output("run", "--rule", rule, *files, *settings, *options, "--quiet")
        rows = list(csv.DictReader(io.StringIO(text)))
        return {
            key: np.array([float(row[key]) for row in rows])
            for key in rows[0]
            if key not in ("rule", "preset")
        }

    return run


@pytest.fixture
def agree(request):
    def check(mine, theirs):
        name = request.node.name
        distances[name] = max(distances.get(name, 0), np.max(np.abs(mine - theirs)))
        assert np.max(np.abs(theirs)) > 1e-4, "nothing happened, so nothing was compared"
        np.testing.assert_allclose(mine, theirs, rtol=0, atol=TOLERANCE)

    return check


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("largest differences in dw; relative for stepped rules")
    for name, distance in distances.items():
        terminalreporter.line(f"{distance:8.1e}  {name}")
