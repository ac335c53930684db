"""Redraws docs/figures, and rewrites the scorecard."""

import csv
import io
import re
import subprocess
import sys
from pathlib import Path

from scorecard import panel_errors, scorecard

ROOT = Path(__file__).resolve().parents[1]

FIGURES = {
    "forecast.png": "predict examples/forecast.toml",
    "timing_window.png": "run examples/timing_window.toml",
    "dendritic_location.png": "run examples/dendritic_location.toml",
    "kumar2011.png": "reproduce papers/kumar2011",
    "lee2009_fig2.png": "reproduce papers/lee2009/fig2.toml",
    "benuskova2012_fig1.png": "reproduce papers/benuskova2012/fig1.toml",
}


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def rewrite(page: str, section: str, text: str) -> None:
    path = ROOT / page
    old = re.compile(f"(?<=<!-- {section} -->\n).*(?=<!-- end of {section} -->)", re.DOTALL)
    path.write_text(old.sub(lambda _: f"\n{text}\n\n", path.read_text("utf-8")), "utf-8")


def main(hebbline: str) -> None:
    def rows_of(*arguments: str) -> list[dict[str, str]]:
        return list(csv.DictReader(io.StringIO(output_of(hebbline, *arguments, "--quiet"))))

    for name, arguments in FIGURES.items():
        print(f"docs/figures/{name}", flush=True)
        rows_of(*arguments.split(), "--plot", f"docs/figures/{name}")
    print("docs/papers.md", flush=True)
    claims, checks = rows_of("reproduce", "papers"), rows_of("reproduce", "papers", "--checks")
    rewrite("docs/papers.md", "scorecard", scorecard(claims, checks, table))
    errors = rows_of("reproduce", "papers/kumar2011", "--errors")
    rewrite("docs/papers.md", "errors", panel_errors(errors, table))


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
