"""Recordings: read from files, or taken from the containers of other libraries."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _core
from ._messages import warn
from ._times import library_of, times_ms
from ._types import Layout, Numbers, Path, Spikes, TimeUnit, Unit

# The columns in which sorters and NWB files keep these, the first that is there holding.
_CURATED = ("group", "curated_label", "manual_label", "phy_label")
_VERDICTS = {"good", "mua", "sua", "noise", "artifact", "artefact"}
_LABELS = ("quality", "label", "kslabel", "ks_label", "cell_type")
_REGIONS = ("location", "brain_region", "brain_area", "region", "area")


class Recording(Mapping[str, Numbers]):
    """Spike times in ms by unit id, as `read_spikes` returns them.

    It keeps each unit's label and region, by which `pairs` can pick units, and when it was
    observed. An id that is a number may be looked up as one: `recording[7]` is `recording["7"]`.
    """

    def __init__(self, units: Iterable[Unit]) -> None:
        self._units = {unit[0]: unit for unit in units}

    def __getitem__(self, unit: str | int) -> Numbers:
        return self._units[str(unit)][1]

    def __iter__(self) -> Iterator[str]:
        return iter(self._units)

    def __len__(self) -> int:
        return len(self._units)

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit: `unit`, `spikes`, `label` and `region`."""
        rows = [(unit[0], len(unit[1]), unit[2], unit[3]) for unit in self._units.values()]
        return pd.DataFrame(rows, columns=["unit", "spikes", "label", "region"])

    def __repr__(self) -> str:
        return f"<Recording of {len(self)} units, {sum(map(len, self.values()))} spikes>"

    def _repr_html_(self) -> str:
        return str(self.units.to_html(index=False, max_rows=20))


def read_spikes(
    path: Path,
    *,
    time_unit: TimeUnit | None = None,
    sample_rate: float | None = None,
    variable: str | None = None,
    layout: Layout | None = None,
    time_column: str | int | None = None,
    unit_column: str | int | None = None,
    quiet: bool = False,
) -> Recording:
    """Reads a file or folder of spikes in any format that the command reads.

    Args:
        path: A table, NWB, a sorter's folder, MATLAB, NumPy, JSON, or a simulator's output.
        time_unit: For a file that does not state it.
        sample_rate: In Hz, for times in samples.
        variable: Which array, table or sheet of a file holds the spikes.
        layout: The shape of a table: one unit, a row per spike, a column or row per unit, or bins.
        time_column: Heading, or position from 1, of the times in a table.
        unit_column: Likewise, of the unit ids.
        quiet: Hides the notes on what was assumed or left out, but no warning.

    Returns:
        A mapping from each unit's id to its ascending spike times in ms.
    """
    options = {
        "time_unit": time_unit,
        "sample_rate": sample_rate,
        "variable": variable,
        "layout": layout,
        "time_column": time_column,
        "unit_column": unit_column,
    }
    given = [(key, str(value)) for key, value in options.items() if value is not None]
    return Recording(_core.read(os.fspath(path), given, quiet))


