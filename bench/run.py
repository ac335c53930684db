"""Times each workload on Hebbline and on its peers, one thread each, and prints the tables."""

import argparse
import importlib
import multiprocessing
import os
import platform
import re
import sys
import time
from collections.abc import Iterable
from multiprocessing.connection import Connection
from pathlib import Path

import pandas as pd
from harness import Measured, Peer, Workload, measure

INSTRUCTION_SETS = ("avx512", "avx2", "baseline")
RUNS, LONG_RUN_S = 3, 5.0
TRIVIAL = "run --rule pair --protocol pairing"


def number_of(file: Path) -> int:
    return int(file.stem.split("_")[0][1:])


def load(names: list[str], small: bool) -> list[Workload]:
    files = sorted((Path(__file__).parent / "workloads").glob("w*.py"), key=number_of)
    wanted = [f for f in files if not names or f.stem.split("_")[0] in map(str.lower, names)]
    modules = [importlib.import_module(f"workloads.{file.stem}") for file in wanted]
    return [workload for module in modules for workload in module.workloads(small)]


def fastest(arguments: str, threads: int = 1) -> Measured:
    """The best of a few runs, or of one if that is long."""
    runs = [measure(arguments, threads)]
    while len(runs) < 9 and sum(run.wall_s for run in runs) < 2:
        runs.append(measure(arguments, threads))
    return min(runs, key=lambda run: run.cpu_s if threads == 1 else run.wall_s)


def usable(isa: str) -> bool:
    try:
        measure(TRIVIAL, isa=isa)
    except RuntimeError:
        return False
    return True


def peer_seconds(peer: Peer, ours: pd.DataFrame) -> float | None:
    """Simulators keep global state, so each gets a process. None if it failed or disagreed."""

    def work(answer: Connection) -> None:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        answer.send(peer.run(ours))

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=work, args=(sender,))
    process.start()
    process.join()
    return float(receiver.recv()) if process.exitcode == 0 else None


def print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(cells: list[str]) -> None:
    print()
    print_row(cells)
    print_row(["---"] * len(cells))


def times(ratio: float) -> str:
    return f"{ratio:,.0f} x" if ratio >= 10 else f"{ratio:.1f} x"


def our_seconds(workload: Workload, isa: str) -> list[float]:
    return [sum(measure(c, isa=isa).cpu_s for c in workload.commands) for _ in range(RUNS)]


def best_of_peer(peer: Peer, ours: pd.DataFrame) -> tuple[float | None, int]:
    """Its best time and the number of its runs, which is 1 if a run is long."""
    begun = time.perf_counter()
    seconds = [peer_seconds(peer, ours)]
    if seconds[0] is not None and time.perf_counter() - begun < LONG_RUN_S:
        seconds += [peer_seconds(peer, ours) for _ in range(RUNS - 1)]
    return None if None in seconds else min(filter(None, seconds)), len(seconds)


def compare_with_peers(workloads: list[Workload], peers: list[str], sets: list[str]) -> bool:
    """Each ratio sets the best of the peer's runs against the best of as many of ours."""
    print_header(["Workload", "Shared; accuracy", "Ours (s)", "Peer", "Peer (s)", "Runs", *sets])
    all_agree = True
    for workload in workloads:
        table = pd.concat([measure(c).table() for c in workload.commands], ignore_index=True)
        seconds = {isa: our_seconds(workload, isa) for isa in sets}
        ours = [f"{workload.name} {workload.title}", workload.terms, f"{min(seconds[sets[0]]):.3g}"]
        if not workload.peers:
            print_row([*ours, "", "", str(RUNS), *[""] * len(sets)])
        for peer in workload.peers:
            if peers and not any(name.lower() in peer.name.lower() for name in peers):
                continue
            theirs, runs = best_of_peer(peer, table)
            all_agree = all_agree and theirs is not None
            if theirs is None:
                print_row([*ours, peer.name, "failed", "", *[""] * len(sets)])
            else:
                ratios = [times(theirs / min(seconds[isa][:runs])) for isa in sets]
                print_row([*ours, peer.name, f"{theirs:,.2f}", str(runs), *ratios])
            ours = ["", "", ""]
    return all_agree


def show_scaling(workloads: list[Workload]) -> None:
    print_header(["Workload", "Size", "Time (s)", "Two threads", "Peak (MB)"])
    for workload in workloads:
        for size, extra in {"": "", **workload.tenfold}.items():
            one = [fastest(f"{command} {extra}") for command in workload.commands]
            two = [fastest(f"{command} {extra}", threads=2) for command in workload.commands]
            seconds = sum(run.wall_s for run in one)
            gain = seconds / sum(run.wall_s for run in two)
            peak_mb = max(run.peak_mb for run in one)
            size = f"10 x {size}" if extra else workload.title
            print_row([workload.name, size, f"{seconds:.3g}", f"{gain:.2f} x", f"{peak_mb:.0f}"])
    print(f"\nStart-up, with one pairing: {1000 * fastest(TRIVIAL).wall_s:.1f} ms")


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.machine()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="such as W1; by default all")
    parser.add_argument("--peer", action="append", default=[], help="only peers of this name")
    parser.add_argument("--isa", action="append", help="only these kernels, such as avx2")
    parser.add_argument("--small", action="store_true", help="try the benchmark itself, quickly")
    parser.add_argument("--only", choices=["peers", "scaling"], help="print one of the two tables")
    options = parser.parse_args()
    workloads = load(options.workloads, options.small)
    print(f"{processor()}, {os.cpu_count()} logical cores")
    sets = [isa for isa in options.isa or INSTRUCTION_SETS if usable(isa)]
    agree = options.only == "scaling" or compare_with_peers(workloads, options.peer, sets)
    if options.only != "peers" and not options.small:
        show_scaling(workloads)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
