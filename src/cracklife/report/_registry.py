"""Finding the functions that are registered to present a result."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import TypeVar

Entry = TypeVar("Entry")


def lookup(result: object, entries: Mapping[type, Entry], package: str) -> list[Entry]:
    """The entries for the classes of ``result``, the most specific first."""
    _import_modules(package)
    return [entries[cls] for cls in type(result).__mro__ if cls in entries]


@cache
def _import_modules(package: str) -> None:
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")
