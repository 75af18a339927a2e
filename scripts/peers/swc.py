"""Compares loligo's reading of SWC files with NEURON's: `swc.py LOLIGO [--random COUNT] [FILE.swc ...]`.

It needs `pip install neuron`. The cells are passive, at 20,000 ohm cm2 and 100 ohm cm. The area has to agree to 0.1 %,
and the input resistance at the middle of the first section of the soma to 0.3 %.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

Row = tuple[int, int, float, float, float, float, int]
MODEL = """
morphology = { file = 'cell.swc', axial_resistivity = '100 ohm*cm' }
membrane = { model = 'passive', resistance = '20000 ohm*cm2' }
"""


def read_rows(text: str) -> list[Row]:
    lines = [line.split("#")[0].split() for line in text.splitlines()]
    return [(int(f[0]), int(f[1]), float(f[2]), float(f[3]), float(f[4]), float(f[5]), int(f[6])) for f in lines if f]


def for_neuron(rows: list[Row], scale: float) -> str:
    """NEURON needs rising ids, with every parent before its children. Other files are numbered anew, depth first."""
    ordered = sorted(rows)
    if any(row[6] > row[0] for row in rows):
        children: dict[int, list[Row]] = {}
        for row in rows:
            children.setdefault(row[6], []).append(row)
        ordered, pending = [], children[-1]
        while pending:
            ordered.append(pending.pop())
            pending += reversed(children.get(ordered[-1][0], []))
    number = {row[0]: index + 1 for index, row in enumerate(ordered)}
    scaled = [(number[row[0]], row[1], *(scale * x for x in row[2:6]), number.get(row[6], -1)) for row in ordered]
    return as_text(scaled)


def as_text(rows: list[Any]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def random_cell(dice: random.Random) -> list[Row]:
    """A few points, with any kind of soma, and forks and changes of type anywhere."""
    soma_points = dice.choice([0, 1, 1, 1, 2, 3, 3, 5])
    radius = round(dice.uniform(4, 10), 1)
    rows: list[Row] = [(1, 1 if soma_points else 3, 0, 0, 0, radius if soma_points else 1.5, -1)]
    if soma_points == 3 and dice.random() < 0.6:
        rows += [(2, 1, 0, -radius, 0, radius, 1), (3, 1, 0, radius, 0, dice.choice([radius, radius, 3]), 1)]
    for number in range(len(rows) + 1, soma_points + dice.randint(3, 12)):
        is_soma = number <= soma_points or dice.random() < 0.03
        parent = rows[-1] if dice.random() < 0.6 else dice.choice(rows)
        keeps_type = parent[1] != 1 and dice.random() < 0.85
        swc_type = 1 if is_soma else parent[1] if keeps_type else dice.choice([2, 3, 4])
        # NEURON cannot compute with a first section of no length.
        reach = 8 if is_soma else 0 if number > 2 and dice.random() < 0.03 else 120
        x, y, z = (round(start + dice.uniform(-reach, reach), 2) for start in parent[2:5])
        rows.append((number, swc_type, x, y, z, round(dice.uniform(*((3, 9) if is_soma else (0.2, 2))), 2), parent[0]))
    return rows


def in_neuron(path: Path) -> tuple[float, float]:
    """The area in um2 and the input resistance in Mohm."""
    from neuron import h

    class Cell:
        all: list[Any]
        soma: list[Any]

    h.load_file("import3d.hoc")
    reader, cell = h.Import3d_SWC_read(), Cell()
    reader.quiet = 1
    reader.input(str(path))
    h.Import3d_GUI(reader, False).instantiate(cell)
    # With more segments, rounding decides whether a flat ring at the end of a section counts.
    area = sum(section(0.5).area() for section in cell.all)
    for section in cell.all:
        section.Ra, section.nseg = 100, 1 + 2 * math.ceil(section.L / 2)
        section.insert("pas")
        section.g_pas = 1 / 20_000
    root = next(section for section in cell.all if section.parentseg() is None)
    place = cell.soma[0](0.5) if hasattr(cell, "soma") else root(0)
    h.finitialize(-70)
    impedance = h.Impedance()
    impedance.loc(place.x, sec=place.sec)
    impedance.compute(0)
    found = area, impedance.input(place.x, sec=place.sec)
    for section in cell.all:
        h.delete_section(sec=section)
    return found


def in_loligo(loligo: str, folder: Path, unit: str) -> tuple[float, float] | str:
    """The same, or why the file is refused."""
    answers = []
    for command, key in [("check", "membrane_area_um2"), ("length-constant", "input_resistance_ohm")]:
        arguments = [loligo, command, str(folder / "cell.toml"), "--set", f"morphology.unit={unit}", "--json", "-q"]
        done = subprocess.run(arguments, capture_output=True, text=True)
        if done.returncode:
            return done.stderr.splitlines()[0]
        answers.append(json.loads(done.stdout)[key])
    return answers[0], answers[1] / 1e6


def compare(loligo: str, name: str, text: str, folder: Path) -> tuple[float, float] | None:
    """The relative differences in area and in resistance, unless loligo refuses the file."""
    (folder / "cell.swc").write_text(text)
    unit, scale = ("nm", 1e-3) if "1 nanometer" in text else ("um", 1)
    ours = in_loligo(loligo, folder, unit)
    if isinstance(ours, str):
        print(f"{name} is refused: {ours}")
        return None
    (folder / "plain.swc").write_text(for_neuron(read_rows(text), scale))
    theirs = in_neuron(folder / "plain.swc")
    area, resistance = (abs(own / other - 1) for own, other in zip(ours, theirs, strict=True))
    if not (area <= 1e-3 and resistance <= 3e-3):
        print(f"{name} DIFFERS: loligo {ours}, NEURON {theirs}\n{text[:2000]}")
    return area, resistance


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("loligo")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--random", type=int, default=1000, metavar="COUNT")
    arguments = parser.parse_intermixed_args()
    os.environ["NEURON_MODULE_OPTIONS"] = "-nogui"

    cells = {path.name: path.read_text() for path in arguments.files}
    for seed in range(arguments.random):
        cells[f"random cell {seed}"] = as_text(random_cell(random.Random(seed)))
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "cell.toml").write_text(MODEL)
        compared = [compare(arguments.loligo, name, text, Path(scratch)) for name, text in cells.items()]
    areas, resistances = zip(*(pair for pair in compared if pair), strict=True)
    print(f"{len(areas)} cells: areas differ by {max(areas):.1e} at most, and resistances by {max(resistances):.1e}")
    sys.exit(0 if max(areas) <= 1e-3 and max(resistances) <= 3e-3 else 1)


if __name__ == "__main__":
    main()
