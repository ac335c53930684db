"""What the checks of forecasts share: the command, the built-in studies, and the model in NumPy."""

import io
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

ROOT = Path(__file__).resolve().parents[1]
BINARY = os.environ.get("HEBBLINE_BINARY", str(ROOT / "build/release/hebbline"))
COLUMNS = ["id", "pre_ms", "post_ms", "repeats", "repeat_hz", "change", "sem"]

Floats = NDArray[np.float64]
A = TypeVar("A")
B = TypeVar("B")


def hebbline(*arguments: object, **tables: pd.DataFrame) -> pd.DataFrame:
    """Each keyword is an option whose value is a table."""
    with tempfile.TemporaryDirectory() as folder:
        command = [BINARY, *map(str, arguments), "--threads=1", "--quiet"]
        for option, table in tables.items():
            columns = table[COLUMNS].rename(columns={"change": "change (fraction)"})
            columns.to_csv(f"{folder}/{option}.csv", index=False)
            command.append(f"--{option}={folder}/{option}.csv")
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return pd.read_csv(io.StringIO(done.stdout))


def each(work: Callable[[A], B], cases: Iterable[A]) -> list[B]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, cases))


def studies() -> dict[str, pd.DataFrame]:
    """By name, with the lines above the header in `attrs`."""
    found = {}
    for path in sorted((ROOT / "data").rglob("*.csv"), key=lambda path: path.stem):
        lines = path.read_text("utf-8").splitlines()
        rows = io.StringIO("\n".join(line for line in lines if not line.startswith("#")))
        table = pd.read_csv(rows, dtype={"pre_ms": str, "post_ms": str})
        table = table.fillna({"pre_ms": "", "post_ms": ""})
        notes = [line[2:].partition(": ") for line in lines if line.startswith("# ")]
        table.attrs = {key: value for key, _, value in notes}
        found[path.stem] = table
    return found


def features(table: pd.DataFrame) -> Floats:
    """From all pairs of spikes, where the product follows traces."""
    rows = []
    for row in table.to_dict("records"):
        onsets = np.arange(row["repeats"])[:, None] * 1000 / row["repeat_hz"]
        pre, post = (
            (onsets + np.array(row[side].split(), float)).ravel() for side in ("pre_ms", "post_ms")
        )
        fewer = min(len(pre), len(post))
        # Earlier spikes, later spikes, the least gap that counts, and the divisor.
        kinds = [
            (pre, pre, 1e-9, len(pre)),
            (pre, post, -1e-9, fewer),
            (post, pre, 1e-9, fewer),
            (post, post, 1e-9, len(post)),
        ]
        own = [np.log1p(len(pre)) / 5, np.log1p(len(post)) / 5]
        for earlier, later, least, divisor in kinds:
            gaps = np.subtract.outer(later, earlier)
            for tau, weight in ((20, 1), (200, 0.25)):
                total = np.exp(-gaps[gaps > least] / tau).sum()
                own.append(weight * np.log1p(total / max(divisor, 1)))
        rows.append(own)
    return np.array(rows)


def likeness(table: pd.DataFrame) -> Floats:
    own = features(table)
    apart = np.sqrt(3) * cdist(own, own) / 0.5
    return np.asarray((1 + apart) * np.exp(-apart))


def check(what: str, value: float, low: float, high: float = np.inf) -> bool:
    passes = low <= value <= high
    print(f"{'ok    ' if passes else 'FAILED'} {what}: {value:.3f} (wanted {low} to {high})")
    return passes
