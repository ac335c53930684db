"""Every declared parameter at the ends of its range: a finite result or a clear error."""

import csv
import io
import math
import re
import resource
import subprocess

import pytest
from conftest import BINARY, ROOT, Hebbline

LARGEST = 1e15
# Only there to end a run that hangs.
CPU_SECONDS = 120
PAIRING = "--protocol pairing --set protocol.pairs=3 --set protocol.rate_hz=20".split()
RANDOM = "--protocol oscillation --set protocol.duration_s=0.5 --set protocol.rate_hz=20".split()


def names(kind):
    return [row["name"] for row in Hebbline(ROOT).rows("list", kind)]


def parameters(name):
    """The name, unit and range of each, from the table that `show` prints."""
    table = Hebbline(ROOT).text("show", name).split("\nParameters\n")[1].split("\n\n")[0]
    heading, *lines = table.splitlines()
    unit, span, meaning = (heading.index(f"  {word}") for word in ("unit", "range", "meaning"))
    return [
        (line.split()[0], line[unit:span].strip(), line[span:meaning].strip()) for line in lines
    ]


def ends(span):
    if "|" in span:
        return span.split("|")
    if span == "list of times":
        return ["", "-1e12 1e12"]
    low, high = -LARGEST, LARGEST
    if span.startswith("<="):
        high = float(span[2:])
    elif span != "any":
        excluded, first, last = re.fullmatch(r"(> )?(?:>= )?(\S+)(?: to (\S+))?", span).groups()
        low, high = float(first), float(last or LARGEST)
        if excluded:
            return [math.nextafter(low, high), low + 1e-9, high]
    return [low, high]


def extremes(name):
    declared = parameters(name)
    for key, _, span in declared:
        # The longest run of a cell is valid, and takes hours.
        for value in ends(span)[:1] if key.startswith("duration_") else ends(span):
            yield {key: value}
    time_constants = [key for key, unit, _ in declared if unit == "ms" and "tau" in key]
    for value in (1, 20) if time_constants else ():
        yield dict.fromkeys(time_constants, value)


def fault(arguments, folder):
    """What is wrong with a run, if anything."""
    done = subprocess.run(
        [BINARY, "run", *arguments, "--trials", "2", "--threads", "1"],
        cwd=folder,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS)),
        capture_output=True,
        text=True,
    )
    if done.returncode == 0:
        changes = [row["dw"] for row in csv.DictReader(io.StringIO(done.stdout))]
        is_finite = changes and all(math.isfinite(float(dw or "nan")) for dw in changes)
        return None if is_finite else f"dw is {changes}"
    last = (done.stderr.splitlines() or [""])[-1]
    is_clear = last.startswith("error: ") and not re.search("unexpected|out of memory", last)
    if done.returncode in (1, 2) and is_clear and not done.stdout:
        return None
    return f"status {done.returncode}: {last}"


def faults(name, prefix, arguments, folder):
    found = {}
    for values in extremes(name):
        settings = [f"--set={prefix}.{key}={value}" for key, value in values.items()]
        if what := fault([*arguments, *settings], folder):
            found[" ".join(settings)] = what
    return found


@pytest.mark.parametrize("rule", names("rules"))
@pytest.mark.parametrize(
    "protocol", [PAIRING, pytest.param(RANDOM, marks=pytest.mark.unsanitized)], ids=lambda p: p[1]
)
def test_rules(rule, protocol, tmp_path):
    assert fault(["--rule", rule, *protocol], tmp_path) is None
    assert faults(rule, rule, ["--rule", rule, *protocol], tmp_path) == {}


CELLS = {
    "granule": "--set cell.duration_ms=2000",
    "ping": "--set cell.duration_ms=20",
    "lif": "--set cell.duration_s=0.1 --set cell.n_exc=50",
    "ca1": "--set protocol.pairs=1 --set window=stimulus --set protocol.rate_hz=100",
}


@pytest.mark.unsanitized
@pytest.mark.parametrize("cell", names("cells"))
def test_cells(cell, tmp_path):
    arguments = ["--cell", cell, *CELLS[cell].split()]
    assert fault(arguments, tmp_path) is None
    assert faults(cell, "cell", arguments, tmp_path) == {}
