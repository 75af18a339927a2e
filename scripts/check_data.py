"""Tries loligo on published files that cannot be kept in this repository.

Usage: python scripts/check_data.py LOLIGO FOLDER, where FOLDER has `swc/`, `neuroml/` and `rallpack/`.
`docs/validation.md` says where they come from.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np

PASSIVE = (
    'membrane = { model = "passive", resistance = "20000 ohm*cm2" }\nmorphology.axial_resistivity = "100 ohm*cm"\n'
)
# Area in um2 and input resistance in Mohm, from NEURON's own import.
CELLS = {"brian2_mp_ma_40984_gc2.CNG": (4120.0, 493.66), "jaxley_morph_allen_485574832": (6681.9, 432.32)}
REFUSED = {
    "jaxley_morph_multiple_roots": "already used",
    "neurom_Neuron_missing_ids": "not in the file",
    "jaxley_morph_flywire_t4_720575940626407426": "nanometres",
}


def attempt(model: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [sys.argv[1], *arguments, "-", "--json"], input=model, capture_output=True, text=True, check=False
    )


def loligo(model: str, *arguments: str) -> Any:
    done = attempt(model, *arguments)
    assert done.returncode == 0, f"{model}\n{done.stderr}"
    return json.loads(done.stdout)


def check_reconstructions(files: list[Path]) -> None:
    assert {*CELLS, *REFUSED} <= {file.stem for file in files}
    for file in files:
        named = f"morphology.file = '{file}'\n"
        if cause := REFUSED.get(file.stem):
            done = attempt(named, "check")
            assert done.returncode == 2 and cause in done.stderr, done.stderr
            if cause != "nanometres":
                assert f"{file.name}:" in done.stderr
                continue
            named += "morphology.unit = 'nm'\n"
        area = loligo(PASSIVE + named, "check")["membrane_area_um2"]
        resistance = loligo(PASSIVE + named, "length-constant")["input_resistance_ohm"] / 1e6
        print(f"{file.name}: {area:.1f} um2, {resistance:.2f} Mohm; with hh: {loligo(named, 'run')['outcome']}")
        if file.stem in CELLS:
            np.testing.assert_allclose([area, resistance], CELLS[file.stem], rtol=0.01)
        if file.stem == "morphio_soma_multiple_frustums":
            np.testing.assert_allclose(area, 4164.610254415956)


def check_channels(folder: Path) -> None:
    axon = "axon.radius = '238 um'\n"
    for file in sorted(folder.glob("*.nml")):
        channel = f"membrane.channels.own = {{ neuroml = '{file}', conductance = '0.01 mS/cm2', reversal = '-60 mV' }}"
        assert loligo(axon + channel, "run")["outcome"] == "conducts", file
    squid = "".join(f"membrane.channels.{ion}.neuroml = '{folder}/hh_{ion}Chan.channel.nml'\n" for ion in ("na", "k"))
    speeds = [loligo(model, "velocity")["velocity_m_per_s"] for model in (axon, axon + squid)]
    np.testing.assert_allclose(speeds[0], speeds[1], rtol=1e-6)
    print(f"every channel file loads; the squid's give {speeds[1]:.7f} m/s, and the built-in ones {speeds[0]:.7f}")


def rallpack(preset: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.argv[1], "run", preset, "-o", f"{folder}/r.h5"], check=True, stdout=subprocess.DEVNULL)
        with h5py.File(f"{folder}/r.h5") as file:
            return file["v"][:]


def check_rallpacks(folder: Path) -> None:
    cable, axon = rallpack("rallpack1"), rallpack("rallpack3")
    for column, end in enumerate("0x"):
        error = np.sqrt(np.mean((cable[:, column] - 1e3 * np.loadtxt(folder / f"ref_cable.{end}")[:, 1]) ** 2))
        traces = axon[:, column], np.loadtxt(folder / f"ref_axon.{end}.genesis")[:, 1]
        ours, theirs = (np.flatnonzero((trace[:-1] < 0) & (trace[1:] >= 0)) for trace in traces)
        assert error <= 0.01 and len(ours) == len(theirs) and np.abs(ours - theirs).max() <= 1
        print(
            f"end {end}: Rallpack 1 is off by {error:.4f} mV rms; Rallpack 3 has its {len(ours)} spikes within a sample"
        )


if __name__ == "__main__":
    data = Path(sys.argv[2]).resolve()
    check_reconstructions(sorted((data / "swc").glob("*.swc")))
    check_channels(data / "neuroml")
    check_rallpacks(data / "rallpack")
