"""A table as commands see it: columns found by what they mean, cells checked as they are used."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cracklife.errors import FileError
from cracklife.io._headers import Role as Role
from cracklife.io._headers import fit


@dataclass(frozen=True, eq=False)
class Table:
    """The cells of a file or a DataFrame. ``path`` is ``None`` for a DataFrame."""

    _frame: pd.DataFrame
    path: Path | None = None
    _named: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self._frame)

    @property
    def names(self) -> list[str]:
        """The headers as written."""
        return [str(name) for name in self._frame.columns]

    def find(self, role: Role) -> str | None:
        """The header of the column with this role, if there is one."""
        if role.name in self._named:
            return self._named[role.name]
        fits = [(rank, n) for n in self.names if (rank := fit(role, n)) is not None]
        return min(fits)[1] if fits else None

    def expect(self, *roles: Role) -> Table:
        """This table, for a reader that asks for no other roles than these."""
        return self

    def unit(self, role: Role) -> str | None:
        """The unit of what `numbers` returns, where the file states one."""
        return None

    def numbers(self, role: Role, *, allow_empty: bool = False) -> NDArray[np.float64]:
        """The column as finite numbers; with ``allow_empty``, an empty cell is NaN."""
        values = pd.to_numeric(self._column(role), errors="coerce").to_numpy(dtype=float)
        self.require(role, np.isfinite(values) | allow_empty, "must be a number")
        return values

    def text(self, role: Role) -> list[str]:
        """The column as trimmed text; an empty cell is ``""``."""
        return ["" if pd.isna(cell) else str(cell).strip() for cell in self._column(role)]

    def runouts(self) -> NDArray[np.bool_]:
        """Which rows are run-outs, however the table says so. All false if it does not."""
        role = Role("runout", ("event",))
        if self.find(role) is None:
            return np.zeros(len(self), dtype=bool)
        return np.array([cell.lower() in ("true", "censored") for cell in self.text(role)])

    def require(self, role: Role, valid: NDArray[np.bool_], rule: str) -> None:
        """Raise, with file, row, column and value, at the first row that is not ``valid``."""
        for row in np.flatnonzero(~valid)[:1]:
            cell = self._column(role).iloc[row]
            raise FileError(f"{self.path}, row {row + 2}, column {self.find(role)}: {cell} {rule}.")

    def _column(self, role: Role) -> pd.Series:
        if (name := self.find(role)) is None:
            raise FileError(f"{self.path} has no {role.name} column. Use --use {role.name}=NAME.")
        return self._frame[name]


TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Table"


def read_table(
    source: TableSource,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table. ``columns`` names columns outright, as ``{role: header or number from 1}``."""
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        return Table(source, None, columns or {})
    return Table(pd.read_csv(source, comment="#"), Path(source), columns or {})
