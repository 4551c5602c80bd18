"""Units as labs spell them."""

import re
import unicodedata

_STRAINS = {
    1.0: "mm/mm m/m in/in strain ε",
    1e2: "% pct percent %strain strain% %ε",
    1e3: "‰ mm/m millistrain mε",
    1e6: "microstrain microstrains με μe ue uε μstrain ustrain μm/m um/m μin/in uin/in",
}
_SECONDS = {
    1.0: "s sec secs second seconds sek sekunden seg",
    1e-3: "ms msec millisecond milliseconds",
    1e-6: "μs us usec microsecond microseconds",
    1e-9: "ns nanosecond nanoseconds",
    60.0: "min mins minute minutes",
    3600.0: "h hr hrs hour hours",
    86400.0: "d day days",
}


def _spelling(unit: str | None) -> str:
    return re.sub(r"[\s_.^-]", "", unicodedata.normalize("NFKC", unit or "").casefold())


def _look_up(table: dict[float, str], unit: str | None) -> float | None:
    return next((size for size, names in table.items() if _spelling(unit) in names.split()), None)


def strain_scale(unit: str | None) -> float | None:
    """How many of this unit make a strain of 1. ``None`` if it is no unit of strain."""
    return _look_up(_STRAINS, unit)


def seconds_in(unit: str | None) -> float | None:
    """The seconds in this unit. ``None`` if it is no unit of time."""
    return _look_up(_SECONDS, unit)


def is_stress(unit: str | None) -> bool:
    """Whether this is a unit of stress."""
    return bool(re.fullmatch(r"[kmg]?pa|[kp]si|(k?n|kgf|mn)/m?m2", _spelling(unit)))
