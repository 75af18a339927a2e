"""Checks that results, shards and checkpoints pass between builds for different systems. It needs h5py.

Usage: python scripts/check_crossing.py COMMAND COMMAND..., each with whatever runs it, as in "wine /path/loligo.exe".
"""

import itertools
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import h5py

LONG_RUN = "run squid --set stimulus.0.current=2uA --set simulation.duration=300ms --set record.at=5cm -o long.h5"
SWEEP = "sweep velocity squid --vary axon.radius=10um:400um:6"
# In mV. Instruction sets round differently, and the data are in single precision.
SAME_VOLTAGE = 1e-3


def run(command: str, line: str, folder: Path) -> str:
    """It gives what was said beside the result."""
    done = subprocess.run(shlex.split(f"{command} {line}"), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} {line}\n{done.stderr}")
    return done.stderr


def read(path: Path, name: str) -> Any:
    with h5py.File(path) as file:
        return file[name][:]


def leave_a_checkpoint(command: str, folder: Path) -> None:
    checkpoint = folder / "long.h5.checkpoint"
    with subprocess.Popen(shlex.split(f"{command} {LONG_RUN} --checkpoint-every 10ms"), cwd=folder) as running:
        while running.poll() is None and not (checkpoint.exists() and checkpoint.stat().st_size):
            time.sleep(0.005)
        running.kill()
    if (folder / "long.h5").exists():
        sys.exit(f"{command} had finished before it was killed")


def take_over(command: str, folder: Path, expected: Any) -> float:
    """The greatest difference in mV from what another has stored in `folder`, or would have."""
    run(command, "plot squid.h5 -o squid.png", folder)
    run(command, "run squid.h5 -o again.h5", folder)
    run(command, f"{SWEEP} --shard 2/2 -o 2.h5", folder)
    run(command, "merge 1.h5 2.h5 -o whole.h5", folder)
    if "going on from" not in run(command, f"{LONG_RUN} --resume", folder):
        sys.exit(f"{command} did not go on from the checkpoint")
    if not (read(folder / "whole.h5", "velocity_m_per_s") > 0).sum() == 6:
        sys.exit(f"{command} has merged a table with gaps")
    pairs = [
        (read(folder / "again.h5", "v"), read(folder / "squid.h5", "v")),
        (read(folder / "long.h5", "v"), expected),
    ]
    return max(float(abs(own - other).max()) for own, other in pairs)


def main(commands: list[str], scratch: Path) -> None:
    run(commands[0], LONG_RUN, scratch)
    for index, command in enumerate(commands):
        folder = scratch / str(index)
        folder.mkdir()
        run(command, "run squid -o squid.h5", folder)
        run(command, f"{SWEEP} --shard 1/2 -o 1.h5", folder)
        leave_a_checkpoint(command, folder)
    for writer, reader in itertools.permutations(range(len(commands)), 2):
        folder = shutil.copytree(scratch / str(writer), scratch / f"{writer} to {reader}")
        difference = take_over(commands[reader], folder, read(scratch / "long.h5", "v"))
        print(f"from {commands[writer]} to {commands[reader]}: {difference:.1e} mV", flush=True)
        if not difference < SAME_VOLTAGE:
            sys.exit("that is too far apart")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:], Path(scratch))