def units_of(spikes: Spikes, name: str, reading: Mapping[str, Any]) -> list[Unit]:
    """The units of anything in memory. `reading` has the keywords of read_spikes."""
    libraries = library_of(spikes)
    if isinstance(spikes, Recording):
        return list(spikes._units.values())
    if "hdmf" in libraries:
        return _nwb_units(spikes, name, reading.get("unit_column"))
    if "spikeinterface" in libraries:
        return _sorted_units(getattr(spikes, "sorting", spikes), name)
    if isinstance(spikes, pd.DataFrame):
        if "spike_times" in spikes and _has_trains(spikes["spike_times"]):
            return _row_units(spikes, name, reading)
        return _table_units(spikes, name, reading)
    if "neo" in libraries and hasattr(spikes, "segments"):
        raise ValueError(f"{name} is a Neo block. Give one of its segments.")

    clock = reading.get("time_unit"), reading.get("sample_rate")
    spikes = getattr(spikes, "spiketrains", spikes)
    if isinstance(spikes, Mapping) or (isinstance(spikes, pd.Series) and _has_trains(spikes)):
        trains = _in_ms(spikes.items(), name, *clock)
        if "pynapple" not in libraries:
            return _described(trains, None)
        return _described(
            trains, getattr(spikes, "metadata", None), [_support(spikes)] * len(trains)
        )
    if not _has_trains(spikes):
        return [("1", times_ms(spikes, name, *clock), "", "", _support(spikes))]
    listed = list(spikes)
    names = [getattr(train, "name", None) for train in listed]
    ids = names if None not in names and len(set(names)) == len(names) else range(len(listed))
    annotations = pd.DataFrame([getattr(train, "annotations", {}) for train in listed])
    return _described(_in_ms(zip(ids, listed, strict=True), name, *clock), annotations)


def _has_trains(spikes: Any) -> bool:
    """Whether its elements are trains, and not times."""
    if "pynapple" in library_of(spikes):
        return False
    if isinstance(spikes, np.ndarray) and spikes.dtype != object:
        # A matrix could be rows of units, columns of units or events, and is refused as a train.
        return False
    first = next(iter(spikes), 0) if isinstance(spikes, Iterable) else 0
    return "pynapple" in library_of(first) or np.ndim(first) > 0


def _in_ms(
    trains: Iterable[tuple[Any, Any]],
    name: str,
    time_unit: str | None,
    sample_rate: float | None = None,
) -> list[tuple[str, Numbers]]:
    return [
        (str(unit), times_ms(times, f"unit {unit} of {name}", time_unit, sample_rate))
        for unit, times in trains
    ]


def _support(series: Any) -> Numbers | None:
    """The time that pynapple says is covered, if it has gaps. Its ends are often just spikes."""
    support: Any = getattr(series, "time_support", ())
    return _bounds_ms(support.values) if len(support) > 1 else None


def _bounds_ms(intervals_s: Any, invalid_s: Any = ()) -> Numbers | None:
    """Starts and stops in turn, with the stops included and the invalid times cut out."""
    spans = np.reshape(intervals_s, (-1, 2)) * 1000.0 + [0, 1e-5]
    if len(spans) == 0 and len(invalid_s) == 0:
        return None
    if len(spans) == 0:
        spans = np.array([[-np.inf, np.inf]])
    for start, stop in np.reshape(invalid_s, (-1, 2)) * 1000.0:
        spans = np.r_[np.minimum(spans, start), np.maximum(spans, stop)]
        spans = spans[spans[:, 0] < spans[:, 1]]
    return spans.ravel()


def _described(
    trains: list[tuple[str, Numbers]],
    table: pd.DataFrame | None,
    observed: list[Numbers | None] | None = None,
) -> list[Unit]:
    """As for a file, a curator's verdict holds over a sorter's, and that over any other tool's."""
    columns = {
        str(key).lower(): [_text(cell) for cell in cells]
        for key, cells in ({} if table is None else table).items()
        if cells.dtype.kind == "O" or str(key).lower() in _LABELS + _REGIONS
    }
    verdicts = [key for key, cells in columns.items() if _VERDICTS & set(map(str.lower, cells))]
    curated = [key for key in verdicts if key in _CURATED]
    ranked = [*curated, *(key for key in _LABELS if key in columns), *verdicts]
    blank = [""] * len(trains)
    labels = columns[ranked[0]] if ranked else blank
    others = [key for key in dict.fromkeys(ranked) if key != ranked[0]]
    if curated and others:
        filled = [own or other for own, other in zip(labels, columns[others[0]], strict=True)]
        if filled != labels:
            warn(f"Some units were not curated, and have the sorter's label from {others[0]!r}.")
        labels = filled
    for key in [] if curated else others:
        pairs = zip(columns[key], labels, strict=True)
        if any(other.lower() == "noise" != own.lower() for other, own in pairs):
            warn(f"{key!r} marks units as noise, but the labels are those of {ranked[0]!r}.")
    regions = next((columns[key] for key in _REGIONS if key in columns), blank)
    rows = zip(trains, labels, regions, observed or [None] * len(trains), strict=True)
    return [(unit, times, label, region, seen) for (unit, times), label, region, seen in rows]


