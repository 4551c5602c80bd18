"""What a column's header says: its words, its unit, and the role that they fit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Literal

_GREEK = str.maketrans({"σ": "sigma ", "ε": "epsilon ", "ϵ": "epsilon ", "δ": "delta ", "τ": "tau"})
_BRACKETED = re.compile(r"(.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|\{([^{}]*)\})\s*", re.DOTALL)
_BARE_UNIT = re.compile(
    r"(?:^|[\s_,/]+(?:in[\s_]+)?|(?=%))"
    r"([kmg]pa|[kp]si|n/mm\^?2|mn/m\^?2|kn|kgf|lbf|%|‰|pct|percent|(?:micro|milli)[ _-]?strains?"
    r"|[μu](?:ε|e|strain|m/m)|mm/mm|mm/m|m/m|in/in)$",
    re.IGNORECASE,
)
# Words that change the meaning of no column.
_FILLERS = ("of", "the", "in", "value", "values", "measured", "applied", "test", "exp")


@dataclass(frozen=True)
class Role:
    """What a column means, and the names under which labs save it.

    Names match in any letter case, with any punctuation and with a unit. A header also fits if it
    is made of several of the role's names and its ``qualifiers``, as "Stress amplitude Sa" is.
    ``name`` comes before ``aliases``, and those before ``weak`` names.

    ``kind`` says which units convert: ``cycles`` (kilocycles, reversals, logarithms), ``level``
    (a strain in percent or microstrain) and ``share`` (percent). ``position`` is the column, from
    0, that has this role in a table with no header.
    """

    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["plain", "cycles", "level", "share"] = "plain"
    position: int | None = None
    weak: tuple[str, ...] = ()
    qualifiers: tuple[str, ...] = ()


def words(text: str) -> list[str]:
    """The words and numbers of a name, in lower case and without accents."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text.replace("∆", "Δ"))
    letters = unicodedata.normalize("NFKD", spaced).casefold().translate(_GREEK)
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def key(text: str) -> str:
    """A name without case, accents, spaces and punctuation."""
    return "".join(words(text))


def split_unit(header: str) -> tuple[str, str | None]:
    """The name and the unit in headers such as "Stress [MPa]", "strain_pct" and "Load / kN"."""
    text = header.strip()
    if found := _BRACKETED.fullmatch(text):
        return found[1], "".join(filter(None, found.groups()[1:])).strip() or None
    text = unicodedata.normalize("NFKC", text)
    if found := _BARE_UNIT.search(text):
        return text[: found.start()].strip() or text, found[1]
    name, slash, unit = text.rpartition(" / ")
    return (name, unit) if slash and not unit.isdigit() else (text, None)


@cache
def fit(role: Role, header: str) -> int | None:
    """How well a header fits: 0 by the role's name, 1 by an alias, 2 weakly, else ``None``."""
    name, unit = split_unit(header)
    ranks = {key(alias): 2 for alias in role.weak} | {key(alias): 1 for alias in role.aliases}
    ranks[key(role.name)] = 0
    if key(header) in ranks:
        return ranks[key(header)]
    # What stands in brackets may be part of the name, as in "Stress (mean)" and "Strain (plastic)".
    if unit and key(unit) in _NO_UNITS:
        name = header
    name = re.sub(SCALE, " ", name)
    spare = {key(word) for word in (*_FILLERS, *role.qualifiers)}
    for text in (name, split_unit(name)[0] if name != header else name):
        if key(text) in ranks:
            return ranks[key(text)]
        if rank := _compound(words(text), ranks, spare):
            return rank
    return None


_NO_UNITS = {"mean", "min", "minimum", "plastic", "elastic", "ratio", "predicted", "sd", "std"}
# A factor in a header, as in "Cycles ×10^3".
SCALE = r"(?:[x×*/·]\s*|\b)(?:10\s*(?:\^|\*\*)\s*[-−+]?\d+|10[⁻]?[²³⁴⁵⁶⁷⁸⁹]|1[eE][-+]?\d+|1,?000+)"


def _compound(parts: list[str], ranks: dict[str, int], spare: set[str]) -> int | None:
    """The rank of words that are all names or spare words: that of the weakest name among them."""
    best = {0: 0}
    for end in range(1, min(len(parts), 16) + 1):
        for start in [start for start in best if start < end]:
            piece = "".join(parts[start:end])
            if piece in ranks or piece in spare:
                rank = max(best[start], max(ranks[piece], 1) if piece in ranks else 0)
                best[end] = min(best.get(end) or rank, rank) or best.get(end, 0)
    return best.get(len(parts)) or None
