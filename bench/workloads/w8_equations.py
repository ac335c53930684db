"""W8: the triplet rule as equations, on the oscillations of W1."""

import math
import shlex

import numpy as np
import pandas as pd
from harness import ROOT, Floats, Peer, Workload, measure, require_close
from workloads.w1_oscillation import DURATION_S, GRID, RATE_HZ, time_in_numba


def triplet_means(omegas: Floats, phases: Floats, trials: int) -> Floats:
    means = np.zeros(omegas.size)
    for point in range(omegas.size):
        for _ in range(trials):
            w, r1, r2, o1, o2, t, last = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
            while True:
                t += np.random.exponential(1000 / (4 * RATE_HZ))
                if t >= 1000 * DURATION_S:
                    break
                draw = 4 * np.random.random()
                is_pre = draw < 2
                phase = 0.0 if is_pre else phases[point]
                if (draw if is_pre else draw - 2) >= 1 + math.cos(omegas[point] * t - phase):
                    continue
                gap, last = t - last, t
                r1 *= math.exp(-gap / 16.8)
                r2 *= math.exp(-gap / 101)
                o1 *= math.exp(-gap / 33.7)
                o2 *= math.exp(-gap / 125)
                if is_pre:
                    w -= o1 * (0.007 + 0.00023 * r2)
                    r1 += 1
                    r2 += 1
                else:
                    w += r1 * (5e-10 + 0.0062 * o2)
                    o1 += 1
                    o2 += 1
            means[point] += w / trials
    return means


def built_in(ours: pd.DataFrame) -> float:
    command = f"run --rule triplet:pg_vc {GRID} --trials {ours.trials[0]}"
    runs = [measure(command) for _ in range(5)]
    require_close(ours.dw, runs[0].table().dw, 1e-9)
    return min(run.cpu_s for run in runs)


def workloads(small: bool) -> list[Workload]:
    rule = shlex.quote(str(ROOT / "examples/triplet_rule.toml"))
    command = f"run --rule {rule} {GRID} --trials {20 if small else 100}"
    numba = Peer("Numba", lambda ours: time_in_numba(triplet_means, ours))
    peers = [Peer("Built-in `triplet`", built_in), numba]
    return [Workload("W8", "`triplet` as equations", [command], "As W1's map; exact", peers)]
