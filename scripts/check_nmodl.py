"""Tries loligo on twelve published NMODL files, against what NEURON 9.0.2 gives: `check_nmodl.py LOLIGO`.

The files are fetched from their makers' packages. Each is held at -80 mV, and stepped to -10 mV, at 34 degC. A second
mechanism makes the calcium inside jump from 0.1 to 0.5 uM at that moment, or for a pool turns on 1 uA/cm2 of
calcium current.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from peers.mod_files import fetch

# After INITIAL, after a long hold, and then 1, 5 and 50 ms after the step. Currents are in uA/cm2, and calcium in uM.
CURRENTS: dict[str, list[float]] = {
    "allen_Kv2like": [1.23903e-06, 1.23903e-06, 0.00265635, 0.041365, 0.284387],
    "allen_NaTs": [-7.68026e-09, -7.68026e-09, -0.0660985, -6.71685e-05, -5.23275e-05],
    "allen_NaV": [-0.100051, -0.0193657, -11.5182, -5.60156, -5.60156],
    "allen_SK": [4.54911e-06, 4.54911e-06, 0.031954, 0.0501708, 0.0505107],
    "hnn_ar": [-11.25, -32.0766, 16.5073, 12.1541, 0.388281],
    "hnn_km": [0.00373201, 0.00373201, 0.118756, 0.366858, 2.85201],
    "nrn_camchan": [-3.0258e-06, -3.0258e-06, -0.00648748, -0.00978944, -0.00979396],
    "nrn_hh": [-7.66751, -7.66751, -1908.9, 1165.17, 1593.32],
    "nrn_passive": [-10, -10, 60, 60, 60],
}
POOLS: dict[str, list[float]] = {
    "allen_CaDynamics": [0.1, 0.1, 0.125749, 0.225588, 1.06334],
    "hnn_cad": [0.1, 0.1, 0.61692, 2.65895, 23.0257],
    "nrn_capmpr": [0.01, 0.01, 0.420468, 0.328166, 0.0165162],
}
SETTINGS = {"nrn_hh": ["temperature=6.3degC"], "hnn_ar": ["membrane.channels.x.parameters.gbar=0.001"]}
CALCIUM = "NEURON { SUFFIX helper USEION ca WRITE cai } BREAKPOINT { cai = 1e-4 + 4e-4 * (v > -50) }"
INFLOW = "NEURON { SUFFIX helper USEION ca WRITE ica } BREAKPOINT { ica = -1e-3 * (v > -50) }"
MODEL = """
temperature = "34 degC"
axon = { diameter = "10 um", length = "1 um" }
membrane.model = "custom"
membrane.channels.x.nmodl = "x.mod"
membrane.channels.helper.nmodl = "helper.mod"
membrane.channels.hold = { conductance = "1e6 mS/cm2", reversal = "-80 mV" }
ions = { na.reversal = "50 mV", k.reversal = "-85 mV" }
stimulus = [{ voltage = "-10 mV" }]
simulation = { duration = "50 ms", dx = "1 um", dt = "0.25 us" }
record = { interval = "1 ms", at = ["0 um"], precision = "double" }
"""


def record(folder: Path, variable: str, settings: list[str]) -> list[float]:
    flags = [f"--set={setting}" for setting in [f"record.variables={variable}", *settings]]
    subprocess.run([LOLIGO, "run", "m.toml", *flags, "-o", "r.h5"], cwd=folder, check=True, capture_output=True)
    with h5py.File(folder / "r.h5") as file:
        return list(file[variable][:, 0])


def check(path: Path, folder: Path) -> None:
    name, is_pool = path.stem, path.stem in POOLS
    variable, scale, expected = ("cai", 1e3, POOLS[name]) if is_pool else ("x.current", 1, CURRENTS[name])
    (folder / "m.toml").write_text(MODEL)
    (folder / "helper.mod").write_text(INFLOW if is_pool else CALCIUM)
    (folder / "x.mod").write_bytes(path.read_bytes())
    settings, from_initial = SETTINGS.get(name, []), ["simulation.initial_potential=-80mV"]
    initial = record(folder, variable, [*settings, *from_initial, "simulation.duration=1ms"])
    step = held = record(folder, variable, settings)
    if name == "nrn_capmpr":
        # It reads no current, so its calcium is raised at the start instead.
        (folder / "x.mod").write_bytes(path.read_bytes() + b"\nINITIAL { cai = 5e-4 }")
        step = record(folder, variable, from_initial)
    found = scale * np.array([initial[0], held[0], step[1], step[5], step[50]])
    np.testing.assert_allclose(found, expected, rtol=1e-4, err_msg=name)
    print(f"{name}: within {np.max(np.abs(found / expected - 1)):.1e} of NEURON")


if __name__ == "__main__":
    LOLIGO = str(Path(sys.argv[1]).resolve())
    files = {path.stem: path for path in fetch(Path(__file__).resolve().parents[1] / "target/mod-files")}
    for wanted in (*CURRENTS, *POOLS):
        with tempfile.TemporaryDirectory() as scratch:
            check(files[wanted], Path(scratch))
