"""Broadcasts parameters, has the engine work through them block by block, and gathers its results in arrays."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import AUTO, Array, Errors, at_one_point, is_auto, name_list, real_array
from ._warnings import distinct
from .errors import ArgumentError, ParameterError, PointError

T = TypeVar("T")
Outcome: TypeAlias = tuple[T, list[tuple[int, PointError]], list[str]]
Record: TypeAlias = tuple[list[str], list[float], list[str]]

# The points of a block keep many cores busy, while its results stay within some megabytes.
NUMBERS_IN_BLOCK = 1 << 17
FEWEST_POINTS_IN_BLOCK = 1 << 10


class Points:
    """The parameter points of one call, with the failures and the warnings found at them."""

    def __init__(self, params: _native.Params, values: Mapping[str, object], errors: Errors) -> None:
        if errors not in ("raise", "nan"):
            raise ArgumentError(f"`errors` is 'raise' or 'nan', not {errors!r}")
        params.check_inputs(name_list(values))
        arrays = {name: real_array(f"`{name}`", value) for name, value in values.items() if not is_auto(value)}
        self.shape = _common_shape(arrays)
        self.size = math.prod(self.shape)
        self.columns = {name: np.broadcast_to(array, self.shape) for name, array in arrays.items()}
        self._automatic = {name: AUTO for name in values if name not in arrays}
        self._goes_on = errors == "nan"
        self._base = at_one_point(params, self._automatic)
        self.failures: dict[tuple[int, ...], str] = {}
        self.warnings: tuple[str, ...] = ()
        # By the words of a record, those of all points.
        self.remarks: dict[tuple[str, ...], tuple[str, ...]] = {}

    def representative(self) -> _native.Params:
        """A point with the same widths `auto` as all others."""
        return at_one_point(self._base, dict.fromkeys(self.columns, 0.0))

    def numbers(self, compute: Callable[[_native.Points], Outcome[bytes]], count: int) -> Array:
        """`count` rows with an entry for each point, which is NaN where that failed."""
        rows = np.full((count, self.size), np.nan)
        block = max(NUMBERS_IN_BLOCK // max(count, 1), FEWEST_POINTS_IN_BLOCK)
        for places, found in self._blocks(compute, block):
            rows[:, places] = np.frombuffer(found).reshape(len(places), count).T
        return rows

    def records(self, compute: Callable[[_native.Points], Outcome[list[list[Record]]]]) -> dict[tuple[str, ...], Array]:
        """Such rows for each record that some point has, by its words. They are 0 at a point that lacks it."""
        records: dict[tuple[str, ...], Array] = {}
        has_failed = np.ones(self.size, dtype=bool)
        for places, found in self._blocks(compute, FEWEST_POINTS_IN_BLOCK):
            has_failed[places] = False
            for place, own in zip(places, found, strict=True):
                for words, numbers, remarks in own:
                    key = tuple(words)
                    if key not in records:
                        records[key] = np.zeros((len(numbers), self.size))
                    records[key][:, place] += numbers
                    if remarks:
                        self.remarks[key] = tuple(dict.fromkeys([*self.remarks.get(key, ()), *remarks]))
        for rows in records.values():
            rows[:, has_failed] = np.nan
        return records

    def missing(self, count: int) -> Array:
        """The rows of a record that no point has given."""
        return np.full((count, self.size), np.nan)

    def shaped(self, row: NDArray[Any]) -> Any:
        """A row in the shape of the parameters; a plain number if those are."""
        return row.reshape(self.shape) if self.shape else row.item()

    def by_name(self, names: list[str], rows: Array) -> dict[str, Any]:
        return {name: self.shaped(row) for name, row in zip(names, rows, strict=True)}

    def _blocks(
        self, compute: Callable[[_native.Points], Outcome[T]], size: int
    ) -> Iterator[tuple[NDArray[np.intp], T]]:
        """What is found in each block, with the places of its points that did not fail."""
        for start in range(0, self.size, size):
            stop = min(start + size, self.size)
            columns = [(name, column.flat[start:stop].tobytes()) for name, column in self.columns.items()]
            found, failures, warnings = compute(_native.Points(self._base, columns, stop - start, self._goes_on))
            self.warnings = distinct([*self.warnings, *warnings])
            for place, error in failures:
                self._fail(start + place, error)
            yield np.delete(np.arange(start, stop), [place for place, _ in failures]), found

    def _fail(self, place: int, error: PointError) -> None:
        index = tuple(int(own) for own in np.unravel_index(place, self.shape))
        if not self._goes_on:
            numbers = {name: float(column[index]) for name, column in self.columns.items()}
            error._locate(index, {**numbers, **self._automatic})
            raise error
        self.failures[index] = error.reason


def _common_shape(arrays: dict[str, Array]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError as cause:
        shapes = ", ".join(f"`{name}` has {array.shape}" for name, array in arrays.items() if array.ndim)
        raise ParameterError(f"the shapes of the parameters do not broadcast: {shapes}") from cause
