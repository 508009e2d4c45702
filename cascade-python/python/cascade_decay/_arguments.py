"""Checks what users pass, and turns it into what the engine takes."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from .errors import ArgumentError, Error, ParameterError

Array: TypeAlias = NDArray[np.float64]
Parameters: TypeAlias = Mapping[str, ArrayLike] | None
Windows: TypeAlias = Mapping[str, tuple[float, float]] | None
Errors: TypeAlias = Literal["raise", "nan"]

AUTO = "auto"


def merged(parameters: Parameters, named: dict[str, Any]) -> dict[str, Any]:
    """The parameters of a mapping and of keywords."""
    if parameters is None:
        return named
    if not hasattr(parameters, "keys"):
        raise ArgumentError(f"give parameters by name, as `m_h=125` or `{{'m_h': 125}}`, not as {parameters!r}")
    if twice := [name for name in named if name in parameters]:
        raise ArgumentError(f"`{twice[0]}` is given twice; leave one out")
    return {**parameters, **named}


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() == AUTO


def real_array(what: str, value: object, error: type[Error] = ParameterError) -> Array:
    """Refuses what NumPy would turn into a float at a loss. A masked entry becomes NaN."""
    try:
        array = np.asanyarray(value)
        # NumPy makes NaN of None, and `float` refuses it.
        array = np.vectorize(float, otypes=[float])(array) if array.dtype.kind == "O" else array
    except (TypeError, ValueError, OverflowError) as cause:
        raise error(f"{what} must be a real number or an array of them: {cause}") from cause
    if array.dtype.kind not in "fiu":
        given = repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
        raise error(f"{what} must be a real number or an array of them, not {given}")
    return np.asarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))


def single(name: str, value: object) -> float | None:
    """The value of a parameter where there can be only one. None stands for `auto`."""
    if is_auto(value):
        return None
    array = real_array(f"`{name}`", value)
    if array.ndim > 0:
        raise ParameterError(f"`{name}` must be a single number here, not an array")
    return float(array)


def whole_number(name: str, value: object) -> int:
    """One that fits into 63 bits. A float such as 1e6 will do."""
    if isinstance(value, int | float | np.integer | np.floating) and 0 <= float(value) < 2**63 and value == int(value):
        return int(value)
    raise ArgumentError(f"`{name}` must be a whole number from 0 to 2**63, not {value!r}")


def at_one_point(params: _native.Params, values: Mapping[str, object]) -> _native.Params:
    return params.changed([(name, single(name, values[name])) for name in name_list(values)])


def name_list(names: str | Iterable[str]) -> list[str]:
    """One name stands for a list of it, and not for its letters."""
    if isinstance(names, str):
        return [names]
    listed = list(names)
    for name in listed:
        if not isinstance(name, str):
            raise ArgumentError(f"a name must be a string, not {name!r}")
    return listed


def options(
    tolerance: float | None, corrected: bool, windows: Windows = None, windows_any: Windows = None
) -> _native.Options:
    try:
        if windows is None and windows_any is None:
            return _uncut(tolerance, corrected)
        return _native.Options(tolerance, corrected, _cuts(windows, False) + _cuts(windows_any, True))
    except (AttributeError, TypeError, ValueError) as cause:
        shapes = "a tolerance is a number such as 1e-6, `corrected` is True or False, and windows are as in {'Z*': (12, 120)}"
        raise ArgumentError(f"{shapes}: {cause}") from cause


@functools.lru_cache
def _uncut(tolerance: float | None, corrected: bool) -> _native.Options:
    """A fit asks for the same on every call."""
    return _native.Options(tolerance, corrected, [])


def _cuts(windows: Windows, is_any: bool) -> list[tuple[str, float, float, bool]]:
    return [(line, low, high, is_any) for line, (low, high) in (windows or {}).items()]
