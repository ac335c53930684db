"""W6: `cd` fitted to three data sets. Our time includes the intervals, which the peer lacks."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from harness import ROOT, Disagreement, Floats, Peer, Workload, require_close, timed
from numpy.typing import NDArray

# By data set: tau_pre, tau_post and q_min, which are fixed.
FIXED = {
    "sjostrom2001_vc5": (14, 42, 0.25),
    "wang2005_hc": (17, 34, 1),
    "nevian2006_sc23": (14, 42, 0.25),
}
BOUNDS = {
    "tau_rec_pre": (1, 3000),
    "c_pre": (0, 1),
    "tau_rec_post": (1, 3000),
    "c_post": (0, 1),
    "tau_q": (1, 3000),
    "c_q": (0, 10),
    "theta_q": (-0.1, 0.2),
    "c_w": (0.001, 0.1),
}
IS_LOG = np.array([low > 0 for low, _ in BOUNDS.values()])


def events_of(data: pd.DataFrame) -> tuple[NDArray[Any], ...]:
    """The distinct gaps, each spike's gap among them and its side, and where each row starts."""
    gaps, sides, starts = [], [], [0]
    for row in data.itertuples():
        onsets = np.arange(row.repeats)[:, None] * 1000 / row.repeat_hz
        pre, post = (
            (onsets + np.array(t.split(), float)).ravel() for t in (row.pre_ms, row.post_ms)
        )
        times = np.concatenate([pre, post])
        order = np.argsort(times, kind="stable")
        gaps.append(np.diff(times[order], prepend=0))
        sides.append(order < len(pre))
        starts.append(starts[-1] + len(times))
    distinct, which = np.unique(np.concatenate(gaps), return_inverse=True)
    return distinct, which, np.concatenate(sides), np.array(starts)


def changes(
    x: Floats, fixed: Floats, gaps: Floats, which: Floats, is_pre: Floats, starts: Floats
) -> Floats:
    tau_rec_pre, c_pre, tau_rec_post, c_post, tau_q, c_q, theta_q, c_w = np.where(
        IS_LOG, np.exp(x), x
    )
    tau_pre, tau_post, q_min = fixed
    depression = c_w * tau_pre / (tau_pre + tau_post)
    taus = np.array([tau_pre, tau_post, tau_rec_pre, tau_rec_post, tau_q])
    # Repeats share their gaps, and the floor keeps the traces clear of denormal numbers.
    decays = np.exp(np.maximum(-np.outer(gaps, 1 / taus), -100))
    dw = np.empty(len(starts) - 1)
    for row in range(len(dw)):
        w = y_pre = y_post = spent_pre = spent_post = q = 0.0
        for k in range(starts[row], starts[row + 1]):
            overlap = y_pre * y_post
            y_pre *= decays[which[k], 0]
            y_post *= decays[which[k], 1]
            spent_pre *= decays[which[k], 2]
            spent_post *= decays[which[k], 3]
            q *= decays[which[k], 4]
            w -= depression * (overlap - y_pre * y_post)
            if is_pre[k]:
                y_pre += 1 - spent_pre
                spent_pre += c_pre * (1 - spent_pre)
            else:
                w += c_w * y_pre * (q_min + q) * (1 - spent_post)
                y_post += 1 - spent_post
                spent_post += c_post * (1 - spent_post)
                if y_pre > theta_q:
                    q += c_q
        dw[row] = w - depression * y_pre * y_post
    return dw


def scaled(values: Floats) -> Floats:
    """Time constants and the learning rate are searched in proportion, as ours are."""
    return np.where(IS_LOG, np.log(np.where(IS_LOG, values, 1)), values)


def differential_evolution(ours: pd.DataFrame) -> float:
    """SciPy's defaults, with its final polish."""
    import numba
    from scipy import optimize

    rule = numba.njit(fastmath=True)(changes)

    def error(
        x: Floats,
        fixed: Floats,
        gaps: Floats,
        which: Floats,
        is_pre: Floats,
        starts: Floats,
        measured: Floats,
    ) -> float:
        dw = rule(x, fixed, gaps, which, is_pre, starts)
        return float(np.mean(((measured[:, 0] - dw) / measured[:, 1]) ** 2))

    compiled = numba.njit(fastmath=True)(error)
    total = 0.0
    for fit in ours.itertuples():
        data = pd.read_csv(
            ROOT / f"data/{fit.data}.csv", comment="#", dtype={"pre_ms": str, "post_ms": str}
        )
        given = (np.array(FIXED[fit.data], float), *events_of(data), data[["change", "sem"]].values)
        our_values = np.array([getattr(fit, name) for name in BOUNDS], float)
        require_close(compiled(scaled(our_values), *given), fit.error, 1e-6)
        ends = np.array(list(BOUNDS.values()), float).T
        if fit.data.endswith("sc23"):
            ends[:, :2] = 600, 0
        bounds = optimize.Bounds(scaled(ends[0]), scaled(ends[1]))
        seconds, found = timed(
            partial(optimize.differential_evolution, compiled, bounds, given, seed=1)
        )
        print(f"{fit.data}: E = {fit.error:.5f}; SciPy {found.fun:.5f} in {seconds:.2f} s")
        if fit.error > found.fun + 1e-5:
            raise Disagreement(f"SciPy found a better fit to {fit.data}")
        total += seconds
    return total


def workloads(small: bool) -> list[Workload]:
    names = list(FIXED)[: 1 if small else None]
    commands = [f"fit --rule cd:{name.split('_')[1]} --data {name}" for name in names]
    peers = [Peer("SciPy with Numba", differential_evolution)]
    return [
        Workload(
            "W6",
            "`cd` fitted to three data sets",
            commands,
            "Settled periods are skipped; exact",
            peers,
            {"starts": "--effort 10"},
        )
    ]
