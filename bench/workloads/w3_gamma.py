"""W3: the gamma network's score over 16 x 16 network and input frequencies, 500 ms each."""

import math

import numpy as np
import pandas as pd
from harness import (
    Floats,
    Peer,
    Workload,
    brian_seconds,
    brian_standalone,
    hebbline,
    require_close,
    timed,
)

COMMAND = "run --cell ping --sweep f_n=30:90:4 --sweep f_i=30:90:4"
DURATION_MS, V_INIT = 500.0, -69.0
DRIVES = [5, 6, 8, 10, 12, 14, 16, 18, 20]
FREE_RATES_HZ = [26.89, 31.96, 41.02, 49.81, 58.35, 67.07, 75.90, 84.69, 93.79]

# Dormand & Prince (1980).
NODES = np.array([0, 0.2, 0.3, 0.8, 8 / 9, 1, 1])
WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERRORS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


def rates(v: float, v_m: float) -> tuple[float, float, float, float, float]:
    am = 0.32 * (v + v_m) / (1 - math.exp(-(v + v_m) / 4))
    shared = math.exp(-(v + 27) / 5)
    bm = 0.28 * (v + 27) * shared / (1 - shared)
    an = 0.032 * (v + 52) / (1 - math.exp(-(v + 52) / 5))
    ah, bn = 0.128 * math.exp(-(v + 50) / 18), 0.5 * math.exp(-(v + 57) / 40)
    return am / (am + bm), ah, 4 / (1 + shared), an, bn


def resting_gates() -> tuple[float, float]:
    _, ah, bh, an, bn = rates(V_INIT, 50)
    return ah / (ah + bh), an / (an + bn)


def score_of(e_ms: Floats, isi_ms: float) -> float:
    """The weight follows from the spikes, so the peers leave this out of their time."""
    lags = e_ms[:, None] - np.arange(1, DURATION_MS / isi_ms) * isi_ms
    pairs = np.where(lags >= 0, 0.005 * np.exp(-abs(lags) / 14), -0.0025 * np.exp(-abs(lags) / 34))
    levels = [pairs[: k + 1, lags[k] >= 0].sum() for k in range(len(e_ms))]
    dw, edges = np.array([0, *levels]), np.array([0, *e_ms, DURATION_MS])

    def mean_around(time_ms: float) -> float:
        return float(dw @ np.diff(np.clip(edges, time_ms - 50, time_ms + 50)) / 100)

    gain = mean_around(edges[dw.argmax()])
    return gain if gain > 0 else mean_around(edges[dw.argmin()])


def require_scores(ours: pd.DataFrame, spikes: list[Floats], share: float) -> None:
    """Both against a converged map; the reference tests tie that to an independent one."""
    converged = hebbline(f"{COMMAND} --set accuracy=1e-7").score
    require_close(ours.score, converged, 0.001, share=0.99)
    theirs = [score_of(e_ms, 1000 / f_i) for e_ms, f_i in zip(spikes, ours.f_i, strict=True)]
    require_close(theirs, converged, 0.001, share)


