"""Gives each warning once, at the user's own line."""

import inspect
import warnings
from collections.abc import Iterable

from ._native import warning_kind
from .errors import CascadeWarning


def distinct(texts: Iterable[str]) -> tuple[str, ...]:
    """The first of each kind."""
    first: dict[str, str] = {}
    for text in texts:
        first.setdefault(warning_kind(text), text)
    return tuple(first.values())


class Warner:
    """Remembers the warnings of one model or process. Those that differ only in their numbers are one."""

    def __init__(self, given: Iterable[str] = ()) -> None:
        self._kinds = {warning_kind(text) for text in given}

    def give(self, texts: Iterable[str]) -> None:
        for text in texts:
            kind = warning_kind(text)
            if kind not in self._kinds:
                # Where a filter makes this an error, it must be one on the next call too.
                warnings.warn(text, CascadeWarning, stacklevel=_level_of_user())
                self._kinds.add(kind)


def _level_of_user() -> int:
    frame = inspect.currentframe()
    level = 0
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "cascade_decay":
        frame = frame.f_back
        level += 1
    return level
