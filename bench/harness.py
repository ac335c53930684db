"""What every workload is made of: our commands, its peers, and a check that the answers agree.

A file in workloads/ defines `workloads(small: bool) -> list[Workload]`. `small` asks for a version
that takes a few seconds, to try the benchmark itself. Peers are imported inside their functions,
each of which runs in a process of its own.
"""

import contextlib
import io
import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

ROOT = Path(__file__).resolve().parents[1]
BINARY = Path(os.environ.get("HEBBLINE_BINARY", ROOT / "build/release/hebbline"))
# Third-party recordings and morphologies. Without them, workloads generate inputs of like size.
THIRD_PARTY = ROOT.parent / "shared"

Floats = NDArray[np.float64]
T = TypeVar("T")


@dataclass(frozen=True)
class Peer:
    name: str
    # Takes our table, raises Disagreement if its own answer differs, and returns its seconds for
    # the whole workload without compilation. A slow peer runs a share and scales the time.
    run: Callable[[pd.DataFrame], float]


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    # Arguments of `hebbline`. Their times add up, and their tables are joined.
    commands: list[str]
    # What our points or trials share that the peer's do not, and the accuracy that we ask for.
    terms: str
    peers: list[Peer]
    # Arguments that, added to each command, make the work ten times as large; by what they grow.
    tenfold: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Measured:
    """One whole process."""

    cpu_s: float
    wall_s: float
    peak_mb: float
    output: bytes

    def table(self) -> pd.DataFrame:
        return pd.read_csv(io.BytesIO(self.output))


class Disagreement(Exception):
    pass


def measure(arguments: str, threads: int = 1, isa: str = "") -> Measured:
    command = [str(BINARY), *shlex.split(arguments), "--threads", str(threads), "--quiet"]
    # A child of this large process would inherit its peak memory, so GNU time stands between.
    timed_command = ["time", "--format", "%M", *command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        begun = time.perf_counter()
        process = subprocess.Popen(
            timed_command, stdout=output, stderr=errors, env={**os.environ, "HEBBLINE_ISA": isa}
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - begun
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            raise RuntimeError(f"{shlex.join(command)}: {errors.read().decode()}")
        cpu_s = usage.ru_utime + usage.ru_stime
        return Measured(cpu_s, wall_s, int(errors.read().split()[-1]) / 1024, output.read())


def hebbline(arguments: str) -> pd.DataFrame:
    """Our answer to something else than the timed commands, such as a peer's share of them."""
    return measure(arguments, threads=0).table()


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """Processor seconds and the result. Call a Numba function once beforehand, to compile it."""
    begun = time.process_time()
    result = work()
    return time.process_time() - begun, result


def require_close(ours: ArrayLike, theirs: ArrayLike, within: ArrayLike, share: float = 1) -> None:
    """At least `share` of the values must differ by no more than `within`."""
    distance = np.abs(np.asarray(ours, dtype=float) - np.asarray(theirs, dtype=float))
    close = float(np.mean(distance <= np.asarray(within, dtype=float)))
    if not close >= share:
        raise Disagreement(f"{close:.1%} agree; the largest difference is {np.max(distance):.3g}")


@contextlib.contextmanager
def brian_standalone() -> Iterator[Any]:
    """Brian2 in its fastest mode. After `run`, brian_seconds() is its time without compilation."""
    import brian2

    with tempfile.TemporaryDirectory() as folder:
        brian2.set_device("cpp_standalone", directory=folder)
        brian2.prefs.devices.cpp_standalone.extra_make_args_unix = ["-j2"]
        brian2.seed(1)
        yield brian2


def brian_seconds() -> float:
    import brian2

    return float(brian2.get_device()._last_run_time)
