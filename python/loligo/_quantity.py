"""Numbers with units: our own, which a model gives, and those of pint, which it takes."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache, total_ordering
from numbers import Real
from typing import Any, overload

from loligo import _native
from loligo._errors import InputError

# Two numbers that differ by less than this share are one, in different units.
ROUNDING = 1e-12


@total_ordering
@dataclass(frozen=True, eq=False)
class Quantity:
    """A number and its unit, as `model[key]` gives it. It can be scaled, added to, compared, and set again.

    For more than that, hand its `magnitude` and `units` to pint.
    """

    magnitude: float
    units: str

    # NumPy then leaves `array * quantity` to this class.
    __array_ufunc__ = None

    def to(self, units: str) -> Quantity:
        """The same in another unit, such as "mm"."""
        magnitude = _native.convert(1.0, self.units, units)
        if magnitude is None:
            raise InputError(f"{self} cannot be given in {units}")
        zero = _native.convert(0.0, self.units, units) or 0.0
        if isinstance(self.magnitude, Real):
            return Quantity(_native.convert(self.magnitude, self.units, units) or 0.0, units)
        return Quantity(zero + self.magnitude * (magnitude - zero), units)

    def _in_own_unit(self, other: Any) -> float:
        if not hasattr(other, "magnitude"):
            raise TypeError(f"{other!r} has no unit; write loligo.Quantity(NUMBER, {self.units!r})")
        return (other if isinstance(other, Quantity) else Quantity(*of_pint(other))).to(self.units).magnitude

    def __mul__(self, factor: Any) -> Quantity:
        if hasattr(factor, "units") or isinstance(factor, str | list | tuple):
            return NotImplemented
        if self.units == "degC":
            raise TypeError("a temperature in degC cannot be scaled; add to it")
        return Quantity(self.magnitude * factor, self.units)

    __rmul__ = __mul__

    @overload
    def __truediv__(self, other: Quantity) -> float: ...
    @overload
    def __truediv__(self, other: float) -> Quantity: ...
    def __truediv__(self, other: Any) -> Quantity | float:
        if hasattr(other, "magnitude"):
            return self.magnitude / self._in_own_unit(other)
        return Quantity((self * 1).magnitude / other, self.units)

    def __neg__(self) -> Quantity:
        return Quantity(-self.magnitude, self.units)

    def __abs__(self) -> Quantity:
        return Quantity(abs(self.magnitude), self.units)

    def __add__(self, difference: Quantity) -> Quantity:
        # The zero of a temperature's unit does not count.
        step = self._in_own_unit(difference) - self._in_own_unit(type(difference)(0.0, difference.units))
        return Quantity(self.magnitude + step, self.units)

    def __sub__(self, difference: Quantity) -> Quantity:
        return -(-self + difference)

    def __eq__(self, other: object) -> bool:
        try:
            return math.isclose(self.magnitude, self._in_own_unit(with_quantities(other)), rel_tol=ROUNDING)
        except (InputError, TypeError):
            return False

    def __lt__(self, other: Quantity) -> bool:
        return self.magnitude < self._in_own_unit(other) and self != other

    def __str__(self) -> str:
        return f"{self.magnitude!r}".removesuffix(".0") + f" {self.units}"

    def __format__(self, spec: str) -> str:
        return f"{self.magnitude:{spec}} {self.units}" if spec else str(self)


def with_quantities(value: Any) -> Any:
    """The JSON of a model's key, with a `Quantity` for each string that is one, in the unit that results have."""
    if isinstance(value, dict):
        return {key: with_quantities(member) for key, member in value.items()}
    if isinstance(value, list):
        return [with_quantities(member) for member in value]
    parts = re.fullmatch(r"(-?\d*\.?\d+(?:e[-+]?\d+)?) ?(\S+)", value) if isinstance(value, str) else None
    if parts is None:
        return value
    usual = (unit for unit in _native.units() if _native.convert(1.0, parts[2], unit) is not None)
    return next((Quantity(float(parts[1]), parts[2]).to(unit) for unit in usual), value)


def _as_pint_writes(unit: str) -> str:
    return re.sub(r"(?<=[a-z])(\d)", r"**\1", {"%": "percent", "mM": "mmol/l"}.get(unit, unit))


@cache
def _unit_to_use(kind: Any, units: Any) -> tuple[str, bool]:
    """A unit of loligo's for these `units` of pint's, and whether a number must be converted to it."""
    one, own = kind(1.0, units), format(units, "~C").replace("**", "^")
    if one.dimensionless:
        # A ratio such as nA/pA is a plain number.
        is_angle = format(one.to_root_units().units, "~C") == "rad"
        return ("deg", own != "deg") if is_angle else ("%", False) if own == "%" else ("", True)
    for unit in _native.units():
        if one.is_compatible_with(_as_pint_writes(unit)):
            ours, theirs = _native.convert(1.0, own, unit), one.to(_as_pint_writes(unit)).magnitude
            return (own, False) if ours is not None and math.isclose(ours, theirs, rel_tol=ROUNDING) else (unit, True)
    return own, False


def of_pint(quantity: Any) -> tuple[Any, str]:
    """Its numbers and their unit. One that loligo does not know, or would misread, is converted by pint."""
    kind: type = type(quantity)
    unit, must_convert = _unit_to_use(kind, quantity.units)
    return (quantity.to(_as_pint_writes(unit)) if must_convert else quantity).magnitude, unit
