"""W5: a reconstructed CA1 cell through 1 s with 30 spikes, at a step of 0.025 ms.

The peers are timed on the cable alone, without set-up and without the rule. Ours is the whole run.
"""

import itertools
import math
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from harness import ROOT, THIRD_PARTY, Floats, Peer, Workload, require_close, timed

DT_MS, RATE_HZ, REST_MV = 0.025, 30, -65.0
# The pulse begins half a millisecond before its spike, which follows the presynaptic one by 1 ms.
ONSET_MS = 0.5
TOOLS = Path(sys.executable).parent
AXON = [
    ("axon", 10, 2, 0.5),
    ("axon", 13, 0.5, 0.5),
    ("trigger", 3, 0.5, 0.5),
    *[
        (kind, um, r, r)
        for node in (1.3, 2.3)
        for kind, um, r in (("myelin", 110, 0.75), ("node", node, 0.5))
    ],
    ("myelin", 110, 0.75, 0.75),
]


@dataclass
class Branch:
    """Radii at distances from its start. The soma has parent -1."""

    kind: str
    parent: int
    start_um: float
    um: list[float]
    radii: list[float]

    def edges_um(self) -> Floats:
        return np.linspace(0, self.um[-1], math.ceil(self.um[-1] / 10 - 1e-9) + 1)

    def membranes(self, g_ka: float) -> Iterator[tuple[float, dict[str, float]]]:
        """Each compartment's capacitance, and the parameters of its mechanism."""
        for near, far in itertools.pairwise(self.edges_um()):
            d = self.start_um + (near + far) / 2
            c_m, values = 0.75, {"gl": 1 / 40000, "gna": 0.042, "gka": g_ka, "distal": 0.0}
            if self.kind == "apical":
                values["gka"] *= 1 + 0.01 * min(d, 300)
                if d > 100:
                    c_m, values["gl"], values["distal"] = 1.5, 2 / 40000, 1.0
            elif self.kind == "trigger":
                values["gna"] *= 100
            elif self.kind == "myelin":
                c_m, values["gka"] = 0.075, 0.2 * g_ka
            elif self.kind == "node":
                values |= {"gl": 0.02, "gna": 50.0, "gka": 0.2 * g_ka}
            yield c_m, values


def morphology() -> Path:
    """The cell of Golding et al. if it is at hand, or else a tree of as many compartments."""
    real = THIRD_PARTY / "models/ca1/golding2001.swc"
    if real.exists():
        return real
    lines = ["1 1 0 0 0 8.5 -1"]

    def grow(kind: int, parent: int, x: float, y: float, radius: float) -> int:
        lines.append(f"{len(lines) + 1} {kind} {x} {y} 0 {radius} {parent}")
        return len(lines)

    for kind, side, forks in ((4, 1, 50), (3, -1, 26)):
        stem = grow(kind, 1, 0, 9 * side, 1.5)
        for fork in range(1, forks + 1):
            stem = grow(kind, stem, 0, (9 + 15 * fork) * side, 1.5 - fork / 60)
            grow(
                kind,
                grow(kind, stem, 0, (9 + 15 * fork) * side, 0.25),
                125,
                (9 + 15 * fork) * side,
                0.25,
            )
        grow(kind, stem, 0, (24 + 15 * forks) * side, 0.5)
    made = ROOT / "build/w5_tree.swc"
    made.parent.mkdir(exist_ok=True)
    made.write_text("\n".join(lines) + "\n")
    return made


def read_branches() -> list[Branch]:
    """The soma comes first, as a disc so short that it is at one voltage."""
    points = {int(row[0]): row[1:] for row in np.loadtxt(morphology())}
    children = pd.Series([int(point[5]) for point in points.values()]).value_counts()
    branches = [Branch("soma", -1, 0, [0, 1], [])]
    soma_um2, branch_of = 0.0, {}
    for index, (kind, *place, radius, parent) in points.items():
        branch_of[index] = 0
        if parent < 0:
            continue
        above_kind, *above_place, above_radius, _ = points[int(parent)]
        um = math.dist(place, above_place)
        if kind == 1:
            soma_um2 += math.pi * (radius + above_radius) * math.hypot(um, radius - above_radius)
        if above_kind == 1:
            continue
        above = branch_of[index] = branch_of[int(parent)]
        if above == 0 or children[int(parent)] > 1:
            start_um = branches[above].start_um + branches[above].um[-1] if above else 0
            branch_of[index] = len(branches)
            name = "apical" if kind == 4 else "basal"
            branches.append(Branch(name, above, start_um, [0], [above_radius]))
        branch = branches[branch_of[index]]
        if um > 0:
            branch.um.append(branch.um[-1] + um)
            branch.radii.append(radius)
        else:
            branch.radii[-1] = radius
    soma_um2 = soma_um2 or 4 * math.pi * points[1][4] ** 2
    branches[0].radii = [soma_um2 / (2 * math.pi)] * 2
    for k, (name, length, r0, r1) in enumerate(AXON):
        branches.append(Branch(name, len(branches) - 1 if k else 0, 0, [0, length], [r0, r1]))
    return branches


