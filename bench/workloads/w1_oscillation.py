"""W1: a rule on oscillating Poisson trains over 80 rates x 16 phases, spike generation included."""

import math
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from harness import (
    Floats,
    Peer,
    Workload,
    brian_seconds,
    brian_standalone,
    hebbline,
    require_close,
    timed,
)

GRID = "--protocol oscillation --sweep mod_hz=1:80:1 --sweep phase_deg=0:337.5:22.5"
RATE_HZ, DURATION_S = 5.0, 100.0
# The simulators step through time, so they run one trial of this length, and their time is scaled.
SHARE_S = 10.0


def require_same_means(ours: pd.DataFrame, theirs: Floats, trials: int) -> None:
    """Point by point, and more sharply over the whole map, where our points share their trials."""
    sd = ours.dw_sem.to_numpy() * np.sqrt(ours.trials.to_numpy())
    require_close(ours.dw, theirs, 4 * sd * np.sqrt(1 / ours.trials + 1 / trials), share=0.97)
    error = sd.mean() * math.sqrt(1 / ours.trials[0] + 1 / (trials * len(ours)))
    require_close(ours.dw.mean(), theirs.mean(), 4 * error)


def share_of(rule: str) -> pd.DataFrame:
    return hebbline(f"run --rule {rule} {GRID} --set duration_s={SHARE_S} --trials 1000")


def cd_means(omegas: Floats, phases: Floats, trials: int) -> Floats:
    means = np.zeros(omegas.size)
    depression = 0.018 * 14 / (14 + 42)
    for point in range(omegas.size):
        for _ in range(trials):
            w, y_pre, y_post, u_pre, u_post, q, t, last = 0.0, 0.0, 0.0, 1.0, 1.0, 0.25, 0.0, 0.0
            while True:
                t += np.random.exponential(1000 / (4 * RATE_HZ))
                if t >= 1000 * DURATION_S:
                    break
                draw = 4 * np.random.random()
                is_pre = draw < 2
                phase = 0.0 if is_pre else phases[point]
                if (draw if is_pre else draw - 2) >= 1 + math.cos(omegas[point] * t - phase):
                    continue
                gap, overlap, last = t - last, y_pre * y_post, t
                y_pre *= math.exp(-gap / 14)
                y_post *= math.exp(-gap / 42)
                u_pre = 1 + (u_pre - 1) * math.exp(-gap / 600)
                u_post = 1 + (u_post - 1) * math.exp(-gap / 20)
                q = 0.25 + (q - 0.25) * math.exp(-gap / 500)
                w -= depression * (overlap - y_pre * y_post)
                if is_pre:
                    y_pre += u_pre
                    u_pre *= 0.3
                else:
                    w += 0.018 * y_pre * q * u_post
                    y_post += u_post
                    u_post = 0.0
                    if y_pre > 0.1:
                        q += 8.5
            means[point] += (w - depression * y_pre * y_post) / trials
    return means


