"""Runs and sweeps as xarray's Datasets, and back.

A Dataset is the root of a result file. The file's groups, which hold the spike times and the model's own files,
travel in its `encoding`, and in that of its first axis, which more of xarray's operations keep.
"""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

from loligo import _native, _witness
from loligo._errors import InputError

if TYPE_CHECKING:
    import xarray

    from loligo._native import _Array, _Contents
    from loligo._values import Path

GROUPS = "loligo_groups"
FIRST_AXES = ("time", "point")


class Rows:
    """A variable of two axes that the compiled part reads a few rows at a time, so that it is never copied whole."""

    def __init__(self, variable: xarray.Variable) -> None:
        self._variable, self.shape = variable, variable.shape

    def read(self, start: int, end: int) -> Any:
        return self._variable[start:end].values.astype(float)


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
    groups = [array for array in arrays if "/" in array[0]]
    for encoding in _encodings(dataset):
        encoding[GROUPS] = groups
    return dataset


def _encodings(dataset: xarray.Dataset) -> list[dict[Any, Any]]:
    return [dataset.encoding, *(dataset.variables[axis].encoding for axis in FIRST_AXES if axis in dataset.variables)]


def _read_groups(dataset: xarray.Dataset, path: Path) -> list[_Array]:
    """Those of the file that `dataset` was read from, unless that is gone or now holds another result."""
    attributes, groups = _native.read_groups(path) if os.path.exists(path) else ({}, [])
    return groups if all(dataset.attrs.get(name) == text for name, text in attributes.items()) else []


def _groups(dataset: xarray.Dataset) -> list[_Array]:
    """It refuses a Dataset whose numbers are not those of the result that they belong to."""
    encodings = _encodings(dataset)
    groups = next((encoding[GROUPS] for encoding in encodings if GROUPS in encoding), None)
    if groups is None:
        groups = next((_read_groups(dataset, encoding["source"]) for encoding in encodings if "source" in encoding), [])
    _witness.refuse_other_result(dataset, _group("witness/", groups))
    return list(groups)


def _group(prefix: str, groups: list[_Array]) -> xarray.Dataset:
    return _assemble(
        [(array[0].removeprefix(prefix), *array[1:]) for array in groups if array[0].startswith(prefix)], {}
    )


def _check(result: Any) -> None:
    if not hasattr(result, "data_vars"):
        raise InputError(
            f"a run or a sweep is an xarray.Dataset or the path of its file, not a {type(result).__name__}"
        )
    if "loligo_version" not in result.attrs:
        raise InputError("this Dataset is not a loligo result, or has lost its attributes")


def _values_of(variable: xarray.Variable) -> Any:
    if variable.dtype.kind not in "fiu":
        return [str(word) for word in variable.values.flat]
    if variable.ndim == 2:
        return Rows(variable.transpose("time", ..., missing_dims="ignore"))
    return variable.values.astype(float).reshape(-1)


def _array_of(name: str, dataset: xarray.Dataset) -> _Array:
    variable = dataset.variables[name]
    dimensions = [str(dimension) for dimension in variable.transpose("time", ..., missing_dims="ignore").dims]
    attributes = {str(key): str(text) for key, text in variable.attrs.items()}
    labels = [str(label) for label in dataset[name].coords if label not in dataset.dims]
    if labels and name in dataset.data_vars:
        attributes["coordinates"] = " ".join(labels)
    return name, dimensions, _values_of(variable), attributes


def to_contents(dataset: xarray.Dataset, *, with_arrays: bool = True) -> _Contents:
    """What the file of `dataset` would hold."""
    _check(dataset)
    arrays = [_array_of(name, dataset) for name in dataset.variables if with_arrays and isinstance(name, str)]
    return dict(dataset.attrs), arrays + [array for array in _groups(dataset) if not array[0].startswith("witness/")]


def model_contents(dataset: xarray.Dataset) -> _Contents:
    """What says which model `dataset` is of. For a part of a sweep, that takes its parameters."""
    import json

    attributes, groups = to_contents(dataset, with_arrays=False)
    if "sweep" in attributes and "point" not in dataset.coords and "point" not in dataset.dims:
        raise InputError("this part of a sweep has lost its `point`; take it without `drop=True`")
    if "sweep" not in attributes or "point" not in dataset.coords:
        return attributes, groups
    parameters = json.loads(attributes["columns"])[: json.loads(attributes["sweep"])["parameters"]]
    if lost := [name for name in parameters if name not in dataset]:
        if dataset["point"].size > 1:
            return attributes, groups
        raise InputError(f"this point of a sweep has lost its `{lost[0]}`")
    _, arrays = to_contents(dataset[parameters])
    return {**attributes, "columns": json.dumps(parameters)}, arrays


def for_native(result: xarray.Dataset | Path) -> Path | _Contents:
    return result if isinstance(result, str | os.PathLike) else to_contents(result)


def spikes(run: xarray.Dataset) -> xarray.Dataset:
    """The spikes of a run: the `time` and the position `x` of each, and the index `site` of that position.

    For a selection from a run, they are those at its positions and within its span of time.
    """
    _check(run)
    groups = _groups(run)
    found = _group("spikes/", groups)
    if "time" not in found:
        raise InputError(
            "this Dataset is not a run, or has been parted from its spike times, as it is by `to_netcdf` or when its "
            "file is replaced; `simulate` stores them"
        )
    if "time" not in run.coords or "x" not in run.coords:
        raise InputError("this Dataset has lost the `time` or the `x` of its run")
    _witness.refuse_other_axes(run, _group("witness/", groups))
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
