"""W4: 256 trials of the granule cell, for 130 minutes with a tetanus of the medial path."""

import math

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

COMMAND = "run --cell granule --protocol hfs_mpp"
DURATION_MS, TETANUS_MS, AFTER_TETANUS_MS = 7_800_000, 1_800_000, 2_400_000
W0 = 0.033


def require_same_means(ours: pd.DataFrame, theirs: Floats) -> None:
    """`theirs` has a row for each trial and a column for each pathway."""
    ours = ours[:3]
    error = ours.dw_sem * np.sqrt(1 + ours.trials / len(theirs))
    require_close(ours.dw, theirs.mean(axis=0), 4 * error)


def one_trial(duration_ms: int) -> Floats:
    """Background spikes are drawn as waiting times, so a silent step draws nothing."""
    w, drive, due = np.full(3, W0), np.zeros(3), np.zeros(4, np.int64)
    queue, queued = np.zeros((3, 4096, 3)), np.zeros(3, np.int64)
    v, u, theta, last_post, next_event = -69.0, -13.8, 1.0, -(10**7), 0
    theta_kept = math.exp(-1 / 60_000)
    for t in range(duration_ms):
        current = 0.0
        if t == next_event:
            in_tetanus = TETANUS_MS <= t < AFTER_TETANUS_MS
            chances = (0.008, 0.008, 0.008, 1e-12) if in_tetanus else (0.001, 0.001, 0.001, 0.007)
            drive[:] = 0
            for k in range(4):
                if t in (0, TETANUS_MS, AFTER_TETANUS_MS):
                    due[k] = t - 1 + np.random.geometric(chances[k])
                if due[k] == t:
                    due[k] += np.random.geometric(chances[k])
                    drive[k % 3 : min(k + 1, 3)] = 150
            in_train = in_tetanus and t % 60_000 < 5000 and t % 1000 < 25
            if in_train:
                drive[0] = 250 if t % 5 in (0, 2) else 0
            elif t % 10_000 == 0 and not in_tetanus:
                drive[t // 10_000 % 2] = 150
            for k in range(3):
                if drive[k] > 0:
                    current += w[k] * drive[k]
                    ltd = 0.01 * theta * math.exp((last_post - t) / 100)
                    queue[k, queued[k]] = (float(t), 0.001 / theta, ltd)
                    queued[k] += 1
            next_event = min(due.min(), t + 1 if in_train else t + 1000 - t % 1000)
        if v >= 24:
            v, u, last_post = -69.0, u + 2, t
            theta += 1 / 60
            for k in range(3):
                for time, ltp, ltd in queue[k, : queued[k]]:
                    w[k] *= 1 + ltp * math.exp((time - t) / 20) - ltd
            queued[:] = 0
        else:
            v += 0.5 * (0.04 * v * v + 5 * v + 140 - u + current)
            v += 0.5 * (0.04 * v * v + 5 * v + 140 - u + current)
            if v >= 24:
                v = 55.0
            u += 0.02 * (0.2 * v - u)
        theta *= theta_kept
    return np.asarray(w / W0 - 1)


def numba_loop(ours: pd.DataFrame) -> float:
    import numba

    compiled = numba.njit(fastmath=True)(one_trial)
    compiled(1)
    trials = ours.trials[0] // 4
    seconds, dw = timed(lambda: np.array([compiled(DURATION_MS) for _ in range(trials)]))
    require_same_means(ours, dw)
    return float(seconds * ours.trials[0] / trials)


def brian(ours: pd.DataFrame) -> float:
    """Every step costs it the same, so it runs the first five minutes and its time is scaled.

    Brian2 has no queues. Traces give the rule's product over spikes to first order.
    """
    share_ms = 300_000
    inputs = f"""
        step = timestep(t, dt)
        tetanus = int(step >= {TETANUS_MS} and step < {AFTER_TETANUS_MS})
        train = tetanus*int(step % 60000 < 5000 and step % 1000 < 25)
        common = rand() < 0.007*(1 - tetanus)
        own = 0.001 + 0.007*tetanus
        s0 = int(common or rand() < own or (step % 20000 == 0 and tetanus == 0))*(1 - train)
        s0 += train*int(step % 5 == 0 or step % 5 == 2)
        s1 = int(common or rand() < own or (step % 20000 == 10000 and tetanus == 0))
        s2 = int(common or rand() < own)
        fires = int(v >= 24)
        current = 150*(w0*s0*(1 + train*2/3) + w1*s1 + w2*s2)"""
    synapse = f"""
        ltpK = ltpK*{math.exp(-1 / 20)} + sK*0.001/theta
        ltdK += sK*0.01*theta*post
        wK *= 1 + fires*(ltpK - ltdK)
        ltpK *= 1 - fires
        ltdK *= 1 - fires"""
    cell = f"""
        half = v + 0.5*(0.04*v*v + 5*v + 140 - u + current)
        full = half + 0.5*(0.04*half*half + 5*half + 140 - u + current)
        capped = full + int(full >= 24)*(55 - full)
        u += 2*fires + (1 - fires)*0.02*(0.2*capped - u)
        v = -69*fires + (1 - fires)*capped
        post = (fires + (1 - fires)*post)*{math.exp(-1 / 100)}
        theta = (theta + fires/60.0)*{math.exp(-1 / 60_000)}"""
    names = ["v", "u", "theta", "post", *(f"{x}{k}" for x in ("w", "ltp", "ltd") for k in "012")]
    code = inputs + "".join(synapse.replace("K", k) for k in "012")
    with brian_standalone() as b2:
        b2.defaultclock.dt = 1 * b2.ms
        group = b2.NeuronGroup(int(ours.trials[0]), "\n".join(f"{name} : 1" for name in names))
        group.run_regularly(code + cell)
        group.v, group.u, group.theta = -69, -13.8, 1
        group.w0 = group.w1 = group.w2 = W0
        b2.Network(group).run(share_ms * b2.ms)
        dw = np.column_stack([group.w0[:], group.w1[:], group.w2[:]]) / W0 - 1
        require_same_means(hebbline(f"{COMMAND} --set duration_ms={share_ms} --trials 1024"), dw)
        return brian_seconds() * DURATION_MS / share_ms


def workloads(small: bool) -> list[Workload]:
    peers = [Peer("Numba", numba_loop), *([] if small else [Peer("Brian2", brian)])]
    tenfold = {"trials": "--trials 2560", "duration": f"--set duration_ms={10 * DURATION_MS}"}
    command = f"{COMMAND} --trials {32 if small else 256}"
    return [
        Workload(
            "W4",
            "`granule` with a tetanus",
            [command],
            "Nothing; the same 1 ms steps",
            peers,
            tenfold,
        )
    ]
