"""From S values or images to a remaining life."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cracklife._checks import confidence_level, number
from cracklife._result import Result
from cracklife._warn import collect, warn
from cracklife.damage._calibration import Calibration, CalibrationSource, load_calibration
from cracklife.damage._calibration_rows import Row, crack_area_share, usual_views
from cracklife.errors import FileError, InputError
from cracklife.life._images import (
    check_measured_table,
    check_without_measuring,
    measure_as_calibrated,
    refuse_other_recipe,
)
from cracklife.life._prediction import Prediction
from cracklife.life._predictor import Predictor
from cracklife.life._specimen_lives import SpecimenLives
from cracklife.life._specimens import (
    group_column,
    group_label,
    of_views,
    one_specimen,
    read_specimens,
    specimen_table,
    stated_recipe,
)

if TYPE_CHECKING:
    from cracklife.curves._curve import Curve
    from cracklife.damage._rule import Rule
    from cracklife.imaging._batch import Batch
    from cracklife.imaging._discover import Paths
    from cracklife.io._history import HistorySource
    from cracklife.io._output import PathLike
    from cracklife.io._table import Role, Table, TableSource

_MAX_NAMES = 8  # of specimens, in one warning
_LOAD_OPTIONS = "history curve rule constants past_level mean_stress model kt gate"


def predict_life(
    calibration: CalibrationSource,
    *,
    crack_area: ArrayLike | None = None,
    images: Paths | Batch | None = None,
    cycles: float | None = None,
    amplitude: float | None = None,
    group: str | None = None,
    prior_curve: PathLike | Curve | None = None,
    history: HistorySource | None = None,
    curve: PathLike | Curve | None = None,
    rule: str | Rule = "miner",
    confidence: float = 0.9,
    **options: Any,
) -> Prediction:
    """The consumed share, the life and what remains of it, each with an interval.

    Parameters
    ----------
    calibration
        A calibration, its file, or the name of a shipped one.
    crack_area, images
        One of them: the S of each view of one specimen (a single number is their mean), or its
        folder, or the `measure_folder` result of that folder.
    cycles, amplitude
        The past load. Without ``cycles`` there is no life in cycles, only its consumed share.
    group
        The group of the calibration to use, where ``amplitude`` does not name it.
    prior_curve
        A life curve to weigh against the images. The estimate is then the posterior median.
    history, curve, rule
        A future load, the life curve that it acts on, and the damage rule.
    **options
        ``constants``, ``past_level``, ``mean_stress``, ``model``, ``kt`` and ``gate`` as in
        `assess_damage`, and options of `measure_folder`, which default to the calibration's.

    Examples
    --------
    >>> life = cl.predict_life("hrb335", crack_area=0.129, cycles=2995)
    >>> round(life.consumed.estimate, 2)
    0.47

    References
    ----------
    Shi, Zeng, Liu and Zhang, Materials 12 (2019) 823.
    """
    if (crack_area is None) == (images is None):
        raise InputError("Give either the crack area S of a specimen, or its images.")
    if cycles is not None and number("cycles", cycles, at_least=0) == 0:
        raise InputError("No life follows from 0 cycles. Give those applied, or leave them out.")
    if amplitude is not None:
        number("amplitude", amplitude, above=0)
    options |= {"history": history, "curve": curve, "rule": rule}
    with collect() as notes:
        predictor, measuring = _set_up(calibration, confidence, prior_curve, options)
        batch = None
        if images is None:
            check_without_measuring(predictor.calibration, measuring)
            seen = _given_areas(predictor.calibration, crack_area)
        else:
            batch = measure_as_calibrated(predictor.calibration, measuring, images)
            seen = one_specimen(batch.views, "The folder")
        label = None if group is None else group_label(group)
        found = predictor.predict(Row(**seen, cycles=cycles, amplitude=amplitude, group=label))
    return dataclasses.replace(found, measurement=batch, warnings=tuple(notes))


def predict_specimens(
    calibration: CalibrationSource,
    table: TableSource,
    *,
    prior_curve: PathLike | Curve | None = None,
    confidence: float = 0.9,
    **options: Any,
) -> SpecimenLives:
    """`predict_life` for every specimen of a table, and the mean life at each amplitude.

    The table has ``cycles`` and either ``crack_area`` or ``folder``; ``amplitude``, ``specimen``,
    ``views``, ``sd`` and the column that the calibration is grouped by are optional. ``options``
    are those of `predict_life` for a future load and for measuring.
    """
    with collect() as notes:
        predictor, measuring = _set_up(calibration, confidence, prior_curve, options)
        known, cells = predictor.calibration, specimen_table(table)
        refuse_other_recipe(known, stated_recipe(cells) or known.recipe)
        rows, batch = read_specimens(
            cells,
            lambda folders: measure_as_calibrated(known, measuring, folders),
            with_life=False,
            by=_own_groups(known, cells),
        )
        if batch is None:
            check_without_measuring(known, measuring)
            check_measured_table(known, cells)
        with collect(silent=True):
            found = [
                predictor.predict(dataclasses.replace(row, specimen=row.specimen or str(i)))
                for i, row in enumerate(rows, 1)
            ]
        _warn_by_specimen(found)
    return SpecimenLives(tuple(found), tuple(notes), batch)


def _set_up(
    source: CalibrationSource,
    confidence: float,
    prior_curve: PathLike | Curve | None,
    options: Mapping[str, Any],
) -> tuple[Predictor, dict[str, Any]]:
    """The predictor, and the options that are left for measuring."""
    calibration, prior, future = load_calibration(source), None, None
    given = {name: value for name, value in options.items() if value is not None}
    load = {name: given.pop(name) for name in _LOAD_OPTIONS.split() if name in given}
    if prior_curve is not None:
        from cracklife.curves._load import load_curve

        prior = load_curve(prior_curve)
    if "history" in load and "curve" in load:
        from cracklife.life._future import future_load

        future = future_load(calibration, **load)
    elif "history" in load or "curve" in load:
        raise InputError("A future load needs both --history and --curve.")
    elif idle := [name for name, value in load.items() if value and value != "miner"]:
        raise InputError(f"{idle[0]} applies to a future load. Give --history and --curve too.")
    return Predictor(calibration, confidence_level(confidence), prior, future), given


def _own_groups(calibration: Calibration, table: Table) -> Role | None:
    """The column that names each specimen's group, where its amplitude does not."""
    if calibration.by is None or calibration._amplitudes:
        return None
    try:
        return group_column(table, calibration.by, "--specimens")
    except FileError:  # the predictor warns that it used the law of all rows
        return None


