"""Keyword arguments. The library defines each one, with its help and its default; a signature only gives it a type."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypeVar

from loligo import _native, _values
from loligo._values import QuantitiesLike

FreeKeys: TypeAlias = str | Sequence[str] | Mapping[str, QuantitiesLike] | None
"""A dotted key, a list of them, or a dictionary that gives each its bounds."""
Windows: TypeAlias = str | Sequence[Any] | None
"""A span of time as "FROM:TO" or as a pair, or a list of those."""
MeasureName: TypeAlias = Literal[
    "run",
    "velocity",
    "length_constant",
    "length-constant",
    "impedance",
    "threshold",
    "strength_duration",
    "strength-duration",
    "refractory",
    "recovery_cycle",
    "recovery-cycle",
    "electrotonus",
    "following",
    "spontaneous",
    "compound",
]
"""The name of a method that measures, or "run" for the summary of a run."""

Function = TypeVar("Function", bound=Callable[..., Any])


def given(arguments: Mapping[str, Any]) -> dict[str, list[str]]:
    """The options among a function's `arguments`."""
    return _values.options(**{name: value for name, value in arguments.items() if name not in ("self", "model")})


def free_keys(free: FreeKeys) -> list[str] | None:
    """Each as the command takes it."""
    if not isinstance(free, Mapping):
        return None if free is None else _values.texts([free] if isinstance(free, str) else free)
    ranges = {key: [] if bounds is None else _values.options(bounds=bounds)["bounds"] for key, bounds in free.items()}
    return [f"{key}={':'.join(ends)}" if ends else key for key, ends in ranges.items()]


def windows(spans: Windows) -> list[str] | None:
    """Each as FROM:TO. One pair of times is one window."""
    if spans is None or isinstance(spans, str):
        return None if spans is None else [spans]
    texts = [":".join(_values.options(window=window)["window"]) for window in spans]
    return texts if all(":" in text for text in texts) else [":".join(texts)]


def with_help(text: str | None, job: str, names: Collection[str]) -> str:
    """A docstring, with a line for each option of `job` that has one of these `names` and is not yet explained."""
    first, _, rest = (text or "").partition("\n")
    text = f"{first}\n{textwrap.dedent(rest)}".strip()
    options = [(name, words) for name, words in _native.options_of(job) if name in names and f" {name}: " not in text]
    lines = "".join(f"\n    {name}: {words}" for name, words in options)
    return text + ("" if "Args:" in text else "\n\nArgs:") + lines


def described(function: Function) -> Function:
    """Adds to the docstring of `function` the help of the options of the job that it is named for."""
    function.__doc__ = with_help(function.__doc__, function.__name__, function.__annotations__)
    return function
