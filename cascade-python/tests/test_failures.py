"""Errors and warnings."""

import pickle
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import cascade_decay as cascade


def test_the_offender_in_a_process_is_underlined(sm: cascade.Model) -> None:
    with pytest.raises(cascade.ProcessError) as caught:
        sm.process("t -> b W+*,\n  W+* -> e+ nue")
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error).endswith("\n      W+* -> e+ nue\n                ^^^")
    assert error.text[slice(*error.span)] == "nue"


def test_the_first_failed_point_is_named(top: cascade.Process) -> None:
    widths = np.full((50, 40), 2.0)
    widths[7, 3] = widths[30:] = 0
    with pytest.raises(cascade.PointError, match=r"at index \[7, 3\], with width_w=0.0, m_t=170.0: .* pole") as caught:
        top.width(width_w=widths, m_t=170)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.index, error.parameters, str(error)) == ((7, 3), {"width_w": 0, "m_t": 170}, str(caught.value))
    with pytest.raises(cascade.PointError, match="at width_w=0: "):
        top.width(width_w=0)


def test_a_failed_point_may_give_nan_and_its_reason(top: cascade.Process) -> None:
    result = top.gradient("m_t", width_w=np.ma.masked_equal([2, 0, 2, 7], 7), errors="nan")
    assert np.isnan(result.derivatives["m_t"]).tolist() == [False, True, False, True]
    assert "pole" in result.failures[1,] and "not finite" in result.failures[3,]
    assert "pole" in top.width(width_w=0, errors="nan").failures[()]


def test_a_missed_tolerance_keeps_the_best_value(top: cascade.Process) -> None:
    with pytest.raises(cascade.NotConvergedError) as caught:
        top.width(tolerance=1e-18)
    assert caught.value.best and caught.value.best[0] == pytest.approx(top.width().value)


@pytest.mark.parametrize("errors", ["raise", "nan"])
@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"mt": 1}, cascade.ParameterError, "did you mean `m_t`"),
        ({"sin2_w": [0.2]}, cascade.ParameterError, "derives it"),
        ({"m_t": "heavy"}, cascade.ParameterError, "real number"),
        ({"m_t": None}, cascade.ParameterError, "real number"),
        ({"m_t": True}, cascade.ParameterError, "real number"),
        ({"m_t": [170 + 1j]}, cascade.ParameterError, "complex"),
        ({"m_t": [[1, 2], [3]]}, cascade.ParameterError, "real number"),
        ({"m_t": 10**400}, cascade.ParameterError, "real number"),
        ({"m_t": [1, 2], "m_w": [1, 2, 3]}, cascade.ParameterError, "do not broadcast"),
        ({"m_t": "auto"}, cascade.ArgumentError, "no particle's width"),
        ({"m_t": 1, "parameters": {"m_t": 2}}, cascade.ArgumentError, "twice"),
        ({"parameters": 170}, cascade.ArgumentError, "by name"),
        ({"tolerance": -1}, cascade.ArgumentError, "positive"),
        ({"windows": {"Z*": (1, 2)}}, cascade.ArgumentError, "Z"),
        ({"windows": {"W*": 5}}, cascade.ArgumentError, "windows are as in"),
    ],
)
def test_a_wrong_call_is_never_nan(
    top: cascade.Process, errors: Any, arguments: dict[str, Any], error: type[cascade.Error], words: str
) -> None:
    with pytest.raises(error, match=words):
        top.width(errors=errors, **arguments)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda folder: cascade.Model(folder), cascade.ModelError),
        (lambda folder: cascade.Model.from_text("param x = " + "(" * 100_000), cascade.ModelError),
        (lambda folder: cascade.Model(restrict="default"), cascade.ArgumentError),
        (lambda folder: cascade.Model(card=folder / "none.dat"), cascade.CardError),
        (lambda folder: cascade.Model().write_card(folder / "none" / "card.dat"), cascade.CardError),
        (lambda folder: cascade.Model().table("X"), cascade.ParticleError),
        (lambda folder: cascade.Model().with_parameters(m_h=[1, 2]), cascade.ParameterError),
    ],
)
def test_errors_are_typed(tmp_path: Path, call: Callable[[Path], object], error: type[cascade.Error]) -> None:
    with pytest.raises(error):
        call(tmp_path)


def test_a_warning_is_given_once_and_stays_in_each_result(top: cascade.Process) -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert top.width().warnings == ()
        results = [top.width(width_w=[2, 0.01, 0.02]), top.width(width_w=0.03), top.warm().width(width_w=0.04)]
    assert [(own.category, own.filename) for own in caught] == [(cascade.CascadeWarning, __file__)]
    assert all(len(result.warnings) == 1 and "below its partial width" in result.warnings[0] for result in results)
    assert top.warnings(width_w=0.03) == results[1].warnings


@pytest.mark.parametrize("mass", [1.0, [1.0, 2.0]])
def test_a_parameter_without_effect_is_named(sm: cascade.Model, mass: float | list[float]) -> None:
    with pytest.warns(cascade.CascadeWarning, match="`m_e` has no effect"):
        sm.process("W+ -> e+ ve where m_e = 0").width(m_e=mass)
