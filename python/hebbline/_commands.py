"""A function for each command. A keyword that is None takes the command's default."""

# Written by scripts/generate_python.py. Edit the command's declaration, or that script.

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from ._request import perform, perform_with_report
from ._rules import Rule
from ._types import Layout, Path, Settings, Spikes, TimeUnit

Rules: TypeAlias = Path | Rule | pd.DataFrame | Sequence[Path | Rule | pd.DataFrame]
Data: TypeAlias = Path | pd.DataFrame | Sequence[Path | pd.DataFrame]
Units: TypeAlias = str | int | Iterable[str | int]


def run(
    experiment: Path | None = None,
    *,
    schedule: Sequence[Settings] | None = None,
    rule: Rules | None = None,
    protocol: str | None = None,
    cell: str | None = None,
    set: Settings | None = None,
    sweep: Settings | None = None,
    pre: Spikes = None,
    post: Spikes = None,
    voltage: Path | pd.DataFrame | None = None,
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
    """Predict what a protocol, a recording or a cell's activity does to a synapse.

    Args:
        experiment: An experiment file or a stored result, which the keywords override.
        schedule: The settings of each step of a cell's stimulation.
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        protocol: How the spikes are made.
        cell: A neuron that fires by itself.
        set: Values of parameters; `show` lists them.
        sweep: For each parameter its values, or text such as "-50:50:1"; crossed.
        pre: Presynaptic spikes in place of a protocol: times, "FILE" or "FILE:UNIT".
        post: Postsynaptic spikes, likewise.
        voltage: A recorded voltage, as time_ms and v_mv, for rules that read one.
        morphology: An SWC file for --cell ca1.
        trace: Time courses in place of end results.
        time_unit: For times that do not state it. Bare numbers are otherwise in ms.
        sample_rate: Sampling rate, for times in samples.
        variable: Which array, table or sheet of a file holds the spikes.
        layout: Shape of a table: one unit, a row per spike, a column or row per unit, or bins.
        time_column: Heading or position of the times in a table.
        unit_column: Heading or position of the unit ids.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        `rule`, each swept key, `dw` and `dw_sem`.
    """
    return perform("run", locals())


def predict(
    data: Data | None = None,
    *,
    rule: Rules | None = None,
    protocol: str | None = None,
    cell: str | None = None,
    set: Settings | None = None,
    sweep: Settings | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
    synapse: str | None = None,
    corpus: Path | None = None,
    at: Path | pd.DataFrame | None = None,
    residuals: bool = False,
    pre: Spikes = None,
    post: Spikes = None,
    sem: float | None = None,
    free: str | Iterable[str] | None = None,
    search: Mapping[str, tuple[float, float]] | None = None,
    effort: float | None = None,
    min_change: float | None = None,
    max_change: float | None = None,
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
    """Forecast what a protocol will do, with an interval, from measurements.

    Args:
        data: A name from `list("data")`, "all", a file or a DataFrame; or a list.
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        protocol: How the spikes are made.
        cell: A neuron that fires by itself.
        set: Values of parameters; `show` lists them.
        sweep: For each parameter its values, or text such as "-50:50:1"; crossed.
        where: Keeps the rows with these values.
        synapse: Learn from the literature on a class, in place of --data.
        corpus: That literature; by default every built-in set.
        at: Forecast the protocols of a table, whatever their outcomes.
        residuals: Score each forecast against that table's outcome.
        pre: Presynaptic spikes in place of a protocol: times, "FILE" or "FILE:UNIT".
        post: Postsynaptic spikes, likewise.
        sem: Of the planned experiment, which widens the interval; by default 0.
        free: The parameters to fit, in place of the rule's usual set; none only scores.
        search: For a parameter, the range to fit it in.
        effort: Scales a search's starts, or a posterior's draws; by default 1.
        min_change: The loss at which a posterior's rules saturate; by default -0.7.
        max_change: The gain at which they do; by default 1.5.
        time_unit: For times that do not state it. Bare numbers are otherwise in ms.
        sample_rate: Sampling rate, for times in samples.
        variable: Which array, table or sheet of a file holds the spikes.
        layout: Shape of a table: one unit, a row per spike, a column or row per unit, or bins.
        time_column: Heading or position of the times in a table.
        unit_column: Heading or position of the unit ids.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        Each swept key or `id`; `dw`, `dw_low`, `dw_high`, `novelty`.
    """
    return perform("predict", locals())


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
    connected: bool = False,
    fdr: float | None = None,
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
    """Predict the weight change for every pair of units in a recording.

    Args:
        recording: A file or folder, a dict or list of trains, a DataFrame, Neo trains, a pynapple
            group or a pynwb table.
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        set: Values of parameters; `show` lists them.
        pre: Presynaptic ids, ranges, labels or regions, as in [3, "10-20"].
        post: Postsynaptic units, likewise.
        from_: Leave out earlier spikes.
        to: Leave out spikes from then on.
        epochs: A file or DataFrame of `start_s`, `stop_s` and `label`, or an IntervalSet.
        bin: The time course, in bins this wide.
        surrogates: Test fine timing against N jittered copies; by default 0.
        jitter_ms: Width of the windows in which spikes are jittered; by default 25.
        connected: Keep the pairs with an excitatory connection.
        fdr: The share of connections that may be false; by default 0.05.
        time_unit: For times that do not state it. Bare numbers are otherwise in ms.
        sample_rate: Sampling rate, for times in samples.
        variable: Which array, table or sheet of a file holds the spikes.
        layout: Shape of a table: one unit, a row per spike, a column or row per unit, or bins.
        time_column: Heading or position of the times in a table.
        unit_column: Heading or position of the unit ids.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        `rule`, `pre`, `post`, `dw` and more. Unit ids are text.
    """
    return perform("pairs", locals())


def connections(
    recording: Spikes,
    *,
    pre: Units | None = None,
    post: Units | None = None,
    from_: float | None = None,
    to: float | None = None,
    epochs: Any = None,
    fdr: float | None = None,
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
    """Find putative monosynaptic connections in a recording.

    Args:
        recording: A file or folder, a dict or list of trains, a DataFrame, Neo trains, a pynapple
            group or a pynwb table.
        pre: Presynaptic units, as in `pairs`.
        post: Postsynaptic units, likewise.
        from_: Leave out earlier spikes.
        to: Leave out spikes from then on.
        epochs: A file or DataFrame of `start_s`, `stop_s` and `label`, or an IntervalSet.
        fdr: The share of connections that may be false; by default 0.05.
        time_unit: For times that do not state it. Bare numbers are otherwise in ms.
        sample_rate: Sampling rate, for times in samples.
        variable: Which array, table or sheet of a file holds the spikes.
        layout: Shape of a table: one unit, a row per spike, a column or row per unit, or bins.
        time_column: Heading or position of the times in a table.
        unit_column: Heading or position of the unit ids.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        `pre`, `post`, `kind`, `transmission`, `q` and more.
    """
    return perform("connections", locals())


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
    """List the units of a recording.

    Args:
        recording: A file or folder, a dict or list of trains, a DataFrame, Neo trains, a pynapple
            group or a pynwb table.
        time_unit: For times that do not state it. Bare numbers are otherwise in ms.
        sample_rate: Sampling rate, for times in samples.
        variable: Which array, table or sheet of a file holds the spikes.
        layout: Shape of a table: one unit, a row per spike, a column or row per unit, or bins.
        time_column: Heading or position of the times in a table.
        unit_column: Heading or position of the unit ids.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        `unit`, `spikes` and `rate_hz`.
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
    """Map the weight change over the frequency and phase of oscillating rates.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        set: Values of parameters; `show` lists them.
        sweep: For each parameter its values, or text such as "-50:50:1"; crossed.
        simulate: Simulate even where the mean is exact.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        `rule`, `mod_hz`, `phase_deg`, `dw` and `dw_per_s`.
    """
    return perform("susceptibility", locals())


def fit(
    rule: Rules,
    data: Data,
    *,
    set: Settings | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
    posterior: bool = False,
    residuals: bool = False,
    free: str | Iterable[str] | None = None,
    search: Mapping[str, tuple[float, float]] | None = None,
    effort: float | None = None,
    min_change: float | None = None,
    max_change: float | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Fit a rule to measured changes in strength.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        data: A name from `list("data")`, "all", a file or a DataFrame; or a list.
        set: Values of parameters; `show` lists them.
        where: Keeps the rows with these values.
        posterior: Sample the posterior, in place of least squares.
        residuals: A row for each measurement, in place of the parameters.
        free: The parameters to fit, in place of the rule's usual set; none only scores.
        search: For a parameter, the range to fit it in.
        effort: Scales a search's starts, or a posterior's draws; by default 1.
        min_change: The loss at which a posterior's rules saturate; by default -0.7.
        max_change: The gain at which they do; by default 1.5.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        A row for each rule. That of one serves as a rule anywhere.
    """
    return perform("fit", locals())


def compare(
    data: Data,
    *,
    rule: Rules | None = None,
    set: Settings | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
    posterior: bool = False,
    residuals: bool = False,
    folds: int | None = None,
    free: str | Iterable[str] | None = None,
    search: Mapping[str, tuple[float, float]] | None = None,
    effort: float | None = None,
    min_change: float | None = None,
    max_change: float | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Rank rules by how well they predict measurements left out of their fit.

    Args:
        data: A name from `list("data")`, "all", a file or a DataFrame; or a list.
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        set: Values of parameters; `show` lists them.
        where: Keeps the rows with these values.
        posterior: Rank posteriors by the density that they give to left-out rows.
        residuals: With --posterior: a row for each left-out measurement.
        folds: Leave out every Nth row at once; by default one row at a time.
        free: The parameters to fit, in place of the rule's usual set; none only scores.
        search: For a parameter, the range to fit it in.
        effort: Scales a search's starts, or a posterior's draws; by default 1.
        min_change: The loss at which a posterior's rules saturate; by default -0.7.
        max_change: The gain at which they do; by default 1.5.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        A row for each rule, the best first.
    """
    return perform("compare", locals())


def design(
    rule: Rules | None = None,
    *,
    set: Settings | None = None,
    data: Data | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
    aim: str | None = None,
    at: Path | pd.DataFrame | None = None,
    sem: float | None = None,
    count: int | None = None,
    spread: float | None = None,
    spikes: int | None = None,
    min_interval_ms: float | None = None,
    max_length_ms: float | None = None,
    repeats: int | None = None,
    repeat_hz: float | None = None,
    jitter_ms: float | None = None,
    min_change: float | None = None,
    max_change: float | None = None,
    free: str | Iterable[str] | None = None,
    search: Mapping[str, tuple[float, float]] | None = None,
    effort: float | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Propose the experiments that teach most, or that tell rules apart.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        set: Values of parameters; `show` lists them.
        data: A name from `list("data")`, "all", a file or a DataFrame; or a list.
        where: Keeps the rows with these values.
        aim: With --data: to narrow forecasts, or to find the right rule; by default forecast.
        at: With --data: choose among these protocols.
        sem: With --data: of each planned result; by default the data's median.
        count: How many motifs to propose; by default 5.
        spread: Of the change between cells; by default 0.25.
        spikes: Most spikes on each side; by default 3.
        min_interval_ms: Least time between spikes; by default 5.
        max_length_ms: Longest motif; by default 150.
        repeats: How often the motif is given; by default 60.
        repeat_hz: At what rate; by default 1.
        jitter_ms: Error in each spike's time to survive; by default 1.
        min_change: Lowest change a synapse can show; with --data, -0.7; by default -0.6.
        max_change: Highest change a synapse can show; with --data, 1.5; by default 2.
        free: The parameters to fit, in place of the rule's usual set; none only scores.
        search: For a parameter, the range to fit it in.
        effort: Scales a search's starts, or a posterior's draws; by default 1.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        The columns of a data set, then predictions; the best first.
    """
    return perform("design", locals())


def reproduce(
    paper: Path | None = None,
    *,
    set: Settings | None = None,
    figure: str | int | None = None,
    checks: bool = False,
    errors: bool = False,
    run: str | None = None,
    morphology: Path | None = None,
    report: Path | None = None,
    trials: int | None = None,
    seed: int | None = None,
    threads: int = 0,
    quiet: bool = False,
) -> pd.DataFrame:
    """Redraw the figures of published papers and score their claims.

    Args:
        paper: One of 'hebbline list papers', or your own figure files.
        set: Values of parameters; `show` lists them.
        figure: Only this figure of the paper.
        checks: A row for each check of a claim, with its criterion.
        errors: A row for each curve that has published points.
        run: The table of one of a figure's runs, in place of claims.
        morphology: An SWC file for the CA1 cell.
        report: Also write one page with every figure.
        trials: How often anything random is repeated.
        seed: Picks the random numbers; by default 1.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        `paper`, `claim`, `published`, `ours` and the verdicts.
    """
    return perform_with_report("reproduce", locals())


def export(
    rule: Rules | None = None,
    *,
    set: Settings | None = None,
    to: str | None = None,
    target_voltage: bool = False,
    threads: int = 0,
    quiet: bool = False,
) -> str:
    """Write a rule as code for Brian2 or NEURON.

    Args:
        rule: "NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list.
        set: Values of parameters; `show` lists them.
        to: brian2, nmodl, or equations for a rule file.
        target_voltage: Read the neuron's voltage in place of the rule's own spike.
        threads: How many to use; 0 for every core. It never changes the result.
        quiet: Hide progress and notes, but not warnings.

    Returns:
        The text of the file.
    """
    return str(perform("export", locals())["code"].iloc[0])
