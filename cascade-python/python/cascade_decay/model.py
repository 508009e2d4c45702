"""Models, with their parameters, particles, decay tables and cards."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import AUTO, Errors, Parameters, at_one_point, merged, name_list, options
from ._points import Points
from ._warnings import Warner
from .errors import ArgumentError, UnsupportedError
from .process import Process
from .table import Table, gathered

__all__ = ["Model", "Particle"]

# A worker that is sent one of its last models again keeps the channels that it has compiled.
KEPT_MODELS = 8


@dataclass(frozen=True, slots=True)
class Particle:
    """A particle, at its model's parameters.

    Attributes:
        name: Its name.
        antiparticle: That of its antiparticle, which may be its own.
        pdg: Its PDG code.
        spin: Such as `"1/2"`.
        charge: Its electric charge.
        colour: The dimension of its representation, negative for a conjugate one.
        mass: In GeV.
        width: What the model states, which is NaN while that is `auto`.
        width_parameter: The input that this width is, if it is one.
    """

    name: str
    antiparticle: str
    pdg: int | None
    spin: str
    charge: float
    colour: int
    mass: float
    width: float
    width_parameter: str | None


class Model:
    """A model, with a value for each of its inputs. It never changes, and threads may share it.

    It pickles whole, so it also opens where its files are not.

    Args:
        path: A UFO folder or a model file, which is read and never executed. The default is the Standard Model.
        restrict: A restriction card: a file, or NAME for the folder's `restrict_NAME.dat`.
        card: An SLHA card, a `param_card.dat` or an event file, which sets the parameters that it has.

    Attributes:
        warnings: What is doubtful about the model and its card.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        restrict: str | os.PathLike[str] | None = None,
        card: str | os.PathLike[str] | None = None,
    ) -> None:
        self._start(_opened(path, restrict))
        if card is not None:
            self._apply(_native.Card.read(card))
        self._warner.give(self.warnings)

    @classmethod
    def from_text(cls, text: str) -> Model:
        """A model from its statements in the model language."""
        model = cls.__new__(cls)
        model._start(_native.Model.parse(text))
        model._warner.give(model.warnings)
        return model

    def _start(self, native: _native.Model) -> None:
        self._native = native
        self._params = native.params()
        self._card: _native.Card | None = None
        # The parameters that the user has set since the card.
        self._chosen: list[str] = []
        self._warner = Warner()
        self.warnings = tuple(native.warnings())

    def _apply(self, card: _native.Card) -> None:
        self._params, warnings = card.applied(self._params)
        self._card = card
        self._chosen = []
        self.warnings = (*self._native.warnings(), *warnings)

    def __copy__(self) -> Model:
        copy = type(self).__new__(type(self))
        vars(copy).update(vars(self))
        return copy

    def __getstate__(self) -> dict[str, Any]:
        return {
            "model": self._native.to_json(),
            "card": self._card and self._card.to_json(),
            "parameters": self.parameters,
            "chosen": self._chosen,
            "warnings": self.warnings,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._start(_restored(state["model"]))
        self._params = at_one_point(self._params, state["parameters"])
        self._card = state["card"] and _native.Card.from_json(state["card"])
        self._chosen = state["chosen"]
        self.warnings = state["warnings"]
        self._warner = Warner(self.warnings)

    def __repr__(self) -> str:
        return f"<Model of {len(self.particles)} particles and {len(self.parameters)} parameters>"

    def with_parameters(self, parameters: Parameters = None, **named: ArrayLike) -> Model:
        """A copy with other values of these inputs. A width may be `"auto"`."""
        values = merged(parameters, named)
        model = self.__copy__()
        model._params = at_one_point(self._params, values)
        model._chosen = list(dict.fromkeys([*self._chosen, *values]))
        return model

    def with_card(self, path: str | os.PathLike[str] | None = None, *, text: str | None = None) -> Model:
        """A copy with the parameters of a card, from a file or from its `text`. It shares the compiled channels."""
        model = self.__copy__()
        if path is not None and text is None:
            model._apply(_native.Card.read(path))
        elif text is not None and path is None:
            model._apply(_native.Card.from_text(text))
        else:
            raise ArgumentError("give either the path of a card, or its `text`")
        model._warner.give(model.warnings)
        return model

    @property
    def parameters(self) -> dict[str, float | str]:
        """The value of each input, in the model's order. A width may be `"auto"`."""
        return {name: AUTO if value is None else value for name, value in self._params.values()}

    @property
    def particles(self) -> list[Particle]:
        """The particles, without their antiparticles."""
        return [Particle(**fields) for fields in self._native.particles(self._params)]

    @property
    def labels(self) -> dict[str, list[str]]:
        """The names for sets of particles."""
        return dict(self._native.labels())

    @property
    def files(self) -> list[Path]:
        """The files that this process has read the model from."""
        return self._native.files()

    def particle(self, name: str | int) -> Particle:
        """The particle or antiparticle with this name, alias or PDG code."""
        return Particle(**self._native.particle(str(name), self._params))

    def process(self, text: str) -> Process:
        """Compiles a process, such as `"H -> Z* Z*, Z* -> l l"`."""
        return Process(self, text)

    def table(
        self,
        particle: str | int,
        parameters: Parameters = None,
        *,
        gradient: str | Iterable[str] = (),
        two_body: bool = False,
        corrected: bool = False,
        tolerance: float | None = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Table:
        """All decays of a particle. The first table compiles its channels; later ones cost only their integrals.

        Args:
            particle: Its name, alias or PDG code.
            parameters: Changes to the model's inputs, as are keywords. Arrays broadcast. A width may be `"auto"`.
            gradient: The parameters to give derivatives by.
            two_body: Whether to give only the open pairs, on shell.
            corrected: Whether to give the best known widths, with the channels that need a loop.
            tolerance: The relative error of each integral of up to three bodies. The default is 1e-6.
            errors: With `"nan"`, a failed point gives NaN and its reason in `failures`, and raises no `PointError`.
        """
        name = self.particle(particle).name
        names = name_list(gradient)
        self._params.check_inputs(names)
        chosen = options(tolerance, corrected)
        points = Points(self._params, merged(parameters, named), errors)
        records = points.records(lambda block: self._native.tables(block, name, chosen, two_body, names))
        self._warner.give(points.warnings)
        return gathered(name, records, points, names, dict(self._native.codes()))

    def tables(self, parameters: Parameters = None, **arguments: Any) -> dict[str, Table]:
        """The `table` of each particle that is massive in this model, with the same arguments.

        A particle whose spin is not supported gets a warning in place of its table.
        """
        tables = {}
        for particle in self.particles:
            try:
                if particle.mass != 0:
                    tables[particle.name] = self.table(particle.name, parameters, **arguments)
            except UnsupportedError as error:
                self._warner.give([f"a table is left out: {error}"])
        return tables

    def card(
        self,
        parameters: Parameters = None,
        *,
        tables: str | Iterable[str] = (),
        two_body: bool = False,
        corrected: bool = False,
        tolerance: float | None = None,
        **named: ArrayLike,
    ) -> str:
        """The text of a card for MadGraph and Pythia 8. All else in the model's own card stays.

        Args:
            parameters: Changes to the model's inputs, as are keywords.
            tables: The particles that get a `DECAY` block with their `table`, as do those whose width is `auto`.
            two_body: As for `table`.
            corrected: As for `table`.
            tolerance: As for `table`.
        """
        return (
            self.with_parameters(parameters, **named)._exported(tables, two_body, options(tolerance, corrected)).text()
        )

    def write_card(
        self,
        path: str | os.PathLike[str],
        parameters: Parameters = None,
        *,
        tables: str | Iterable[str] = (),
        two_body: bool = False,
        corrected: bool = False,
        tolerance: float | None = None,
        **named: ArrayLike,
    ) -> None:
        """Writes the `card` to a file: all of it, or nothing."""
        self.with_parameters(parameters, **named)._exported(tables, two_body, options(tolerance, corrected)).write(path)

    def _exported(self, particles: str | Iterable[str], two_body: bool, chosen: _native.Options) -> _native.Card:
        own = self._card or _native.Card.of(self._params)
        card, warnings = own.exported(self._params, name_list(particles), chosen, two_body, self._chosen)
        self._warner.give(warnings)
        return card


def _opened(path: str | os.PathLike[str] | None, restrict: str | os.PathLike[str] | None) -> _native.Model:
    if path is not None and (os.fspath(path) != "sm" or os.path.exists(path)):
        return _native.Model.open(path, None if restrict is None else os.fspath(restrict))
    if restrict is not None:
        raise ArgumentError("the built-in model has no restrictions; set its parameters, or give a UFO folder")
    return _native.Model.standard()


@functools.lru_cache(KEPT_MODELS)
def _restored(json: str) -> _native.Model:
    return _native.Model.from_json(json)
