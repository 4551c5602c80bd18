"""Stress histories of nodes, from arrays and tables, in one order of components."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from cracklife._checks import number
from cracklife._warn import warn
from cracklife.errors import FileError, InputError
from cracklife.io._table import Role, Table

ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
_PLANE = {"xx", "yy", "xy"}
_ROWS, _COLUMNS = (0, 1, 2, 0, 1, 0), (0, 1, 2, 1, 2, 2)


def _component_role(axes: str) -> Role:
    digits = axes.translate(str.maketrans("xyz", "123"))
    endings = [axes, axes[::-1], digits, digits[::-1]]
    starts = ["s", "sig", "sigma", "stress"]
    if axes[0] == axes[1]:
        endings.append(axes[0])
    else:
        starts += ["t", "tau"]
    names = tuple(start + ending for start in starts for ending in endings)
    return Role("s" + axes, names, weak=(axes,), qualifiers=("s", "stress", "solid"))


_COMPONENTS = {axes: _component_role(axes) for axes in ORDER}
_NODE = Role(
    "node",
    ("nodes", "nid", "knoten"),
    weak=("point", "element", "location", "id"),
    qualifiers=("id", "label", "number", "no", "nr"),
)
_STEP = Role("step", ("load step", "load case"), weak=("time", "frame", "case"))


@dataclass(frozen=True, eq=False)
class Stresses:
    """``values`` is nodes × steps × (xx, yy, zz, xy, yz, xz), and ``node`` has their labels.

    ``plane_stress`` says that the input named no z component. ``mesh`` is the meshio mesh of VTU
    files, in which the nodes are its points, or its cells if ``on_cells``.
    """

    values: NDArray[np.float64]
    node: NDArray[Any]
    plane_stress: bool
    paths: tuple[Path, ...] = ()
    mesh: Any = None
    on_cells: bool = False


def from_array(array: ArrayLike, components: str | Sequence[str] | None) -> Stresses:
    """Steps × components, nodes × steps × components, or either with 3 × 3 tensors."""
    try:
        if np.iscomplexobj(array) or np.ma.is_masked(array):
            raise TypeError
        given = np.asarray(array, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "The stresses must be a table, VTU files or a full array of real numbers."
        ) from None
    if given.size == 0:
        raise InputError("There are no stresses. Give at least one step.")
    if components is None:
        given, names = _from_tensors(given), list(ORDER)
    else:
        names = _component_names(components)
    if given.ndim not in (2, 3) or given.shape[-1] != len(names):
        raise InputError(
            f"Stresses of shape {given.shape} do not fit the {len(names)} components "
            f"{','.join(names)}. Give steps × components, or nodes × steps × components."
        )
    given = given.reshape(-1, *given.shape[-2:])
    for node, step, column in np.argwhere(~np.isfinite(given))[:1]:
        raise InputError(
            f"Component {names[column]} of node {node}, step {step} (both from 0) is "
            f"{given[node, step, column]}. Give finite stresses."
        )
    values = np.zeros((*given.shape[:2], 6))
    values[..., [ORDER.index(name) for name in names]] = given
    return Stresses(values, np.arange(len(values)), set(names) <= _PLANE)


def _component_names(components: str | Sequence[str]) -> list[str]:
    text = components if isinstance(components, str) else ",".join(map(str, components))
    if text.strip().lower() == "vtk":
        return list(ORDER)
    words = re.findall(r"[^\s,;]+", text.lower().translate(str.maketrans("123", "xyz")))
    names = ["".join(sorted(word.removeprefix("s"))) for word in words]
    if not names or not set(names) <= set(ORDER) or len(set(names)) < len(names):
        raise InputError(
            f"Cannot read the components {text!r}. Name each at most once, out of "
            f"{','.join(ORDER)}, in the order of the data."
        )
    return names


def _from_tensors(given: NDArray[np.float64]) -> NDArray[np.float64]:
    if given.ndim in (3, 4) and given.shape[-2:] == (3, 3):
        upper, lower = given[..., _ROWS, _COLUMNS], given[..., _COLUMNS, _ROWS]
        finite = np.isfinite(upper) & np.isfinite(lower)
        if not finite.all():
            return np.where(finite, upper, np.nan)
        if np.abs(upper - lower).max() <= 1e-5 * np.abs(upper).max():
            return (upper + lower) / 2
    raise InputError(
        "The stresses are no symmetric 3 × 3 tensors, and programs differ in their order of "
        "components. Give components, such as xx,yy,xy or xx,yy,zz,xy,yz,xz (which is 'vtk')."
    )


def from_table(table: Table) -> Stresses:
    """A row for each step of each node, with columns named after the components."""
    table = table.expect(_NODE, _STEP, *_COMPONENTS.values())
    where = table.path or "The table"
    found = {axes for axes, role in _COMPONENTS.items() if table.find(role) is not None}
    # A column that was not recognised must not pass for a stress of zero.
    needed = set(ORDER) if found & {"yz", "xz"} else _PLANE | found
    names = [axes for axes in ORDER if axes in needed]
    rows = np.column_stack([table.numbers(_COMPONENTS[axes]) for axes in names])
    if len(names) == 4:
        warn(f"{where} has szz but no syz and sxz. They are taken as zero.")
    units = {unit for axes in names if (unit := table.unit(_COMPONENTS[axes]))}
    if len({unit.lower() for unit in units}) > 1:
        raise FileError(f"{where} has stresses in {' and '.join(sorted(units))}. Use one unit.")
    index, labels = _nodes(table)
    if table.find(_STEP) is not None:
        repeated = pd.DataFrame({"node": index, "step": table.text(_STEP)}).duplicated().to_numpy()
        rule = "comes twice for one node (name the column of nodes with --use node=NAME)"
        table.require(_STEP, ~repeated, rule)
    elif table.find(_NODE) is None and len(table.names) > len(names):
        warn(
            f"{where} has no node column, so its {len(table)} rows are the steps of one point. "
            "If a column names nodes, give it with --use node=NAME."
        )
    steps = np.bincount(index)
    if steps.min() < steps.max():
        warn(
            f"The nodes have {steps.min()} to {steps.max()} steps; node {labels[steps.argmin()]} "
            "has the fewest. Check that no rows are missing."
        )
    # A node with fewer steps repeats its last one, which changes no range and no maximum.
    place = np.minimum(np.arange(steps.max()), steps[:, None] - 1)
    taken = np.argsort(index, kind="stable")[place + (np.cumsum(steps) - steps)[:, None]]
    read = from_array(rows[taken], names)
    return Stresses(read.values, labels, read.plane_stress, (table.path,) if table.path else ())


def _nodes(table: Table) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """The node of each row, and the labels of the nodes: numbers if they all are."""
    if table.find(_NODE) is None:
        return np.zeros(len(table), dtype=np.intp), np.arange(1)
    text = np.array(table.text(_NODE), dtype=object)
    table.require(_NODE, text != "", "must name a node")
    index, labels = pd.factorize(text)
    if all(re.fullmatch(r"(0|-?[1-9][0-9]{0,17})(\.0*)?", label) for label in labels):
        merged, labels = pd.factorize(np.array([int(label.split(".")[0]) for label in labels]))
        index = merged[index]
    return index, labels


def round_bar_stresses(
    *, radius_mm: float, force_n: ArrayLike = 0.0, torque_nm: ArrayLike = 0.0
) -> pd.DataFrame:
    """Surface stresses in MPa of a solid round bar along x, under an axial force and a torque.

    Force (N) and torque (N·m) are numbers, or have one value for each step.

    Examples
    --------
    >>> round_bar_stresses(radius_mm=5, force_n=[15708, -15708], torque_nm=22.672).round(2)
       step    sxx  syy     sxy
    0     1  200.0  0.0  115.47
    1     2 -200.0  0.0  115.47
    """
    radius = number("radius_mm", radius_mm, above=0)
    try:
        force, torque = np.broadcast_arrays(
            *(np.array(load, dtype=float, ndmin=1) for load in (force_n, torque_nm))
        )
        valid = force.ndim == 1 and force.size > 0 and np.isfinite([force, torque]).all()
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError("force_n and torque_nm must be finite numbers, or lists of one length.")
    return pd.DataFrame(
        {
            "step": np.arange(1, force.size + 1),
            "sxx": force / (math.pi * radius**2),
            "syy": 0.0,
            "sxy": 2000 * torque / (math.pi * radius**3),
        }
    )
