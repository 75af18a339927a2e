"""Python's values as the text that the command would be given. Reading that text is the library's work."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any, TypeAlias

from loligo._errors import InputError
from loligo._quantity import Quantity, of_pint

QuantityLike: TypeAlias = Any
"""A string with its unit such as "10 um", a pair such as (10, "um"), a `Quantity`, or a quantity of pint."""
QuantitiesLike: TypeAlias = Any
"""A range such as "1um:500um:20:log", a list of quantities, an array of pint, or a pair of an array and its unit."""
TableLike: TypeAlias = Any
"""A CSV file, or a DataFrame or a dictionary of columns whose headings give their units."""
Path: TypeAlias = str | os.PathLike[str]
"""The name of a file."""

DEEPEST_NESTING = 100
MICRO = str.maketrans("\u00b5\u03bc", "uu")


def is_quantity(value: object) -> bool:
    """Whether it is one of ours, or of pint's. That is told without importing pint."""
    return hasattr(type(value), "magnitude") and hasattr(type(value), "units")


def is_pair_with_unit(value: object) -> bool:
    """Whether it is as (10, "um") or (array, "um"), and no two values such as (0, "5 ms")."""
    if not (isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], str)):
        return False
    return not (isinstance(value[0], str) or is_quantity(value[0]) or re.match(r"\s*[-+.]?\d(?!/)", value[1]))


def numbers_and_unit(value: Any) -> tuple[Any, str] | None:
    """If `value` is a quantity or a span of time: its bare numbers, and their unit."""
    if isinstance(value, Quantity):
        return value.magnitude, value.units
    if is_quantity(value):
        return of_pint(value)
    if is_pair_with_unit(value):
        return value[0], value[1]
    if isinstance(value, timedelta):
        return value / timedelta(milliseconds=1), "ms"
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if kind == "M":
        raise InputError("a date cannot stand here; give the time since the start")
    if kind == "m":
        import numpy

        return numpy.asarray(value) / numpy.timedelta64(1, "ms"), "ms"
    return None


def refuse_other_unit(array: Any, key: str, unit: str) -> None:
    """xarray keeps the `units` of an array through arithmetic, so they cannot be trusted against those of a key."""
    own = array.attrs.get("units", "1") if hasattr(array, "dims") and not is_quantity(array.data) else "1"
    if own.translate(MICRO) not in ("1", unit.translate(MICRO)):
        raise InputError(f"`{key}` is in {unit}, and its array says {own}; leave out the key's unit, or give `.values`")


def plain(value: Any) -> Any:
    """`value` with arrays as lists, and quantities and paths as strings."""
    if type(value) in (str, float, int):
        return value
    if converted := numbers_and_unit(value):
        return with_unit(*converted)
    if getattr(value, "dtype", None) == "float32":
        # Its shortest digits are what was meant; those of the nearest double are not.
        value = value.astype(str).astype(float) if not hasattr(value, "attrs") else value
    if hasattr(value, "filled") and value.mask.any():
        raise InputError("a value is masked; leave it out, or fill it")
    if hasattr(value, "attrs") and hasattr(value, "values"):
        # One of xarray's arrays may hold a quantity, or name its unit.
        unit = value.attrs.get("units", "1")
        return plain(getattr(value, "data", value.values)) if unit == "1" else with_unit(value.values, unit)
    if hasattr(value, "tolist"):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def with_unit(numbers: Any, unit: str) -> Any:
    """A number, or each of several, as a string with `unit`."""
    numbers = plain(numbers)
    if is_list(numbers):
        return [with_unit(scalar_text(number), unit) for number in numbers]
    return f"{scalar_text(numbers)} {unit}".strip()


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def scalar_text(value: Any) -> str:
    value = plain(value)
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return checked(value)
    if isinstance(value, int | float):
        return repr(value)
    if hasattr(value, "__float__"):
        return repr(float(value))
    raise InputError(f"a {type(value).__name__} cannot stand here; give a number, a string or a quantity")


def checked(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{text!r} is not valid text") from None
    return text


def texts(values: Any) -> list[str]:
    """One value or several, each as text."""
    values = plain(values)
    if isinstance(values, Mapping):
        return [f"{name}={scalar_text(value)}" for name, value in values.items()]
    return [scalar_text(value) for value in values] if is_list(values) else [scalar_text(values)]


def options(**given: Any) -> dict[str, list[str]]:
    """The keyword arguments that were given, for the compiled part."""
    return {name: texts(value) for name, value in given.items() if value is not None}


def split_unit(key: object, value: Any) -> tuple[str, Any]:
    """A key may give the unit of bare numbers, as `axon.radius (um)` does."""
    if not isinstance(key, str):
        raise InputError(f"a key is a string, such as 'axon.radius', and {key!r} is not")
    name, bracket, unit = checked(key).partition("(")
    if not bracket:
        return key, value
    unit = unit.strip().removesuffix(")")
    for member in value if isinstance(value, list | tuple) else [value]:
        refuse_other_unit(member, key, unit)
    if has_own_unit(value):
        return name.strip(), value
    if isinstance(value, str) and value.count(":") >= 2:
        first, last, rest = value.split(":", 2)
        return name.strip(), f"{first} {unit}:{last} {unit}:{rest}"
    if is_list(value) and not hasattr(value, "tolist") and not hasattr(value, "attrs"):
        return name.strip(), [member if has_own_unit(member) else with_unit(member, unit) for member in value]
    return name.strip(), with_unit(value, unit)


def has_own_unit(value: Any) -> bool:
    """Whether it is a quantity or a span of time, or one of xarray's arrays that holds one or names its unit."""
    if hasattr(value, "dims"):
        return has_own_unit(value.data) or value.attrs.get("units", "1") != "1"
    return numbers_and_unit(value) is not None


def toml(value: Any, depth: int = 0) -> str:
    """`value` as it would follow `=` in a model file."""
    if depth > DEEPEST_NESTING:
        raise InputError(f"tables and lists are nested more than {DEEPEST_NESTING} deep")
    value = plain(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(toml_entries(value, depth + 1)) + " }"
    if is_list(value):
        return "[" + ", ".join(toml(member, depth + 1) for member in value) + "]"
    if value is None or isinstance(value, str):
        return json.dumps(scalar_text(value), ensure_ascii=False)
    return scalar_text(value)


def toml_entries(table: Mapping[str, Any], depth: int = 0) -> list[str]:
    """A line `key = value` for each entry. A key may be dotted."""
    entries = []
    for key, value in (split_unit(*entry) for entry in table.items()):
        parts = (part if part.isascii() and part.isidentifier() else toml(part) for part in key.split("."))
        entries.append(f"{'.'.join(parts)} = {toml(value, depth)}")
    return entries


def setting(value: Any) -> str:
    """`value` as it would follow `--set KEY=`."""
    value = plain(value)
    return toml(value) if isinstance(value, Mapping) or is_list(value) else scalar_text(value)
