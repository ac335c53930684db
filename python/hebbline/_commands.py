"""A function for each command. A keyword that is None takes the command's default."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from ._request import perform
from ._results import save
from ._rules import Rule
from ._types import Layout, Path, Settings, Spikes, TimeUnit

Rules: TypeAlias = Path | Rule | pd.DataFrame | Sequence[Path | Rule | pd.DataFrame]
Data: TypeAlias = Path | pd.DataFrame | Sequence[Path | pd.DataFrame]
Units: TypeAlias = str | int | Iterable[str | int]


def run(
    experiment: Path | None = None,
    *,
    rule: Rules | None = None,
    protocol: str | None = None,
    cell: str | None = None,
    set: Settings | None = None,
    sweep: Settings | None = None,
    pre: Spikes = None,
    post: Spikes = None,
    schedule: Sequence[Settings] | None = None,
    morphology: Path | None = None,
    trace: bool = False,
    time_unit: TimeUnit | None = None,
    sample_rate: float | None = None,
    variable: str | None = None,
    layout: Layout | None = None,
    time_column: str | int | None = None,
    unit_column: str | int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Predicts what a protocol, a recording or a cell's activity does to a synapse.

    >>> run(rule="cd:hc", protocol="pairing", set={"pairs": 60}, sweep={"lag_ms": range(-50, 51)})

    Args:
        experiment: An experiment file or a stored result, which the keywords override.
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list of these.
        protocol: How the spikes are made; see `list("protocols")`.
        cell: "NAME" or "NAME:PRESET" of a neuron that fires by itself.
        set: Values of parameters of the rule, the protocol or the cell; `show` lists them.
        sweep: For each parameter its values, or text such as "-50:50:1" or "log:1:100:20". Sweeps
            are crossed, the last varying fastest.
        pre: Presynaptic spikes in place of a protocol: times, "FILE" or "FILE:UNIT".
        post: Postsynaptic spikes, likewise.
        schedule: The settings of each step of a cell's stimulation.
        morphology: An SWC file for the cell "ca1".
        trace: Time courses in place of end results.
        time_unit: For times that do not state it. Bare numbers in memory are otherwise in ms.
        sample_rate, variable, layout, time_column, unit_column: As in `read_spikes`.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        The columns `rule`, each swept key, `dw`, `dw_sem` and `trials`, and those of a cell.
    """
    return perform("run", locals())


