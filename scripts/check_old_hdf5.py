"""Checks that HDF5 1.8, and so MATLAB before R2021b, reads our files: `check_old_hdf5.py LOLIGO H5DUMP`.

H5DUMP is that of a 1.8 release, such as `micromamba create -p FOLDER -c conda-forge hdf5=1.8` installs. It needs h5py.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

COMMANDS = [
    ("run squid --set record.variables=v,na.m --set record.extracellular.0.distance=1mm", "v"),
    ("run branch --set record.precision=double", "v"),
    ("run rallpack3 --set record.interval=0.01ms", "spikes/time"),
    ("run squid --set stimulus.0.waveform=pulse.csv", "time"),
    ("sweep velocity squid --vary temperature=6degC,20degC", "velocity_m_per_s"),
    ("membrane gates", "point"),
]


def main() -> None:
    loligo, h5dump = (str(Path(path).resolve()) for path in sys.argv[1:3])
    version = subprocess.run([h5dump, "--version"], capture_output=True, text=True, check=True).stdout.strip()
    assert " 1.8." in version, version
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "pulse.csv").write_text("time (ms),factor\n0,1\n0.2,1\n")
        for command, dataset in COMMANDS:
            subprocess.run(
                [loligo, *command.split(), "-o", "result.h5"], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
            whole = subprocess.run([h5dump, "result.h5"], cwd=folder, capture_output=True, text=True, check=True)
            assert not whole.stderr and "loligo_version" in whole.stdout, whole.stderr
            export = [h5dump, "-d", dataset, "-b", "LE", "-o", "values.bin", "result.h5"]
            subprocess.run(export, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            with h5py.File(folder / "result.h5") as file:
                expected = file[dataset][:]
            assert expected.size and np.array_equal(
                np.fromfile(folder / "values.bin", expected.dtype), expected.ravel()
            ), command
    print(f"{version} reads all {len(COMMANDS)} files, with the same numbers")


if __name__ == "__main__":
    main()
