"""Units as labs spell them."""

import re
import unicodedata

_STRAINS = {
    1.0: "mm/mm m/m in/in strain ε",
    1e2: "% pct percent %strain strain% %ε",
    1e3: "‰ o/oo permille promille mm/m millistrain mstrain mε",
    1e6: "microstrain microstrains με μe ue uε μstrain ustrain μstr ustr μeps μm/m um/m μin/in",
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
_OTHERS = re.compile(
    r"[kmd]?a?n|kgf?|lbf?s?|kips?|[kμ]?nm|[kcmμu]?m|in|inch|[km]?hz|rpm|m?v|mv/v|volts?|g|k?w|bar"
    r"|deg|rad|°[cf]?|deg[cf]|[km]?m/(s2?|h|min)|1/(s|min)|[kmg]?cycles?|(kilo|mega)cycles"
    r"|reversals|segments|counts?"
)


def _spelling(unit: str | None) -> str:
    text = unicodedata.normalize("NFKC", unit or "").casefold().removeprefix("in ")
    return re.sub(r"[\s_.^*·-]", "", text)


def _look_up(table: dict[float, str], unit: str | None) -> float | None:
    spelling = _spelling(unit)
    return next((size for size, names in table.items() if spelling in names.split()), None)


def strain_scale(unit: str | None) -> float | None:
    """How many of this unit make a strain of 1. ``None`` if it is no unit of strain."""
    return _look_up(_STRAINS, unit)


def seconds_in(unit: str | None) -> float | None:
    """The seconds in this unit. ``None`` if it is no unit of time."""
    return _look_up(_SECONDS, unit)


def is_stress(unit: str | None) -> bool:
    """Whether this is a unit of stress."""
    return bool(re.fullmatch(r"[kmg]?pa|[kp]si|([kmd]?a?n|kgf)/m?m2", _spelling(unit)))


def is_unit(text: str | None) -> bool:
    """Whether this is a unit that test machines and loggers use."""
    known = strain_scale(text) or seconds_in(text) or is_stress(text)
    return bool(known or _OTHERS.fullmatch(_spelling(text)))


def same_unit(one: str | None, other: str | None) -> bool:
    """Whether two spellings name the same unit."""
    scale, spellings = strain_scale(one), {_spelling(one), _spelling(other)}
    alike = len(spellings) == 1 or spellings <= {"mpa", "n/mm2", "nmm2", "mn/m2", "mnm2"}
    return alike or (bool(scale) and scale == strain_scale(other))
