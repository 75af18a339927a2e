"""What a type checker sees."""

import ast
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import loligo
import pytest
from conftest import COMMAND
from test_measures import CASES

PROGRAM = """
import loligo
squid = loligo.load("squid")
print(squid.threshold().threshold_ua, squid.check().parts[0].length_um, squid.start().v("1 cm") + 1)
squid.sweep(["velocity", "length_constant"], {})
squid.velocity().velocity_m_per_sec  # wrong
squid.recovery_cycle().rows[0].chnage_percent  # wrong
squid.firing().onset  # wrong
squid.sweep("velocty", {})  # wrong
squid.sensitivity("treshold")  # wrong
loligo.plot(squid.run(), knd="traces")  # wrong
"""


def test_a_misspelt_name_fails_strict_mypy():
    Path("program.py").write_text(PROGRAM)
    checked = subprocess.run([sys.executable, "-m", "mypy", "--strict", "program.py"], capture_output=True, text=True)
    faulty = {int(line) for line in re.findall(r"^program.py:(\d+): error", checked.stdout, re.MULTILINE)}
    assert faulty == {number for number, line in enumerate(PROGRAM.split("\n"), 1) if "wrong" in line}, checked.stdout


def undeclared(record):
    ours = [kind for kind in type(record).__mro__ if kind.__module__.startswith("loligo")]
    nodes = (node for kind in ours for node in ast.walk(ast.parse(inspect.getsource(kind))))
    missing = set(record) - {node.target.id for node in nodes if isinstance(node, ast.AnnAssign)}
    for key in set(record) - {"model"} - missing:
        first = record[key][0] if isinstance(record[key], list) and record[key] else record[key]
        missing |= undeclared(first) if isinstance(first, loligo.Record) and key != "potentials" else set()
    return missing


OTHERS = [
    ("gates squid", loligo.Model.gates),
    ("clamp squid", loligo.Model.clamp),
    ("firing squid", lambda model: model.firing(currents="20 uA/cm2")),
    ("nernst squid", lambda model: loligo.nernst(ion="k")),
    ("ghk squid", loligo.ghk),
    ("channels squid", lambda model: loligo.channels("ka")),
    ("presets squid", lambda model: loligo.presets()),
    ("length-constant branch", loligo.Model.length_constant),
    ("threshold all-or-none", loligo.Model.threshold),
    ("velocity thin-axon", lambda model: model.velocity(trials=2)),
    ("sensitivity passive", lambda model: model.sensitivity("length_constant", "axon.radius")),
    ("fit squid", lambda model: model.fit({"radius (um)": [10, 20], "speed (m/s)": [4, 5.5]}, "temperature")),
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("line", "measure"), CASES + OTHERS, ids=[line for line, _ in CASES + OTHERS])
def test_each_key_of_a_result_is_declared(line, measure):
    model = loligo.load(line.split()[1]).set(dict(re.findall(r"--set (\S+)=(\S+)", line)))
    # These are read as keys.
    assert not [key for key in undeclared(measure(model)) if not re.fullmatch(r"na|k|cl|leak|values|contact_.*", key)]


def test_the_names_of_measures_are_the_commands():
    words = " ".join(subprocess.run([COMMAND, "sweep", "-h"], capture_output=True, text=True).stdout.split())
    names = re.search(r"possible values: (.*?)]", words)[1].split(", ")
    assert set(typing.get_args(loligo.MeasureName)) == {*names, *(name.replace("-", "_") for name in names)}


def test_every_type_in_a_signature_is_exported():
    exported = [getattr(loligo, name) for name in loligo.__all__]
    classes = [own for own in exported if inspect.isclass(own)]
    methods = [method for own in classes for name, method in vars(own).items() if not name.startswith("_")]
    texts = [
        str(text) for own in exported + methods if inspect.isfunction(own) for text in own.__annotations__.values()
    ]
    named = set(re.findall(r"\b_?[A-Z]\w+", " ".join(texts)))
    of_others = {*typing.__all__, "None", "Dataset", "DataFrame", "Executor", "Unpack"}
    assert len(named) > 30 and named - of_others <= set(loligo.__all__)
