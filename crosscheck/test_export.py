"""Exported code gives Hebbline's dw in Brian2 and in NEURON."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import brian2 as b2
import numpy as np
import pytest
from conftest import ROOT, distances, output, random_trains

os.environ["NEURON_MODULE_OPTIONS"] = "-nogui"
from neuron import h

b2.prefs.codegen.target = "numpy"

DELAYS = {"axonal_delay_ms": 3, "dendritic_delay_ms": 1}
SOFT = {"bounds": "soft", "w_min": 0.8, "w_max": 1.3}
REWARDS = {"reward_ms": "60 130 131 205"}
# A file with names that the simulators have taken, a rate that spikes set, and rare functions.
WRITTEN = """
equations = "dy0/dt = -lambda*y0; dx_pre/dt = -x_pre/delay; e = abs(x_pre - 1)"
on_pre = "lambda = 0.01 + 0.1*min(e, 1); y0 += size; step = int(3*y0); i -= 0.01*step"
on_post = "x_pre += arctan(y0); i += expm1(y0/9) if 0.1 < y0 < 1.5 or not e > 1 else log1p(e)**2"
on_reward = "i += 0.1*y0*e"
dw = "i"
start = { y0 = 0, x_pre = 0, lambda = 0, i = 0 }
parameters = { delay = { default = 0.0123456789, unit = "s" } }
"""

# Brian2 rounds delays to its grid, so the rules' own are whole here.
EVENT_DRIVEN = {
    "stdp": ("stdp:song2000", {"a_plus": 0.02, "a_minus": 0.021, **DELAYS}),
    "stdp_ignore": ("stdp:guetig2003", {"ties": "ignore", "scheme": "restricted", **DELAYS}),
    "stdp_post_first": ("stdp:morrison2007", {"ties": "post_first"}),
    "vogels": ("vogels", {"eta": 0.0123456789}),
    "triplet": ("triplet:pg_hc", {"stp": "facilitating", **DELAYS}),
    "pair": ("pair:vc5", SOFT),
    "cd": ("cd:vc23", DELAYS),
    "lee": ("lee", {}),
    "stp": ("stp", {}),
    "calcium": ("calcium:sc5_nonlinear", {"dendritic_delay_ms": 2}),
    "reward": ("reward", {"d_tonic": -0.3, "tau_d": 30, "tau_c": 20, "w_max": 1.1, **REWARDS}),
    "written": (WRITTEN, {"stp": "vc5", **REWARDS}),
}
STEPPED = {
    "shouval": ("shouval:shouval2002", {}),
    "cai": ("cai", {}),
    "kumar": ("kumar", DELAYS),
    "graupner": ("graupner", {"readout": "rho", "delay": 5}),
    "btsp": ("btsp", {"plateau_ms": 20}),
    "clopath": ("clopath", {}),
    "clopath_on_voltage": ("clopath", {}),
}
CASES = EVENT_DRIVEN | STEPPED
END_MS = 100


def voltage(time_ms):
    return -55 + 25 * np.sin(time_ms / 7)


class Case:
    def __init__(self, name, folder):
        self.name, self.folder = name, folder
        self.rule, self.values = CASES[name]
        if "\n" in self.rule:
            (folder / f"{name}.toml").write_text(self.rule)
            self.rule = folder / f"{name}.toml"
        self.has_voltage = name.endswith("voltage")
        self.rewards = [float(each) for each in self.values.get("reward_ms", "").split()]
        self.is_stepped = name in STEPPED
        self.trains = random_trains(3, 70, 120) if self.is_stepped else random_trains(1, 200, 150)
        self.end_ms = END_MS if self.is_stepped else 1000

    def export(self, target):
        settings = [f"--set={key}={x}" for key, x in self.values.items() if key != "reward_ms"]
        flags = ["--target-voltage"] * self.has_voltage
        return output("export", "--rule", self.rule, "--to", target, *settings, *flags, "--quiet")

    def dw(self, pre, post):
        """Stepped rules are read at END_MS, which spares the simulators their long tails."""
        values = self.values | {
            "pre_ms": " ".join(map(str, pre)),
            "post_ms": " ".join(map(str, post)),
        }
        values |= {"repeats": 1, "accuracy": 1e-9}
        options = ["--protocol=motif", "--quiet"]
        if self.is_stepped:
            values |= {"sample_ms": 1}
            options.append("--trace")
        if self.has_voltage:
            times = np.arange(0, END_MS + 10, 0.01)
            table = np.column_stack([times, voltage(times)])
            np.savetxt(
                self.folder / "v.csv", table, delimiter=",", header="time_ms,v_mv", comments=""
            )
            options += ["--voltage", self.folder / "v.csv"]
        text = output(
            "run", "--rule", self.rule, *options, *(f"--set={k}={x}" for k, x in values.items())
        )
        rows = np.genfromtxt(text.splitlines(), delimiter=",", names=True, ndmin=1)
        return rows["dw"][rows["time_ms"] == END_MS][0] if self.is_stepped else rows["dw"][0]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    return {name: Case(name, folder) for name in CASES}


def in_brian2(case, dt_ms):
    path = case.folder / f"{case.name}_synapse.py"
    path.write_text(case.export("brian2"))
    module = runpy.run_path(str(path))
    b2.defaultclock.dt = dt_ms * b2.ms

    def group(times):
        return b2.SpikeGeneratorGroup(1, [0] * len(times), np.array(times) * b2.ms)

    pre, post = map(group, case.trains)
    if case.has_voltage:
        post = b2.NeuronGroup(1, "dv/dt = 25*cos(t/(7*ms))*mV/(7*ms) : volt", method="rk4")
        post.v = voltage(0) * b2.mV
    synapses = module["plastic_synapses"](pre, post)
    network = b2.Network(pre, post, synapses)
    if case.rewards:
        rewards = group(case.rewards)
        network.add(rewards, module["reward_pathway"](rewards, synapses))
    network.run(case.end_ms * b2.ms, namespace={})
    return module["weight_change"](synapses)[0]


@pytest.fixture(scope="module")
def mechanisms(cases):
    """All are compiled at once, each under the name of its case."""
    folder = next(iter(cases.values())).folder
    for name, case in cases.items():
        code = case.export("nmodl")
        mechanism = code.split("POINT_PROCESS ")[1].split()[0]
        (folder / f"{name}.mod").write_text(code.replace(mechanism, f"case_{name}"))
    compiler = Path(sys.executable).with_name("nrnivmodl")
    done = subprocess.run(
        [compiler, "-incflags", "-O0"], cwd=folder, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
    h.nrn_load_dll(str(next(folder.glob("*/libnrnmech.*"))))
    h.load_file("stdrun.hoc")


def in_neuron(case, trains, dt_ms):
    soma = h.Section()
    synapse = getattr(h, f"case_{case.name}")(soma(0.5))
    links = [h.NetCon(None, synapse) for _ in range(3)]
    if case.has_voltage:
        times = np.arange(0, END_MS + 10, 0.01)
        played = h.Vector(voltage(times)), h.Vector(times)
        played[0].play(soma(0.5)._ref_v, played[1], True)
    h.dt, h.steps_per_ms = dt_ms, 1 / dt_ms
    h.finitialize(voltage(0))
    # Queued in the order that would be wrong at a tie.
    for link, kind, times in zip(links, [0, -1, 1], [case.rewards, *trains[::-1]], strict=True):
        link.weight[0] = kind
        for time in times:
            link.event(time)
    h.continuerun(case.end_ms)
    return synapse.dw()


@pytest.mark.parametrize("name", EVENT_DRIVEN)
def test_event_driven_in_brian2(cases, agree, name):
    case = cases[name]
    assert np.intersect1d(*case.trains).size > 0
    agree(case.dw(*case.trains), in_brian2(case, 1))


@pytest.mark.parametrize("name", EVENT_DRIVEN)
def test_event_driven_in_neuron(cases, mechanisms, agree, name):
    """NEURON takes times off the grid. Some stay on it, for the ties."""
    case = cases[name]
    trains = [
        times + np.sin(times * side) / 3 * (times > 130)
        for side, times in enumerate(case.trains, 1)
    ]
    agree(case.dw(*trains), in_neuron(case, trains, 1))


def assert_convergence(request, expected, coarse, fine):
    """The second step is a quarter of the first."""
    errors = abs(coarse / expected - 1), abs(fine / expected - 1)
    distances[request.node.name] = errors[1]
    assert abs(expected) > 1e-4
    assert errors[1] < max(errors[0] / 2, 1e-6), errors
    assert errors[1] < 0.02, errors


@pytest.mark.parametrize("name", STEPPED)
def test_stepped_in_brian2(request, cases, name):
    case = cases[name]
    assert_convergence(
        request, case.dw(*case.trains), *(in_brian2(case, dt) for dt in [1 / 8, 1 / 32])
    )


@pytest.mark.parametrize("name", STEPPED)
def test_stepped_in_neuron(request, cases, mechanisms, name):
    case = cases[name]
    results = (in_neuron(case, case.trains, dt) for dt in [1 / 32, 1 / 128])
    assert_convergence(request, case.dw(*case.trains), *results)


def test_the_examples_in_the_code_run(cases, mechanisms, capsys):
    case = cases["cd"]
    expected = case.dw(range(0, 500, 50), range(10, 500, 50))
    (case.folder / "example.py").write_text(case.export("brian2"))
    b2.defaultclock.dt = 1 * b2.ms
    runpy.run_path(str(case.folder / "example.py"), run_name="__main__")
    lines = (case.folder / "cd.mod").read_text().splitlines()
    exec("\n".join(line[6:] for line in lines if line.startswith(":     ")), {})
    printed = [float(line[5:]) for line in capsys.readouterr().out.splitlines() if "dw = " in line]
    assert printed == pytest.approx([expected] * 2, abs=1e-9)


def test_noise_and_draws_in_brian2(tmp_path):
    (tmp_path / "noisy.toml").write_text(
        'equations = "dw/dt = -w/20 + 0.3*xi"\non_pre = "w += max(rand(), 0.5)"\ndw = "w"\n'
        'tail_ms = 10\nstart = { w = "randn()" }'
    )
    (tmp_path / "noisy.py").write_text(
        output("export", "--rule", tmp_path / "noisy.toml", "--to=brian2")
    )
    module = runpy.run_path(str(tmp_path / "noisy.py"))
    b2.defaultclock.dt = 0.1 * b2.ms
    b2.seed(1)
    pre, post = b2.SpikeGeneratorGroup(1, [0], [0] * b2.ms), b2.NeuronGroup(20000, "g : 1")
    synapses = module["plastic_synapses"](pre, post, effect="g_post += 1")
    b2.Network(pre, post, synapses).run(10 * b2.ms, namespace={})
    one_spike = ["--protocol=motif", "--set=post_ms=", "--set=repeats=1", "--trials=20000"]
    text = output("run", "--rule", tmp_path / "noisy.toml", *one_spike)
    ours = np.genfromtxt(text.splitlines(), delimiter=",", names=True)
    theirs = module["weight_change"](synapses)
    assert theirs.mean() == pytest.approx(ours["dw"], abs=6 * ours["dw_sem"])
    assert theirs.std() == pytest.approx(ours["dw_sem"] * np.sqrt(20000), rel=0.03)
    assert set(post.g) == {1}


def test_the_tutorial(tmp_path, monkeypatch):
    page = (ROOT / "docs/tutorials/network.md").read_text()
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for command in page.split("```sh\n")[1].split("```")[0].splitlines():
        output(*command.split()[1:])
    b2.defaultclock.dt = 0.1 * b2.ms
    b2.start_scope()
    names = {}
    exec(page.split("```py\n")[1].split("```")[0], names)
    assert 0 < names["dw"][:100].mean() < names["dw"][100:].mean() <= 1