def kumar_dw(mv: Floats, pre_ms: Floats) -> float:
    """The rule under a peer's voltage, by the midpoint method."""
    epsp = calcium = ampa = nmda = dw = 0.0
    fires = set(np.round(pre_ms / DT_MS).astype(int))

    def slopes(site: float, e: float, c: float) -> tuple[float, float]:
        v = site + e
        unblocked = nmda / (1 + 0.25 * math.exp(-0.068 * v))
        influx = 0.0070288 * 1.23 * unblocked * (130 - v)
        return (-(0.1295 * ampa + 1.295 * unblocked) * v - e) / 20, (influx - c) / 25

    half_ampa, half_nmda = math.exp(-DT_MS / 4), math.exp(-DT_MS / 80)
    for step, (before, after) in enumerate(itertools.pairwise(mv.tolist())):
        ampa, nmda = ampa + (step in fires), nmda + (step in fires)
        de, dc = slopes(before, epsp, calcium)
        ampa, nmda, c = ampa * half_ampa, nmda * half_nmda, calcium + dc * DT_MS / 2
        de, dc = slopes((before + after) / 2, epsp + de * DT_MS / 2, c)
        ampa, nmda = ampa * half_ampa, nmda * half_nmda
        epsp, calcium = epsp + de * DT_MS, calcium + dc * DT_MS
        omega = 0.75 / (1 + math.exp(100 * (0.34 - c))) - 0.1 / (1 + math.exp(60 * (0.2 - c)))
        dw += 0.002 * omega * DT_MS
    return dw


