"""Times what the Python package adds to the engine."""

import argparse
import subprocess
import sys

from race import ROOT, Result, loligo, race, show

TIMED = """
import time
{before}
start = time.perf_counter()
{timed}
print(time.perf_counter() - start)
"""
LOAD = "import loligo; loligo.configure(threads=1)"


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
