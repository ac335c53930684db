"""W11: Brian2's STDP example, a cell with a thousand plastic inputs, for 100 s."""

import numpy as np
import pandas as pd
from harness import Peer, Workload, brian_seconds, brian_standalone, require_close


def brian(ours: pd.DataFrame, duration_s: float) -> float:
    with brian_standalone() as b2:
        inputs = b2.PoissonGroup(1000, 15 * b2.Hz)
        cell = b2.NeuronGroup(
            1,
            "dv/dt = (-74 - v - g*v)/(10*ms) : 1\ndg/dt = -g/(5*ms) : 1",
            threshold="v > -54",
            reset="v = -60",
            method="euler",
        )
        cell.v = -74
        synapses = b2.Synapses(
            inputs,
            cell,
            "w : 1\ndx/dt = -x/(20*ms) : 1 (event-driven)\ndy/dt = -y/(20*ms) : 1 (event-driven)",
            on_pre="g += 0.01*w; x += 1; w = clip(w - 0.0105*y, 0, 1)",
            on_post="y += 1; w = clip(w + 0.01*x, 0, 1)",
        )
        synapses.connect()
        synapses.w = "rand()"
        b2.Network(inputs, cell, synapses).run(duration_s * b2.second)
        weights = np.array(synapses.w[:])
        # One trial on each side, and Brian2's time grid favours potentiation.
        require_close(
            [ours.w_mean[0], ours.share_weak[0]],
            [weights.mean(), np.mean(weights < 0.2)],
            [0.03, 0.05],
        )
        return brian_seconds()


def workloads(small: bool) -> list[Workload]:
    duration_s = 20 if small else 100
    command = "run --cell lif:brian2 --set a_plus=0.01 --set a_minus=0.0105 --trials 1"
    command += f" --set duration_s={duration_s}"
    peer = Peer("Brian2", lambda ours: brian(ours, duration_s))
    return [
        Workload(
            "W11",
            "`lif`, 1,000 synapses for 100 s",
            [command],
            "Nothing; exact times against steps of 0.1 ms",
            [peer],
        )
    ]
