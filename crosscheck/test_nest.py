"""Our weights equal NEST's, under the mapping of docs/other-simulators.md."""

import os

import numpy as np
import pytest
from conftest import distances, random_trains

os.environ["PYNEST_QUIET"] = "1"
import nest  # noqa: E402

DELAY_MS = 2.0
DURATION_MS = 3000
SEEDS = range(5)
AS_NEST = {"dendritic_delay_ms": DELAY_MS, "ties": "ignore", "w_min": 0}


def trains(seed):
    """NEST pairs with a presynaptic spike at time 0 until there is a real one, and applies
    potentiation only at the next one. So one comes first and one comes last."""
    pre, post = random_trains(seed, DURATION_MS)
    return np.concatenate([[5.0], pre, [DURATION_MS + 20.0]]), post


def without_ties(pre, post):
    return pre, post[~np.isin(post + DELAY_MS, pre)]


def nest_dw(model, synapse, neuron, pre, post):
    nest.ResetKernel()
    nest.set_verbosity("M_ERROR")
    nest.resolution = 0.125
    cells = nest.Create("parrot_neuron", 2, neuron)
    for cell, times in zip(cells, (pre, post), strict=True):
        nest.Connect(nest.Create("spike_generator", params={"spike_times": times}), cell)
    nest.SetDefaults(model, synapse)
    # A parrot neuron does not repeat what comes in on its port 1.
    wiring = {"synapse_model": model, "delay": DELAY_MS, "receptor_type": 1}
    nest.Connect(cells[0], cells[1], syn_spec=wiring)
    nest.Simulate(DURATION_MS + 50.0)
    return nest.GetConnections(cells[0], cells[1]).weight / synapse["weight"] - 1


SCHEMES = {
    "stdp_synapse": "all",
    "stdp_nn_symm_synapse": "symmetric",
    "stdp_nn_pre_centered_synapse": "pre_centred",
    "stdp_nn_restr_synapse": "restricted",
}


@pytest.mark.parametrize(("mu_plus", "mu_minus"), [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (0.4, 0.7)])
@pytest.mark.parametrize("model", SCHEMES)
def test_nest_pair_rules(ours, agree, model, mu_plus, mu_minus):
    # Large steps, so that the weight meets its bounds.
    rate, alpha, w_max = 0.15, 0.7, 80.0
    shared = {"tau_plus": 17.0, "mu_plus": mu_plus, "mu_minus": mu_minus}
    synapse = {"weight": 30.0, "Wmax": w_max, "lambda": rate, "alpha": alpha, **shared}
    values = {"w0": 30, "w_max": w_max, "tau_minus": 28, "scheme": SCHEMES[model], **shared}
    values["a_plus"] = rate * w_max ** (1 - mu_plus)
    values["a_minus"] = alpha * rate * w_max ** (1 - mu_minus)
    for seed in SEEDS:
        spikes = without_ties(*trains(seed)) if "restr" in model else trains(seed)
        theirs = nest_dw(model, synapse, {"tau_minus": 28.0}, *spikes)
        agree(ours("stdp", *spikes, values | AS_NEST)["dw"], theirs)


def test_nest_power_law(ours, agree):
    synapse = {"weight": 45.6, "lambda": 0.1, "alpha": 0.0513, "mu": 0.4, "tau_plus": 15.0}
    for seed in SEEDS:
        theirs = nest_dw("stdp_pl_synapse_hom", synapse, {"tau_minus": 30.0}, *trains(seed))
        agree(ours("stdp:morrison2007", *trains(seed), AS_NEST)["dw"], theirs)


def test_nest_triplet(ours, agree):
    synapse = {"weight": 2.0, "Wmax": 100.0, "tau_plus": 16.8, "tau_plus_triplet": 946.0}
    synapse |= {"Aplus": 2 * 0.0061, "Aplus_triplet": 2 * 0.0067}
    synapse |= {"Aminus": 2 * 0.0016, "Aminus_triplet": 2 * 0.0014}
    neuron = {"tau_minus": 33.7, "tau_minus_triplet": 27.0}
    # Steps of this size take the weight to 0 and back.
    values = {"dendritic_delay_ms": DELAY_MS, "bounds": "hard", "w_min": 0, "w_max": 50}
    for seed in SEEDS:
        spikes = without_ties(*trains(seed))
        theirs = nest_dw("stdp_triplet_synapse", synapse, neuron, *spikes)
        agree(ours("triplet:pg_hc", *spikes, values)["dw"], theirs)


@pytest.mark.parametrize("alpha", [0.12, 1.7])
def test_nest_vogels(ours, agree, alpha):
    shared = {"eta": 0.02, "alpha": alpha, "tau": 18.0}
    synapse = {"weight": 0.5, "Wmax": 100.0, **shared}
    for seed in SEEDS:
        theirs = nest_dw("vogels_sprekeler_synapse", synapse, {"tau_minus": 18.0}, *trains(seed))
        agree(ours("vogels", *trains(seed), {"w0": 0.5, **shared, **AS_NEST})["dw"], theirs)


