"""A width as a JAX function. The engine runs in a callback, and supplies the derivatives."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from .errors import ArgumentError
from .results import Gradient

Compute = Callable[[list[str], dict[str, Any]], Gradient]


def function(names: list[str], compute: Compute) -> Callable[..., jax.Array]:
    """`compute` gives the width, with its derivatives by some names, at the values of all `names`."""

    def call(varied: list[str], values: tuple[jax.Array, ...]) -> list[jax.Array]:
        result = jax.ShapeDtypeStruct(values[0].shape, values[0].dtype)

        def on_host(*arrays: Any) -> list[Any]:
            found = compute(varied, dict(zip(names, map(np.asarray, arrays), strict=True)))
            return [np.asarray(own, result.dtype) for own in (found.value, *found.derivatives.values())]

        # The engine broadcasts, so under `vmap` one call takes the whole batch.
        return list(jax.pure_callback(on_host, [result] * (1 + len(varied)), *values, vmap_method="broadcast_all"))

    @jax.custom_jvp
    def width(*values: jax.Array) -> jax.Array:
        return call([], values)[0]

    @width.defjvp
    def with_tangent(values: tuple[jax.Array, ...], tangents: tuple[jax.Array, ...]) -> tuple[jax.Array, jax.Array]:
        value, *slopes = call(names, values)
        terms = (slope * tangent for slope, tangent in zip(slopes, tangents, strict=True))
        return value, sum(terms, jnp.zeros_like(value))

    def of_parameters(*positional: Any, **named: Any) -> jax.Array:
        if len(positional) > len(names) or named.keys() != set(names[len(positional) :]):
            raise ArgumentError(f"the function takes exactly {', '.join(names)}")
        given = [*positional, *(named[name] for name in names[len(positional) :])]
        return width(*jnp.broadcast_arrays(*(jnp.asarray(value, dtype=float) for value in given)))

    return of_parameters
