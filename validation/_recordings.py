"""Simulated recordings whose connections are known. Times are in ms."""

import heapq
import math
from collections.abc import Callable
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

    def save(self, folder: Path, *, small: bool = False) -> Path:
        """As a sorter would, in samples."""
        folder.mkdir(parents=True, exist_ok=True)
        samples = np.round(np.concatenate(self.trains) * SAMPLES_PER_MS).astype(np.int64)
        units = np.repeat(
            np.arange(len(self.trains), dtype=np.int32), [len(t) for t in self.trains]
        )
        order = np.argsort(samples, kind="stable")
        np.save(folder / "spike_times.npy", samples[order].astype("u4" if small else "i8"))
        np.save(folder / "spike_clusters.npy", units[order].astype("u1" if small else "i4"))
        (folder / "params.py").write_text(f"sample_rate = {1000 * SAMPLES_PER_MS}\n")
        return folder


def refractory(times: Floats) -> Floats:
    times = np.sort(times[times >= 0])
    return times[np.diff(times, prepend=-np.inf) >= REFRACTORY_MS]


def background(
    random: np.random.Generator,
    units: int,
    minutes: float,
    gamma: float = 0.5,
    fastest_hz: float = 20,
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
        rate = np.exp(random.uniform(np.log(1.5), np.log(fastest_hz))) / (1.6 if bursts else 1)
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


class Pairing:
    """Each pair of spikes counts, as in `pair`."""

    def __init__(self, c_w: float) -> None:
        self.c_w, self.x, self.y = c_w, 0.0, 0.0

    def step(self, gap: float, is_post: bool) -> float:
        overlap = self.x * self.y
        self.x, self.y = self.x * math.exp(-gap / 17), self.y * math.exp(-gap / 34)
        change = self.c_w * ((self.x * self.y - overlap) / 3 + self.x * is_post)
        self.x, self.y = self.x + (not is_post), self.y + is_post
        return change


class Triplets:
    """Potentiation needs two postsynaptic spikes, as in `triplet`."""

    def __init__(self, a3_plus: float, a2_minus: float) -> None:
        self.plus, self.minus, self.since_pre, self.since_post = a3_plus, a2_minus, 1e9, 1e9

    def step(self, gap: float, is_post: bool) -> float:
        pre, post = self.since_pre + gap, self.since_post + gap
        self.since_pre, self.since_post = (pre, 0) if is_post else (0, post)
        if is_post:
            return self.plus * math.exp(-pre / 17 - post / 38)
        return -self.minus * math.exp(-post / 34)


def plastic_network(
    seed: int,
    rule: Callable[[], Pairing | Triplets] | None,
    units: int = 40,
    minutes: float = 30,
    connections: int = 28,
    shares: tuple[float, float] = (0.015, 0.12),
    fastest_hz: float = 20,
) -> Recording:
    """The chance that a spike passes follows the weight, which has hard bounds at 0 and 3."""
    random = np.random.default_rng(seed)
    made = Recording(background(random, units, minutes, fastest_hz=fastest_hz))
    turn = random.permutation(units)
    pairs = [
        (a, b) if turn[a] < turn[b] else (b, a)
        for a, b in distinct_pairs(random, units, connections)
    ]
    for post in map(int, np.argsort(turn)):
        sources = [pre for pre, target in pairs if target == post]
        for pre in sources:
            made.kinds[pre, post] = "excitatory"
            made.transmission[pre, post] = np.exp(random.uniform(*np.log(shares)))
            made.latency_ms[pre, post] = random.uniform(1.5, 4)
        if sources:
            made.trains[post] = driven(random, made, sources, post, rule)
    return made


def driven(
    random: np.random.Generator,
    made: Recording,
    sources: list[int],
    post: int,
    rule: Callable[[], Pairing | Triplets] | None,
) -> Floats:
    """The spikes of one target, event by event."""
    events = sorted(
        (time, unit) for unit in [*sources, post] for time in made.trains[unit].tolist()
    )
    synapses = {pre: rule() for pre in sources} if rule else {}
    weight, seen_ms = dict.fromkeys(sources, 1.0), dict.fromkeys(sources, 0.0)
    fired = [-math.inf]
    while events:
        time, unit = heapq.heappop(events)
        if unit == post and time - fired[-1] < REFRACTORY_MS:
            continue
        if unit == post:
            fired.append(time)
        elif random.random() < made.transmission[unit, post] * weight[unit]:
            delay = max(0.3, random.normal(made.latency_ms[unit, post], 0.4))
            heapq.heappush(events, (time + delay, post))
        for pre, synapse in synapses.items():
            if unit in (pre, post):
                change = synapse.step(time - seen_ms[pre], unit == post)
                weight[pre] = min(max(weight[pre] + change, 0), 3)
                seen_ms[pre] = time
    return np.array(fired[1:])


if __name__ == "__main__":
    # The recording of the tutorial.
    example = plastic_network(1, lambda: Pairing(0.009), 16, 12, 24, (0.04, 0.15), fastest_hz=4)
    example.save(Path(__file__).parents[1] / "examples/network", small=True)
