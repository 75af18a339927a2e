"""Figures of runs, sweeps and measures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from loligo import _native, _options, _tables, _values
from loligo._datasets import for_native
from loligo._errors import InputError, warn
from loligo._jobs import Watcher
from loligo._results import Result, _ThresholdChanges
from loligo._values import Path, QuantitiesLike, QuantityLike, TableLike

if TYPE_CHECKING:
    import pandas
    import xarray
    from typing_extensions import Unpack

Plotted: TypeAlias = "xarray.Dataset | Path | Result"
"""A run or a sweep, in memory or stored, or the result of a measure."""

# A figure is shown in a notebook at half the size of its pixels, so that it is sharp.
PIXELS_PER_SCREEN_PIXEL = 2


class FigureOptions(TypedDict, total=False):
    """What a figure shows, and how it looks. A range is "FROM:TO" or a pair of quantities."""

    kind: str
    variable: str
    time: QuantitiesLike
    position: QuantitiesLike
    range: QuantitiesLike
    at: QuantitiesLike
    times: QuantitiesLike
    branch: str
    title: str
    width: QuantityLike
    dpi: int
    seconds: float
    colormap: str
    plain: bool
    size: Literal["radius", "diameter"]
    x_scale: Literal["linear", "log", "sqrt"]
    y_scale: Literal["linear", "log", "sqrt"]
    x_range: QuantitiesLike
    y_range: QuantitiesLike
    x_label: str
    y_label: str
    x_unit: str
    y_unit: str


FigureOptions.__doc__ = _options.with_help(FigureOptions.__doc__, "plot", FigureOptions.__annotations__)


def _overlay(
    results: Sequence[Any], options: dict[str, list[str]], to_bytes: bool, watcher: Watcher
) -> tuple[list[str], bytes]:
    """Several recovery cycles, or curves of electrotonus, are drawn from their tables."""
    import csv
    import pathlib
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        paths = [pathlib.Path(folder, f"result {number}.csv") for number in range(1, len(results) + 1)]
        for path, result in zip(paths, results, strict=True):
            if not result.rows:
                raise InputError(f"a result has no thresholds to draw: {result.explanation}")
            with path.open("w", newline="") as file:
                csv.writer(file).writerows([result.rows[0].keys(), *(row.values() for row in result.rows)])
        return _native.plot([for_native(path) for path in paths], options, to_bytes, watcher)


class Figure:
    """A figure that `plot` has made. It shows itself in a notebook, and can be saved in any format and at any size."""

    def __init__(self, results: Sequence[Plotted], data: TableLike, options: Mapping[str, Any]) -> None:
        self._results, self._data, self._options = list(results), data, dict(options)
        self._warned: set[str] = set()
        self._preview_format = "gif" if options.get("kind") == "animation" else "png"
        self._preview = self.to_bytes(self._preview_format)

    def save(self, path: Path, **options: Unpack[FigureOptions]) -> None:
        """Write it as .png, .svg or .pdf, runs also as .gif, or its numbers as .csv. `options` replace its own."""
        self._write(path, options, to_bytes=False)

    def to_bytes(self, format: str = "png", **options: Unpack[FigureOptions]) -> bytes:
        """The contents of the file that `save` would write with this ending."""
        if not format.isalpha():
            raise InputError("the format is png, svg, pdf, gif or csv")
        return self._write(f"figure.{format}", options, to_bytes=True)

    def curves(self) -> pandas.DataFrame:
        """The numbers that it draws. The column `series` names each curve, and the other headings give their units."""
        return _tables.to_frame(self.to_bytes("csv"))

    def _write(self, path: Path, options: Mapping[str, Any], *, to_bytes: bool) -> bytes:
        chosen = {**self._options, **options}
        shown = "".join(f", {name}={value!r}" for name, value in chosen.items() if value is not None)
        call = f"loligo.plot(...{shown})"
        with Watcher() as watcher:
            given = _values.options(**chosen, plot=path, data=_tables.hand_over(self._data, watcher), command=call)
            warnings, contents = self._draw(given, to_bytes, watcher)
        warn(warning for warning in warnings if warning not in self._warned)
        self._warned.update(warnings)
        return contents

    def _draw(self, options: dict[str, list[str]], to_bytes: bool, watcher: Watcher) -> tuple[list[str], bytes]:
        stored = [result for result in self._results if not isinstance(result, Result)]
        if len(stored) == len(self._results):
            return _native.plot([for_native(result) for result in stored], options, to_bytes, watcher)
        if len(self._results) > 1 and all(isinstance(result, _ThresholdChanges) for result in self._results):
            return _overlay(self._results, options, to_bytes, watcher)
        [result, *others] = self._results
        drawing = result._find_drawing(watcher) if isinstance(result, Result) and not others else None
        if drawing is None:
            raise InputError("a figure is of runs, of sweeps, or of the result of one measure")
        return drawing.draw(options, to_bytes, watcher)

    def _repr_png_(self) -> bytes | None:
        return self._preview if self._preview_format == "png" else None

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        import base64

        media_type = f"image/{self._preview_format}"
        size = {}
        if self._preview_format == "png":
            size["width"] = int.from_bytes(self._preview[16:20], "big") // PIXELS_PER_SCREEN_PIXEL
        return {media_type: base64.b64encode(self._preview).decode()}, {media_type: size}

    def __repr__(self) -> str:
        return "<loligo.Figure: save it with .save('figure.png')>"


def plot(
    *results: Plotted | Sequence[Plotted],
    labels: str | Sequence[str] | None = None,
    data: TableLike = None,
    **options: Unpack[FigureOptions],
) -> Figure:
    """Draw runs or sweeps, as `loligo plot` does, or the figure that explains the result of a measure.

    Args:
        results: Datasets, or the paths of stored results; several share the figure. Or the result of one measure,
            or several of `recovery_cycle` or of `electrotonus`.
        labels: For the legend: one for each result, and then one for each table of `data`.
        data: Measured points: a CSV file, or a dictionary or DataFrame whose headings give the units; or a list
            of those.
        options: Those of `FigureOptions`, such as `kind="traces"`, `at=["2 cm", "8 cm"]` or `x_scale="sqrt"`.
    """
    if "ax" in options:
        raise InputError("loligo draws its own figures; for your axes, plot the Dataset, or loligo.plot(...).curves()")
    flat = [
        one
        for result in results
        for one in (result if isinstance(result, Sequence) and not isinstance(result, str) else [result])
    ]
    return Figure(flat, data, {**options, "labels": labels})
