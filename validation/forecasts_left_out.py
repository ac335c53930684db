"""Forecasts of rows, blocks of like protocols and whole papers that were left out.

Arguments go to each command, as in `--rule cd --rule none`. The method was chosen on most of these
rows, so other data may score lower.
"""

import sys

import numpy as np
import pandas as pd
from _forecasts import check, each, features, hebbline, studies
from scipy import special, stats
from scipy.cluster.hierarchy import fcluster, linkage

SETS = studies()
OPTIONS = sys.argv[1:]


def by_mean(known: pd.DataFrame, asked: pd.DataFrame) -> pd.DataFrame:
    """The baseline `mean`, for any rows."""
    scatters = 0.02 * 50 ** ((np.arange(24)[:, None] + 0.5) / 24)
    change = known["change"].to_numpy()
    variances = scatters**2 + known["sem"].to_numpy() ** 2
    precision = 1 / 0.3**2 + np.sum(1 / variances, axis=1, keepdims=True)
    mean = np.sum(change / variances, axis=1, keepdims=True) / precision
    cost = np.sum(change**2 / variances + np.log(variances), axis=1, keepdims=True)
    weights = special.softmax((mean**2 * precision - cost - np.log(precision)) / 2)
    normals = stats.norm(mean, np.sqrt(scatters**2 + 1 / precision + asked["sem"].to_numpy() ** 2))
    outcomes = asked["change"].to_numpy()
    return pd.DataFrame(
        {
            "lpd": special.logsumexp(normals.logpdf(outcomes), axis=0, b=weights),
            "quantile": np.sum(weights * normals.cdf(outcomes), axis=0),
            "miss": outcomes - np.sum(weights * mean),
        }
    )


def beside(ours: pd.DataFrame, name: str, mean: pd.DataFrame) -> pd.DataFrame:
    own = ours.assign(
        miss=ours["change"] - ours[name], width=ours[f"{name}_high"] - ours[f"{name}_low"]
    )
    return own.reset_index(drop=True).join(mean.reset_index(drop=True).add_suffix("_mean"))


def rows_left_out(name: str) -> pd.DataFrame:
    rows = hebbline("compare", "--posterior", "--residuals", "--data", name, *OPTIONS)
    mean = rows[rows["rule"] == "mean"]
    mean = mean.assign(miss=mean["change"] - mean["held_out"])
    return beside(rows[rows["rule"] == "combined"], "held_out", mean)


def blocks_left_out(name: str) -> pd.DataFrame:
    data = SETS[name]
    blocks = fcluster(linkage(features(data), "ward"), 3, "maxclust")
    parts = []
    for block in set(blocks):
        known, asked = data[blocks != block], data[blocks == block]
        ours = hebbline("predict", "--residuals", *OPTIONS, data=known, at=asked)
        parts.append(beside(ours, "dw", by_mean(known, asked)))
    return pd.concat(parts)


def paper_left_out(name: str) -> pd.DataFrame | None:
    about = SETS[name].attrs
    others = {
        key: data for key, data in SETS.items() if data.attrs["citation"] != about["citation"]
    }
    if about["synapse"] not in {"l5", "l23", "ca1", "culture"} or all(
        data.attrs["synapse"] != about["synapse"] for data in others.values()
    ):
        return None
    corpus = [f"--corpus={key}" for key in others]
    ours = hebbline("predict", "--residuals", "--synapse", about["synapse"], "--at", name, *corpus)
    return beside(ours, "dw", by_mean(pd.concat(others.values()), SETS[name]))


def score(what: str, parts: list[pd.DataFrame]) -> tuple[float, float]:
    rows = pd.concat(parts)
    gains = rows["lpd"] - rows["lpd_mean"]
    covered = rows["quantile"].between(0.05, 0.95).mean()
    print(
        f"{what}: {len(rows)} rows of {len(parts)} sets; log density {rows['lpd'].mean():+.3f}, "
        f"{gains.mean():.3f} ± {gains.sem():.3f} above the mean's; "
        f"RMSE {np.sqrt(np.mean(rows['miss'] ** 2)):.3f}, "
        f"the mean's {np.sqrt(np.mean(rows['miss_mean'] ** 2)):.3f}; "
        f"coverage {covered:.3f}, width {rows['width'].mean():.2f}",
        flush=True,
    )
    return float(gains.mean()), float(covered)


def main() -> bool:
    names = [name for name, data in SETS.items() if len(data) >= 4]
    score("papers", [part for part in each(paper_left_out, SETS) if part is not None])
    row_gain, rows_covered = score("rows", each(rows_left_out, names))
    block_gain, blocks_covered = score("blocks", each(blocks_left_out, names))
    return all(
        [
            check("gain on left-out rows", row_gain, 0.6),
            check("their coverage", rows_covered, 0.88, 0.98),
            check("gain on left-out blocks", block_gain, 0.45),
            check("their coverage", blocks_covered, 0.85, 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
