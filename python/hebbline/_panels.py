"""Draws one panel of a figure on matplotlib's Axes."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, TwoSlopeNorm
from matplotlib.figure import Figure as Page
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation

from . import _core
from ._types import Axis, Numbers, Panel, Series

# Users' text is never mathtext or TeX.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_GREY = f"#{_core.diverging(np.nan):06x}"
_DIVERGING = ListedColormap(
    [f"#{_core.diverging(value):06x}" for value in np.linspace(-1, 1, 255)]
).with_extremes(bad=_GREY)
_DASHES = ["-", "--", ":", "-."]
_MARKERS = "os^D"
# More marks than this are painted as pixels, which bounds the size of the file.
_MOST_MARKS = 8000
_MOST_CATEGORIES = 25
_MOST_CELLS = 400


class Entry(NamedTuple):
    """A line of a legend."""

    label: str
    look: tuple[object, ...]
    handle: Any


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def draw_panel(panel: Panel, ax: Axes, letters: int = 60) -> list[Entry]:
    """Titles and labels are broken into lines of at most `letters`."""
    for axis, set_scale in ((panel["x"], ax.set_xscale), (panel["y"], ax.set_yscale)):
        if axis["log"]:
            set_scale("log")
    if panel["scale"]:
        _draw_shading(panel, panel["scale"], ax)
    entries = [_draw_series(panel, index, ax) for index in range(len(panel["series"]))]

    styles = {series["style"] for series in panel["series"]}
    if not panel["scale"]:
        ax.margins(x=0.04 if styles & {"points", "bars"} else 0.01 if "raster" in styles else 0)
    _label(panel["x"], ax, "x", letters)
    _label(panel["y"], ax, "y", 2 * letters // 3)
    low, high = ax.get_ylim()
    if low < 0 < high and styles - {"raster"} and not (panel["y"]["categories"] or panel["scale"]):
        ax.axhline(0, color=_GREY, linewidth=0.6, zorder=0)
    _annotate(panel, ax)
    ax.set_title(_wrapped(panel["title"], letters), fontsize="medium", **LITERAL)
    ax.spines[["top", "right"]].set_visible(False)
    return [entry for entry in entries if entry.label]


def add_legend(place: Axes | Page, entries: list[Entry]) -> None:
    if not entries:
        return
    beside: dict[str, Any] = {"loc": "outside right upper"}
    if isinstance(place, Axes):
        beside = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
    handles = [entry.handle for entry in entries]
    # The labels come afterwards, since matplotlib drops those that start with an underscore.
    legend = place.legend(
        handles, ["-"] * len(entries), frameon=False, ncols=1 + len(entries) // 17, **beside
    )
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set(text=entry.label, **LITERAL)


def _wrapped(text: str, letters: int) -> str:
    return textwrap.fill(printable(text), letters, max_lines=3, placeholder="…")


def _label(axis: Axis, ax: Axes, side: str, letters: int) -> None:
    ruler, set_limits = (ax.xaxis, ax.set_xlim) if side == "x" else (ax.yaxis, ax.set_ylim)
    ruler.set_label_text(_wrapped(axis["label"], letters), **LITERAL)
    if names := axis["categories"]:
        shown = range(0, len(names), 1 + (len(names) - 1) // _MOST_CATEGORIES)
        drawn = _draw_diagrams(axis, ax, side) if shown.step == 1 else set()
        blank = " \n " if side == "x" else " " * 18
        labels = [blank if index in drawn else printable(names[index]) for index in shown]
        is_crowded = side == "x" and len(labels) * (max(map(len, labels)) + 1) > letters
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        ruler.set_ticks(shown, labels, **LITERAL, **(slant if is_crowded else {}))
        set_limits(-0.5, len(names) - 0.5)
    elif side == "x" and letters < 25:
        # In a narrow panel, matplotlib's own choice of numbers would collide.
        if axis["log"]:
            ruler.set_minor_formatter("")
        else:
            ax.locator_params("x", nbins=3)
    if axis["min"] is not None or axis["max"] is not None:
        set_limits(axis["min"], axis["max"])


def _draw_diagrams(axis: Axis, ax: Axes, side: str) -> set[int]:
    """Returns the categories that got one."""
    drawn = {k for k, (pre, post, _) in enumerate(axis["diagrams"]) if len(pre) + len(post)}
    # In points, from the category's tick.
    centre = np.array((0, -20) if side == "x" else (-32, 0))
    edge: Any = ax.get_xaxis_transform() if side == "x" else ax.get_yaxis_transform()
    for index in drawn:
        pre, post, caption = axis["diagrams"][index]
        tick = (index, 0) if side == "x" else (0, index)
        place = Affine2D().translate(*centre).scale(1 / 72) + ax.figure.dpi_scale_trans
        free: dict[str, Any] = {
            "transform": place + ScaledTranslation(*tick, edge),
            "clip_on": False,
        }
        for places, y, colour in ((pre, 7, "#0072b2"), (post, -3, "#d55e00")):
            if index == min(drawn):
                name = "pre" if y > 0 else "post"
                ax.text(-19, y, name, size=7, ha="right", color=colour, **free)
            ax.add_artist(Line2D([-17, 17], [y, y], color=_GREY, lw=0.6, **free))
            strokes = np.tile([y, y + 6, np.nan], len(places))
            ax.add_artist(Line2D(np.repeat(30 * places, 3), strokes, color=colour, lw=1, **free))
        ax.text(0, -10, caption, size=7, ha="center", va="center", **free)
    return drawn


def _annotate(panel: Panel, ax: Axes) -> None:
    left, right = ax.get_xlim()
    small: dict[str, Any] = {"size": "small", "va": "top", **LITERAL}
    written = {""}
    for start, end, label, colour in panel["spans"]:
        first, last = max(min(start, end), left), min(max(start, end), right)
        if first > last:
            continue
        if first == last:
            ax.axvline(first, color=colour, lw=0.8, ls="--")
        else:
            ax.axvspan(first, last, color=colour, alpha=0.13, lw=0)
        if label not in written:
            written.add(label)
            edge = ax.get_xaxis_transform()
            ax.text(first, 0.99, f" {printable(label)}", color=colour, transform=edge, **small)
        ax.set_xlim(left, right)
    if panel["note"]:
        # A legend without entries, since matplotlib finds the emptiest place for those.
        note = Legend(ax, [], [], loc="best", edgecolor="none", borderaxespad=0.2)
        note.get_title().set(text=panel["note"], visible=True, size="small", **LITERAL)
        ax.add_artist(note)


def _draw_series(panel: Panel, index: int, ax: Axes) -> Entry:
    series = panel["series"][index]
    style, x, y = series["style"], series["x"], series["y"]
    colour, pattern = series["colour"], series["pattern"] % len(_DASHES)
    errors = _errors(series)
    is_dense = sum(len(each["x"]) for each in panel["series"]) > _MOST_MARKS
    handle: Any
    if style in ("bars", "histogram"):
        left, right = _bar_edges(panel, index)
        alpha = (0.5 if pattern % 2 else 1) * (0.55 if style == "histogram" else 1)
        fill: dict[str, Any] = {"fill": False, "ec": colour} if series["open"] else {"alpha": alpha}
        handle = ax.bar(
            (left + right) / 2, y, right - left, yerr=errors, capsize=2, color=colour, **fill
        )
    elif style == "points":
        marks: dict[str, Any] = {
            "xerr" if series["horizontal"] else "yerr": errors,
            "fmt": _MARKERS[pattern],
            "markersize": 2 if len(x) > 200 else 4,
            "markerfacecolor": "white" if series["open"] else colour,
        }
        handle = ax.errorbar(
            x, y, color=colour, elinewidth=0.8, capsize=2, rasterized=is_dense, **marks
        )[0]
    elif style == "raster":
        # One broken line, which draws far faster than a collection of strokes.
        strokes = np.column_stack([y - 0.4, y + 0.4, np.full_like(y, np.nan)]).ravel()
        width = 0.2 if is_dense else 0.8
        (handle,) = ax.plot(np.repeat(x, 3), strokes, color=colour, lw=width, rasterized=is_dense)
    else:
        handle = _draw_curve(series, ax, colour, pattern)
    label = printable(series["label"])
    handle.set_label(label)
    look = (style, colour, pattern, series["dashed"], series["open"])
    return Entry(label if len(label) <= 45 else f"{label[:44]}…", look, handle)


def _errors(series: Series) -> Numbers | None:
    """The distances down and up to the ends of its intervals."""
    if len(series["low"]) == 0:
        return None
    values = series["x"] if series["horizontal"] else series["y"]
    errors = np.fmax([values - series["low"], series["high"] - values], 0)
    return errors if errors.any() else None


def _draw_curve(series: Series, ax: Axes, colour: str, pattern: int) -> Any:
    x, y, is_steps = series["x"], series["y"], series["style"] == "steps"
    if _errors(series) is not None:
        band: dict[str, Any] = {"step": "post" if is_steps else None, "alpha": 0.22, "lw": 0}
        ax.fill_between(x, series["low"], series["high"], color=colour, **band)
    is_there = np.pad(np.isfinite(y), 1)
    if (is_lone := is_there[1:-1] & ~is_there[:-2] & ~is_there[2:]).any():
        ax.plot(x[is_lone], y[is_lone], _MARKERS[pattern], color=colour, markersize=4)
    return ax.plot(
        x,
        y,
        color=colour,
        linestyle=_DASHES[pattern or series["dashed"]],
        linewidth=0.8 if series["faint"] else 1 if len(x) > 2000 else 1.6,
        drawstyle="steps-post" if is_steps else "default",
    )[0]


def _bar_edges(panel: Panel, index: int) -> tuple[Any, Any]:
    """The edges of one series' bars, which stand beside those of the others."""
    bars = [place for place, each in enumerate(panel["series"]) if each["style"] == "bars"]
    if is_histogram := index not in bars:
        bars = [index]
    position = np.log if panel["x"]["log"] else np.asarray
    gaps = np.concatenate([np.abs(np.diff(position(panel["series"][k]["x"]))) for k in bars])
    slot = 1 if panel["x"]["categories"] or not (gaps > 0).any() else gaps[gaps > 0].min()
    x = panel["series"][index]["x"]
    width = slot * (1 if is_histogram or len(x) > 40 else 0.75) / len(bars)
    left = position(x) + (bars.index(index) - len(bars) / 2) * width
    return (np.exp(left), np.exp(left + width)) if panel["x"]["log"] else (left, left + width)


