"""W7: every ordered pair of a Kilosort recording (403 units, 290,000 spikes) under `triplet`."""

import math
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
from harness import ROOT, THIRD_PARTY, Floats, Peer, Workload, require_close, timed
from numpy.typing import NDArray

Integers = NDArray[np.int64]

KILOSORT = THIRD_PARTY / "files/open/phy/kilosort4_ZFM-02370"
MADE = ROOT / "build/bench"
SAMPLES_PER_MS = 30


def read(folder: Path) -> tuple[Integers, Integers]:
    samples, units = (np.load(folder / f"spike_{part}.npy") for part in ("times", "clusters"))
    return samples.ravel().astype(np.int64), units.ravel().astype(np.int64)


def write(name: str, samples: Integers, units: Integers) -> Path:
    folder = MADE / name
    folder.mkdir(parents=True, exist_ok=True)
    np.save(folder / "spike_times.npy", samples)
    np.save(folder / "spike_clusters.npy", units.astype(np.int32))
    (folder / "params.py").write_text(f"sample_rate = {1000 * SAMPLES_PER_MS}\n")
    return folder


def generated(units: int) -> Path:
    """Poisson trains of 90 s with log-normal rates, as many spikes a unit as the real folder."""
    random = np.random.default_rng(1)
    rates = random.lognormal(0, 1, units)
    samples = np.sort(random.integers(0, 90_000 * SAMPLES_PER_MS, 720 * units))
    return write(f"w7_{units}", samples, random.choice(units, len(samples), p=rates / rates.sum()))


def ten_times_as_long(folder: Path) -> Path:
    samples, units = read(folder)
    copies = [samples + copy * (samples.max() + 1) for copy in range(10)]
    return write("w7_long", np.concatenate(copies), np.tile(units, 10))


def numba_loop(folder: Path, ours: pd.DataFrame) -> float:
    import numba

    def one(pre: Floats, post: Floats) -> float:
        """The preset vc5: nearest spikes only, and no exponential that its zeros would waste."""
        last_pre = last_post = -1e9
        w = 0.0
        i = j = 0
        while i < len(pre) or j < len(post):
            if j == len(post) or (i < len(pre) and pre[i] <= post[j]):
                last_pre = pre[i]
                w -= 0.0068 * math.exp((last_post - last_pre) / 34)
                i += 1
            else:
                w += 0.049 * math.exp((last_pre - post[j]) / 17 + (last_post - post[j]) / 38)
                last_post = post[j]
                j += 1
        return w

    compiled = numba.njit(fastmath=True)(one)

    def every(times: Floats, starts: Integers, pres: Integers, posts: Integers) -> Floats:
        dw = np.empty(len(pres))
        for k in range(len(pres)):
            a, b = pres[k], posts[k]
            dw[k] = compiled(times[starts[a] : starts[a + 1]], times[starts[b] : starts[b + 1]])
        return dw

    loop = numba.njit(fastmath=True)(every)
    samples, units = read(folder)
    times = samples[np.lexsort((samples, units))] / SAMPLES_PER_MS
    starts = np.concatenate([[0], np.cumsum(np.bincount(units))])
    pres, posts = np.array(ours.pre), np.array(ours.post)
    loop(times, starts, pres[:1], posts[:1])
    seconds, dw = timed(lambda: loop(times, starts, pres, posts))
    require_close(ours.dw, dw, 1e-9)
    return seconds


def command(folder: Path) -> str:
    return f"pairs {shlex.quote(str(folder))} --rule triplet"


def workloads(small: bool) -> list[Workload]:
    is_real = KILOSORT.is_dir() and not small
    folder = KILOSORT if is_real else generated(60 if small else 403)
    title = f"all pairs of a {'Kilosort' if is_real else 'generated'} recording, `triplet`"
    peers = [Peer("Numba", lambda ours: numba_loop(folder, ours))]
    shared = "A unit's traces serve all its pairs; exact"
    usual = Workload("W7", title, [command(folder)], shared, peers)
    if small:
        return [usual]
    # No added argument can lengthen a recording, so this is a workload of its own.
    longer = Workload("W7", "10 x duration", [command(ten_times_as_long(folder))], shared, [])
    bounded = f"{command(folder)} --set bounds=soft"
    return [usual, longer, Workload("W7", "with `bounds=soft`", [bounded], "Nothing; exact", [])]
