"""Writes lab.xlsx: the simulated results of pairings.csv, as a laboratory might keep them."""

from pathlib import Path

import openpyxl
import pandas as pd

folder = Path(__file__).parent
book = openpyxl.Workbook()
protocol = ["Δt (ms)", "Frequency (Hz)", "No. of pairings"]

results = book.create_sheet("Results")
results.append(["Simulated data: triplet:pg_vc with noise, and no change in APV"])
results.append([])
results.append([*protocol, "% of baseline (mean ± SEM)", "n", "Drug"])
for lag, rate, pairs, change, sem, n in pd.read_csv(folder / "pairings.csv", comment="#").values:
    results.append([lag, rate, pairs, f"{100 + change} ± {sem}", n, "none"])
results.append([10, 20, 60, "103 ± 6", 6, "APV"])
results.append([10, 40, 60, "96 ± 7", 5, "APV"])

plan = book.create_sheet("Plan")
for row in [[*protocol, "SEM (%)"], [10, 25, 60, 7], [-20, 5, 60, 7], [10, 100, 300, 7]]:
    plan.append(row)

del book["Sheet"]
for sheet in book:
    for letter in "ABCD":
        sheet.column_dimensions[letter].width = 26 if letter == "D" else 15
book.save(folder / "lab.xlsx")