def numba_loop(ours: pd.DataFrame) -> float:
    import numba

    # A step that overflows must still be seen as NaN.
    jit = numba.njit(fastmath={"arcp", "contract", "afn", "reassoc"}, error_model="numpy")
    rates_at = jit(rates)
    h_rest, n_rest = resting_gates()

    def slopes(y: Floats, glu: float, drive: float, w: float, dy: Floats) -> None:
        for first, v_m in ((0, 50.0), (3, 44.5)):
            v, h, n = y[first], y[first + 1], y[first + 2]
            m, ah, bh, an, bn = rates_at(v, v_m)
            dy[first] = -100 * m**3 * h * (v - 50) - 80 * n**4 * (v + 100) - 0.1 * (v + 69)
            dy[first + 1], dy[first + 2] = ah * (1 - h) - bh * h, an * (1 - n) - bn * n
        ve, vi, ca, s_ie, s_ei, ae, ai, nm = y[0], y[3], y[6], y[7], y[8], y[9], y[10], y[11]
        i_ca = (ve - 120) / (1 + math.exp(-(ve + 17) / 9)) ** 2
        g_input = 0.1 * w * ae + 0.25 * nm / (1 + math.exp(-0.01 * ve) / 3.57)
        dy[0] += drive - i_ca - 5 * ca / (ca + 7.5) * (ve + 100) - s_ie * (ve + 80) - g_input * ve
        dy[3] -= (0.5 * s_ei + 0.1 * ai) * vi
        dy[6] = -0.002 * i_ca - ca / 80
        dy[7] = 2 / (1 + math.exp(-vi / 2)) * (1 - s_ie) - s_ie / 10
        dy[8] = 4 / (1 + math.exp(-ve / 2)) * (1 - s_ei) - s_ei / 2
        dy[9] = glu * (1 - ae) - 0.33 * ae
        dy[10] = 20 * glu * (1 - ai) - ai
        dy[11] = 0.5 * glu * (1 - nm) - nm / 80

    f = jit(slopes)

    def e_spikes(drive: float, isi_ms: float) -> Floats:
        """Adaptive steps that end on input spikes and on E's crossing of 40 mV."""
        y, tried, k, spikes = np.zeros(12), np.zeros(12), np.zeros((7, 12)), np.zeros(500)
        y[0], y[1], y[2], y[3], y[4], y[5] = V_INIT, h_rest, n_rest, V_INIT, h_rest, n_rest
        t = omega = pre_trace = post_trace = last_event = landing = 0.0
        w, step, last_input, inputs, count, armed = 1.0, 0.01, -1e3, 1, 0, True
        f(y, 0.0, drive, w, k[0])
        while t < DURATION_MS:
            stop = min(inputs * isi_ms, DURATION_MS)
            h = landing if landing > 0 else min(step, stop - t)
            for stage in range(1, 7):
                for i in range(12):
                    slope = 0.0
                    for j in range(stage):
                        slope += WEIGHTS[stage, j] * k[j, i]
                    tried[i] = y[i] + h * slope
                f(tried, math.exp((last_input - t - NODES[stage] * h) / 1.2), drive, w, k[stage])
            error = 1e-30
            for i in range(12):
                slope = 0.0
                for j in range(7):
                    slope += ERRORS[j] * k[j, i]
                error += (1e5 * h * slope / (1 + abs(y[i]))) ** 2
            if h == step or not error <= 1:
                step = min(h * (min(0.9 * error**-0.1, 5.0) if error < 1e6 else 0.2), 0.5)
            fires, landing = landing > 0, 0.0
            if not error <= 1:
                continue
            if armed and not fires and tried[0] >= 40:
                landing = h * (40 - y[0]) / (tried[0] - y[0])
                continue
            has_input = h == stop - t
            t = stop if has_input else t + h
            y, tried = tried, y
            for i in range(12):
                k[0, i] = k[6, i]
            armed = not fires and (armed or y[0] < 0)
            if has_input or fires:
                pre_trace *= math.exp((last_event - t) / 14)
                post_trace *= math.exp((last_event - t) / 34)
                last_event = t
                if has_input:
                    omega -= 0.0025 * post_trace
                    pre_trace, last_input, inputs = pre_trace + 1, t, inputs + 1
                if fires:
                    omega += 0.005 * pre_trace
                    spikes[count] = t
                    post_trace, w, count = post_trace + 1, 1 + omega, count + 1
                f(y, math.exp((last_input - t) / 1.2), drive, w, k[0])
        return spikes[:count]

    compiled = jit(e_spikes)
    compiled(9.0, 15.0)
    points = list(zip(np.interp(ours.f_n, FREE_RATES_HZ, DRIVES), 1000 / ours.f_i, strict=True))
    seconds, spikes = timed(lambda: [compiled(*point) for point in points])
    require_scores(ours, spikes, share=0.97)
    return seconds


