"""Kills a noisy run at seeded random moments, resumes it, and compares every bit with an unbroken run.

Usage: python scripts/kill_test.py [KILLS], with h5py installed and a release build.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

LOLIGO = str(Path(__file__).resolve().parents[1] / "target/release/loligo")
RUN = [LOLIGO, "run", "thin-axon", "--set=simulation.duration=400ms", "--set=record.spacing=20um", "--quiet"]


def data(path: Path) -> list[bytes]:
    with h5py.File(path) as file:
        return [file[name][:].tobytes() for name in ("time", "v", "spikes/time", "spikes/x")]


def main(wanted: int) -> None:
    moments, kills, runs = random.Random(1), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        whole, broken = Path(folder, "whole.h5"), Path(folder, "broken.h5")
        subprocess.run([*RUN, "-o", str(whole)], check=True, stdout=subprocess.DEVNULL)
        while kills < wanted or not broken.exists():
            broken.unlink(missing_ok=True)
            command = [*RUN, "-o", str(broken), "--resume", "--checkpoint-every=10ms"]
            limit = moments.uniform(0, 0.2) if kills < wanted else None
            try:
                subprocess.run(command, check=True, stdout=subprocess.DEVNULL, timeout=limit)
            except subprocess.TimeoutExpired:
                kills += 1
            if broken.exists():
                runs += 1
                if data(broken) != data(whole):
                    sys.exit(f"the data differ after {kills} kills")
    print(f"{kills} kills over {runs} runs: every result is bit-identical to the unbroken one")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
