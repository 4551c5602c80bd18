"""The cells of a table under their headers, from a file or a DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cracklife._warn import warn
from cracklife.errors import FileError
from cracklife.io import _text
from cracklife.io._body import Body
from cracklife.io._cells import Cell, kind, shown_marks
from cracklife.io._files import file_format, reading
from cracklife.io._headers import split_unit
from cracklife.io._layout import SAMPLE_ROWS, find_layout
from cracklife.io._npy import open_npy
from cracklife.io._rows import Row, is_commented, place
from cracklife.io._workbook import as_cell, sheet_rows

if TYPE_CHECKING:
    import pandas as pd

_MAX_BYTES = 2**28


@dataclass(frozen=True)
class Grid:
    """Columns of cells. ``rows`` is what messages call each row; ``decimal`` is the user's word."""

    label: str
    names: list[str]
    units: list[str | None]
    columns: list[Sequence[Cell]]
    rows: Sequence[object]
    named: bool
    decimal: str | None
    delimiter: str | None = None

    def where(self, row: int, column: int) -> str:
        """File, row and column, for a message."""
        return place(self.label, self.rows[row], self.names, column)

    @cached_property
    def marks(self) -> list[str]:
        """The decimal marks that the cells show."""
        return shown_marks(chain.from_iterable(cells[:SAMPLE_ROWS] for cells in self.columns))


def file_grid(
    path: Path, decimal: str | None, encoding: str | None, sheet: str | int | None
) -> Grid:
    """Read a text file, a workbook or an npy file."""
    label = str(path)
    with reading(path):
        form = file_format(path, decimal=decimal, encoding=encoding, sheet=sheet)
        if path.stat().st_size > _MAX_BYTES:
            raise FileError(f"{path} is a table of over 256 MB. Split it.")
        if form == "RPC III":
            raise FileError(f"{path} is an RPC III history. Give a table.")
        if form == "npy":
            npy = open_npy(path)
            arrays = [npy.read(column, 0, npy.length) for column in range(len(npy.names))]
            cells = [array.tolist() for array in arrays]
            return _plain_grid(label, npy.names, cells, range(1, npy.length + 1), None)
        if form == "workbook":
            return _laid_out(sheet_rows(path, sheet), label, None, decimal)
        blocks = _text.blocks(path, _text.find_codec(path, encoding))
        lines = list(chain.from_iterable(blocks)) or [""]
    delimiter = _text.find_delimiter(lines, label, decimal, one_column=False)
    return _laid_out(list(_text.rows(lines, delimiter)), label, delimiter, decimal)


def _laid_out(rows: list[Row], label: str, delimiter: str | None, decimal: str | None) -> Grid:
    layout = find_layout(rows, label, delimiter)
    body = Body(layout)
    data = [*body.data(rows), *body.finish()]
    if not data:
        raise FileError(f"{label} has a header but no data. Check that it was saved whole.")
    above = [row for row in layout.preamble if not is_commented(row)]
    numeric = [row for row in above if [*map(kind, row.cells)].count("number") > 1]
    if len(numeric) > 1:
        warn(
            f"{label}: the table was read from row {layout.start}. The numbers above it, from row "
            f"{numeric[0].number}, were left out."
        )
    width = len(layout.names)
    # Where rows may end in an empty cell, one cell too many shows only as a trailing comma.
    strict = any(len(row.cells) == width and row.cells[-1] == "" for row in data)
    for row in data:
        # The last row of a blocks file may lack its last cell.
        if len(row.cells) != width and not (row is data[-1] and len(row.cells) == width - 1):
            body.check_width(row, strict=strict)
    columns: list[Sequence[Cell]] = [*zip_longest(*(row.cells for row in data), fillvalue="")]
    columns += [("",) * len(data)] * (width - len(columns))
    while len(columns) > width and all(cell == "" for cell in columns[-1]):
        columns.pop()
    spare = len(columns) - width
    names, units = layout.names + [""] * spare, layout.units + [None] * spare
    numbers = [row.number for row in data]
    return Grid(label, names, units, columns, numbers, layout.named, decimal, delimiter)


def frame_grid(frame: pd.DataFrame, decimal: str | None) -> Grid:
    """A DataFrame's columns, and its index if that has a name."""
    rows = frame.index
    if any(name is not None and name not in frame.columns for name in rows.names):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise FileError("The table has no data. Give it at least one row.")
    columns = [
        column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()
    ]
    return _plain_grid("The table", frame_names(frame), columns, rows, decimal)


def frame_names(frame: pd.DataFrame) -> list[str]:
    """A DataFrame's headers as text. Those that pandas made up are empty."""
    if list(frame.columns) == list(range(frame.shape[1])):
        return [""] * frame.shape[1]
    levels = [name if isinstance(name, tuple) else (name,) for name in frame.columns]
    return [
        " ".join(str(part) for part in parts if not str(part).startswith("Unnamed: ")).strip()
        for parts in levels
    ]


def _plain_grid(
    label: str, names: list[str], values: list[Any], rows: Sequence[object], decimal: str | None
) -> Grid:
    columns: list[Sequence[Cell]] = [[*map(as_cell, column)] for column in values]
    units = [split_unit(name)[1] for name in names]
    return Grid(label, names, units, columns, rows, any(names), decimal)
