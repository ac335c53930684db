"""W10: the connections among 400 simulated units in an hour, against correlograms alone."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Disagreement, Peer, Workload, timed
from workloads.w7_pairs import SAMPLES_PER_MS, read, write

# As `connections` counts them.
BIN_MS, REACH_MS = 0.5, 32
CONNECTED = 10


def generated(units: int, minutes: int) -> Path:
    """Poisson trains at 1.5 to 20 Hz. Each of the first even units passes 5 % on to the next."""
    random = np.random.default_rng(1)
    end = 60_000 * minutes * SAMPLES_PER_MS
    rates = np.exp(random.uniform(np.log(1.5), np.log(20), units))
    trains = [random.integers(0, end, int(60 * minutes * rate)) for rate in rates]
    for pre in range(0, 2 * CONNECTED, 2):
        passed = trains[pre][::20]
        delays = random.normal(2 * SAMPLES_PER_MS, SAMPLES_PER_MS / 3, len(passed)).astype(int)
        trains[pre + 1] = np.append(trains[pre + 1], passed + delays)
    samples = np.concatenate(trains)
    order = np.argsort(samples)
    ids = np.repeat(np.arange(units), [len(train) for train in trains])
    return write(f"w10_{units}", samples[order], ids[order])


def pynapple(folder: Path, ours: pd.DataFrame) -> float:
    """On the first 20 units, scaled by the spikes of each pair's first unit, as its time is."""
    import pynapple as nap

    samples, units = read(folder)
    times = {k: samples[units == k] / (1000 * SAMPLES_PER_MS) for k in range(2 * CONNECTED)}
    group = nap.TsGroup({unit: nap.Ts(own) for unit, own in times.items()})

    def correlograms(some: nap.TsGroup) -> pd.DataFrame:
        return nap.compute_crosscorrelogram(some, BIN_MS, REACH_MS, time_units="ms")

    correlograms(group[[0, 1]])
    seconds, counts = timed(lambda: correlograms(group))
    latencies = ours.set_index(["pre", "post"]).latency_ms
    for pre in range(0, 2 * CONNECTED, 2):
        if abs(1000 * counts[pre, pre + 1].idxmax() - latencies[pre, pre + 1]) > BIN_MS:
            raise Disagreement(f"the peak of {pre} onto {pre + 1} lies elsewhere")

    def work(spikes: np.ndarray) -> float:
        return float(spikes @ np.arange(len(spikes))[::-1])

    spikes = np.bincount(units)
    return seconds * work(spikes) / work(spikes[: 2 * CONNECTED])


def workloads(small: bool) -> list[Workload]:
    folder = generated(30, 10) if small else generated(400, 60)
    peers = [Peer("pynapple", lambda ours: pynapple(folder, ours))]
    command = f"connections {shlex.quote(str(folder))}"
    return [
        Workload(
            "W10",
            "connections among 400 units over an hour",
            [command],
            "Nothing; the peer only counts correlograms",
            peers,
        )
    ]
