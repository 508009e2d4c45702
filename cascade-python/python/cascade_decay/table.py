"""Decay tables. Each number is a float, or an array in the shape of the parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from . import _display
from ._arguments import Array, name_list
from ._points import Points
from .errors import ParticleError
from .results import Failures, Numbers, Result, Width

if TYPE_CHECKING:
    import pandas

__all__ = ["Table", "TableChannel"]


@dataclass(slots=True, eq=False)
class TableChannel(Result):
    """One channel of a table. Its numbers are 0 at a point where it is closed.

    Attributes:
        daughters: Their names.
        codes: Their PDG codes, where the model has them.
        width: The partial width.
        branching_ratio: Its share of the total.
        off_shell: Whether unstable daughters are taken off shell. The channel may then be below its threshold.
        derivatives: Those of the partial width, by the names of `gradient`.
        ratio_derivatives: Those of the branching ratio.
        corrections: What it has beyond tree level.
    """

    daughters: tuple[str, ...]
    codes: tuple[int | None, ...]
    width: Width
    branching_ratio: Numbers
    off_shell: Numbers
    derivatives: dict[str, Numbers]
    ratio_derivatives: dict[str, Numbers]
    corrections: tuple[str, ...]


@dataclass(slots=True, eq=False, repr=False)
class Table(Result):
    """All decays of a particle. `Model.table` makes one.

    Attributes:
        particle: Its name.
        width: The total width.
        lifetime: In seconds; infinite if there is no channel.
        c_tau: The decay length in metres.
        complete: False if a decay is left out, which a warning then names.
        derivatives: Those of the total, by the names of `gradient`.
        channels: Those that are open at any point, from the largest ratio down.
        parameters: The numbers that the call gave.
        note: For a tree-level table that lacks a large correction, one line that says so.
    """

    particle: str
    width: Width
    lifetime: Numbers
    c_tau: Numbers
    complete: Numbers
    derivatives: dict[str, Numbers]
    channels: list[TableChannel]
    parameters: dict[str, Numbers]
    note: str | None
    _particles: frozenset[str] = field(default=frozenset())

    @property
    def warnings(self) -> tuple[str, ...]:
        """What limits the table's meaning, whether or not it was given before."""
        return self.width.warnings

    @property
    def failures(self) -> Failures:
        """With `errors="nan"`, the reason for each NaN, by the index of its point."""
        return self.width.failures

    def channel(self, daughters: str | Sequence[str]) -> TableChannel | None:
        """The channel to these daughters, such as `"b b~"`, in any order. There is none if it is closed.

        Raises:
            ParticleError: If a daughter is not spelled as in the model's tables.
        """
        names = [name.strip('"') for name in daughters.split()] if isinstance(daughters, str) else name_list(daughters)
        if len(names) < 2 or not self._particles.issuperset(names):
            known = " ".join(sorted(self._particles))
            raise ParticleError(f"{daughters!r} is no list of two or more daughters; the model has {known}")
        return next((channel for channel in self.channels if sorted(channel.daughters) == sorted(names)), None)

    def branching_ratio(self, daughters: str | Sequence[str]) -> Numbers:
        """That of the `channel`, or 0 where it is closed."""
        channel = self.channel(daughters)
        return 0.0 * self.width.value if channel is None else channel.branching_ratio

    def to_pandas(self) -> pandas.DataFrame:
        """A frame with a row for each channel. For arrays it has those of each point, with its parameters in front."""
        return _display.frame(self)

    def __repr__(self) -> str:
        return _display.text(self)

    def _repr_html_(self) -> str:
        return _display.html(self)


def gathered(
    particle: str, records: dict[tuple[str, ...], Array], points: Points, names: list[str], codes: dict[str, int | None]
) -> Table:
    """The table of the engine's records, which have derivatives by `names`."""
    total = records.pop(()) if records else points.missing(5 + len(names))
    value, error, lifetime, c_tau, complete = total[:5]
    channels = [_channel(daughters, rows, points, names, codes) for daughters, rows in records.items()]
    return Table(
        particle=particle,
        width=Width(points.shaped(value), points.shaped(error), points.warnings, points.failures),
        lifetime=points.shaped(lifetime),
        c_tau=points.shaped(c_tau),
        complete=points.shaped(complete == 1),
        derivatives=points.by_name(names, total[5:]),
        channels=sorted(channels, key=lambda channel: -np.nanmax(channel.branching_ratio)),
        parameters={name: points.shaped(column.flatten()) for name, column in points.columns.items()},
        note=next(iter(points.remarks.get((), ())), None),
        _particles=frozenset(codes),
    )


def _channel(
    daughters: tuple[str, ...], rows: Array, points: Points, names: list[str], codes: dict[str, int | None]
) -> TableChannel:
    value, error, ratio, off_shell = rows[:4]
    of_width, of_ratio = np.split(rows[4:], [len(names)])
    return TableChannel(
        daughters=daughters,
        codes=tuple(codes[name] for name in daughters),
        width=Width(points.shaped(value), points.shaped(error)),
        branching_ratio=points.shaped(ratio),
        off_shell=points.shaped(off_shell == 1),
        derivatives=points.by_name(names, of_width),
        ratio_derivatives=points.by_name(names, of_ratio),
        corrections=points.remarks.get(daughters, ()),
    )
