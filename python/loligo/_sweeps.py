"""A sweep in this process, or as shards on an executor."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from loligo import _native, _tables, _values
from loligo._errors import InputError, SolverError
from loligo._jobs import Watcher

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from loligo._native import _Contents, _Options

    _Compute = Callable[[_Options], tuple[_Contents, list[str]]]

# Enough to keep a cluster busy, and few enough that checking the model for each costs little.
MOST_SHARDS = 256
SECONDS_BETWEEN_LOOKS = 0.1


POINTS = "<points>"


def hand_over_points(points: Any, files: dict[str, str], watcher: Watcher) -> Any:
    """The name under which the sweep reads them. The curves among them are added to `files`."""
    if not hasattr(points, "keys"):
        return points
    if isinstance(points, Mapping):
        points = dict(_name_curves(key, column, files) for key, column in points.items())
    watcher.tables[POINTS] = _tables.to_csv(_tables.with_named_index(points))
    return POINTS


def _name_curves(key: str, values: Any, files: dict[str, str]) -> tuple[str, Any]:
    """`values` with each curve moved to `files`. Curves are a list, or a dictionary or a DataFrame that names them."""
    if _tables.is_frame(values) or isinstance(values, Mapping):
        labelled = [(label, values[label]) for label in values.keys()]
    elif isinstance(values, list | tuple) and not _values.is_pair_with_unit(values):
        labelled = [(f"table {number}", member) for number, member in enumerate(values, len(files) + 1)]
    else:
        return key, values
    file_key = next(filter(None, (_tables.key_of_table(key, member) for _, member in labelled)), None)
    if file_key is None:
        return key, values
    names = []
    for label, member in labelled:
        if isinstance(member, str | os.PathLike):
            names.append(member)
            continue
        name, csv = str(label), _tables.curve_to_csv(file_key, member)
        if files.setdefault(name, csv) != csv:
            raise InputError(f"two different curves are called {label}")
        names.append(name)
    return file_key, names


def axes(vary: Mapping[str, Any], files: dict[str, str]) -> list[str]:
    """Each key with its values, as it would follow `--vary`. The curves among them are added to `files`."""
    if not isinstance(vary, Mapping):
        raise InputError("give what to vary as a dictionary, such as {'axon.radius': ['1 um', '10 um']}")
    entries = (_name_curves(*_values.split_unit(key, values), files) for key, values in vary.items())
    return [f"{key}={_as_list(values)}" for key, values in entries]


def _as_list(values: Any) -> str:
    """A string is a list already. In a member of a real list, such as a path, a comma is part of the value."""
    if isinstance(values, str):
        return _values.checked(values)
    texts = _values.texts(values)
    return ",".join(_values.toml(text) if "," in text and not re.match(r"[-+.]?\d", text) else text for text in texts)


def compute_shard(
    model: _Contents, tables: dict[str, str], measure: str, options: _Options
) -> tuple[_Contents, list[str]]:
    """What a worker does."""
    with Watcher(is_worker=True) as watcher:
        watcher.tables = tables
        return _native.unpack(model).sweep(measure, options, watcher)


def spread(
    model: _native.Model, measure: str, options: _Options, executor: Executor, watcher: Watcher
) -> tuple[_Contents, list[str]]:
    """Compute the sweep in shards on `executor`. Each goes into the checkpoint of its output as it comes."""
    if "shard" in options:
        raise InputError("an executor shares out the points itself, so it takes no `shard`")
    # A worker may be in another folder, or on another machine.
    watcher.tables.update({path: _native.read_table(path) for path in options.get("points", []) if path != POINTS})
    sweep = model.open_sweep(measure, options, watcher)
    of_workers = {name: texts for name, texts in options.items() if name not in ("output", "resume")}
    try:
        compute = partial(compute_shard, model.pack(watcher), watcher.tables, measure)
        warnings = _gather(sweep, compute, of_workers, executor, watcher)
    except BaseException:
        with suppress(SolverError):
            sweep.close(watcher)
        raise
    whole, of_whole = sweep.close(watcher)
    return whole, sorted(warnings - set(of_whole)) + of_whole


def _gather(
    sweep: _native.OpenSweep, compute: _Compute, options: _Options, executor: Executor, watcher: Watcher
) -> set[str]:
    """Add to `sweep` each shard that it lacks. It gives their warnings."""
    from concurrent.futures import FIRST_COMPLETED, wait

    count, numbers = sweep.shards_to_do(MOST_SHARDS)
    waiting, warnings = set(), set()
    try:
        for number in numbers:
            waiting.add(executor.submit(compute, {**options, "shard": [f"{number}/{count}"]}))
        while waiting:
            done, waiting = wait(waiting, SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
            # Those that succeeded are kept before any failure is raised.
            for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
                shard, own = future.result()
                sweep.add(shard)
                warnings.update(own)
            watcher.hear((count - len(waiting), count, "shards"), [])
    finally:
        for future in waiting:
            future.cancel()
    return warnings
