"""One small recording, and what `inspect` must say of it in whatever form it is saved."""

import h5py
import numpy as np
import pandas as pd
import pytest

SECONDS = {"2": [0.0125, 0.5, 1234.5], "7": [0.25, 0.75], "10": [0.125, 1.5, 2.25, 3.5]}
EVENTS = sorted((time, unit) for unit, times in SECONDS.items() for time in times)


def summary(trains, ids=None):
    """For each unit in order: its id, its number of spikes, and its first and last time."""
    return [
        (unit, len(times), *(pytest.approx(pick(times), abs=1e-12) for pick in (min, max)))
        if len(times)
        else (unit, 0, None, None)
        for unit, times in zip(ids or trains, trains.values(), strict=True)
    ]


def inspected(hebbline, *arguments):
    return [
        (
            row["unit"],
            int(row["spikes"]),
            *(float(row[key]) if row[key] else None for key in ("first_s", "last_s")),
        )
        for row in hebbline.rows("inspect", *arguments)
    ]


def described(hebbline, *arguments):
    return [(row["label"], row["region"]) for row in hebbline.rows("inspect", *arguments)]


def assert_refuses_truncations(hebbline, path, *arguments):
    """Cuts the file at its start, at places throughout, and just before its end."""
    whole = path.read_bytes()
    for size in {
        0,
        5,
        100,
        len(whole) - 9,
        *range(len(whole) // 7, len(whole) - 9, len(whole) // 7),
    }:
        path.write_bytes(whole[:size])
        message = hebbline.refusal("inspect", *(arguments or [path.name]))
        assert path.name in message, size
        assert message.count("\n") == 1, message


def irregular(seed, spikes=40, start=0.0, seconds=20.0):
    """A train in seconds, on a clock of 0.1 ms and with a refractory period."""
    slots = np.random.default_rng(seed).choice(int(seconds * 200), spikes, replace=False)
    jitter = np.random.default_rng(seed).integers(0, 20, spikes)
    return np.round(start + np.sort(slots) / 200 + jitter / 10_000, 4)


# Long enough for what is wrong with them to show.
TRAINS = {"3": irregular(1, 30), "8": irregular(2, 40), "12": irregular(3, 50)}
LONG = pd.DataFrame(
    sorted((time, int(unit)) for unit, times in TRAINS.items() for time in times),
    columns=["time_s", "unit"],
)


def warnings_of(hebbline, *arguments):
    """What a command that must succeed says in spite of --quiet."""
    done = hebbline(*arguments, "--quiet")
    assert done.returncode == 0, done.stderr
    return done.stderr


def write_nwb(path, trains=TRAINS, **more):
    """`more` has further datasets, with two underscores for a slash."""
    with h5py.File(path, "w") as file:
        file.attrs["nwb_version"] = "2.7.0"
        file["units/id"] = [int(unit) for unit in trains]
        file["units/spike_times"] = np.concatenate(list(trains.values()))
        file["units/spike_times_index"] = np.cumsum([len(times) for times in trains.values()])
        file.update({name.replace("__", "/"): value for name, value in more.items()})


def write_phy(folder, samples=None, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    samples = np.round(LONG.time_s * 30_000).astype(int) if samples is None else samples
    np.save(folder / "spike_times.npy", samples)
    np.save(folder / "spike_clusters.npy", LONG.unit)
    (folder / "params.py").write_text("sample_rate = 30000.\n")
    for name, text in tables.items():
        (folder / f"cluster_{name}.tsv").write_text(text.replace(" ", "\t"))
