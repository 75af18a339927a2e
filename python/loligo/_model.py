"""A model, and all that can be done with one."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from loligo import _datasets, _native, _options, _results, _sweeps, _tables, _values
from loligo._errors import InputError, MissingKeyError, warn
from loligo._figure import Figure
from loligo._jobs import Watcher
from loligo._options import FreeKeys, MeasureName, Windows, described
from loligo._quantity import with_quantities
from loligo._running_cell import RunningCell
from loligo._values import Path, QuantitiesLike, QuantityLike, TableLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import xarray

    from loligo._native import _Contents, _Options, _Printed

Found = TypeVar("Found", bound=_results.Result)


# Pickled results name these functions, and hold all their arguments but the last.
def _measure(model: Model, name: str, options: _Options, watcher: Watcher) -> _Printed:
    return model._native.measure(name, options, watcher)


def _check(model: Model, watcher: Watcher) -> _Printed:
    return model._native.check(watcher)


def _fit(model: Model, options: _Options, tables: dict[str, str], watcher: Watcher) -> _Printed:
    watcher.tables.update(tables)
    return model._native.fit(options, watcher)


def _sensitivity(model: Model, name: str, options: _Options, watcher: Watcher) -> _Printed:
    return model._native.sensitivity(name, options, watcher)


def _boundary(model: Model, name: str, options: _Options, watcher: Watcher) -> _Printed:
    return model._native.boundary(name, options, watcher)


def _bench(model: Model | None, name: str, options: _Options, watcher: Watcher) -> _Printed:
    return _native.bench(name, None if model is None else model._native, options, watcher)


def bench(kind: type[Found], model: Model | None, name: str, arguments: Mapping[str, Any]) -> Found:
    """One of the experiments of `loligo membrane`."""
    if not isinstance(model, Model | None):
        example = "ion='k'" if name == "nernst" else "permeability={'k': 1, 'na': 0.03}"
        raise InputError(f"the first argument of {name} is a Model; name the others, as in {name}({example})")
    given = _options.given(arguments)
    # Drawing it again must not write its tables again.
    again = partial(
        _bench, model, name, {key: texts for key, texts in given.items() if key not in ("output", "traces")}
    )
    with Watcher() as watcher:
        return kind(_bench(model, name, given, watcher), again)


def _with_one_region_key(tables: Mapping[str, Any]) -> dict[str, Any]:
    """A DataFrame is all the regions, and so may be called that."""
    is_renamed = _tables.is_frame(tables.get("regions")) and "region" not in tables
    return {"region" if is_renamed and key == "regions" else key: value for key, value in tables.items()}


def _unpack(packed: _Contents) -> Model:
    return Model._of(_native.unpack(packed))


def load(source: Path | xarray.Dataset) -> Model:
    """The model of a preset such as "squid", of a model file, or of a run or a sweep, whether stored or in memory."""
    if isinstance(source, str | os.PathLike):
        return Model._of(_native.load(source))
    return Model._of(_native.model_of(_datasets.model_contents(source)))


class Model:
    """One experiment, as a model file describes it. It never changes: `set` gives a new one.

    A quantity is a string with its unit, such as "10 um", or a pint quantity. An option that is left out has the
    command's default. Bad input raises `InputError`.
    """

    def __init__(self, tables: Mapping[str, Any]) -> None:
        """Take the tables of a model file, such as `{"axon": {"radius": "10 um"}}`."""
        if not isinstance(tables, Mapping):
            raise InputError(
                "Model takes a dictionary; for a file or a preset use loligo.load, for text Model.from_toml"
            )
        curves: dict[str, str] = {}
        tables = _tables.take_tables(_with_one_region_key(tables), "", curves)
        self._native = _native.parse("\n".join(_values.toml_entries(tables)) + "\n")
        for key, csv in curves.items():
            self._native = self._native.with_table(key, csv)

    @classmethod
    def _of(cls, native: _native.Model) -> Model:
        model = cls.__new__(cls)
        model._native = native
        return model

    @classmethod
    def from_toml(cls, text: str) -> Model:
        """Read the text of a model file. Paths in it are relative to the working directory."""
        return cls._of(_native.parse(_values.scalar_text(text)))

    def to_toml(self) -> str:
        """What was written and set, as the text of a model file."""
        return self._native.to_toml()

    def expanded(self) -> str:
        """The text of this model, with its `myelinated` fibre written out as `axon`, `myelin` and regions."""
        return self._native.expanded()

    def __repr__(self) -> str:
        return f"<loligo.Model>\n{self._native.outline()}".rstrip()

    def __setattr__(self, name: str, value: object) -> None:
        if type(self) is Model and not name.startswith("_"):
            raise AttributeError(f"a Model never changes; write model = model.set({{{name!r}: {value!r}}})")
        super().__setattr__(name, value)

    def __getitem__(self, key: str) -> Any:
        """The value of a dotted key: that which was written, its default, or that which a run would choose.

        One with a unit is a `Quantity`, a table is a dictionary, and the others are numbers, strings and lists.
        """
        try:
            value = self._native.value(_values.scalar_text(key), Watcher(is_worker=True))
        except InputError as error:
            raise MissingKeyError(str(error)) from None
        if value is None:
            raise MissingKeyError(f"this model has no value for {key}; `check` shows all that it has")
        return with_quantities(json.loads(value))

    # Without this, Python would count its way through `__getitem__`.
    __iter__: None = None

    def __eq__(self, other: object) -> bool:
        """Whether they describe one experiment, in whatever units and order, and whichever defaults they spell out."""
        return self._identity() == other._identity() if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> str:
        return self._native.identity(Watcher(is_worker=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self._native.pack(Watcher(is_worker=True)),)

    def set(self, settings: Mapping[str, Any]) -> Model:
        """A new model with these dotted keys changed. None clears a key.

        A key may give the unit of a bare number, as in `{"axon.radius (um)": 100}`. A `waveform` may be a pair of
        arrays, of times in ms and of factors; `potentials` likewise, in um and mV. Arrays of pint have their own units.
        Those two, and a `diameter`, may also be a Series or a DataFrame. `region` may be a DataFrame of regions.
        """
        if not isinstance(settings, Mapping):
            raise InputError("give the settings as a dictionary, such as {'axon.radius': '10 um'}")
        native = self._native
        for key, value in (_values.split_unit(*entry) for entry in _with_one_region_key(settings).items()):
            curves: dict[str, str] = {}
            native = native.with_setting(key, _values.setting(_tables.take_tables(value, key, curves)))
            for curve_key, csv in curves.items():
                native = native.with_table(curve_key, csv)
        return Model._of(native)

    def check(self) -> _results.Inspection:
        """Check the whole model, and show its `parts` and every default. `loligo.plot` of the result draws the cell."""
        with Watcher() as watcher:
            return _results.Inspection(_check(self, watcher), partial(_check, self))

    def run(self) -> xarray.Dataset:
        """Simulate the model. The result is what `xarray.open_dataset` gives for the file that `simulate` stores.

        It is in double precision, unless `record.precision` is written.
        """
        with Watcher() as watcher:
            contents, warnings = self._native.run(watcher)
        warn(warnings)
        return _datasets.to_xarray(contents)

    def start(self) -> RunningCell:
        """The cell at time zero, to be advanced, read and changed."""
        with Watcher() as watcher:
            cell, warnings = self._native.start(watcher)
        warn(warnings)
        return RunningCell(cell)

    @described
    def simulate(
        self, output: Path | None = None, *, resume: bool = False, checkpoint_every: QuantityLike = None
    ) -> _results.RunSummary:
        """Simulate the model into an HDF5 file of any size, as `loligo run` does, and give its summary."""
        options = _options.given(locals())
        with Watcher() as watcher:
            return _results.RunSummary(self._native.simulate(options, watcher))

    @described
    def sweep(
        self,
        measure: MeasureName | list[MeasureName] | tuple[MeasureName, ...],
        vary: Mapping[str, QuantitiesLike] | None = None,
        *,
        executor: Executor | None = None,
        points: TableLike = None,
        output: Path | None = None,
        shard: str | None = None,
        resume: bool = False,
        **options: Any,
    ) -> xarray.Dataset:
        """Make a measure at many values of some keys. The result has a variable for each column, along `point`.

        Args:
            measure: The name of a measure, such as "velocity" or "length_constant", or "run" for a run's summary.
                Or a list of names: the keys of all but the first then start with their name, as "threshold.outcome".
            vary: Values for each dotted key; several keys make a grid. Values are a range such as "1um:500um:20:log", a
                list of quantities, a pint array, or a pair of an array and its unit. Waveforms are a list, or a
                dictionary that names them.
            points: In place of a grid: a CSV file, a DataFrame or a dictionary of columns, with a row for each point.
            executor: Any of `concurrent.futures`, or Dask's `client.get_executor()`, to spread the points over.
            options: Those of the measure, such as `tolerance`.
        """
        names = measure if isinstance(measure, list | tuple) else [measure]
        if not all(isinstance(name, str) for name in names):
            raise InputError("name the measure first, as in sweep('velocity', {'axon.radius': '1um:500um:20:log'})")
        name, native = _values.scalar_text(",".join(names)), self._native
        curves: dict[str, str] = {}
        axes = _sweeps.axes({} if vary is None else vary, curves)
        with Watcher() as watcher:
            options |= {"vary": axes, "points": _sweeps.hand_over_points(points, curves, watcher)}
            for file, csv in curves.items():
                native = native.with_file(file, csv)
            given = _values.options(**options, output=output, shard=shard, resume=resume or None)
            if executor is None:
                contents, warnings = native.sweep(name, given, watcher)
            else:
                contents, warnings = _sweeps.spread(native, name, given, executor, watcher)
        warn(warnings)
        return _datasets.to_xarray(contents)

    @described
    def fit(
        self,
        data: TableLike,
        free: FreeKeys = None,
        *,
        window: Windows = None,
        skip: Windows = None,
        starts: int | None = None,
        output: Path | None = None,
    ) -> _results.Fit:
        """Find the values of some keys that best explain `data`. The result's `model` is the fitted one.

        Args:
            data: A CSV file, a DataFrame, a dictionary of columns whose headings give their units, or a list of these.
            free: A dotted key, a list of them, or a dictionary that gives each its bounds, such as ("10 um", "1 mm").
        """
        with Watcher() as watcher:
            files, keys = _tables.hand_over(data, watcher), _options.free_keys(free)
            options = _values.options(
                data=files, free=keys, window=_options.windows(window), skip=_options.windows(skip), starts=starts
            )
            # Drawing it again must not write its model again.
            again = partial(_fit, self, options, watcher.tables)
            found = _results.Fit(self._native.fit(options | _values.options(output=output), watcher), again)
        found.model = self.set(dict(setting.split("=") for setting in found.settings)) if found.settings else None
        return found

    @described
    def sensitivity(
        self,
        measure: MeasureName,
        keys: str | Sequence[str] | None = None,
        *,
        result: str | None = None,
        **options: Any,
    ) -> _results.Sensitivities:
        """How much the result of a measure depends on each key. `loligo.plot` of it draws the bar chart.

        Args:
            measure: The name of a measure, such as "velocity" or "length_constant".
            options: Those of the measure, such as `tolerance`.
        """
        given = _values.options(**options, keys=keys, result=result)
        work = partial(_sensitivity, self, _values.scalar_text(measure), given)
        with Watcher() as watcher:
            return _results.Sensitivities(work(watcher), work)

    @described
    def boundary(
        self, measure: MeasureName, between: FreeKeys, *, precision: float | None = None, **options: Any
    ) -> _results.Boundary:
        """The value of a key at which a measure's outcome changes. `between` may be `{key: (low, high)}`.

        Args:
            measure: The name of a measure, such as "velocity" or "run".
            options: Those of the measure.
        """
        given = _values.options(**options, between=_options.free_keys(between), precision=precision)
        work = partial(_boundary, self, _values.scalar_text(measure), given)
        with Watcher() as watcher:
            return _results.Boundary(work(watcher), work)

    def report(self, path: Path, *, data: TableLike = None, free: FreeKeys = None, **options: Any) -> None:
        """Write one self-contained .html page on the model: its findings, figures and methods.

        `data` are measured velocities or length constants against the radius or the diameter, as for `loligo.plot`.
        With `free` keys they may be of any kind, and the page has their `fit`. `loligo.report` has the other options.
        """
        report([self], path, data=data, free=free, **options)

    def _measure(self, kind: type[Found], name: str, arguments: Mapping[str, Any]) -> Found:
        work = partial(_measure, self, name, _options.given(arguments))
        with Watcher() as watcher:
            return kind(work(watcher), work)

    @described
    def velocity(
        self,
        tolerance: float | None = None,
        *,
        method: Literal["cable", "wave"] | None = None,
        from_: QuantityLike = None,
        to: QuantityLike = None,
        trials: int | None = None,
        each_spike: bool = False,
    ) -> _results.Velocity:
        """The conduction velocity with its error, and the spike's shape and cost."""
        return self._measure(_results.Velocity, "velocity", locals())

    @described
    def length_constant(self, *, at: QuantityLike = None, frequency: QuantityLike = None) -> _results.LengthConstant:
        """The length constants, the time constant and the input resistance."""
        return self._measure(_results.LengthConstant, "length-constant", locals())

    @described
    def impedance(
        self, *, at: QuantityLike = None, to: QuantityLike = None, frequency: QuantitiesLike = None
    ) -> _results.Impedance:
        """Input and transfer impedance and phase against frequency, and any resonance."""
        return self._measure(_results.Impedance, "impedance", locals())

    @described
    def threshold(
        self, tolerance: float | None = None, *, target: str | Sequence[str] | None = None, block: bool = False
    ) -> _results.Threshold:
        """The least amplitude that makes a spike, or that blocks one."""
        return self._measure(_results.Threshold, "threshold", locals())

    @described
    def strength_duration(
        self,
        tolerance: float | None = None,
        *,
        target: str | Sequence[str] | None = None,
        duration: QuantitiesLike = None,
    ) -> _results.StrengthDuration:
        """The threshold against the duration of a pulse, with the rheobase and the chronaxie."""
        return self._measure(_results.StrengthDuration, "strength-duration", locals())

    @described
    def refractory(self, tolerance: float | None = None) -> _results.RefractoryPeriod:
        """The least interval at which a second pulse makes a spike."""
        return self._measure(_results.RefractoryPeriod, "refractory", locals())

    @described
    def recovery_cycle(
        self,
        tolerance: float | None = None,
        *,
        conditioning: QuantityLike = None,
        interval: QuantitiesLike = None,
        target: str | Sequence[str] | None = None,
    ) -> _results.RecoveryCycle:
        """The change of threshold at intervals after a spike."""
        return self._measure(_results.RecoveryCycle, "recovery-cycle", locals())

    @described
    def electrotonus(
        self,
        tolerance: float | None = None,
        *,
        polarising: QuantitiesLike = None,
        delay: QuantitiesLike = None,
        polarising_duration: QuantityLike = None,
        target: str | Sequence[str] | None = None,
    ) -> _results.Electrotonus:
        """The change of threshold during and after a long, weak current."""
        return self._measure(_results.Electrotonus, "electrotonus", locals())

    @described
    def following(self, tolerance: float | None = None, *, count: int | None = None) -> _results.Following:
        """The highest rate at which a whole train of spikes gets through."""
        return self._measure(_results.Following, "following", locals())

    def spontaneous(self) -> _results.SpontaneousRate:
        """The rate at which channel noise fires the membrane."""
        return self._measure(_results.SpontaneousRate, "spontaneous", {})

    @described
    def compound(self, *, every_fibre: bool = False) -> _results.CompoundPotential:
        """The compound action potential of the model's nerve, and its recruitment by an electrode."""
        return self._measure(_results.CompoundPotential, "compound", locals())

    @described
    def gates(
        self, *, voltages: QuantitiesLike = None, calcium: QuantityLike = None, output: Path | None = None
    ) -> _results.GateCurves:
        """The rates, steady state and time constant of every gate."""
        return bench(_results.GateCurves, self, "gates", locals())

    @described
    def clamp(
        self,
        *,
        holding: QuantityLike = None,
        steps: QuantitiesLike = None,
        duration: QuantityLike = None,
        prepulse: QuantitiesLike = None,
        prepulse_duration: QuantityLike = None,
        block: str | Sequence[str] | None = None,
        output: Path | None = None,
        traces: Path | None = None,
    ) -> _results.ClampFamily:
        """A family of voltage steps on the model's membrane."""
        return bench(_results.ClampFamily, self, "clamp", locals())

    @described
    def firing(self, *, currents: QuantitiesLike = None, output: Path | None = None) -> _results.Firing:
        """The firing rate of the model's membrane under steady currents, and its bifurcations."""
        return bench(_results.Firing, self, "firing", locals())


@described
def report(
    models: Sequence[Model],
    path: Path,
    *,
    data: TableLike = None,
    free: FreeKeys = None,
    title: str | None = None,
    sections: str | Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    figures: Sequence[Figure | Path] = (),
    captions: Sequence[str] | None = None,
) -> None:
    """Write one self-contained .html page on several models, with their findings side by side.

    Args:
        figures: Your own: files, or what `loligo.plot` has made.
    """
    if not isinstance(models, Sequence) or not all(isinstance(model, Model) for model in models):
        raise InputError("give the models first, as a list")
    with Watcher() as watcher:
        files: list[Path] = []
        for number, figure in enumerate([figures] if isinstance(figures, str) else figures, 1):
            if isinstance(figure, Figure):
                watcher.tables[f"<figure {number}>"] = figure.to_bytes("svg").decode()
            files.append(f"<figure {number}>" if isinstance(figure, Figure) else figure)
        words = {"title": title, "sections": sections, "labels": labels, "captions": captions}
        options = _values.options(
            data=_tables.hand_over(data, watcher), free=_options.free_keys(free), figures=files or None, **words
        )
        warnings = _native.report([model._native for model in models], _values.scalar_text(path), options, watcher)
    warn(warnings)
