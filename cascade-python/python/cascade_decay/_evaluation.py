"""Runs a process at the points of a call, and makes results of the engine's numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arguments import Array, Errors, at_one_point
from ._points import Points
from ._warnings import Warner
from .errors import PointError
from .events import Events, gather
from .results import Breakdown, Channel, Gradient, Width


@dataclass(slots=True)
class Evaluation:
    native: _native.Process
    params: _native.Params
    warner: Warner

    def points(
        self, values: dict[str, Any], options: _native.Options, errors: Errors, varied: Sequence[str] = ()
    ) -> Points:
        points = Points(self.params, values, errors)
        self.params.check_inputs([*varied])
        points.warnings = tuple(self.native.without_effect(points.representative(), [*values, *varied], options))
        return points

    def width(self, values: dict[str, Any], options: _native.Options, errors: Errors) -> Width:
        # Plain numbers go past NumPy, which would take longer than most widths.
        if errors == "raise" and (found := self.native.at_point(self.params, values, options)):
            value, error, _, warnings = found
            if warnings:
                self.warner.give(warnings)
            return Width(value, error, warnings, {})
        result = self._at_points([], values, options, errors)
        return Width(result.value, result.error, result.warnings, result.failures)

    def gradient(self, names: list[str], values: dict[str, Any], options: _native.Options, errors: Errors) -> Gradient:
        if errors == "raise" and (found := self.native.at_point(self.params, values, options, names)):
            value, error, derivatives, warnings = found
            self.warner.give(warnings)
            return Gradient(value, error, warnings, {}, dict(zip(names, derivatives, strict=True)))
        return self._at_points(names, values, options, errors)

    def _at_points(
        self, names: list[str], values: dict[str, Any], options: _native.Options, errors: Errors
    ) -> Gradient:
        points = self.points(values, options, errors, names)
        rows = points.numbers(lambda block: self.native.gradients(block, options, names), 2 + len(names))
        self.warner.give(points.warnings)
        width = _width(points, rows)
        return Gradient(width.value, width.error, width.warnings, width.failures, points.by_name(names, rows[2:]))

    def distribution(self, points: Points, options: _native.Options, line: str, at: Array, is_binned: bool) -> Width:
        axes = (at.size - 1,) if is_binned else at.shape
        masses = at.tobytes()
        rows = points.numbers(
            lambda block: self.native.distributions(block, options, line, masses, is_binned), 2 * math.prod(axes)
        )
        self.warner.give(points.warnings)
        shape = points.shape + axes
        value, error = (own.T.reshape(shape) if shape else own.item() for own in (rows[0::2], rows[1::2]))
        return Width(value, error, points.warnings, points.failures)

    def channels(self, points: Points, options: _native.Options) -> list[Channel]:
        records = points.records(lambda block: self.native.channels(block, options))
        self.warner.give(points.warnings)
        if points.failures and not records:
            raise PointError(f"no point has channels to name: {next(iter(points.failures.values()))}")
        return [
            Channel(words[0], words[1:], _width(points, rows), points.shaped(rows[2]))
            for words, rows in records.items()
        ]

    def diagrams(self, points: Points, options: _native.Options) -> Breakdown:
        records = points.records(lambda block: self.native.diagrams(block, options))
        self.warner.give(points.warnings)
        whole = records.pop(()) if records else points.missing(4)
        squares = {diagram: _width(points, rows) for (diagram,), rows in records.items()}
        return Breakdown(_width(points, whole), squares, _width(points, whole[2:]))

    def events(
        self, numbers: range, seed: int, momentum: list[float], values: dict[str, Any], options: _native.Options
    ) -> Events:
        params = at_one_point(self.params, values)
        source, warnings = self.native.events(params, options, seed, momentum)
        warnings += self.native.without_effect(params, [*values], options)
        events = gather(source, numbers.start, len(numbers), warnings)
        self.warner.give(events.warnings)
        return events

    def warnings(self, points: Points, options: _native.Options) -> tuple[str, ...]:
        points.records(lambda block: self.native.checks(block, options))
        return points.warnings


def _width(points: Points, rows: Array) -> Width:
    """That of the first two rows."""
    return Width(points.shaped(rows[0]), points.shaped(rows[1]), points.warnings, points.failures)
