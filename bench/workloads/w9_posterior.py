"""W9: one posterior with its evidence. Ours also scores every left-out row."""

from typing import Any

import numpy as np
import pandas as pd
from harness import ROOT, Floats, Peer, Workload, hebbline, require_close, timed
from workloads.w6_fit import BOUNDS, FIXED, IS_LOG, changes, events_of

DATA = "sjostrom2001_vc5"
COMMAND = f"fit --rule cd --data {DATA} --posterior"
SMOOTH_SHARES = (0.5, 0.9, 0.99)


def likeness_of(gaps: Floats, which: Any, is_pre: Any, starts: Any) -> Floats:
    rows = []
    for first, end in zip(starts[:-1], starts[1:], strict=True):
        times, sides = np.cumsum(gaps[which[first:end]]), is_pre[first:end]
        counts = {True: sides.sum(), False: (~sides).sum()}
        row = [np.log1p(count) / 5 for count in counts.values()]
        for tau, weight in ((20, 1), (200, 0.25)):
            seen = np.tril(np.exp(-np.abs(np.subtract.outer(times, times)) / tau), -1)
            for a, b in ((True, True), (True, False), (False, True), (False, False)):
                total = seen[sides == b][:, sides == a].sum()
                row.append(weight * np.log1p(total / min(counts[a], counts[b])))
        rows.append(row)
    apart = np.sqrt(3) * np.linalg.norm(np.array(rows)[:, None] - rows, axis=2) / 0.5
    return np.asarray((1 + apart) * np.exp(-apart))


def nested_sampling(ours: pd.DataFrame) -> float:
    """Its time is scaled to the live points that would match our spread in the log evidence."""
    import dynesty
    import numba

    data = pd.read_csv(
        ROOT / f"data/{DATA}.csv", comment="#", dtype={"pre_ms": str, "post_ms": str}
    )
    fixed, events = np.array(FIXED[DATA], float), events_of(data)
    gaps, which, is_pre, starts = events
    measured = data["change"].to_numpy()
    # As in ours, the covariance is factored once for each rho.
    bases, spreads, constants = [], [], []
    for share in SMOOTH_SHARES:
        root = np.linalg.cholesky(share * likeness_of(*events) + (1 - share) * np.eye(len(data)))
        inverse = np.linalg.inv(root)
        values, vectors = np.linalg.eigh(inverse * data["sem"].to_numpy() ** 2 @ inverse.T)
        bases.append(vectors.T @ inverse)
        spreads.append(values)
        constants.append(2 * np.log(np.diag(root)).sum() + len(data) * np.log(2 * np.pi))
    basis, spread, constant = np.array(bases), np.array(spreads), np.array(constants)
    ends = np.array(list(BOUNDS.values()), float).T
    unit = np.abs(ends).max(axis=0) / 30
    low, high = np.where(IS_LOG, np.log(np.where(IS_LOG, ends, 1)), np.arcsinh(ends / unit))
    rule = numba.njit(fastmath=True)(changes)

    def log_likelihood(place: Floats) -> float:
        straight = low + (high - low) * place[:-2]
        dw = rule(
            np.where(IS_LOG, straight, unit * np.sinh(straight)), fixed, gaps, which, is_pre, starts
        )
        limit = np.where(dw > 0, 1.5, 0.7)
        k = min(int(3 * place[-1]), 2)
        turned = (basis[k] * (measured - limit * np.tanh(dw / limit))).sum(axis=1)
        variances = (0.02 * 25 ** place[-2]) ** 2 + spread[k]
        return float(-(np.sum(turned**2 / variances + np.log(variances)) + constant[k]) / 2)

    compiled = numba.njit(fastmath=True)(log_likelihood)
    compiled(np.full(10, 0.5))
    sampler = dynesty.NestedSampler(compiled, lambda u: u, 10, rstate=np.random.default_rng(1))
    seconds, _ = timed(lambda: sampler.run_nested(print_progress=False))
    evidence, error = sampler.results.logz[-1], sampler.results.logzerr[-1]
    again = [hebbline(f"{COMMAND} --seed {seed}")["log_evidence"][0] for seed in range(2, 13)]
    our_error = np.std([ours["log_evidence"][0], *again], ddof=1)
    print(
        f"log evidence {ours['log_evidence'][0]:.2f} ± {our_error:.2f}; "
        f"dynesty {evidence:.2f} ± {error:.2f} in {seconds:.1f} s"
    )
    require_close(ours["log_evidence"][0], evidence, 3 * np.hypot(error, our_error))
    return float(seconds * (error / our_error) ** 2)


def workloads(small: bool) -> list[Workload]:
    peers = [Peer("dynesty with Numba", nested_sampling)]
    return [
        Workload(
            "W9",
            "The posterior of `cd`",
            [COMMAND],
            "Settled periods are skipped; like error in the evidence",
            peers,
            {"draws": "--effort 10"},
        )
    ]
