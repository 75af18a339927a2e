"""Compares loligo's reading of NMODL files with NEURON's: `nmodl.py LOLIGO [FILE.mod ...]`.

With no files it takes every density mechanism of three packages. It needs `pip install neuron h5py`, a C++
compiler and make.

Each mechanism starts from INITIAL at -80 mV, and is then clamped at -10 mV for 20 ms, beside a calcium leak that fills
any pool. Its current, its states and the calcium inside have to agree to 1e-4 of their greatest sizes.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
from mod_files import fetch, without_comments

Traces = dict[str, list[float]]
TIMES_MS = [0.5, 1.0, 5.0, 20.0]
TOLERANCE = 1e-4
LEAK = """
NEURON { SUFFIX calcium_leak USEION ca WRITE ica }
ASSIGNED { v ica }
BREAKPOINT { ica = 1e-5 * (v - 120) }
"""
MODEL = """
temperature = "34 degC"
axon = { diameter = "10 um", length = "1 um" }
membrane.model = "custom"
membrane.channels.x.nmodl = "x.mod"
membrane.channels.leak.nmodl = "leak.mod"
membrane.channels.rest = { conductance = "1 mS/cm2", reversal = "-80 mV" }
stimulus = [{ voltage = "-10 mV", start = "0 ms" }]
simulation = { initial_potential = "-80 mV", duration = "20 ms", dx = "1 um", dt = "0.25 us" }
record = { interval = "0.5 ms", at = ["0 um"], precision = "double" }
"""


def densities(code: str) -> dict[str, float]:
    """A density for a file whose own is zero."""
    return {name: 1e-3 for name in re.findall(r"\b(g\w*bar\w*)\s*=\s*0\.?0*\s*\(", code)}


def run_neuron(dt: float) -> Traces:
    """In a process of its own, in the folder in which the files were compiled."""
    from neuron import h

    code = without_comments(Path("x.mod").read_text(errors="replace"))
    suffix = re.findall(r"\bSUFFIX\s+(\w+)", code)[0]
    section = h.Section()
    section.L, section.diam, section.cm = 10, 10, 1e20
    section.insert(suffix).insert("calcium_leak")
    segment, h.celsius, h.dt = section(0.5), 34, dt
    for name, value in densities(code).items():
        setattr(segment, f"{name}_{suffix}", value)
    if hasattr(h, f"usetable_{suffix}"):
        setattr(h, f"usetable_{suffix}", 0)
    states = h.MechanismStandard(suffix, 3)
    names = [
        (name[0], size) for i in range(int(states.count())) for name in [h.ref("")] for size in [states.name(name, i)]
    ]
    written = ",".join(re.findall(r"WRITE\s+(\w+(?:\s*,\s*\w+)*)", code))
    currents = [name for name in re.findall(r"\w+", written) if name.startswith("i")]
    currents += [f"{name}_{suffix}" for name in re.findall(r"NONSPECIFIC_CURRENT\s+(\w+)", code)]
    h.finitialize(-80)
    segment.v = -10
    traces: Traces = {}
    for before, time in zip([0.0, *TIMES_MS], TIMES_MS, strict=False):
        for _ in range(round((time - before) / dt)):
            h.fadvance()
        h.fcurrent()
        values = {f"x.{name.removesuffix('_' + suffix)}": getattr(segment, name) for name, size in names if size == 1}
        if currents:
            values["x.current"] = 1e3 * (
                sum(getattr(segment, name) for name in currents) - 1e-5 * -130 * ("ica" in currents)
            )
        if "cai" in written:
            values["cai"] = segment.cai
        for name, value in values.items():
            traces.setdefault(name, []).append(value)
    return traces


def neuron_limit(folder: Path) -> Traces:
    """NEURON's steps are first order, so two of them give the limit."""
    tools = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    # NEURON has `hh` and `pas` built in, and refuses a second of either.
    text = (folder / "x.mod").read_text(errors="replace")
    (folder / "x.mod").write_text(re.sub(r"\bSUFFIX\s+(hh|pas)\b", r"SUFFIX own_\1", text))
    subprocess.run(["nrnivmodl"], cwd=folder, env=tools, check=True, capture_output=True)
    runs = []
    for dt in ("0.0002", "0.0001"):
        output = subprocess.run([sys.executable, __file__, "--neuron", dt], cwd=folder, check=True, capture_output=True)
        runs.append(json.loads(output.stdout.splitlines()[-1]))
    return {
        name: [2 * fine - coarse for coarse, fine in zip(runs[0][name], runs[1][name], strict=True)] for name in runs[0]
    }


def run_loligo(loligo: str, folder: Path, names: list[str]) -> Traces:
    code = without_comments((folder / "x.mod").read_text(errors="replace"))
    settings = [f"--set=membrane.channels.x.parameters.{name}={value}" for name, value in densities(code).items()]
    command = [loligo, "run", "m.toml", f"--set=record.variables={','.join(names)}", *settings, "-o", "run.h5"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with h5py.File(folder / "run.h5") as file:
        return {name: [float(file[name][round(time / 0.5), 0]) for time in TIMES_MS] for name in names}


def least(name: str) -> float:
    """A current below 1e-6 uA/cm2 may be only the rounding of fluxes that cancel."""
    return 1e-6 if name == "x.current" else 1e-300


def compare(loligo: str, path: Path, folder: Path) -> bool:
    """Prints one line, and says whether the file was either matched or refused."""
    shutil.copy(path, folder / "x.mod")
    (folder / "leak.mod").write_text(LEAK)
    (folder / "m.toml").write_text(MODEL)
    check = subprocess.run([loligo, "check", "m.toml"], cwd=folder, capture_output=True, text=True, check=False)
    if check.returncode != 0:
        print(f"{path.stem:22} refused: {check.stderr.splitlines()[0]}", flush=True)
        return check.returncode == 2
    theirs = neuron_limit(folder)
    ours = run_loligo(loligo, folder, list(theirs))
    errors = {
        name: max(abs(a - b) for a, b in zip(ours[name], values, strict=True)) / max(*map(abs, values), least(name))
        for name, values in theirs.items()
    }
    worst = max(errors, key=lambda name: errors[name])
    print(f"{path.stem:22} {len(errors):2} quantities; the worst, {worst}, is off by {errors[worst]:.1e}", flush=True)
    return all(error < TOLERANCE for error in errors.values())


def main(loligo: str, files: list[str]) -> None:
    paths = [Path(name) for name in files] or fetch(Path(__file__).resolve().parents[2] / "target/mod-files")
    failed = []
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            if not compare(str(Path(loligo).resolve()), path, Path(folder)):
                failed.append(path.stem)
    sys.exit(f"these differ from NEURON: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    if sys.argv[1] == "--neuron":
        print(json.dumps(run_neuron(float(sys.argv[2]))))
    else:
        main(sys.argv[1], sys.argv[2:])
