"""The tables of docs/papers.md, from the rows of `hebbline reproduce`."""

import math
import re
from collections.abc import Callable

Row = dict[str, str]
MakeTable = Callable[[list[str], list[list[str]]], str]

MARKS = {"reproduced": "✓", "partly": "~", "not reproduced": "✗"}
READINGS = {"": "From the text", "_reconstructed": "As reconstructed"}


def tally(claims: list[Row], reading: str) -> str:
    def count(verdict: str, kind: str = "") -> int:
        return sum(
            claim["verdict" + reading] == verdict and kind in claim["kind" + reading]
            for claim in claims
        )

    kinds = f"{count('reproduced', 'prediction')} + {count('reproduced', 'calibration')}"
    return f"**{count('reproduced')}** ({kinds}) / {count('partly')} / {count('not reproduced')}"


def findings(claim: Row, checks: list[Row]) -> str:
    """Ours beside the published: the numbers of a claim that holds, or else what fails and why."""
    own = [
        check | {"published": re.sub(r" \(.*?\)", "", check["drawn"] or check["published"])}
        for check in checks
        if (check["paper"], check["claim"], check["counts"])
        == (claim["paper"], claim["claim"], "yes")
    ]
    if claim["reason"]:
        shown = [check for check in own if check["result_reconstructed"] != "met"][:1]
    else:
        numbers = [check for check in own if re.match(r"−?[1-9]|−?0\.", check["published"])]
        shown = [check for check in numbers if check["ours_reconstructed"].count("(") < 3]
    text = "; ".join(
        (f"{check['check']}: " if len(own) > 1 else "")
        + f"{check['ours_reconstructed']} [{check['published']}]"
        for check in shown
    )
    return f"{text}. *{claim['reason']}*" if claim["reason"] else text


def mark(claim: Row, reading: str) -> str:
    calibrated = "c" if claim["kind" + reading] == "calibration" else ""
    drawn = "f" if reading and claim["scored_against"] == "figure" else ""
    return MARKS[claim["verdict" + reading]] + calibrated + drawn


def scorecard(claims: list[Row], checks: list[Row], table: MakeTable) -> str:
    papers: dict[str, list[Row]] = {}
    for claim in claims:
        papers.setdefault(claim["paper"], []).append(claim)
    tallies = [
        [name, *(tally(own, reading) for reading in READINGS)]
        for name, own in [*papers.items(), ("All", claims)]
    ]
    parts = [table(["Paper", *READINGS.values()], tallies)]
    for name, own in papers.items():
        rows = [
            [
                f"{claim['claim']} ({claim['figure']}) {claim['statement']}",
                findings(claim, checks),
                *(mark(claim, reading) for reading in READINGS),
            ]
            for claim in own
        ]
        parts += [f"### {name}", table(["Claim", "Ours [published]", *READINGS.values()], rows)]
    return "\n\n".join(parts)


def panel_errors(curves: list[Row], table: MakeTable) -> str:
    """A row for each kind, with the error over all of a panel's curves of that kind."""
    kinds: dict[str, dict[str, list[Row]]] = {}
    for curve in sorted(curves, key=lambda curve: curve["panel"]):
        kinds.setdefault(curve["kind"], {}).setdefault(curve["panel"], []).append(curve)

    def pooled(panel: str, own: list[Row]) -> str:
        squares = sum(int(curve["points"]) * float(curve["error"]) ** 2 for curve in own)
        error = math.sqrt(squares / sum(int(curve["points"]) for curve in own))
        unit = own[0]["unit"].replace("points", "")
        digits = f"{error:.0f}" if error >= 10 else f"{error:.2g}"
        return f"{panel}: {digits} {unit}".strip()

    rows = [
        [kind.capitalize(), "; ".join(pooled(panel, own) for panel, own in panels.items())]
        for kind, panels in kinds.items()
    ]
    return table(["Kind", "Panel: error"], rows)
