"""Events, as arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Array
from .results import Result

__all__ = ["Events"]

# The engine's own copy of this many events stays within some megabytes.
EVENTS_IN_BLOCK = 1 << 15


@dataclass(slots=True, eq=False)
class Events(Result):
    """The final particles of some events. `len` gives their number.

    Where a process sums over labels or has identical lines, a place may hold different particles in different events.

    Attributes:
        momenta: By event and particle: E, px, py and pz in GeV.
        pdg: By event and particle: its PDG code, or 0 if the model gives it none.
        names: By event and particle: its name.
        weights: By event: 1, except where a warning says that a rejection's bound was too low.
        warnings: All that applies to this result, whether or not it was given before.
    """

    momenta: Array
    pdg: NDArray[np.int64]
    names: NDArray[np.object_]
    weights: Array
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.weights)

    def of(self, name: str | int) -> Array:
        """The summed momentum, in each event, of the final particles with this name or PDG code."""
        is_chosen = (self.names if isinstance(name, str) else self.pdg) == name
        return np.asarray((self.momenta * is_chosen[..., None]).sum(axis=1))


def gather(source: _native.Events, first: int, count: int, warnings: list[str]) -> Events:
    """The events with the numbers from `first` on."""
    particles = len(source.arrays(first, 1)[0][1]) // np.dtype(np.int64).itemsize
    shape = (count, particles)
    events = Events(np.empty((*shape, 4)), np.empty(shape, np.int64), np.empty(shape, object), np.empty(count), ())
    for start in range(0, count, EVENTS_IN_BLOCK):
        block = slice(start, min(start + EVENTS_IN_BLOCK, count))
        (momenta, codes, places, weights), names = source.arrays(first + start, block.stop - start)
        events.momenta[block] = np.frombuffer(momenta).reshape(-1, particles, 4)
        events.pdg[block] = np.frombuffer(codes, np.int64).reshape(-1, particles)
        events.names[block] = np.array(names, object)[np.frombuffer(places, np.uint32)].reshape(-1, particles)
        events.weights[block] = np.frombuffer(weights)
    events.warnings = (*warnings, *filter(None, [source.warning()]))
    return events
