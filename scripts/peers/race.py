"""Timing programs in turn, for the benchmarks."""

import itertools
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py

Result = dict[str, Any]
Contender = Callable[[], Result]

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LOLIGO = str(ROOT / "target/release/loligo")
WORKLOAD = str(ROOT / "benches/workload.toml")


def peer(name: str, settings: Result) -> Result:
    command = [sys.executable, str(HERE / "simulators.py"), name, json.dumps(settings)]
    output = subprocess.run(
        command, capture_output=True, text=True, check=True, env={**os.environ, "OMP_NUM_THREADS": "1"}
    )
    return dict(json.loads([line for line in output.stdout.splitlines() if line.startswith("{")][-1]))


def loligo(
    *arguments: str, settings: list[str] | None = None, threads: int | None = 1, program: str = LOLIGO
) -> Result:
    """Its JSON, with the time of the whole process and the spikes of any result file."""
    command = [program, *arguments, "--json", "--quiet", *(f"--set={setting}" for setting in settings or [])]
    command += [f"--threads={threads}"] if threads else []
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True)
    result = {"seconds": time.perf_counter() - start, **json.loads(output.stdout)}
    if "-o" in arguments:
        with h5py.File(arguments[-1]) as file:
            times, sites = file["spikes/time"][:], file["spikes/site"][:]
            result["spikes"] = [times[sites == site].tolist() for site in range(len(file["x"]))]
            result["at_um"] = file["x"][:].tolist()
    return result


def race(contenders: dict[str, Contender], rounds: int) -> dict[str, Result]:
    """Runs them in turn, and gives each one's last result with its median time and spread."""
    runs: dict[str, list[Result]] = {name: [] for name in contenders}
    for _, (name, contender) in itertools.product(range(rounds), contenders.items()):
        runs[name].append(contender())
    results = {}
    for name, own in runs.items():
        times = [run["seconds"] for run in own]
        median = statistics.median(times)
        results[name] = {**own[-1], "seconds": median, "spread": (max(times) - min(times)) / median}
    return results


def show(title: str, results: dict[str, Result], work: Callable[[Result], float] | None = None) -> None:
    """Prints each one's time, and its ratio to the first; with `work`, that of the time for each unit of it."""
    print(f"\n{title}")
    costs = {name: result["seconds"] / (work(result) if work else 1) for name, result in results.items()}
    for name, result in results.items():
        each = f"{1e9 * costs[name]:7.1f} ns" if work else " " * 10
        ratio = costs[name] / next(iter(costs.values()))
        print(
            f"  {name:<42}{result['seconds']:9.4f} s  spread {result['spread']:4.0%} {each} {ratio:8.2f} x", flush=True
        )


def speed(result: Result) -> float:
    """Of the first spike, in m/s."""
    (near, far), (first, second) = result["at_um"], result["spikes"]
    return float((far - near) / (second[0] - first[0]) / 1e3)


def require_same_spikes(results: dict[str, Result]) -> None:
    """A time counts only if as many spikes came, the first at the same time."""
    ours = next(iter(results.values()))["spikes"]
    for name, result in results.items():
        for own, theirs in zip(ours, result["spikes"], strict=True):
            if not own or len(own) != len(theirs) or abs(theirs[0] - own[0]) > 0.015 * own[0] + 0.01:
                sys.exit(f"{name} did not compute the same spikes: {theirs} against {own}")
