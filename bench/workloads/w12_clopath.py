"""W12: `clopath` on 30 pairs, over 25 rates x 41 lags."""

import math
import os

import numpy as np
import pandas as pd
from harness import Peer, Workload, require_close, timed

PAIRS, STEP_MS, START_MS = 30, 0.1, 100.0
GRID = "--sweep rate_hz=2:50:2 --sweep lag_ms=-40:40:2"
COMMAND = f"run --rule clopath --protocol pairing --set pairs={PAIRS} {GRID}"
# NEST runs the lags of this rate. Its time follows the time simulated, and is scaled by that.
SHARE_HZ = 20


def nest_clopath(ours: pd.DataFrame) -> float:
    os.environ["PYNEST_QUIET"] = "1"
    import nest

    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.resolution = STEP_MS
    share = ours[ours.rate_hz == SHARE_HZ]
    onsets = START_MS + 1000 / SHARE_HZ * np.arange(PAIRS)
    # NEST moves the weight only at a presynaptic spike, so one more comes once all is at rest.
    closing_ms = onsets[-1] + 600
    neuron = {
        "V_m": -70.6,
        "E_L": -70.6,
        "V_peak": 33.0,
        "C_m": 281.0,
        "g_L": 30.0,
        "a": 4.0,
        "b": 0.0805,
    }
    neuron |= {"tau_w": 144.0, "V_reset": -49.5, "V_clamp": 33.0, "t_clamp": 2.0, "t_ref": 0.0}
    neuron |= {"I_sp": 400 * math.exp(2 / 40), "tau_z": 40.0, "delay_u_bars": 4.0}
    neuron |= {"theta_minus": -70.6, "theta_plus": -45.3, "A_LTD": 14e-5, "A_LTP": 8e-5}
    neuron |= {"tau_u_bar_minus": 10.0, "tau_u_bar_plus": 7.0}
    cells = nest.Create("aeif_psc_delta_clopath", len(share), neuron)
    pre = nest.Create("parrot_neuron")
    link = {"delay": STEP_MS}
    nest.Connect(
        nest.Create("spike_generator", params={"spike_times": [*onsets, closing_ms]}),
        pre,
        syn_spec=link,
    )
    for cell, lag_ms in zip(cells, share.lag_ms, strict=True):
        kicks = nest.Create("spike_generator", params={"spike_times": onsets + lag_ms})
        nest.Connect(kicks, cell, syn_spec={**link, "weight": 120.0})
    # The weight is small, so that its own potentials do not count; changes add to it.
    weight, scale = 5e-4, 1e-3
    cells.set(A_LTD=14e-5 * scale, A_LTP=8e-5 * scale)
    nest.Connect(
        pre,
        cells,
        syn_spec={**link, "synapse_model": "clopath_synapse", "weight": weight, "tau_x": 15.0},
    )
    seconds, _ = timed(lambda: nest.Simulate(closing_ms + 1))
    theirs = np.array(nest.GetConnections(pre, cells).weight) / weight - 1
    # Its error at this step is of first order.
    require_close(share.dw, theirs, 0.02 + 0.1 * share.dw.abs(), share=0.9)
    return float(seconds * np.sum(1000 * PAIRS / ours.rate_hz) / (len(share) * closing_ms))


def workloads(small: bool) -> list[Workload]:
    return [
        Workload(
            "W12",
            "`clopath` over rate and lag",
            [COMMAND],
            "Settled periods are skipped; 1e-5 against steps of 0.1 ms",
            [Peer("NEST", nest_clopath)],
        )
    ]
