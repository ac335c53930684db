"""Does `pairs --connected` find the rule that a simulated network follows, and no rule otherwise?

The rules are slowed so that weights change by tens of percent in half an hour. Their parameters are
the planted ones: this tests the choice among rules, not a fit.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from _recordings import Pairing, Triplets, plastic_network
from connections import rows_of

RULES = ["pair", "triplet", "cd"]
SETTINGS = ["bounds=hard", "pair.c_w=0.002", "cd.c_w=0.001", "a3_plus=0.0025", "a2_minus=0.00034"]
PLANTED: dict[str, Callable[[], Pairing | Triplets] | None] = {
    "pair": lambda: Pairing(0.002),
    "triplet": lambda: Triplets(0.0025, 0.00034),
    "fixed": None,
}


def tests_of(seed: int, planted: str) -> dict[str, tuple[float, float]]:
    """Each rule's correlation and p, from the first ten minutes to the last."""
    with tempfile.TemporaryDirectory() as folder:
        epochs = Path(folder) / "epochs.csv"
        epochs.write_text("start_s,stop_s,label\n0,600,before\n1200,1800,after\n")
        options = [f"--rule={rule}" for rule in RULES] + [f"--set={one}" for one in SETTINGS]
        recording = plastic_network(seed, PLANTED[planted])
        rows = rows_of("pairs", recording, "--connected", f"--epochs={epochs}", *options)
    later = [row for row in rows if row["epoch"] == "after"]
    return {r["rule"]: (float(r["rank_correlation"]), float(r["permutation_p"])) for r in later}


def main() -> int:
    holds = True
    for planted in PLANTED:
        runs = [tests_of(seed, planted) for seed in range(100, 104)]
        correlations, p = np.array([list(run.values()) for run in runs]).T
        best = [RULES[k] for k in correlations.argmax(axis=0)]
        passed = int(np.sum(p.min(axis=0) < 0.05 / len(RULES)))
        means = dict(zip(RULES, correlations.mean(axis=1).round(2).tolist(), strict=True))
        print(f"{planted}: mean correlations {means}; some rule passes in {passed} of {len(runs)}")
        if planted == "fixed":
            holds = holds and passed <= 1
        else:
            print(f"  the planted rule is best in {best.count(planted)}", flush=True)
            holds = holds and max(means, key=means.__getitem__) == planted
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
