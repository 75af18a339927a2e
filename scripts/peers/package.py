"""Times what the Python package adds to the engine."""

import argparse
import subprocess
import sys

from race import ROOT, Result, loligo, peer, race, show

TIMED = """
import time
{before}
start = time.perf_counter()
{timed}
print(time.perf_counter() - start)
"""
LOAD = "import loligo; loligo.configure(threads=1)"


# A spike every 5 ms keeps the axon busy. The loop cuts a pulse short if the middle of the axon is firing.
TRAIN = f"""{LOAD}
model = loligo.load("squid").set({{
    "stimulus": [{{"current": "11 uA", "duration": "0.2 ms", "count": 20, "period": "5 ms"}}],
    "simulation": {{"duration": "100 ms", "dx": "100 um", "dt": "0.005 ms"}},
    "record.at": ["2 cm", "8 cm"],
}})
model.run()
"""
CLOSED_LOOP = """
cell = model.start()
for _ in range(1000):
    cell.advance(0.1)
    cell.set({"stimulus.0.current": "11 uA" if cell.v("2 cm") < 0 else "0 uA"})
assert len(loligo.spikes(cell.result())["time"]) >= 38
"""


def in_fresh_python(timed: str, before: str = "") -> Result:
    command = [sys.executable, "-c", TIMED.format(before=before, timed=timed)]
    return {"seconds": float(subprocess.run(command, capture_output=True, check=True).stdout)}


def package(options: argparse.Namespace) -> None:
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", str(ROOT)], check=True)
    rounds = 7 * options.rounds
    show("Starting the package", race({"import loligo": lambda: in_fresh_python("import loligo")}, rounds))
    rivals = {
        "the first call in Python, with loading": lambda: in_fresh_python("loligo.load('squid').velocity()", LOAD),
        "the command": lambda: loligo("velocity", "squid"),
    }
    show("The squid's velocity", race(rivals, rounds))
    closed_loop(rounds)


def closed_loop(rounds: int) -> None:
    axon = {"length_um": 1e5, "dx_um": 100, "dt_ms": 0.005, "tables": True, "at_um": [2e4, 8e4]}
    train = {"pulses": 20, "current_ua": 11, "duration_ms": 100, "decision_ms": 0.1}
    rivals = {
        "a plain run": lambda: in_fresh_python("assert len(loligo.spikes(model.run())['time']) >= 38", TRAIN),
        "a loop that decides every 0.1 ms": lambda: in_fresh_python(CLOSED_LOOP, TRAIN),
        "NEURON's loop over fadvance": lambda: peer("neuron", axon | train),
    }
    show("A closed loop on the squid's axon", race(rivals, rounds))