def neuron_cell(g_ka: float, pre_ms: Floats, end_ms: float) -> tuple[float, list[Floats]]:
    from neuron import h, load_mechanisms

    if not hasattr(h, "ca1"):
        with tempfile.TemporaryDirectory() as folder:
            build = [TOOLS / "nrnivmodl", Path(__file__).with_name("w5_neuron")]
            subprocess.run(build, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            load_mechanisms(folder)
    sections = []
    for branch in read_branches():
        section = h.Section()
        for um, radius in zip(branch.um, branch.radii, strict=True):
            section.pt3dadd(um, 0, 0, 2 * radius)
        section.nseg, section.Ra = len(branch.edges_um()) - 1, 200
        section.insert("ca1")
        for segment, (c_m, values) in zip(section, branch.membranes(g_ka), strict=True):
            segment.cm = c_m
            for name, value in values.items():
                setattr(segment.ca1, name, value)
        sections.append(section)
        if branch.parent >= 0:
            section.connect(sections[branch.parent](1))
    pulses = [h.IClamp(sections[0](0.5)) for _ in pre_ms]
    for pulse, ms in zip(pulses, pre_ms, strict=True):
        pulse.delay, pulse.dur, pulse.amp = ms + ONSET_MS, 1, 3
    mv = h.Vector().record(sections[0](0.5)._ref_v)
    h.dt, h.secondorder = DT_MS, 2
    context = h.ParallelContext()
    context.set_maxstep(10)
    h.finitialize(REST_MV)
    seconds, _ = timed(lambda: context.psolve(end_ms))
    return seconds, [np.array(mv)]


def arbor_cell(g_ka: float, pre_ms: Floats, end_ms: float) -> tuple[float, list[Floats]]:
    """It has only backward Euler, whose error a second run at half the step reveals."""
    seconds, mv = arbor_run(g_ka, pre_ms, end_ms, DT_MS)
    return seconds, [mv, arbor_run(g_ka, pre_ms, end_ms, DT_MS / 2)[1]]


def arbor_run(g_ka: float, pre_ms: Floats, end_ms: float, dt_ms: float) -> tuple[float, Floats]:
    import arbor
    from arbor import units

    catalogue = ROOT / "build/w5-catalogue.so"
    source = Path(__file__).with_name("w5_arbor")
    if not catalogue.exists() or catalogue.stat().st_mtime < (source / "ca1.mod").stat().st_mtime:
        home = Path(arbor.__file__).parent
        build = [sys.executable, home / "bin/arbor-build-catalogue", "w5", source, "--prefix", home]
        subprocess.run(
            list(map(str, build)), cwd=catalogue.parent, check=True, stdout=subprocess.DEVNULL
        )

    # Each compartment has a tag of its own, which paints it and bounds its control volume.
    tree, decor, tag = arbor.segment_tree(), arbor.decor(), 0
    ends: list[int] = []
    for branch in read_branches():
        last = ends[branch.parent] if branch.parent >= 0 else arbor.mnpos
        spans = itertools.pairwise(branch.edges_um())
        for (near, far), (c_m, values) in zip(spans, branch.membranes(g_ka), strict=True):
            tag += 1
            um = [near, *[x for x in branch.um if near + 1e-6 < x < far - 1e-6], far]
            points = [arbor.mpoint(x, 0, 0, np.interp(x, branch.um, branch.radii)) for x in um]
            for start, end in itertools.pairwise(points):
                last = tree.append(last, start, end, tag)
            decor.paint(f"(tag {tag})", cm=c_m * units.uF / units.cm2)
            decor.paint(f"(tag {tag})", arbor.density("ca1", values))
        ends.append(last)
    soma = "(on-components 0.5 (tag 1))"
    for ms in pre_ms:
        decor.place(soma, arbor.i_clamp((ms + ONSET_MS) * units.ms, 1 * units.ms, 3 * units.nA))
    borders = " ".join(f"(distal (tag {k}))" for k in range(1, tag + 1))
    policy = arbor.cv_policy_explicit(f"(join {borders})")
    cell = arbor.cable_cell(tree, decor, arbor.label_dict(), policy)
    properties = arbor.neuron_cable_properties()
    properties.set_property(Vm=REST_MV * units.mV, rL=200 * units.Ohm * units.cm)
    properties.catalogue = arbor.load_catalogue(catalogue)
    methods = {
        "num_cells": lambda _: 1,
        "cell_kind": lambda *_: arbor.cell_kind.cable,
        "cell_description": lambda *_: cell,
        "global_properties": lambda *_: properties,
        "probes": lambda *_: [arbor.cable_probe_membrane_voltage(soma, "v")],
    }
    recipe = type("Recipe", (arbor.recipe,), methods)()
    simulation = arbor.simulation(recipe, arbor.context(threads=1))
    samples = simulation.sample((0, "v"), arbor.regular_schedule(DT_MS * units.ms))
    seconds, _ = timed(lambda: simulation.run(end_ms * units.ms, dt_ms * units.ms))
    return seconds, np.array(simulation.samples(samples)[0][0][:, 1])


def run_peer(
    simulate: Callable[[float, Floats, float], tuple[float, list[Floats]]],
    within_mv: float,
    pre_ms: Floats,
    ours: pd.DataFrame,
) -> float:
    """Of a sweep it runs the two ends, since every point costs a fixed-step simulator the same."""
    seconds = []
    for row in sorted({0, len(ours) - 1}):
        g_ka = ours.g_ka[row] if "g_ka" in ours else 0.1
        taken, (mv, *finer) = simulate(g_ka, pre_ms, 1000 * len(pre_ms) / RATE_HZ)
        dw = kumar_dw(mv, pre_ms)
        if finer:
            dw = 2 * kumar_dw(finer[0], pre_ms) - dw
        require_close(ours.bap_mv[row], mv[: round(10 / DT_MS)].max() - REST_MV, within_mv)
        require_close(len(pre_ms), np.sum((mv[:-1] < 0) & (mv[1:] >= 0)), 0)
        require_close(ours.dw[row], dw, 0.01 * abs(ours.dw[row]) + 1e-4)
        seconds.append(taken)
    return float(np.mean(seconds) * len(ours))


def peers(pre_ms: Floats) -> list[Peer]:
    # Arbor has only backward Euler, which at this step loses some of the spike's height.
    return [
        Peer("NEURON", partial(run_peer, neuron_cell, 0.1, pre_ms)),
        Peer("Arbor", partial(run_peer, arbor_cell, 1.5, pre_ms)),
    ]


def workloads(small: bool) -> list[Workload]:
    spikes = 4 if small else 30
    cell = f"run --cell ca1 --morphology {shlex.quote(str(morphology()))} --set distance_um=0"
    cell += " --set window=stimulus"
    regular = np.arange(spikes) * 1000 / RATE_HZ
    pairing = f"{cell} --set pairs={spikes} --set rate_hz={RATE_HZ} --set lag_ms=1"
    # Nothing repeats and no step grows, so this one times the solver itself.
    jittered = np.round(regular + 8 * np.sin(np.arange(spikes) ** 2))
    motif = f"{cell} --protocol motif --set repeats=1 --set repeat_hz={RATE_HZ / spikes}"
    for key, times in (("pre_ms", jittered), ("post_ms", jittered + 1)):
        motif += f" --set '{key}={' '.join(map(str, times))}'"
    sweep = f"{pairing} --sweep g_ka=0.085:0.115:0.002"
    tenfold = {"duration": "--set pairs=300", "sweep": "--sweep r_a=191:200:1"}
    repeats = "Settled periods are skipped; steps from 0.025 ms"
    return [
        Workload("W5", "`ca1`, one cell", [pairing], repeats, peers(regular)),
        Workload("W5", "a sweep of 16", [sweep], repeats, peers(regular), tenfold),
        Workload(
            "W5",
            "irregular spikes",
            [motif],
            "Nothing; steps from 0.025 ms",
            peers(jittered),
            {"duration": "--set repeats=10"},
        ),
        Workload(
            "W5",
            "irregular, fixed steps",
            [f"{motif} --set max_dt={DT_MS}"],
            "Nothing; steps of 0.025 ms",
            peers(jittered),
        ),
    ]
