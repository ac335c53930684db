"""W2: the NMDA-receptor calcium rule on 50 pairs, over 150 rates x 21 lags, to 1e-3."""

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

PAIRS, ACCURACY = 50, 1e-3
COMMAND = (
    f"run --rule kumar --protocol pairing --set pairs={PAIRS} --set window=stimulus "
    "--sweep rate_hz=1:150:1 --sweep lag_ms=-50:50:5"
)
INFLUX = 0.0070288 * 1.23
OMEGA_AT_REST = 0.75 / (1 + math.exp(34)) - 0.1 / (1 + math.exp(12))


def require_accuracy(ours: pd.DataFrame, theirs: Floats, share: float) -> None:
    """Both against a converged answer; the reference tests tie that to an independent one."""
    converged = hebbline(f"{COMMAND} --set accuracy=1e-8").dw
    require_close(ours.dw, converged, ACCURACY)
    require_close(theirs, converged, ACCURACY, share)


def numba_loop(ours: pd.DataFrame) -> float:
    import numba

    def slopes(e: float, c: float, a: float, n: float, bap: float) -> tuple[float, float, float]:
        v = -65 + e + bap
        unblocked = n / (1 + 0.25 * math.exp(-0.068 * v))
        omega = 0.75 / (1 + math.exp(100 * (0.34 - c))) - 0.1 / (1 + math.exp(60 * (0.2 - c)))
        return (
            (-(0.1295 * a + 1.295 * unblocked) * v - e) / 20,
            (INFLUX * unblocked * (130 - v) - c) / 25,
            0.002 * (omega - OMEGA_AT_REST),
        )

    f = numba.njit(fastmath=True, inline="always")(slopes)

    def one(rate_hz: float, lag_ms: float) -> float:
        """Classical Runge-Kutta at 1 ms, landing on spikes and skipping what calcium is low in."""
        period = 1000 / rate_hz
        e = c = w = a = n = bf = bs = y = z = 0.0
        t = last_post = min(lag_ms, 0.0)
        pres = posts = 0
        while True:
            pre = pres * period
            post = posts * period + lag_ms if posts < PAIRS else math.inf
            gap = min(pre, post) - t
            t += gap
            steps = math.ceil(gap)
            h = gap / max(steps, 1)
            da, dn, df, ds = (
                math.exp(-h / 4),
                math.exp(-h / 80),
                math.exp(-h / 6),
                math.exp(-h / 80),
            )
            for step in range(steps):
                if n < 1e-3 and c < 1e-3 and bs < 0.1:
                    rest = (steps - step) * h
                    n, bs = n * math.exp(-rest / 40), bs * math.exp(-rest / 40)
                    e, c = e * math.exp(-rest / 40), c * math.exp(-rest / 40)
                    break
                e1, c1, w1 = f(e, c, a, n, bf + bs)
                a, n, bf, bs = a * da, n * dn, bf * df, bs * ds
                e2, c2, w2 = f(e + h / 2 * e1, c + h / 2 * c1, a, n, bf + bs)
                e3, c3, w3 = f(e + h / 2 * e2, c + h / 2 * c2, a, n, bf + bs)
                a, n, bf, bs = a * da, n * dn, bf * df, bs * ds
                e4, c4, w4 = f(e + h * e3, c + h * c3, a, n, bf + bs)
                e += h / 6 * (e1 + 2 * (e2 + e3) + e4)
                c += h / 6 * (c1 + 2 * (c2 + c3) + c4)
                w += h / 6 * (w1 + 2 * (w2 + w3) + w4)
            if pre <= post:
                if pres == PAIRS:
                    return w
                a, n, pres = a + 1, n + 1, pres + 1
            else:
                kept, left = math.exp((last_post - t) / 50), math.exp((last_post - t) / 20)
                z = z * left + y * 20 / 30 * (kept - left)
                y, last_post, posts = 1 - z, t, posts + 1
                bf, bs = 70 * y, 30 * y

    compiled = numba.njit(fastmath=True)(one)
    compiled(100.0, 1.0)
    points = list(zip(ours.rate_hz.astype(float), ours.lag_ms.astype(float), strict=True))
    seconds, dw = timed(lambda: np.array([compiled(*point) for point in points]))
    require_accuracy(ours, dw, share=0.99)
    return seconds