def time_in_numba(loop: Callable[[Floats, Floats, int], Floats], ours: pd.DataFrame) -> float:
    import numba

    omegas = 2 * np.pi * ours.mod_hz.to_numpy() / 1000
    phases = np.radians(ours.phase_deg.to_numpy())
    compiled = numba.njit(fastmath=True)(loop)
    compiled(omegas, phases, 0)
    trials = max(ours.trials[0] // 4, 1)
    seconds, means = timed(lambda: compiled(omegas, phases, trials))
    require_same_means(ours, means, trials)
    return float(seconds * ours.trials[0] / trials)


def scalar_loop(ours: pd.DataFrame) -> float:
    trials = max(ours.trials[0] // 4, 1)
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("w1_scalar.cpp"), Path(folder) / "scalar"
        subprocess.run(["c++", "-std=c++20", "-O3", "-o", program, source], check=True)
        begun = os.times().children_user
        output = subprocess.check_output([program, str(trials)])
        seconds = os.times().children_user - begun
    require_same_means(ours, np.array(output.split(), dtype=float), trials)
    return float(seconds * ours.trials[0] / trials)


def brian(ours: pd.DataFrame) -> float:
    with brian_standalone() as b2:
        b2.defaultclock.dt = 0.25 * b2.ms
        count = len(ours)
        cells = b2.NeuronGroup(
            2 * count,
            "f : Hz (constant)\nphase : 1 (constant)",
            threshold=f"rand() < {RATE_HZ}*Hz*dt*(1 + cos(2*pi*f*t - phase))",
        )
        cells.f = np.tile(ours.mod_hz.to_numpy(), 2) * b2.Hz
        cells.phase = np.concatenate([np.zeros(count), np.radians(ours.phase_deg.to_numpy())])
        # Each spike pays at once the depression that its overlap with the other trace will cause.
        synapses = b2.Synapses(
            cells[:count],
            cells[count:],
            """w : 1
            dxa/dt = -xa/(14*ms) : 1 (event-driven)
            dxb/dt = -xb/(42*ms) : 1 (event-driven)
            dsa/dt = -sa/(600*ms) : 1 (event-driven)
            dsb/dt = -sb/(20*ms) : 1 (event-driven)
            dq/dt = -q/(500*ms) : 1 (event-driven)""",
            on_pre="w -= 0.0045*xb*(1 - sa); xa += 1 - sa; sa += 0.7*(1 - sa)",
            on_post="w += 0.018*xa*q*(1 - sb); xb += 1 - sb; sb = 1; q += 8.5*int(xa > 0.1)",
        )
        synapses.connect(j="i")
        b2.Network(cells, synapses).run(SHARE_S * b2.second)
        require_same_means(share_of("cd:sc23"), np.array(synapses.w[:]), 1)
        return float(brian_seconds() * ours.trials[0] * DURATION_S / SHARE_S)


def nest_triplet(ours: pd.DataFrame) -> float:
    os.environ["PYNEST_QUIET"] = "1"
    import nest

    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.resolution = 0.25
    count = len(ours)

    def parrots(phases_deg: Floats) -> object:
        cells = nest.Create("parrot_neuron", count, {"tau_minus": 34.0, "tau_minus_triplet": 27.0})
        sources = nest.Create("sinusoidal_poisson_generator", count)
        sources.set(
            rate=RATE_HZ,
            amplitude=RATE_HZ,
            frequency=ours.mod_hz.astype(float).tolist(),
            phase=(90 - phases_deg).tolist(),
        )
        nest.Connect(sources, cells, "one_to_one", {"delay": 0.25})
        return cells

    pre, post = parrots(np.zeros(count)), parrots(ours.phase_deg.to_numpy())
    rule = {"tau_plus": 17.0, "tau_plus_triplet": 946.0, "Aplus": 0.0061, "Aplus_triplet": 0.0067}
    rule |= {"Aminus": 0.0016, "Aminus_triplet": 0.0014, "weight": 50.0, "Wmax": 100.0}
    synapse = {"synapse_model": "stdp_triplet_synapse", "receptor_type": 1, "delay": 0.25, **rule}
    nest.Connect(pre, post, "one_to_one", synapse)
    seconds, _ = timed(lambda: nest.Simulate(1000 * SHARE_S))
    weights = np.array(nest.GetConnections(pre, post).weight)
    require_same_means(share_of("triplet:hc"), weights - 50, 1)
    return float(seconds * ours.trials[0] * DURATION_S / SHARE_S)


def workloads(small: bool) -> list[Workload]:
    grid = f"{GRID} --trials {20 if small else 100}"
    numba = Peer("Numba", lambda ours: time_in_numba(cd_means, ours))
    peers = [numba, Peer("Scalar C++", scalar_loop), Peer("Brian2", brian)]
    tenfold = {
        "trials": "--trials 1000",
        "duration": "--set duration_s=1000",
        "sweep": "--sweep c_w=0.01:0.1:0.01",
    }
    shared = "1,280 points share each trial's draws; exact"
    one_point = "--protocol oscillation --sweep mod_hz=8 --sweep phase_deg=45"
    one_point += f" --trials {2_000 if small else 64_000}"
    return [
        Workload(
            "W1",
            "`cd`, independent trials",
            [f"run --rule cd:sc23 {one_point}"],
            "Nothing; exact",
            [numba],
        ),
        Workload("W1", "`cd`, a map", [f"run --rule cd:sc23 {grid}"], shared, peers, tenfold),
        Workload(
            "W1",
            "`triplet`, a map",
            [f"run --rule triplet:hc {grid}"],
            shared,
            [Peer("NEST", nest_triplet)],
        ),
    ]
