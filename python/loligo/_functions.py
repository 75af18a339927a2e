"""What needs no model."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from loligo import _datasets, _native, _values
from loligo._errors import warn
from loligo._jobs import Watcher
from loligo._model import Model, bench
from loligo._options import described
from loligo._results import ConstantField, Listing, NernstPotentials

if TYPE_CHECKING:
    import xarray

    from loligo._values import Path, QuantitiesLike, QuantityLike


def merge(shards: Iterable[xarray.Dataset | Path], *, output: Path | None = None) -> xarray.Dataset:
    """Join the shards of a sweep, in any order, and with an `output` store the whole as .csv or .h5."""
    with Watcher() as watcher:
        opened = [_datasets.for_native(shard) for shard in shards]
        contents, warnings = _native.merge(opened, _values.options(output=output), watcher)
    warn(warnings)
    return _datasets.to_xarray(contents)


def save(result: xarray.Dataset, path: Path) -> None:
    """Store a whole run or a sweep in a file that ends in .h5, as the command would have, with its spikes and files."""
    with Watcher() as watcher:
        _native.save(_datasets.to_contents(result), _values.scalar_text(path), watcher)


def power_laws(sweep: xarray.Dataset, key: str | None = None) -> xarray.Dataset:
    """The `exponent` with which the result of a sweep follows one key, at each value of the other keys.

    It is NaN where the points follow no power law.

    Args:
        key: One of those that were varied; by default the first.
    """
    return _datasets.to_xarray(_native.power_laws(_datasets.to_contents(sweep), key))


@described
def nernst(
    model: Model | None = None,
    *,
    ion: str | None = None,
    valence: int | None = None,
    inside: QuantityLike | Mapping[str, QuantityLike] = None,
    outside: QuantityLike | Mapping[str, QuantityLike] = None,
    temperature: QuantityLike = None,
    preparation: str | None = None,
) -> NernstPotentials:
    """Nernst potentials. With a `model`, its temperature and ions hold. Concentrations may be as `{"k": "140 mM"}`."""
    return bench(NernstPotentials, model, "nernst", locals())


@described
def ghk(
    model: Model | None = None,
    *,
    permeability: Mapping[str, QuantityLike] | None = None,
    voltages: QuantitiesLike = None,
    inside: Mapping[str, QuantityLike] | None = None,
    outside: Mapping[str, QuantityLike] | None = None,
    temperature: QuantityLike = None,
    preparation: str | None = None,
) -> ConstantField:
    """The Goldman-Hodgkin-Katz resting potential, and the constant-field currents.

    With a `model`, its temperature and ions hold. A `permeability` may be as `{"k": 1, "na": 0.03}`.
    """
    return bench(ConstantField, model, "ghk", locals())


def channels(name: str | None = None) -> Listing:
    """The channels and membranes that come with loligo, or the `definition` of the one called `name`."""
    return bench(Listing, None, "channels", locals())


def presets() -> Listing:
    """The presets that `load` knows, with a line on each."""
    return Listing(_native.presets())


def preset_text(name: str) -> str:
    """The model file of a preset, with its comments."""
    return _native.preset_text(_values.scalar_text(name))


def model_schema() -> dict[str, Any]:
    """A JSON Schema of model files, which lists every key."""
    return dict(json.loads(_native.model_schema()))
