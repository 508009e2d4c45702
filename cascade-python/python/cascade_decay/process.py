"""Processes: widths, gradients, spectra, channels, diagrams and events."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Errors, Parameters, Windows, merged, name_list, options, real_array, whole_number
from ._evaluation import Evaluation
from ._warnings import Warner
from .errors import ArgumentError
from .events import Events
from .results import Breakdown, Channel, Gradient, Width

if TYPE_CHECKING:
    from .model import Model

__all__ = ["Process", "Warm"]

# Past about this many characters, notebooks that use KaTeX refuse a formula.
LONGEST_FORMULA = 10_000
# A worker that is sent one of its last processes again does not compile it again.
KEPT_PROCESSES = 32


class Process:
    """A compiled process. `Model.process` makes one. No call depends on earlier ones, and threads may share it.

    Its methods take these arguments:

    - `parameters`, or keywords: changes to the model's inputs. Arrays broadcast. A width may be `"auto"`.
    - `tolerance`: the relative error to reach. The default is 1e-8, or 1e-4 with a step of four daughters.
    - `corrected`: gives the best known width in place of the tree-level one. See `corrections`.
    - `windows`: as `{"Z*": (12, 120)}`. Keeps the decays in which every such line has its mass inside.
    - `windows_any`: the same, where one such line inside is enough.
    - `errors`: with `"nan"`, a failed point gives NaN and its reason in `failures`, and raises no `PointError`.

    Attributes:
        model: Its model, whose parameters are the defaults.
        text: The process as it was written.
    """

    def __init__(self, model: Model, text: str) -> None:
        self._attach(model, text, model._native.process(text))

    def _attach(self, model: Model, text: str, native: _native.Process) -> None:
        self.model = model
        self.text = text
        self._engine = Evaluation(native, model._params, Warner(model.warnings))

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "text": self.text}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._attach(state["model"], state["text"], _compiled(state["model"]._native, state["text"]))

    def __repr__(self) -> str:
        return f"<Process {self.text.strip()}>"

    def _repr_latex_(self) -> str | None:
        formula = self.model._native.explain(self.text, "notebook", False)
        return formula if len(formula) <= LONGEST_FORMULA else None

    @property
    def parent(self) -> str:
        """The particle that decays."""
        return self._engine.native.parent()

    @property
    def inputs(self) -> list[str]:
        """The parameters that the tree-level width depends on."""
        return self._engine.native.inputs()

    @property
    def corrections(self) -> list[str]:
        """What the width has beyond tree level when it is `corrected`."""
        return self._engine.native.corrections()

    @property
    def lines(self) -> list[str]:
        """The starred lines, which spectra and windows may name."""
        return self._engine.native.lines()

    def explain(self, *, latex: bool = False, program: bool = False) -> str:
        """The diagrams and the formula of each vertex, as text or a LaTeX document; also the compiled `program`."""
        return self.model._native.explain(self.text, "latex" if latex else "text", program)

    def width(
        self,
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Width:
        """The width in GeV. A closed channel has exactly 0. See `Process` for the arguments."""
        return self._engine.width(
            merged(parameters, named), options(tolerance, corrected, windows, windows_any), errors
        )

    def gradient(
        self,
        names: str | Iterable[str],
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Gradient:
        """The width, and its exact derivatives by the parameters `names`. See `Process` for the other arguments."""
        chosen = options(tolerance, corrected, windows, windows_any)
        return self._engine.gradient(name_list(names), merged(parameters, named), chosen, errors)

    def spectrum(
        self,
        line: str,
        masses: ArrayLike,
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Width:
        """dΓ/dm of a `line`, such as `"Z*"` or `"Z* -> e+ e-"`. The axes of `masses` follow those of the parameters.

        Where several lines match, it is the mean of their spectra. See `Process` for the other arguments.
        """
        at = real_array("`masses`", masses, ArgumentError)
        chosen = options(tolerance, corrected, windows, windows_any)
        points = self._engine.points(merged(parameters, named), chosen, errors)
        return self._engine.distribution(points, chosen, line, at, is_binned=False)

    def histogram(
        self,
        line: str,
        edges: ArrayLike,
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Width:
        """The `spectrum` integrated between neighbouring `edges`. The bins are the last axis."""
        at = real_array("`edges`", edges, ArgumentError)
        if at.ndim != 1 or at.size < 2:
            raise ArgumentError("a histogram needs a flat list of two or more edges")
        chosen = options(tolerance, corrected, windows, windows_any)
        points = self._engine.points(merged(parameters, named), chosen, errors)
        return self._engine.distribution(points, chosen, line, at, is_binned=True)

    def channels(
        self,
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> list[Channel]:
        """Each concrete decay of a sum over labels. See `Process` for the arguments."""
        chosen = options(tolerance, corrected, windows, windows_any)
        points = self._engine.points(merged(parameters, named), chosen, errors)
        return self._engine.channels(points, chosen)

    def diagrams(
        self,
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Breakdown:
        """The square of each diagram, and their interference. See `Process` for the arguments."""
        chosen = options(tolerance, corrected, windows, windows_any)
        points = self._engine.points(merged(parameters, named), chosen, errors)
        return self._engine.diagrams(points, chosen)

    def events(
        self,
        count: int,
        parameters: Parameters = None,
        *,
        seed: int = 0,
        first: int = 0,
        momentum: ArrayLike = (0, 0, 0),
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        **named: ArrayLike,
    ) -> Events:
        """Unweighted events with all spin correlations, at one parameter point.

        They have the numbers from `first` on, and event n depends only on the `seed` and on n. The parent's `momentum`
        is px, py and pz. See `Process` for the other arguments.
        """
        components = real_array("`momentum`", momentum, ArgumentError)
        if components.shape != (3,):
            raise ArgumentError("`momentum` is px, py and pz; the energy follows from the mass")
        start = whole_number("first", first)
        numbers = range(start, start + whole_number("count", count))
        chosen = options(tolerance, corrected, windows, windows_any)
        values = merged(parameters, named)
        return self._engine.events(numbers, whole_number("seed", seed), components.tolist(), values, chosen)

    def warnings(
        self, parameters: Parameters = None, *, corrected: bool = False, **named: ArrayLike
    ) -> tuple[str, ...]:
        """What limits the meaning of the width at these parameters, as texts. None is given as a Python warning."""
        chosen = options(None, corrected)
        return self._engine.warnings(self._engine.points(merged(parameters, named), chosen, "raise"), chosen)

    def warm(
        self,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
    ) -> Warm:
        """The process with a memory for its nodes, for a fit. See `Process` for the arguments."""
        return Warm(self, tolerance, corrected, windows, windows_any)

    def jax(
        self,
        names: str | Iterable[str],
        parameters: Parameters = None,
        *,
        tolerance: float | None = None,
        corrected: bool = False,
        windows: Windows = None,
        windows_any: Windows = None,
        errors: Errors = "raise",
        **named: ArrayLike,
    ) -> Callable[..., Any]:
        """The width as a function of the parameters `names`, which `jax.grad`, `jax.jit` and `jax.vmap` accept.

        It takes them in that order or by name, and has first derivatives only. Other parameters stay as given here.
        See `Process` for the other arguments.
        """
        from . import _jax

        arguments = name_list(names)
        fixed = merged(parameters, named)
        chosen = options(tolerance, corrected, windows, windows_any)
        if not arguments or len(set(arguments)) < len(arguments):
            raise ArgumentError("a JAX function needs one or more parameters, each named once")
        if self._engine.points(merged(fixed, dict.fromkeys(arguments, 0.0)), chosen, errors).shape:
            raise ArgumentError("a parameter that is an array must be among the arguments of the JAX function")
        return _jax.function(arguments, lambda varied, own: self._engine.gradient(varied, fixed | own, chosen, errors))


class Warm:
    """A process that keeps its nodes between calls, for as long as they meet the tolerance. `Process.warm` makes one.

    While the nodes stay, the width is smooth to rounding. New ones move it by less than its error, so to that extent
    a result depends on the calls before it. The points of an array are taken in order, on one core. Give each thread
    its own; a pickled one starts without nodes.

    Attributes:
        process: The process.
    """

    def __init__(
        self, process: Process, tolerance: float | None, corrected: bool, windows: Windows, windows_any: Windows
    ) -> None:
        cold = process._engine
        self.process = process
        self._options = options(tolerance, corrected, windows, windows_any)
        self._choices = (tolerance, corrected, dict(windows or {}), dict(windows_any or {}))
        self._engine = Evaluation(cold.native.warm(), cold.params, cold.warner)

    def __reduce__(self) -> tuple[Any, ...]:
        return Warm, (self.process, *self._choices)

    def __repr__(self) -> str:
        return f"<Warm {self.process.text.strip()}>"

    def width(self, parameters: Parameters = None, *, errors: Errors = "raise", **named: ArrayLike) -> Width:
        """As `Process.width`."""
        return self._engine.width(merged(parameters, named), self._options, errors)

    def gradient(
        self, names: str | Iterable[str], parameters: Parameters = None, *, errors: Errors = "raise", **named: ArrayLike
    ) -> Gradient:
        """As `Process.gradient`. It is the derivative of the very function that `width` gives."""
        return self._engine.gradient(name_list(names), merged(parameters, named), self._options, errors)


@functools.lru_cache(KEPT_PROCESSES)
def _compiled(model: _native.Model, text: str) -> _native.Process:
    return model.process(text)