def pairs(
    recording: Spikes,
    *,
    rule: Rules | None = None,
    set: Settings | None = None,
    pre: Units | None = None,
    post: Units | None = None,
    from_: float | None = None,
    to: float | None = None,
    epochs: Any = None,
    bin: float | None = None,
    surrogates: int | None = None,
    jitter_ms: float | None = None,
    time_unit: TimeUnit | None = None,
    sample_rate: float | None = None,
    variable: str | None = None,
    layout: Layout | None = None,
    time_column: str | int | None = None,
    unit_column: str | int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Predicts the weight change for every pair of units in a recording.

    This says what a synapse would do if there is one. It does not detect connections.

    Args:
        recording: A file or folder, a dict or list of trains, a DataFrame, Neo spike trains, a
            pynapple group, or a pynwb file or units table.
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list of these.
        set: Values of the rules' parameters; `show` lists them.
        pre: Presynaptic ids, ranges, labels or regions, as in [3, "10-20", "good"].
        post: Postsynaptic units, likewise.
        from_: In seconds; earlier spikes are left out.
        to: In seconds; spikes from then on are left out.
        epochs: A file or DataFrame of `start_s`, `stop_s` and `label`, or a pynapple IntervalSet.
            Each label gets its own results.
        bin: In seconds; gives the time course, in bins this wide.
        surrogates: Tests fine timing against this many jittered copies.
        jitter_ms: The width of the windows in which spikes are jittered.
        time_unit: For times that do not state it. Bare numbers in memory are otherwise in ms.
        sample_rate, variable, layout, time_column, unit_column: As in `read_spikes`.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        The columns `rule`, `pre`, `post`, `dw` and more; with surrogates also `dw_null`,
        `dw_null_sd` and `p`. Unit ids are text.
    """
    return perform("pairs", locals())


def inspect(
    recording: Spikes,
    *,
    time_unit: TimeUnit | None = None,
    sample_rate: float | None = None,
    variable: str | None = None,
    layout: Layout | None = None,
    time_column: str | int | None = None,
    unit_column: str | int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Lists the units of a recording. `plot` draws the result as a raster.

    Args:
        recording: A file or folder, a dict or list of trains, a DataFrame, Neo spike trains, a
            pynapple group, or a pynwb file or units table.
        time_unit: For times that do not state it. Bare numbers in memory are otherwise in ms.
        sample_rate, variable, layout, time_column, unit_column: As in `read_spikes`.
        threads: How many to use; 0 for every core.
        quiet: Hides the notes.

    Returns:
        The columns `unit`, `spikes`, `first_s`, `last_s` and `rate_hz`.
    """
    return perform("inspect", locals())


def susceptibility(
    rule: Rules,
    *,
    set: Settings | None = None,
    sweep: Settings | None = None,
    simulate: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Maps the weight change over the frequency and phase of oscillating rates.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list of these.
        set: Values of parameters of the rule, or of the protocol "oscillation".
        sweep: Values for `mod_hz`, `phase_deg` or any other parameter, as in `run`.
        simulate: Simulates even where the mean is exact.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        The columns `rule`, `mod_hz`, `phase_deg`, `dw` and `dw_per_s`, with standard errors.
    """
    return perform("susceptibility", locals())


def fit(
    rule: Rules,
    data: Data,
    *,
    set: Settings | None = None,
    free: str | Iterable[str] | None = None,
    search: Mapping[str, tuple[float, float]] | None = None,
    effort: float | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Fits a rule to measured changes in strength.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list of these.
        data: A name from `list("data")`, "all", a file or a DataFrame; or a list of these.
        set: Values of the rules' parameters; `show` lists them.
        free: The parameters to fit, in place of the usual ones. "none" or [] only scores.
        search: For a parameter, the low and high end of the range in which to fit it.
        effort: Scales the number of starts that the search tries.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        A row for each rule: `rule`, `data`, `error`, each parameter, and the intervals of the free
        ones. The result for one rule is itself a rule, for `Rule`, `dw` and every `rule=`.
    """
    return perform("fit", locals())


def compare(
    data: Data,
    *,
    rule: Rules | None = None,
    set: Settings | None = None,
    free: str | Iterable[str] | None = None,
    search: Mapping[str, tuple[float, float]] | None = None,
    effort: float | None = None,
    folds: int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Ranks rules by how well they predict measurements left out of their fit.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list of these.
        data: A name from `list("data")`, "all", a file or a DataFrame; or a list of these.
        set: Values of the rules' parameters; `show` lists them.
        free: The parameters to fit, in place of the usual ones. "none" or [] only scores.
        search: For a parameter, the low and high end of the range in which to fit it.
        effort: Scales the number of starts that the search tries.
        folds: Leaves out every Nth row at once; by default one row at a time.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        The columns `rule`, `data`, `free`, `error`, `cv_error` and `cv_error_sem`.
    """
    return perform("compare", locals())


def design(
    rule: Rules,
    *,
    set: Settings | None = None,
    count: int | None = None,
    spikes: int | None = None,
    min_interval_ms: float | None = None,
    max_length_ms: float | None = None,
    repeats: int | None = None,
    repeat_hz: float | None = None,
    jitter_ms: float | None = None,
    min_change: float | None = None,
    max_change: float | None = None,
    spread: float | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Proposes the experiments that best tell rules apart.

    Args:
        rule: A list of two or more rules, each in any form that `run` takes.
        set: Values of the rules' parameters; `show` lists them.
        count: How many motifs to propose.
        spikes: The most spikes on each side.
        min_interval_ms: The least time between spikes.
        max_length_ms: The longest motif.
        repeats: How often the motif is given.
        repeat_hz: At what rate.
        jitter_ms: The error in each spike's time that a motif must survive.
        min_change: The lowest change that a synapse can show.
        max_change: The highest.
        spread: The standard deviation of the change between cells.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        The columns `id`, `pre_ms`, `post_ms`, `repeats` and `repeat_hz`, then each rule's
        prediction. The best comes first.
    """
    return perform("design", locals())


def export(
    experiment: Path | None = None,
    *,
    rule: Rules | None = None,
    to: str | None = None,
    set: Settings | None = None,
    target_voltage: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> str:
    """Writes a rule as code for Brian2 or NEURON.

    >>> code = export(rule="triplet:pg_vc", to="brian2")

    Args:
        experiment: An experiment file or a stored result, which the keywords override.
        rule: "NAME", "NAME:PRESET", a .toml file, a `Rule` or a fit.
        to: "brian2", "nmodl", or "equations" for a rule file.
        set: Values of the rule's parameters.
        target_voltage: Reads the neuron's voltage in place of the rule's own spike.
        trials, seed, threads: As in every command; they change nothing here.
        quiet: Hides notes, but not warnings.

    Returns:
        The text of the file.
    """
    return str(perform("export", locals())["code"].iloc[0])


def reproduce(
    paper: Path | None = None,
    *,
    figure: str | int | None = None,
    checks: bool = False,
    run: str | None = None,
    morphology: Path | None = None,
    report: Path | None = None,
    set: Settings | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Redraws the figures of published papers, and scores their claims.

    Args:
        paper: One of `list("papers")`, or a folder of your own figure files; by default all.
        figure: Only this figure of the paper.
        checks: A row for each check of a claim, with its criterion.
        run: The table of one of a figure's runs, in place of the claims.
        morphology: An SWC file for the CA1 cell.
        report: Also writes the figures and verdicts to this .html file.
        set: Values of parameters, in place of the paper's.
        trials, seed: How often anything random is repeated, and which random numbers it gets.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hides progress and notes, but not warnings.

    Returns:
        The columns `paper`, `claim`, `figure`, `published`, `ours` and `verdict`.
    """
    if report is not None and not os.fspath(report).lower().endswith(".html"):
        raise ValueError(f"the report {os.fspath(report)!r} is a web page. End its name in .html.")
    claims = perform("reproduce", {**locals(), "report": None})
    if report is not None:
        save(claims, report)
    return claims