def brian_cell(c: str, v_m: float) -> str:
    return f"""
        am{c} = 1.28/exprel(-(v{c} + {v_m})/4) : 1
        m{c} = am{c}/(am{c} + 1.4/exprel((v{c} + 27)/5)) : 1
        dh{c}/dt = (0.128*exp(-(v{c} + 50)/18)*(1 - h{c}) - 4*h{c}/(1 + exp(-(v{c} + 27)/5)))/ms : 1
        dn{c}/dt = (0.16*(1 - n{c})/exprel(-(v{c} + 52)/5) - 0.5*exp(-(v{c} + 57)/40)*n{c})/ms : 1
        ion{c} = 100*m{c}**3*h{c}*(v{c} - 50) + 80*n{c}**4*(v{c} + 100) + 0.1*(v{c} + 69) : 1"""


def brian(ours: pd.DataFrame) -> float:
    equations = f"""{brian_cell("e", 50)}{brian_cell("i", 44.5)}
        i_ca = (ve - 120)/(1 + exp(-(ve + 17)/9))**2 : 1
        i_kca = 5*ca/(ca + 7.5)*(ve + 100) : 1
        g_input = 0.1*w*ae + 0.25*nmda/(1 + exp(-0.01*ve)/3.57) : 1
        dve/dt = (drive - ione - i_ca - i_kca - s_ie*(ve + 80) - g_input*ve)/ms : 1
        dvi/dt = -(ioni + (0.5*s_ei + 0.1*ai)*vi)/ms : 1
        dca/dt = -(0.002*i_ca + ca/80)/ms : 1
        ds_ie/dt = ((1 + tanh(vi/4))*(1 - s_ie) - s_ie/10)/ms : 1
        ds_ei/dt = (2*(1 + tanh(ve/4))*(1 - s_ei) - s_ei/2)/ms : 1
        dae/dt = (glu*(1 - ae) - 0.33*ae)/ms : 1
        dai/dt = (20*glu*(1 - ai) - ai)/ms : 1
        dnmda/dt = (0.5*glu*(1 - nmda) - nmda/80)/ms : 1
        dglu/dt = -glu/(1.2*ms) : 1
        dx/dt = -x/(14*ms) : 1
        dy/dt = -y/(34*ms) : 1
        omega : 1
        w : 1
        drive : 1 (constant)
        isi : second (constant)
        next_input : second"""
    with brian_standalone() as b2:
        b2.defaultclock.dt = 0.01 * b2.ms
        group = b2.NeuronGroup(
            len(ours),
            equations,
            method="rk4",
            threshold="ve > 40",
            refractory="ve > 0",
            reset="omega += 0.005*x; w = 1 + omega; y += 1",
            events={"input": "t + 1.5*dt > next_input"},
        )
        group.run_on_event("input", "glu = 1; omega -= 0.0025*y; x += 1; next_input += isi")
        group.ve, group.vi, group.w = V_INIT, V_INIT, 1
        group.he, group.ne = group.hi, group.ni = resting_gates()
        group.drive = np.interp(ours.f_n, FREE_RATES_HZ, DRIVES)
        group.isi = group.next_input = b2.second / ours.f_i.to_numpy()
        monitor = b2.SpikeMonitor(group)
        b2.Network(group, monitor).run(DURATION_MS * b2.ms)
        spikes = [np.asarray(train / b2.ms) + 0.005 for train in monitor.spike_trains().values()]
        # Half this step would reach about 98 %, and take twice as long.
        require_scores(ours, spikes, share=0.9)
        return brian_seconds()


def workloads(small: bool) -> list[Workload]:
    peers = [Peer("Numba", numba_loop), *([] if small else [Peer("Brian2", brian)])]
    tenfold = {"sweep": "--sweep g0=0.091:0.1:0.001", "duration": "--set duration_ms=5000"}
    command = f"{COMMAND} --set accuracy=1e-3"
    return [Workload("W3", "`ping` map", [command], "Nothing; 1e-3", peers, tenfold)]
