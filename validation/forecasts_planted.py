"""Synthetic data from known rules and values, on protocols drawn from the built-in studies.

An argument sets the number of cases of each kind.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tomllib
from _forecasts import Floats, check, each, hebbline, likeness, studies

RULES = ["cd", "triplet", "vogels", "graupner"]
PROTOCOLS = pd.concat(studies().values()).drop_duplicates(["pre_ms", "post_ms", "repeats"])


def ranges_of(rule: str) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "posterior.toml")
        fit = f"fit --rule {rule} --data markram1997 --posterior --effort 0.05 -o /dev/stdout"
        hebbline(*fit.split(), "-o", path)
        return dict(tomllib.loads(path.read_text())["fit"]["ranges"])


RANGES = {rule: ranges_of(rule) for rule in RULES}


def from_prior(low: float, high: float, random: np.random.Generator) -> float:
    if low <= 0 <= high:
        unit = max(-low, high) / 30
        return float(unit * np.sinh(random.uniform(*np.arcsinh([low / unit, high / unit]))))
    if high / low > 4:
        return float(low * (high / low) ** random.uniform())
    return random.uniform(low, high)


def protocols(random: np.random.Generator) -> pd.DataFrame:
    rows = PROTOCOLS.sample(int(random.integers(13, 17)), random_state=random)
    return rows.assign(id=range(len(rows)), sem=random.uniform(0.05, 0.12, len(rows)))


def plant(
    rule: str, data: pd.DataFrame, random: np.random.Generator
) -> tuple[dict[str, float], Floats]:
    values = {key: from_prior(low, high, random) for key, (low, high) in RANGES[rule].items()}
    settings = [f"--set={key}={value}" for key, value in values.items()]
    rows = hebbline("fit", "--rule", rule, "--free=none", "--residuals", *settings, data=data)
    return values, rows["dw"].to_numpy()


def values_covered(case: int) -> list[bool]:
    """Everything is drawn from the model and its priors, so intervals must hold at their rate."""
    random = np.random.default_rng([1, case])
    rule, data = RULES[case % len(RULES)], protocols(random)
    values, dw = plant(rule, data, random)
    size, smooth = from_prior(0.02, 0.5, random), random.choice([0.5, 0.9, 0.99])
    misfit = size**2 * (smooth * likeness(data) + (1 - smooth) * np.eye(len(data)))
    limits = np.where(dw > 0, 1.5, 0.7)
    change = random.multivariate_normal(
        limits * np.tanh(dw / limits), misfit + np.diag(data["sem"] ** 2)
    )
    fit = hebbline("fit", "--rule", rule, "--posterior", data=data.assign(change=change)).iloc[0]
    return [
        fit[f"{key}_low"] <= value <= fit[f"{key}_high"]
        for key, value in {**values, "s": size}.items()
    ]


def rule_found(case: int) -> tuple[bool, bool]:
    """Values are drawn until the changes vary as those of real studies do. Only sem is added."""
    random = np.random.default_rng([2, case])
    rule, data = RULES[case % len(RULES)], protocols(random)
    dw = np.zeros(1)
    while not (dw.std() > 0.2 and dw.min() > -0.7 and dw.max() < 1.5):
        _, dw = plant(rule, data, random)
    ranking = hebbline(
        "compare", "--posterior", data=data.assign(change=random.normal(dw, data["sem"]))
    )
    ranking = ranking.set_index("rule").drop("combined")
    return ranking.index[0] == rule, bool(ranking["distinguished"][rule])


def main(cases: int) -> bool:
    covered = np.concatenate(each(values_covered, range(cases)))
    margin = round(3 * np.sqrt(0.9 * 0.1 / len(covered)), 3)
    passes = check(
        f"{len(covered)} values in 90 % intervals",
        covered.mean(),
        *np.round([0.9 - margin, 0.9 + margin], 3),
    )
    first, excluded = np.mean(each(rule_found, range(cases)), axis=0)
    passes &= check(f"planted rule first, of {cases}", first, 0.8, 1)
    return passes & check("planted rule ruled out", excluded, 0, 0.049)


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 24) else 1)