def _text(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return str(cell) if pd.api.types.is_scalar(cell) and not pd.isna(cell) else ""


def _row_units(
    table: pd.DataFrame, name: str, reading: Mapping[str, Any], invalid_s: Any = ()
) -> list[Unit]:
    """A row for each unit, as NWB has it, and so in seconds unless the user says otherwise."""
    ids = table.index
    chosen = reading.get("unit_column")
    names = [key for key in ("unit_id", "unit", "cluster_id", "unit_name", "id") if key in table]
    if chosen is not None and chosen != ids.name:
        if chosen not in table:
            raise ValueError(f"{name} has no column {chosen!r} for unit_column.")
        ids = pd.Index(table[chosen])
    counts_rows = chosen is None and list(ids) == list(range(len(ids)))
    if counts_rows and names and list(map(_text, table[names[0]])) != list(map(str, ids)):
        warn(
            f"The ids of {name} count the rows, and differ from the column {names[0]!r}. "
            f"Give unit_column={names[0]!r} for those."
        )
    clock = reading.get("time_unit") or "s", reading.get("sample_rate")
    trains = _in_ms(zip(map(_text, ids), table["spike_times"], strict=True), name, *clock)
    intervals = table["obs_intervals"] if "obs_intervals" in table else [()] * len(table)
    return _described(trains, table, [_bounds_ms(each, invalid_s) for each in intervals])


def _nwb_units(source: Any, name: str, unit_column: str | None) -> list[Unit]:
    table = getattr(source, "units", source)
    if "spike_times" not in getattr(table, "colnames", ()):
        raise ValueError(f"{name} has no spike_times. Give the units table of a sorted recording.")
    # Not to_dataframe(), which would load the waveforms too.
    columns = {
        key: [table[key][row] for row in range(len(table))]
        for key in ("spike_times", "obs_intervals")
        if key in table.colnames
    }
    for key in table.colnames:
        if type(table[key]).__name__ == "VectorData" and len(np.shape(table[key].data)) == 1:
            columns.setdefault(key, list(table[key][:]))
    invalid = getattr(table.get_ancestor("NWBFile"), "invalid_times", None)
    invalid_s = () if invalid is None else np.c_[invalid["start_time"][:], invalid["stop_time"][:]]
    rows = pd.DataFrame(columns, pd.Index(table.id[:], name="id"))
    return _row_units(rows, name, {"unit_column": unit_column}, invalid_s)


def _sorted_units(sorting: Any, name: str) -> list[Unit]:
    if sorting.get_num_segments() > 1:
        raise ValueError(f"{name} has segments with a clock each. Pick one with select_segments.")
    samples = ((unit, sorting.get_unit_spike_train(unit)) for unit in sorting.get_unit_ids())
    trains = _in_ms(samples, name, "samples", sorting.get_sampling_frequency())
    properties = {key: sorting.get_property(key) for key in sorting.get_property_keys()}
    columns = {key: cells for key, cells in properties.items() if np.ndim(cells) == 1}
    return _described(trains, pd.DataFrame(columns))


def _table_units(table: pd.DataFrame, name: str, reading: Mapping[str, Any]) -> list[Unit]:
    """Through the reader of text, which knows the layouts and the headings."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "table")
        table.to_csv(path, index=any(table.index.names))
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                recording = read_spikes(path, **reading, quiet=True)
        except ValueError as error:
            raise ValueError(str(error).replace(path, name)) from None
    for doubt in caught:
        warn(str(doubt.message).replace(path, f"<{name}>"))
    return units_of(recording, name, {})
