"""Rewrites the tables of docs/leaderboard.md, and draws its calibration plot."""

import io
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from regenerate_docs import ROOT, output_of, rewrite, table
from scipy import stats

# Beside the rules of the default forecast. `stdp` and `lee` are `pair` under other names.
FURTHER = {
    "--effort=1": ["pair", "calcium", "bcm"],
    "--effort=0.3": ["clopath", "shouval", "cai", "kumar"],
}
BASELINES = ["combined", "none", "mean"]


def left_out_rows(hebbline: str) -> pd.DataFrame:
    def run(*arguments: str) -> pd.DataFrame:
        return pd.read_csv(io.StringIO(output_of(hebbline, *arguments)))

    sets = [
        path.stem
        for path in sorted((ROOT / "data").rglob("*.csv"))
        if sum(not line.startswith("#") for line in path.read_text("utf-8").splitlines()) > 4
    ]
    compare = ["compare", "--posterior", "--residuals", "--quiet", *(f"--data={s}" for s in sets)]
    further = pd.concat(
        run(*compare, effort, *(f"--rule={rule}" for rule in rules))
        for effort, rules in FURTHER.items()
    )
    return pd.concat([run(*compare), further[~further["rule"].isin(BASELINES)]])


def by_rule(rows: pd.DataFrame) -> str:
    densities = rows.pivot(index=["data", "id"], columns="rule", values="lpd")
    lines = []
    for rule in densities.mean().sort_values(ascending=False).index:
        own, gains = rows[rows["rule"] == rule], densities[rule] - densities["none"]
        lines.append(
            [
                f"`{rule}`",
                f"{own['lpd'].mean():+.2f}",
                "" if rule == "none" else f"{gains.mean():+.2f} ± {gains.sem():.2f}",
                f"{np.sqrt(np.mean((own['change'] - own['held_out']) ** 2)):.2f}",
                f"{100 * own['quantile'].between(0.05, 0.95).mean():.0f} %",
                f"{(own['held_out_high'] - own['held_out_low']).mean():.2f}",
            ]
        )
    return table(["Rule", "Log density", "Above `none`", "RMSE", "Coverage", "Width"], lines)


def by_set(rows: pd.DataFrame) -> str:
    lines = []
    for name, own in rows.groupby("data"):
        densities = own.pivot(index="id", columns="rule", values="lpd")
        best = densities.drop(columns=BASELINES).sum().idxmax()
        leads = densities[best] - densities[densities[["none", "mean"]].sum().idxmax()]
        lead, error = leads.sum(), leads.std() * np.sqrt(len(leads))
        bold = "**" if lead > max(2, 2 * error) else ""
        lines.append(
            [f"`{name}`", str(len(leads)), f"`{best}`", f"{bold}{lead:+.1f} ± {error:.1f}{bold}"]
        )
    return table(["Data", "Rows", "Best rule", "Its elpd above both baselines"], lines)


def draw_calibration(rows: pd.DataFrame, path: Path) -> None:
    levels = np.linspace(0, 1, 101)
    count = int(np.sum(rows["rule"] == "combined"))
    figure, axes = plt.subplots(figsize=(4.2, 4), layout="constrained")
    low, high = np.clip(stats.binom.interval(0.95, count, levels), 0, count) * 100 / count
    axes.fill_between(100 * levels, low, high, color="0.9", label="honest intervals (95 %)")
    for rule, colour in zip(BASELINES, ["#0072b2", "#d55e00", "0.3"], strict=True):
        needed = np.abs(2 * rows["quantile"][rows["rule"] == rule].to_numpy() - 1)
        axes.plot(
            100 * levels, 100 * np.mean(needed[:, None] <= levels, axis=0), colour, label=rule
        )
    axes.set(xlim=(0, 100), ylim=(0, 100), xlabel="Interval (%)")
    axes.set_ylabel(f"Of {count} left-out rows, those inside (%)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=130)


def write(rows: pd.DataFrame) -> None:
    rewrite("docs/leaderboard.md", "leaderboard", f"{by_rule(rows)}\n\n{by_set(rows)}")
    draw_calibration(rows, ROOT / "docs/figures/calibration.png")


if __name__ == "__main__":
    write(left_out_rows(str(Path(sys.argv[1]).resolve())))
