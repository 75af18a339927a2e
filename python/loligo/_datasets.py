"""Runs and sweeps as xarray's Datasets, and back.

A Dataset is the root of a result file. The file's groups, which hold the spike times and the model's own files,
travel in its `encoding`.
"""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

from loligo import _native
from loligo._errors import InputError

if TYPE_CHECKING:
    import xarray

    from loligo._native import _Array, _Contents
    from loligo._values import Path

GROUPS = "loligo_groups"


def _assemble(arrays: list[_Array], attributes: dict[str, Any]) -> xarray.Dataset:
    import numpy
    import xarray

    variables, coordinates = {}, set()
    for name, dimensions, values, own_attributes in arrays:
        coordinates.update(own_attributes.get("coordinates", "").split())
        shown = {key: text for key, text in own_attributes.items() if key != "coordinates"}
        values = numpy.array(values, dtype=str) if isinstance(values, list) else values
        variables[name] = xarray.Variable(dimensions, values, shown)
    return xarray.Dataset(variables, attrs=attributes).set_coords(sorted(coordinates))


def to_xarray(contents: _Contents) -> xarray.Dataset:
    """The arrays are not copied."""
    attributes, arrays = contents
    dataset = _assemble([array for array in arrays if "/" not in array[0]], attributes)
    dataset.encoding[GROUPS] = [array for array in arrays if "/" in array[0]]
    return dataset


def _groups(dataset: xarray.Dataset) -> list[_Array]:
    if GROUPS in dataset.encoding:
        return list(dataset.encoding[GROUPS])
    return _native.read_groups(dataset.encoding["source"]) if "source" in dataset.encoding else []


def _check(result: Any) -> None:
    if not hasattr(result, "data_vars"):
        raise InputError(
            f"a run or a sweep is an xarray.Dataset or the path of its file, not a {type(result).__name__}"
        )
    if "loligo_version" not in result.attrs:
        raise InputError("this Dataset is not a loligo result, or has lost its attributes")


def to_contents(dataset: xarray.Dataset, *, with_arrays: bool = True) -> _Contents:
    """What the file of `dataset` would hold."""
    _check(dataset)
    arrays: list[_Array] = []
    for name, variable in dataset.variables.items() if with_arrays else ():
        variable = variable.transpose("time", ..., missing_dims="ignore")
        is_numeric = variable.dtype.kind in "fiu"
        values = variable.values.astype(float) if is_numeric else [str(word) for word in variable.values.flat]
        arrays.append((str(name), [], values, {str(key): str(text) for key, text in variable.attrs.items()}))
    return dict(dataset.attrs), arrays + _groups(dataset)


def for_native(result: xarray.Dataset | Path) -> Path | _Contents:
    return result if isinstance(result, str | os.PathLike) else to_contents(result)


def spikes(run: xarray.Dataset) -> xarray.Dataset:
    """The spikes of a run: the `time` and the position `x` of each, and the index `site` of that position.

    For a selection from a run, they are those at its positions and within its span of time.
    """
    _check(run)
    arrays = [(array[0].removeprefix("spikes/"), *array[1:]) for array in _groups(run) if "spikes/" in array[0]]
    if not arrays:
        raise InputError("this Dataset is not a run, or has been parted from its spike times")
    if "time" not in run.coords or "x" not in run.coords:
        raise InputError("this Dataset has lost the `time` or the `x` of its run")
    found = _assemble(arrays, {})
    sites = _sites_within(run, found)
    start, end = _span_of(run)
    is_selected = (sites >= 0) & (found["time"].values >= start) & (found["time"].values <= end)
    found = found.assign(site=found["site"].copy(data=sites)).isel(spike=is_selected)
    return found.assign_coords(spike=found["spike"].astype(int))


def _sites_within(run: xarray.Dataset, found: xarray.Dataset) -> Any:
    """For each spike, the index of its position in `run`, or -1 if that has been left out."""
    import numpy

    name = "site" if "site" in run.coords else "x"
    places = run[name].values.ravel().tolist()
    index_of = {place: index for index, place in enumerate(places)}
    # A position may be recorded twice, so a spike keeps its own index where that still fits.
    indices = [
        site if places[site : site + 1] == [place] else index_of.get(place, -1)
        for site, place in zip(found["site"].values.astype(int).tolist(), found[name].values.tolist(), strict=True)
    ]
    return numpy.array(indices, dtype=int)


def _span_of(run: xarray.Dataset) -> tuple[float, float]:
    """A run may go on for a little after its last sample, and that belongs to a selection that has the sample."""
    import json

    times = sorted(run["time"].values.ravel().tolist())
    if not times:
        return math.inf, -math.inf
    duration = json.loads(run.attrs.get("summary", "{}")).get("duration_ms", math.inf)
    is_last_sample = 2 * times[-1] - times[-2:][0] > duration
    return times[0], math.inf if is_last_sample else times[-1]
