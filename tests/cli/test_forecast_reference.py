"""Forecasts against closed forms, quadrature and long runs of a separate implementation."""

import csv
import functools
import itertools

import pytest
from conftest import ROOT, Hebbline

with (ROOT / "tests/data/forecast_reference.csv").open() as file:
    # tests/unit has the features, which no table shows.
    REFERENCE = [row for row in csv.DictReader(file) if not row["quantity"].startswith("feature")]
PROTOCOL = ["pre_ms", "post_ms", "repeats", "repeat_hz", "sem"]
CLASSES = {"neocortex L5": "l5", "neocortex L2/3": "l23", "hippocampal culture": "culture"}
QUANTILES = {"q05": "dw_low", "q50": "dw", "q95": "dw_high", "novelty": "novelty"}


def case_of(row):
    return row["data"], row["rule"], row["free"]


def protocol_of(row):
    return ",".join(row[key] for key in PROTOCOL)


class Case:
    """Some rules on one data set. Each command is run once for all the rows that read it."""

    def __init__(self, hebbline, data, rows):
        self.hebbline = hebbline
        self.rules = rows[0]["rule"].split() or ["none"]
        self.model = ["--data", data]
        for rule in self.rules:
            self.model += ["--rule", "none" if rule == "mean" else rule]
        if rows[0]["free"]:
            self.model += ["--free", rows[0]["free"]]
        self.protocols = sorted({protocol_of(row) for row in rows if row["repeats"]})
        self.rows = functools.cache(hebbline.rows)

    def table_of(self, protocols):
        name = f"at{self.protocols.index(protocols[0])}-{len(protocols)}.csv"
        (self.hebbline.folder / name).write_text("\n".join([",".join(PROTOCOL), *protocols, ""]))
        return name

    def value(self, row):
        quantity, _, key = row["quantity"].partition(":")
        if quantity in QUANTILES:
            source = self.model
            if row["rule"] == "literature":
                source = ["--synapse", CLASSES[row["row_or_class"]], "--corpus", "all"]
            found = self.rows("predict", *source, "--at", self.table_of(self.protocols))
            return found[self.protocols.index(protocol_of(row))][QUANTILES[quantity]]
        if quantity == "bits":
            at = self.table_of([protocol_of(row)])
            return self.rows("design", *self.model, "--aim", key, "--at", at)[0]["bits"]
        is_fit = len(self.rules) == 1 and self.rules != ["mean"]
        command = ["fit" if is_fit else "compare", *self.model, "--posterior"]
        rule = self.rules[0] if len(self.rules) == 1 else "combined"
        if quantity == "row_lpd":
            found = {(r["rule"], r["id"]): r for r in self.rows(*command, "--residuals")}
            return found[rule, row["row_or_class"]]["lpd"]
        found = {r["rule"]: r for r in self.rows(*command)}
        if quantity == "weight":
            return found[key]["weight"]
        return found[rule][f"{key}_{quantity}" if key else quantity]


def cases():
    for case, group in itertools.groupby(sorted(REFERENCE, key=case_of), case_of):
        rows = list(group)
        is_slow = any(row["kind"] == "long run" for row in rows) or " " in case[1]
        marks = [pytest.mark.unsanitized] if is_slow else []
        yield pytest.param(rows, id=f"{case[1] or 'novelty'} {case[0][:16]} {case[2]}", marks=marks)


@pytest.mark.parametrize("rows", list(cases()))
def test_reference_values(rows, tmp_path, request):
    data = rows[0]["data"]
    if data == "bipoo1998":
        data = request.getfixturevalue("shared") / "data/bipoo1998.csv"
    case = Case(Hebbline(tmp_path), data, rows)
    found = {row["id"]: float(case.value(row)) for row in rows}
    assert found == {
        row["id"]: pytest.approx(float(row["value"]), abs=float(row["tol"])) for row in rows
    }
