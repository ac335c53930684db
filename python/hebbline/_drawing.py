"""Lays out a figure's panels on a matplotlib page, with the proportions of src/plot/layout.cpp."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Page

from ._panels import LITERAL, Entry, add_legend, draw_panel, printable
from ._types import Figure, Panel

_POINTS_PER_INCH = 72
_LETTER_WIDTH = 6
_LINE_HEIGHT = 15


def draw_page(figure: Figure, page: Page) -> list[Axes]:
    panels = figure["panels"]
    slots = _slots(figure)
    rows, columns = slots[-1][0] + 1, max(span.stop for _, span in slots)
    is_stack = figure["shared_x"] and rows > 1 and not figure["sheet"]
    width = 110 if figure["sheet"] else {1: 440 if is_stack else 340, 2: 240}.get(columns, 180)
    heights = [0.0] * rows
    for panel, (row, span) in zip(panels, slots, strict=True):
        heights[row] = max(heights[row], _height(panel, width, is_stack))
        width = max(width, 40 * len(panel["x"]["diagrams"][:40]) // len(span))

    page.set_layout_engine("constrained")
    grid = page.add_gridspec(rows, columns, height_ratios=heights)
    axes: list[Axes] = []
    legends = []
    for index, (panel, (row, span)) in enumerate(zip(panels, slots, strict=True)):
        above = next((k for k in reversed(range(index)) if slots[k][1] == span), None)
        repeats_y = span.start > 0 and panels[index - 1]["y"]["label"] == panel["y"]["label"]
        ax = page.add_subplot(
            grid[row, span.start : span.stop],
            sharex=axes[above] if figure["shared_x"] and above is not None else None,
            sharey=axes[-1] if figure["shared_y"] and repeats_y else None,
        )
        axes.append(ax)
        legends.append(draw_panel(panel, ax, len(span) * width // _LETTER_WIDTH))
        # A label that its neighbour repeats is written once, on the outside.
        if repeats_y:
            ax.set_ylabel("")
        if above is not None:
            axes[above].tick_params(labelbottom=not figure["shared_x"])
            if figure["shared_x"] or panels[above]["x"]["label"] == panel["x"]["label"]:
                axes[above].set_xlabel("")

    shared = _shared_legend(legends)
    if shared is None:
        for ax, entries in zip(axes, legends, strict=True):
            add_legend(ax, entries)
    else:
        add_legend(axes[0] if len(axes) == 1 else page, shared)

    letters = max((len(entry.label) for entries in legends for entry in entries), default=0)
    legend_width = (50 + _LETTER_WIDTH * letters) * (letters > 0) * (1 if shared else columns)
    has_bar = any(panel["scale"] for panel in panels)
    across = columns * (width + 65 + 65 * has_bar) + legend_width
    title = textwrap.wrap(printable(figure["title"]), across // 8, max_lines=3)
    if title:
        page.suptitle("\n".join(title), **LITERAL)
    down = sum(heights) + rows * (25 if is_stack else 65) + 30 * is_stack
    down += _LINE_HEIGHT * len(title)
    page.set_size_inches(across / _POINTS_PER_INCH, down / _POINTS_PER_INCH)
    return axes


def _height(panel: Panel, width: float, is_stack: bool) -> float:
    is_square = panel["segments"] is not None or (
        panel["x"]["categories"] and panel["y"]["categories"]
    )
    usual = width if is_square else 105 if is_stack else 170 if panel["width"] > 1 else 0.68 * width
    return usual * min(max(panel["height"], 0.2), 10)


def _slots(figure: Figure) -> list[tuple[int, range]]:
    """The row and the columns of each panel."""
    columns = max(figure["columns"], 1)
    slots, row, column = [], 0, 0
    for panel in figure["panels"]:
        span = min(max(panel["width"], 1), columns)
        if column + span > columns:
            row, column = row + 1, 0
        slots.append((row, range(column, column + span)))
        column += span
    return slots


def _shared_legend(legends: list[list[Entry]]) -> list[Entry] | None:
    """One for the whole figure, if each label has one look and each look one label."""
    entries = {(entry.label, entry.look): entry for legend in legends for entry in legend}
    labels, looks = {label for label, _ in entries}, {look for _, look in entries}
    return list(entries.values()) if len(labels) == len(looks) == len(entries) else None