def brian(ours: pd.DataFrame) -> float:
    """One group for each band of rates, which stops when its slowest protocol has ended."""
    step_ms = 0.25
    equations = f"""
        v = -65 + epsp + bf + bs : 1
        unblocked = n/(1 + 0.25*exp(-0.068*v)) : 1
        depsp/dt = (-(0.1295*a + 1.295*unblocked)*v - epsp)/(20*ms) : 1
        dc/dt = ({INFLUX}*unblocked*(130 - v) - c)/(25*ms) : 1
        omega = 0.75/(1 + exp(100*(0.34 - c))) - 0.1/(1 + exp(60*(0.2 - c))) : 1
        dw/dt = int(t < until)*0.002*(omega - {OMEGA_AT_REST})/ms : 1
        da/dt = -a/(2*ms) : 1
        dn/dt = -n/(40*ms) : 1
        dbf/dt = -bf/(3*ms) : 1
        dbs/dt = -bs/(40*ms) : 1
        dy/dt = -y/(50*ms) : 1
        dz/dt = y/(50*ms) - z/(20*ms) : 1
        period : second (constant)
        until : second (constant)
        posts : integer
        pre_due : second
        post_due : second"""
    with brian_standalone() as b2:
        b2.get_device().build_on_run = False
        b2.defaultclock.dt = step_ms * b2.ms
        bands = [ours[(ours.rate_hz >= low) & (ours.rate_hz < 4 * low)] for low in (1, 4, 16, 64)]
        groups = []
        for band in bands:
            post = f"t + 1.5*dt > post_due and posts < {PAIRS}"
            events = {"pre": "t + 1.5*dt > pre_due", "post": post}
            group = b2.NeuronGroup(len(band), equations, method="rk2", events=events)
            group.run_on_event("pre", "a += 1; n += 1; pre_due += period")
            group.run_on_event(
                "post", "y = 1 - z; bf = 70*y; bs = 30*y; post_due += period; posts += 1"
            )
            period_ms = 1000 / band.rate_hz.to_numpy()
            group.period = period_ms * b2.ms
            group.pre_due = 51 * b2.ms
            group.post_due = (51 + band.lag_ms.to_numpy()) * b2.ms
            group.until = (51 + PAIRS * period_ms) * b2.ms
            groups.append(group)
        network, now_ms = b2.Network(groups), 0.0
        for band, group in zip(reversed(bands), reversed(groups), strict=True):
            until_ms = 52 + PAIRS * 1000 / band.rate_hz.min()
            network.run((until_ms - now_ms) * b2.ms)
            group.active, now_ms = False, until_ms
        device = b2.get_device()
        device.build(**device.build_options)
        # Spikes fall on the grid, which at this step is the larger part of the error.
        dw = np.concatenate([group.w[:] for group in groups])
        require_close(dw, ours.dw, ACCURACY, share=0.95)
        return max(brian_seconds(), float(device.timers["run_binary"]))


def workloads(small: bool) -> list[Workload]:
    peers = [Peer("Numba", numba_loop), *([] if small else [Peer("Brian2", brian)])]
    tenfold = {"sweep": "--sweep eta=0.0011:0.002:0.0001", "duration": "--set pairs=500"}
    command = f"{COMMAND} --set accuracy={ACCURACY}"
    return [
        Workload(
            "W2",
            "`kumar` over rate and lag",
            [command],
            "Settled periods are skipped; 1e-3",
            peers,
            tenfold,
        ),
        Workload("W2", "at the default accuracy", [COMMAND], "The same; 1e-5", []),
    ]