def _draw_shading(panel: Panel, scale: tuple[float, float, str], ax: Axes) -> None:
    low, high, label = scale
    colours: dict[str, Any] = {"cmap": _DIVERGING, "norm": TwoSlopeNorm(0, low, high)}
    if panel["map"]:
        x, y, z = panel["map"]
        y, z = _cells_along(panel["y"], y, z.reshape(len(y), len(x)))
        x, z = _cells_along(panel["x"], x, z.T)
        if z.size > 0:
            ax.pcolormesh(x, y, z.T, rasterized=True, **colours)
    if panel["segments"] is not None and len(panel["segments"]) > 0:
        _draw_segments(panel["segments"].reshape(-1, 6), ax, colours)
    bar = ax.figure.colorbar(ScalarMappable(**colours), ax=ax, aspect=25, pad=0.03)
    bar.set_label(_wrapped(label, 36), **LITERAL)
    bar.ax.spines[:].set_visible(False)


def _cells_along(axis: Axis, centres: Numbers, z: Numbers) -> tuple[Numbers, Numbers]:
    """The edges of a map's rows, half way between their centres, and the rows in that order."""
    order = np.argsort(centres)
    order = order[np.isfinite(centres[order]) & ((centres[order] > 0) | (not axis["log"]))]
    at, z = np.log(centres[order]) if axis["log"] else centres[order], z[order]
    gaps = np.pad(np.diff(at), 1, "edge") if len(at) > 1 else np.ones(len(at) + 1)
    edges = np.append(at - gaps[:-1] / 2, at[-1:] + gaps[-1] / 2)
    if len(at) > _MOST_CELLS:
        # The strongest of rows that share a pixel, since a single strong connection must show.
        starts = np.arange(0, len(at), 1 + len(at) // _MOST_CELLS)
        low, high = np.fmin.reduceat(z, starts), np.fmax.reduceat(z, starts)
        edges, z = np.append(edges[starts], edges[-1]), np.where(-low > high, low, high)
    return np.exp(edges) if axis["log"] else edges, z


def _draw_segments(pieces: Numbers, ax: Axes, colours: dict[str, Any]) -> None:
    ends, values = pieces[:, :4].reshape(-1, 2, 2), pieces[:, 5]
    extent = np.ptp(ends.reshape(-1, 2), axis=0).max() or 1
    widths = np.clip(pieces[:, 4] * 300 / extent, 1.2, 20)
    # An outline, or pieces whose value is near zero would vanish into the paper.
    ax.add_collection(LineCollection([*ends], colors=_GREY, lw=widths + 0.7, capstyle="round"))
    lines = LineCollection([*ends], lw=widths, capstyle="round", **colours)
    lines.set_array(values)
    ax.add_collection(lines)
    ax.set_aspect("equal", "datalim")
    ax.autoscale_view()
