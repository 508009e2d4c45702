"""Widths of particle decays, with honest errors, fast enough for a fit. Units are GeV.

>>> import cascade_decay as cascade
>>> decay = cascade.Model().process("H -> Z* Z*, Z* -> l l")
>>> print(f"{decay.width(m_h=125.2).value:.3e}")
4.862e-07

All starts from a `Model`, which gives each `Process` and `Table`.
"""

from . import _native
from .errors import (
    ArgumentError,
    CardError,
    CascadeWarning,
    Error,
    InternalError,
    ModelError,
    NotConvergedError,
    ParameterError,
    ParticleError,
    PointError,
    ProcessError,
    UnsupportedError,
)
from .events import Events
from .model import Model, Particle
from .process import Process, Warm
from .results import Breakdown, Channel, Gradient, Width
from .table import Table, TableChannel

__version__: str = _native.VERSION

__all__ = [
    "ArgumentError",
    "Breakdown",
    "CardError",
    "CascadeWarning",
    "Channel",
    "Error",
    "Events",
    "Gradient",
    "InternalError",
    "Model",
    "ModelError",
    "NotConvergedError",
    "ParameterError",
    "Particle",
    "ParticleError",
    "PointError",
    "Process",
    "ProcessError",
    "Table",
    "TableChannel",
    "UnsupportedError",
    "Warm",
    "Width",
]
