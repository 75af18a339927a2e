"""Arrays in place of CSV files: waveforms, electrode potentials, diameters and measured points."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from loligo import _jobs, _values
from loligo._errors import InputError

if TYPE_CHECKING:
    import pandas

    from loligo._jobs import Watcher

# The keys of a model that name a table, and the names and default units of its two columns.
COLUMNS = {
    "waveform": (("time", "ms"), ("factor", "")),
    "potentials": (("position", "um"), ("potential", "mV")),
    "diameter.file": (("position", "um"), ("diameter", "um")),
    "radius.file": (("position", "um"), ("radius", "um")),
}


def is_frame(value: object) -> bool:
    return hasattr(type(value), "columns") and hasattr(type(value), "iloc")


def is_series(value: object) -> bool:
    return hasattr(type(value), "to_frame") and hasattr(type(value), "iloc")


def kind_of_table(key: str) -> str | None:
    return next((kind for kind in COLUMNS if f".{key}".endswith(f".{kind}")), None)


def is_profile(value: Any) -> bool:
    """Whether a size is a table, and no number, taper or formula."""
    if isinstance(value, Mapping):
        return not {"formula", "file", "unit"} & set(value)
    if isinstance(value, tuple | list):
        columns = [member for member in value if _values.is_list(_values.plain(member))]
        return len(columns) == len(value) == 2
    return is_frame(value) or (is_series(value) and (len(value) > 2 or value.index.name is not None))


def key_of_table(key: str, value: object) -> str | None:
    """The dotted key that would name a file, if `value`, at `key`, stands for that file."""
    if kind_of_table(f"{key}.file"):
        return f"{key}.file" if is_profile(value) else None
    return key if kind_of_table(key) and not (value is None or isinstance(value, str | os.PathLike)) else None


def headed(name: str, column: Any, default_unit: str = "") -> tuple[str, Any]:
    """The heading and the bare numbers of a column, which may know its own unit."""
    bare_name, bracket, written_unit = name.partition("(")
    if converted := _values.numbers_and_unit(column.data if hasattr(column, "dims") else column):
        name, (column, unit) = bare_name.strip(), converted
    elif hasattr(column, "dims"):
        if bracket:
            _values.refuse_other_unit(column, name, written_unit.strip().removesuffix(")"))
        unit, column = column.attrs.get("units", default_unit), column.values
    else:
        unit = default_unit
    column = column.astype(float).filled(math.nan) if hasattr(column, "filled") else column
    return (f"{name} ({unit})" if unit not in ("", "1") and "(" not in name else name), column


def to_csv(columns: Any) -> str:
    """A dictionary or a DataFrame of columns, whose headings give their units."""
    import csv
    import io

    if is_frame(columns) and not columns.columns.is_unique:
        raise InputError("two columns have one heading")
    named = dict(headed(str(name), columns[name]) for name in columns.keys())
    cells = [_values.texts(column) for column in named.values()]
    if len({len(column) for column in cells}) != 1:
        raise InputError(f"the columns {', '.join(named)} must be of one length")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(named), *zip(*cells, strict=True)])
    return text.getvalue()


def to_frame(csv: bytes) -> pandas.DataFrame:
    """A table as loligo writes it."""
    import io

    import pandas

    sep, decimal = (";", ",") if _jobs.Watcher().decimal_comma else (",", ".")
    return pandas.read_csv(io.BytesIO(csv), sep=sep, decimal=decimal, keep_default_na=False, na_values=[""])


def with_named_index(table: Any) -> Any:
    """An index that has a name was once a column."""
    return table.reset_index() if is_frame(table) and any(table.index.names) else table


def _columns_of_series(key: str, series: Any, axes: tuple[tuple[str, str], tuple[str, str]]) -> dict[str, Any]:
    """A name that says more than what the column is, such as `time (s)`, is its heading."""
    if type(series.index).__name__ == "RangeIndex" and series.index.name is None:
        raise InputError(f"{key}: the index of this Series only counts its rows; it should be the {axes[0][0]}")
    columns = []
    for column, (name, unit) in zip([series.index, series], axes, strict=True):
        is_plain = not isinstance(column.name, str) or column.name.lower() in (name, "t", "x", "")
        columns.append(headed(name, column.to_numpy(), unit) if is_plain else headed(column.name, column.to_numpy()))
    return dict(columns)


def _two_by_two(key: str, curve: Any) -> Any:
    """As a pair of rows. Its first axis rises, and that has to tell whether it runs along or down."""
    rises_along, rises_down = curve[0, 0] < curve[0, 1], curve[0, 0] < curve[1, 0]
    if rises_along and rises_down and curve[0, 1] != curve[1, 0]:
        raise InputError(f"{key}: an array of two by two can be read by rows or by columns; give a pair of arrays")
    return curve if rises_along else curve.T


def curve_to_csv(key: str, curve: Any) -> str:
    """A pair of arrays, an array of two columns, a Series, a DataArray, or headed columns."""
    (x_name, x_unit), (y_name, y_unit) = axes = COLUMNS[str(kind_of_table(key))]
    if is_series(curve):
        return to_csv(_columns_of_series(key, curve, axes))
    if is_frame(curve) and len(curve.columns) == 1:
        curve = with_named_index(curve)
    if getattr(curve, "ndim", 0) == 1 and hasattr(curve, "coords") and curve.dims[0] in curve.coords:
        curve = (curve[curve.dims[0]], curve)
    elif hasattr(curve, "keys") and getattr(curve, "ndim", 2) == 2:
        return to_csv(curve)
    elif getattr(curve, "shape", ())[1:] == (2,):
        curve = _two_by_two(key, curve) if len(curve) == 2 else curve.T
    if (
        not hasattr(curve, "__len__")
        or getattr(curve, "ndim", 2) != 2
        or len(curve) != 2
        or not _values.is_list(curve[0])
    ):
        raise InputError(f"{key}: give a pair of arrays, with the {x_name} in {x_unit} and the {y_name}")
    return to_csv(dict([headed(x_name, curve[0], x_unit), headed(y_name, curve[1], y_unit)]))


def _rows_of(frame: Any) -> list[dict[str, Any]]:
    """Each as a table of a model. An empty cell is a key that is left out."""
    import pandas

    def as_written(cell: Any) -> Any:
        # A column of whole numbers with a gap is one of floats.
        return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell

    if not frame.columns.is_unique:
        raise InputError("two columns have one heading")
    rows = with_named_index(frame).to_dict("records")
    return [{key: as_written(cell) for key, cell in row.items() if pandas.isna(cell) is not True} for row in rows]


def take_tables(value: Any, key: str, tables: dict[str, str]) -> Any:
    """`value`, which stands at the dotted `key`, with each curve in it moved to `tables` as CSV."""
    if key.count(".") > _values.DEEPEST_NESTING:
        return value
    if key.endswith("start_from") and hasattr(value, "data_vars"):
        raise InputError(f"{key} names a file; store this run with loligo.save(run, 'first.h5'), and give that name")
    if file_key := key_of_table(key, value):
        tables[file_key] = curve_to_csv(file_key, value)
        return None
    if is_frame(value):
        value = _rows_of(value)
    if isinstance(value, Mapping):
        return {name: take_tables(member, f"{key}.{name}".lstrip("."), tables) for name, member in value.items()}
    if isinstance(value, list | tuple) and not _values.is_pair_with_unit(value):
        return [take_tables(member, f"{key}.{index}", tables) for index, member in enumerate(value)]
    return value


def hand_over(data: Any, watcher: Watcher) -> list[str]:
    """The name under which a job reads each of `data`: None, a path, a table of columns, or a list of those."""
    tables = [] if data is None else data if isinstance(data, list | tuple) else [data]
    names = ["measured.csv" if number == 1 else f"measured {number}.csv" for number in range(1, len(tables) + 1)]
    chosen = []
    for name, table in zip(names, tables, strict=True):
        if isinstance(table, str | os.PathLike):
            path = _values.scalar_text(table)
            chosen.append(os.path.join(".", path) if path in names and path != name else path)
        elif hasattr(table, "keys"):
            watcher.tables[name] = to_csv(table)
            chosen.append(name)
        else:
            raise InputError("data are a CSV file, or columns such as {'radius (um)': [...], 'velocity (m/s)': [...]}")
    return chosen
