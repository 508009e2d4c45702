"""What a process gives. Each number is a float, or an array in the shape of the parameters."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .errors import ArgumentError

__all__ = ["Breakdown", "Channel", "Gradient", "Width"]

# A float or an array, as the caller knows. A union would make every use of it check which.
Numbers: TypeAlias = Any
Failures: TypeAlias = dict[tuple[int, ...], str]


class Result:
    """Equal to another if all its numbers are, with NaN equal to NaN."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        own: Any = self
        return all(_same(getattr(self, part.name), getattr(other, part.name)) for part in fields(own))


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, dict):
        return first.keys() == second.keys() and all(_same(first[key], second[key]) for key in first)
    if isinstance(first, float | np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=np.asarray(first).dtype.kind == "f")
    return bool(first == second)


@dataclass(slots=True, eq=False)
class Width(Result):
    """A width in GeV. `float(width)` and `numpy.asarray(width)` give its value.

    Attributes:
        value: The width.
        error: A bound on the error of the integration. It knows nothing of higher orders.
        warnings: All that applies to this result, whether or not it was given before.
        failures: With `errors="nan"`, the reason for each NaN, by the index of its point.
    """

    value: Numbers
    error: Numbers
    warnings: tuple[str, ...] = field(default=(), repr=False)
    failures: Failures = field(default_factory=dict, repr=False)

    def __float__(self) -> float:
        if not isinstance(self.value, float):
            raise ArgumentError("this result holds many widths; take its `value`")
        return self.value

    def __format__(self, form: str) -> str:
        return format(float(self), form) if form else str(self)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)


@dataclass(slots=True, eq=False)
class Gradient(Width):
    """A width and its exact derivatives.

    Attributes:
        derivatives: By the names that were asked for, in their order. They have no error estimate.
    """

    derivatives: dict[str, Numbers] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Channel(Result):
    """One concrete decay of a sum over labels.

    Attributes:
        process: The decay, as process text.
        final_state: Its final particles.
        width: Its width.
        fraction: Its share of the sum.
    """

    process: str
    final_state: tuple[str, ...]
    width: Width
    fraction: Numbers


@dataclass(slots=True, eq=False)
class Breakdown(Result):
    """A width, split into squared diagrams and their interference. Only the whole is independent of the gauge.

    Attributes:
        width: The whole.
        squares: Each diagram alone, by its steps.
        interference: The rest, which may be negative.
    """

    width: Width
    squares: dict[str, Width]
    interference: Width
