"""A cell in the midst of a run."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from numbers import Real
from typing import TYPE_CHECKING, Any, overload

from loligo import _datasets, _native, _tables, _values
from loligo._errors import InputError, warn
from loligo._jobs import Watcher
from loligo._quantity import Quantity, with_quantities
from loligo._values import QuantityLike

if TYPE_CHECKING:
    import numpy
    import xarray
    from numpy.typing import NDArray

_curve_numbers = count(1)


def _in_ms(time: QuantityLike) -> float:
    if isinstance(time, Real):
        return float(time)
    text = _values.scalar_text(time)
    quantity = with_quantities(text.strip())
    if not isinstance(quantity, Quantity):
        raise InputError(f"`{text}` is no time; give one such as '5 ms', or a number of ms")
    return quantity.to("ms").magnitude


class RunningCell:
    """A cell that is advanced, read and changed. `Model.start` makes one.

    However a run is cut into pieces that end on its time steps, its samples are the same.
    """

    def __init__(self, cell: _native.RunningCell) -> None:
        self._cell, self._needs_threads = cell, cell.needs_threads()

    def _watcher(self) -> Watcher | None:
        return Watcher() if self._needs_threads else None

    @property
    def time_ms(self) -> float:
        """How far it has come."""
        return self._cell.time_ms()

    @property
    def dt_ms(self) -> float:
        """Its time step."""
        return self._cell.dt_ms()

    @property
    def x_um(self) -> NDArray[numpy.float64]:
        """The distance from the root of each place that it records."""
        return self._cell.x_um()

    def advance(self, time: QuantityLike) -> None:
        """Go on by this much, to the end of the nearest time step. A number is in ms.

        The model's own duration is no limit. After Ctrl-C the cell stays as far as it has come.
        """
        if not self._needs_threads:
            return warn(self._cell.advance(_in_ms(time), None))
        with Watcher() as watcher:
            warn(self._cell.advance(_in_ms(time), watcher))

    @overload
    def v(self, at: None = None) -> NDArray[numpy.float64]: ...
    @overload
    def v(self, at: str | Quantity | tuple[float, str]) -> float: ...
    @overload
    def v(self, at: object) -> Any: ...
    def v(self, at: QuantityLike = None) -> Any:
        """The membrane potential in mV, `at` a place such as "3 cm" or "node 5", or else at each of `x_um`."""
        return self.value("v", at)

    @overload
    def value(self, name: str, at: None = None) -> NDArray[numpy.float64]: ...
    @overload
    def value(self, name: str, at: str | Quantity | tuple[float, str]) -> float: ...
    @overload
    def value(self, name: str, at: object) -> Any: ...
    def value(self, name: str, at: QuantityLike = None) -> Any:
        """The same for any variable that could be recorded, such as "na.m" or "k.current", in the unit of a run.

        `axial_current` and `outside_potential` can be read only if `record.variables` has one of them.
        """
        name, at = _values.scalar_text(name), _values.plain(at)
        if at is None:
            return self._cell.values(name, self._watcher())
        if _values.is_list(at):
            import numpy

            return numpy.array([self.value(name, place) for place in at])
        return self._cell.value(name, _values.scalar_text(at), self._watcher())

    def set(self, settings: Mapping[str, Any]) -> None:
        """From now on, be the cell of its model with these dotted keys changed. If one is refused, none changes.

        Stimuli, conductances and the temperature may change; the grid, the states and the recording may not. A time,
        such as the `start` of a stimulus, counts from the start of the run.
        """
        if not isinstance(settings, Mapping):
            raise InputError("give the settings as a dictionary, such as {'stimulus.0.current': '2 uA'}")
        texts = []
        for key, value in (_values.split_unit(*entry) for entry in settings.items()):
            curves: dict[str, str] = {}
            texts.append((key, _values.setting(_tables.take_tables(value, key, curves))))
            for file_key, csv in curves.items():
                name = f"<table {next(_curve_numbers)}>"
                self._cell.hold(name, csv)
                texts.append((file_key, name))
        warn(self._cell.set(texts, self._watcher()))

    def copy(self) -> RunningCell:
        """A cell with the same past, and a future of its own. With channel noise, both draw the same random numbers."""
        return RunningCell(self._cell.copy())

    def __copy__(self) -> RunningCell:
        return self.copy()

    def __deepcopy__(self, _: object) -> RunningCell:
        return self.copy()

    def result(self) -> xarray.Dataset:
        """The run so far, as `Model.run` gives one. The cell can go on afterwards."""
        with Watcher() as watcher:
            contents, warnings = self._cell.result(watcher)
        warn(warnings)
        return _datasets.to_xarray(contents)

    def __repr__(self) -> str:
        return f"<loligo.RunningCell at {self.time_ms:g} ms>"
