"""Scores `connections` on simulated recordings. Seeds below 100 served to develop the method."""

import csv
import io
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from _recordings import Recording, network

BINARY = os.environ.get("HEBBLINE_BINARY", Path(__file__).parents[1] / "build/release/hebbline")


def rows_of(command: str, recording: Recording, *options: str) -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        arguments = [BINARY, command, recording.save(Path(folder)), *options]
        done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    return list(csv.DictReader(io.StringIO(done.stdout)))


@dataclass
class Score:
    found: dict[str, int]
    false_calls: list[dict[str, str]]
    # Of the excitatory connections that were found: measured over true, and errors in their sem.
    ratios: list[float]
    deviates: list[float]
    latency_errors_ms: list[float]


def score(recording: Recording, rows: list[dict[str, str]]) -> Score:
    result = Score(dict.fromkeys(["excitatory", "inhibitory", "shared"], 0), [], [], [], [])
    for row in rows:
        pair = int(row["pre"]), int(row["post"])
        orders = [pair, pair[::-1]] if row["kind"] == "shared" else [pair]
        if all(recording.kinds.get(order) != row["kind"] for order in orders):
            result.false_calls.append(row)
            continue
        result.found[row["kind"]] += 1
        if row["kind"] == "excitatory":
            measured, true = float(row["transmission"]), recording.transmission[pair]
            result.ratios.append(measured / true)
            result.deviates.append((measured - true) / float(row["transmission_sem"]))
            result.latency_errors_ms.append(float(row["latency_ms"]) - recording.latency_ms[pair])
    return result


def main() -> int:
    print("seed  excitatory/28  inhibitory/8  shared/3  false  median error of transmission")
    table = []
    for seed in range(100, 110):
        recording = network(seed)
        got = score(recording, rows_of("connections", recording))
        error = np.median(np.abs(np.array(got.ratios) - 1))
        table.append([*got.found.values(), len(got.false_calls), error])
        print("{:4} {:14} {:13} {:9} {:6} {:8.1%}".format(seed, *table[-1]), flush=True)
    means = np.mean(table, axis=0)
    print("mean {:14.1f} {:13.1f} {:9.1f} {:6.1f} {:8.1%}".format(*means))
    # Without connections every call is false, so the rate is the share of recordings with one.
    unconnected = (network(seed, counts=(0, 0, 0)) for seed in range(200, 240))
    fooled = [bool(rows_of("connections", recording)) for recording in unconnected]
    print(f"{sum(fooled)} of {len(fooled)} recordings without connections have a call")
    finds = all(means[:3] >= [26, 5, 3]) and means[3] <= 6 and means[4] <= 0.25
    # At a true rate of 5 %, more than 4 of 40 come up five times in a hundred.
    return 0 if finds and sum(fooled) <= 4 else 1


if __name__ == "__main__":
    sys.exit(main())