def spike_source(times):
    parrot = nest.Create("parrot_neuron")
    nest.Connect(nest.Create("spike_generator", params={"spike_times": times}), parrot)
    return parrot


def test_nest_dopamine(ours, agree):
    """Each parrot fires 1 ms after its generator, rewards too."""
    rewards = [300.0, 1100.0, 1101.0, 2500.0]
    for seed in SEEDS:
        pre, post = trains(seed)
        # NEST changes the weight at presynaptic spikes, so a last one comes when all is over.
        pre = np.append(pre, 9000.0)
        nest.ResetKernel()
        nest.resolution = 0.125
        transmitter = nest.Create("volume_transmitter")
        nest.Connect(spike_source(np.array(rewards) - 1), transmitter)
        synapse = {"volume_transmitter": transmitter, "weight": 100.0, "tau_c": 300.0}
        nest.SetDefaults("stdp_dopamine_synapse", synapse)
        cells = spike_source(pre), spike_source(post)
        wiring = {"synapse_model": "stdp_dopamine_synapse", "delay": DELAY_MS, "receptor_type": 1}
        nest.Connect(*cells, syn_spec=wiring)
        nest.Simulate(9010.0)
        values = {"w0": 100, "tau_c": 300, "reward_ms": " ".join(map(str, rewards)), **AS_NEST}
        theirs = nest.GetConnections(*cells).weight / 100 - 1
        agree(ours("reward:nest", pre, post, values)["dw"], theirs)


@pytest.mark.parametrize(
    ("preset", "model", "synapse"),
    [
        (
            "facilitating",
            "tsodyks_synapse",
            {"U": 0.03, "tau_rec": 130, "tau_fac": 530, "tau_psc": 1.5},
        ),
        ("depressing", "tsodyks_synapse", {"U": 0.5, "tau_rec": 800, "tau_fac": 0, "tau_psc": 3}),
        ("sc5", "tsodyks2_synapse", {"U": 0.46, "u": 0.46, "tau_rec": 525, "tau_fac": 0}),
    ],
)
def test_nest_short_term(ours, agree, preset, model, synapse):
    pre, post = trains(0)
    nest.ResetKernel()
    recorder = nest.Create("weight_recorder")
    values = {key: float(value) for key, value in synapse.items()}
    nest.CopyModel(model, "recorded", values | {"weight_recorder": recorder})
    nest.Connect(spike_source(pre), nest.Create("iaf_psc_exp"), syn_spec="recorded")
    nest.Simulate(DURATION_MS + 50.0)
    sizes = np.array(recorder.events["weights"]) / synapse["U"]
    agree(ours(f"stp:{preset}", pre, post, {}, "--trace")["size"], sizes)


# Scales the weight and its changes, so that it causes no EPSP.
SMALL = 1e-6


def nest_clopath(pre, post, step_ms):
    nest.ResetKernel()
    nest.resolution = step_ms
    # NEST starts the after-current at the spike's onset, and not at its end.
    neuron = {"b": 0.0805, "V_reset": -49.5, "V_clamp": 33.0, "t_clamp": 2.0, "t_ref": 0.0}
    neuron |= {"I_sp": 400 * np.exp(2 / 40), "V_th_max": 30.4, "delay_u_bars": 4.0}
    neuron |= {
        "tau_u_bar_minus": 10.0,
        "tau_u_bar_plus": 7.0,
        "A_LTD": 14e-5 * SMALL,
        "A_LTP": 8e-5 * SMALL,
    }
    cell = nest.Create("aeif_psc_delta_clopath", params=neuron)
    forcing = nest.Create("spike_generator", params={"spike_times": post - 1})
    nest.Connect(forcing, cell, syn_spec={"weight": 200.0})
    source = spike_source(pre - 1)
    nest.Connect(
        source,
        cell,
        syn_spec={"synapse_model": "clopath_synapse", "weight": 0.5 * SMALL, "delay": step_ms},
    )
    nest.Simulate(pre[-1] + 5)
    return nest.GetConnections(source, cell).weight / (0.5 * SMALL) - 1


@pytest.mark.parametrize(("rate_hz", "lag_ms"), [(20, 10), (20, -10), (50, 10)])
def test_nest_clopath(request, ours, rate_hz, lag_ms):
    """NEST steps this rule, so its error must halve with its step."""
    times = 30 + np.arange(5) * 1000 / rate_hz
    pre, post = np.append(times, 1200.0), times + lag_ms
    expected = ours("clopath", pre, post, {"accuracy": 1e-9})["dw"][0]
    coarse, fine = (nest_clopath(pre, post, step_ms) for step_ms in (0.02, 0.01))
    distances[request.node.name] = abs((2 * fine - coarse) / expected - 1)
    assert 2 * fine - coarse == pytest.approx(expected, rel=2e-3)
