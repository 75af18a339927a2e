"""Checks that the JSON Schema and loligo agree on which forms of a model are legal: `check_schema.py LOLIGO`.

It needs jsonschema.
"""

import json
import subprocess
import sys
from pathlib import Path

import tomllib
from jsonschema import Draft7Validator

AXON = "axon.radius = '10 um'\n"
LEGAL = [
    AXON + "[stimulus]\ncurrent = '1 uA'\nshape = 'auto'\ncount = 'auto'",
    AXON + "stimulus = 'auto'\nnoise = 'auto'\nregion = []",
    AXON + "record = { variables = 'v', at = '50 %', precision = 'Double', extracellular.distance = '1 mm' }",
    AXON + "record.variables = 'v,na.m'\nsimulation = { dx_grading = '0.1', ends = 'AUTO' }",
    AXON + "membrane.channels = { k = 'auto', na.gates.m = { power = '3', instantaneous = 'auto' } }",
    "myelinated = { diameter = '10 um', geometry = 'auto' }\nregion = { internodes = 3, myelin = '50 %' }",
    "myelinated.diameter = '10 um'\nregion = { internodes = '3,4', myelin = '50 %' }",
]
ILLEGAL = [
    "axon.radius = 10",
    "axon.radiu = '1 um'",
    "axon = 'thick'",
    AXON + "record.precision = 'triple'",
    AXON + "stimulus.count = 'many'",
]


def main() -> None:
    loligo = sys.argv[1]
    schema = json.loads(subprocess.run([loligo, "schema"], capture_output=True, check=True).stdout)
    Draft7Validator.check_schema(schema)
    presets = [path.read_text() for path in sorted(Path(__file__).parents[1].glob("configs/*.toml"))]
    for text in presets + LEGAL + ILLEGAL:
        checked = subprocess.run([loligo, "check", "-"], input=text, capture_output=True, text=True)
        verdicts = checked.returncode == 0, Draft7Validator(schema).is_valid(tomllib.loads(text))
        assert verdicts == (text not in ILLEGAL,) * 2, (text, verdicts, checked.stderr)
    print(f"the schema and loligo agree on {len(presets + LEGAL + ILLEGAL)} models")


if __name__ == "__main__":
    main()
