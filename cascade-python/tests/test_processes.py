"""Widths, gradients, spectra and their arrays."""

import math
from fractions import Fraction

import numpy as np
import pytest

import cascade_decay as cascade


def close(expected: object, rel: float = 1e-7) -> object:
    """Widths are tiny, so no absolute difference is forgiven."""
    return pytest.approx(expected, rel=rel, abs=0)


def test_a_two_body_width_is_the_textbook_one(sm: cascade.Model) -> None:
    g_f, m_h, m_tau = 1.2e-5, 130, 2.0
    width = sm.process("H -> tau+ tau-").width({"g_f": g_f}, m_h=m_h, m_tau=m_tau)
    expected = g_f * m_h * m_tau**2 / (4 * math.sqrt(2) * math.pi) * (1 - 4 * m_tau**2 / m_h**2) ** 1.5
    assert type(width.value) is float and float(width) == close(expected, rel=1e-13)
    assert f"{width:.3e}" == f"{expected:.3e}"


def test_arrays_broadcast_and_equal_single_calls(leptons: cascade.Process) -> None:
    m_h = np.linspace(90, 250, 40)[::-1].reshape(-1, 1)
    m_z = [90, 91, 92]
    widths = leptons.width({"m_h": m_h}, m_z=m_z)
    singles = [[leptons.width(m_h=h, m_z=z).value for z in m_z] for h in m_h[:, 0]]
    assert widths.error.shape == (40, 3) and np.asarray(widths).tolist() == singles


def test_many_blocks_keep_their_order(sm: cascade.Model) -> None:
    m_h = np.linspace(100, 200, 150_000)
    m_h[-2] = np.nan
    widths = sm.process("H -> b b~").width(m_h=m_h, errors="nan")
    assert list(widths.failures) == [(149_998,)] and np.all(np.diff(widths.value[:-2]) > 0)


@pytest.mark.parametrize("mass", [125, np.int32(125), np.float32(125), np.array(125.0, ">f8"), Fraction(125)])
def test_every_real_number_is_the_same(leptons: cascade.Process, mass: float) -> None:
    assert leptons.width(m_h=mass) == leptons.width(m_h=125.0)


def test_an_empty_array_gives_one(leptons: cascade.Process) -> None:
    assert leptons.gradient("m_h", m_h=np.empty((0, 2))).derivatives["m_h"].shape == (0, 2)


def test_a_call_is_independent_of_earlier_ones(leptons: cascade.Process) -> None:
    before = leptons.width()
    leptons.width(m_h=300, m_z=80, tolerance=1e-3)
    leptons.warm().width(m_h=126)
    assert leptons.width() == before


@pytest.mark.parametrize("width_w", [2.0, "auto"])
def test_a_gradient_is_the_slope_of_the_width(top: cascade.Process, width_w: float | str) -> None:
    step = 1e-3
    masses = np.array([80.0, 81.0])
    gradient = top.gradient(["m_t", "m_w"], m_w=masses, width_w=width_w)
    up, down = (top.width(m_w=masses + own, width_w=width_w, tolerance=1e-10).value for own in (step, -step))
    assert gradient.derivatives["m_w"] == close((up - down) / (2 * step), rel=1e-5)
    assert top.gradient("m_w", m_w=81.0, width_w=width_w).derivatives == {"m_w": gradient.derivatives["m_w"][1]}


def test_an_auto_width_follows_each_point(sm: cascade.Model, top: cascade.Process) -> None:
    masses = np.array([70.0, 90.0])
    totals = sm.table("W+", m_w=masses, width_w="auto").width.value
    expected = top.width(m_w=masses, width_w=totals).value
    assert top.width(m_w=masses, width_w="auto").value == close(expected, rel=1e-8)


def test_warm_calls_agree_with_cold_ones(leptons: cascade.Process) -> None:
    cuts = {"Z*": (12, math.inf)}
    warm = leptons.warm(tolerance=1e-6, windows=cuts)
    masses = np.array([125.0, 125.1, 190.0, 125.2])
    cold = leptons.gradient("m_h", m_h=masses, windows=cuts)
    assert warm.width(m_h=masses).value == close(cold.value, rel=1e-6)
    assert warm.gradient("m_h", m_h=125.2).derivatives["m_h"] == close(cold.derivatives["m_h"][3], rel=1e-4)


def test_bins_windows_and_spectra_agree(top: cascade.Process) -> None:
    bins = top.histogram("W*", [0, 70, 70.01, 200], m_t=[170, 175])
    assert bins.value.shape == (2, 3)
    assert bins.value.sum(axis=1) == close(top.width(m_t=[170, 175]).value, rel=1e-7)
    assert bins.value[1, 0] == close(top.width(m_t=175, windows_any={"W*": (0, 70)}).value, rel=1e-7)
    assert bins.value[:, 1] == close(0.01 * top.spectrum("W*", 70.005, m_t=[170, 175]).value, rel=1e-5)
    assert type(top.spectrum("W*", 70).value) is float


def test_channels_and_diagrams_add_up(sm: cascade.Model, leptons: cascade.Process) -> None:
    channels = leptons.channels(m_h=[125, 200])
    assert sum(channel.width.value for channel in channels) == close(leptons.width(m_h=[125, 200]).value)
    assert sorted(max(channels, key=lambda own: own.fraction[0]).final_state) == ["e+", "e-", "mu+", "mu-"]

    parts = sm.process("H -> t b~ W-").diagrams(m_h=300)
    squares = sum(square.value for square in parts.squares.values())
    assert len(parts.squares) == 3 and squares + parts.interference.value == close(parts.width.value)


def test_a_process_describes_itself(top: cascade.Process) -> None:
    assert (top.parent, top.lines) == ("t", ["W+*"]) and "width_w" in top.inputs
    assert "∫dm₁²" in top.explain() and top.explain(latex=True).startswith("\\documentclass")
    formula = top._repr_latex_() or ""
    assert formula.startswith("$$") and formula.count("$") == 4 and r"\int dm_{1}^{2}" in formula


def test_names_stay_text_in_a_formula() -> None:
    model = cascade.Model.from_text('param m = 9; scalar "$<b>" { mass: m } scalar x; vertex "$<b>" x x = i;')
    formula = model.process('"$<b>" -> x x')._repr_latex_() or ""
    assert formula.count("$") == 4 and "<" not in formula