def _given_areas(calibration: Calibration, crack_area: Any) -> dict[str, Any]:
    if isinstance(crack_area, Result):
        raise InputError("crack_area takes numbers. Give a result of measure_folder as images.")
    given = np.asarray(crack_area, dtype=object)
    if given.squeeze().ndim > 1 or len(getattr(crack_area, "columns", ())) > 1:
        raise InputError(
            "crack_area takes one list, the S of one specimen's views. Give a table of several "
            "specimens to predict_specimens."
        )
    areas = [crack_area_share(area) for area in given.ravel()]
    if not areas:
        raise InputError("No crack area was given. Give the S of at least one view.")
    if len(areas) > 1:
        return of_views(areas)
    if (usual := usual_views(calibration._rows) or 0) > 1:
        warn(
            f"The one S is taken as the mean of {usual:.0f} views, as in the calibration. If it is "
            "of fewer, the intervals are too narrow: give each view's S."
        )
    return {"crack_area": areas[0]}


def _warn_by_specimen(predictions: list[Prediction]) -> None:
    names: dict[str, list[str]] = {}
    for found in predictions:
        messages = list(found.warnings)
        if found.life is None:
            messages.append("No life follows from 0 cycles, so it is left out of the means.")
        elif np.isinf(found.life.estimate):
            messages.append("No damage detected, so it is left out of the mean life.")
        for message in messages:
            names.setdefault(message, []).append(str(found.specimen))
    for message, specimens in names.items():
        listed = ", ".join(specimens[:_MAX_NAMES])
        if len(specimens) > _MAX_NAMES:
            listed += f" and {len(specimens) - _MAX_NAMES} more"
        warn(message if len(specimens) == len(predictions) else f"Specimen {listed}: {message}")
