"""Simulated recordings whose connections are known. Times are in ms."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Pair = tuple[int, int]

SAMPLES_PER_MS = 30
REFRACTORY_MS = 1.5


@dataclass
class Recording:
    trains: list[Floats]
    kinds: dict[Pair, str] = field(default_factory=dict)
    transmission: dict[Pair, float] = field(default_factory=dict)
    latency_ms: dict[Pair, float] = field(default_factory=dict)

    def save(self, folder: Path) -> Path:
        """As a sorter would, in samples."""
        folder.mkdir(parents=True, exist_ok=True)
        samples = np.round(np.concatenate(self.trains) * SAMPLES_PER_MS).astype(np.int64)
        units = np.repeat(
            np.arange(len(self.trains), dtype=np.int32), [len(t) for t in self.trains]
        )
        order = np.argsort(samples, kind="stable")
        np.save(folder / "spike_times.npy", samples[order])
        np.save(folder / "spike_clusters.npy", units[order])
        (folder / "params.py").write_text(f"sample_rate = {1000 * SAMPLES_PER_MS}\n")
        return folder


def refractory(times: Floats) -> Floats:
    times = np.sort(times[times >= 0])
    return times[np.diff(times, prepend=-np.inf) >= REFRACTORY_MS]


def background(
    random: np.random.Generator, units: int, minutes: float, gamma: float = 0.5
) -> list[Floats]:
    """1.5 to 20 Hz with shared theta and drift. Half follow gamma, and a third burst."""
    duration = 60_000 * minutes

    def wander(step_ms: float) -> tuple[Floats, Floats]:
        knots = np.arange(0, duration + step_ms, step_ms, dtype=float)
        return knots, random.standard_normal(len(knots))

    def phase(times: Floats, hz: float, noise: tuple[Floats, Floats]) -> Floats:
        return 2 * np.pi * hz * times / 1000 + np.interp(times, *noise)

    theta_noise, gamma_noise = ((k, np.cumsum(v)) for k, v in (wander(500), wander(100)))
    drift = wander(20_000)
    gamma_hz = random.uniform(35, 80)
    trains = []
    for unit in range(units):
        bursts = unit % 3 == 0
        rate = np.exp(random.uniform(np.log(1.5), np.log(20))) / (1.6 if bursts else 1)
        theta_depth, gamma_depth = random.uniform(0.2, 0.8), random.uniform(0, gamma) * (unit % 2)
        most = (1 + theta_depth) * (1 + gamma_depth) * 1.5
        times = np.sort(random.uniform(0, duration, random.poisson(rate * most * duration / 1000)))
        gain = 1 + theta_depth * np.cos(phase(times, 8, theta_noise) + random.normal(0, 1))
        gain *= 1 + gamma_depth * np.cos(phase(times, gamma_hz, gamma_noise) + random.normal(0, 1))
        gain *= 1 + random.uniform(0.1, 0.5) * np.tanh(np.interp(times, *drift))
        spikes = [times[random.uniform(0, most, len(times)) < gain]]
        while bursts and len(spikes) < 4:
            again = spikes[-1][random.random(len(spikes[-1])) < 0.4]
            spikes.append(again + random.uniform(4, 8, len(again)))
        trains.append(refractory(np.concatenate(spikes)))
    return trains


def distinct_pairs(random: np.random.Generator, units: int, count: int) -> list[Pair]:
    first, second = np.triu_indices(units, 1)
    picked = [(int(first[k]), int(second[k])) for k in random.choice(len(first), count, False)]
    return [(a, b) if random.random() < 0.5 else (b, a) for a, b in picked]


def network(
    seed: int,
    units: int = 40,
    minutes: float = 30,
    counts: tuple[int, int, int] = (28, 8, 3),
    gamma: float = 0.5,
) -> Recording:
    """`counts` are those of excitatory and inhibitory connections, and of pairs that share spikes.

    Evoked spikes drive their own targets in turn, so chains and common input leave marks too.
    """
    random = np.random.default_rng(seed)
    made = Recording(background(random, units, minutes, gamma))
    trains = made.trains
    kinds = np.repeat(["excitatory", "inhibitory", "shared"], counts)
    made.kinds = dict(zip(distinct_pairs(random, units, len(kinds)), kinds.tolist(), strict=True))
    turn = random.permutation(units)
    for pre, post in sorted(made.kinds, key=lambda p: (made.kinds[p] == "shared", turn[p[0]])):
        source, target = trains[pre], trains[post]
        if made.kinds[pre, post] == "excitatory":
            share = made.transmission[pre, post] = np.exp(
                random.uniform(np.log(0.015), np.log(0.12))
            )
            latency = made.latency_ms[pre, post] = random.uniform(1, 4)
            passed = source[random.random(len(source)) < share]
            delays = random.normal(latency, random.uniform(0.2, 0.6), len(passed))
            trains[post] = refractory(np.append(target, passed + np.maximum(delays, 0.3)))
        elif made.kinds[pre, post] == "inhibitory":
            is_hit = np.searchsorted(source, target - 1) > np.searchsorted(source, target - 5)
            trains[post] = target[~(is_hit & (random.random(len(target)) < 0.8))]
        else:
            twice = source[random.random(len(source)) < random.uniform(0.05, 0.3)]
            trains[post] = refractory(np.append(target, twice + random.normal(0, 0.1, len(twice))))
    return made
