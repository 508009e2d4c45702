"""What can go wrong. Every failure derives from `Error`, and all of them pickle."""

__all__ = [
    "ArgumentError",
    "CardError",
    "CascadeWarning",
    "Error",
    "InternalError",
    "ModelError",
    "NotConvergedError",
    "ParameterError",
    "ParticleError",
    "PointError",
    "ProcessError",
    "UnsupportedError",
]


class CascadeWarning(UserWarning):
    """Something limits the meaning of a result."""


class Error(Exception):
    """The base of all failures of cascade."""


class ModelError(Error):
    """A model cannot be read."""


class CardError(Error):
    """A card cannot be read or written."""


class ProcessError(Error, ValueError):
    """The text of a process has a mistake, which the message underlines.

    Attributes:
        text: The process.
        span: The offender is `text[span[0]:span[1]]`.
    """

    def __init__(self, message: str, text: str = "", span: tuple[int, int] = (0, 0)) -> None:
        super().__init__(message)
        self.text = text
        self.span = span


class ParticleError(Error, ValueError):
    """The model has no such particle."""


class ParameterError(Error, ValueError):
    """The model has no such input, or a value is no real number."""


class ArgumentError(Error, ValueError):
    """An option or an argument makes no sense."""


class UnsupportedError(Error):
    """It is past what cascade supports."""


class PointError(Error):
    """There is no result at one parameter point.

    Attributes:
        index: The point's place in the broadcast arrays; `()` without arrays.
        parameters: The values that the call gave it.
        reason: The message without those.
    """

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.index: tuple[int, ...] = ()
        self.parameters: dict[str, float | str] = {}
        self.reason = message

    def _locate(self, index: tuple[int, ...], parameters: dict[str, float | str]) -> None:
        self.index = index
        self.parameters = parameters
        place = f"index {list(index)}" if index else ""
        settings = ", ".join(f"{name}={value}" for name, value in parameters.items())
        if where := ", with ".join(part for part in (place, settings) if part):
            self.args = (f"at {where}: {self.reason}",)


class NotConvergedError(PointError):
    """The tolerance was not reached.

    Attributes:
        best: The best value and its error, if the failure is that of a process.
    """

    def __init__(self, message: str, best: tuple[float, float] | None = None) -> None:
        super().__init__(message)
        self.best = best


class InternalError(Error):
    """A fault of cascade itself. Models and processes stay usable."""
