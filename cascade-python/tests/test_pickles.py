"""Models and processes in other processes, and in later releases."""

import multiprocessing
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import cascade_decay as cascade


def widths(decay: cascade.Process | cascade.Warm) -> cascade.Width:
    return decay.width(m_h=np.linspace(100, 200, 50))


@pytest.mark.filterwarnings("ignore::cascade_decay.CascadeWarning")
def test_a_model_opens_without_its_folder(checkout: Path, tmp_path: Path) -> None:
    folder = shutil.copytree(checkout / "tests/models/gauge_ufo", tmp_path / "model")
    card = folder / "card.dat"
    card.write_text(cascade.Model(folder).card() + "BLOCK MINE\n 1 7\n")
    model = cascade.Model(folder, card=card)
    heaviest = max(model.particles, key=lambda particle: particle.mass).name
    stored = pickle.dumps(model)
    shutil.rmtree(folder)

    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(cascade.Model.table, (model, heaviest)) == model.table(heaviest)
    assert pickle.loads(stored).card() == model.card()


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_a_process_works_in_a_pool(sm: cascade.Model, method: str) -> None:
    decay = sm.with_parameters(m_z=90, width_z="auto").process("H -> Z* Z*, Z* -> l l")
    decays: list[cascade.Process | cascade.Warm] = [decay, decay.warm(tolerance=1e-4)]
    expected = [widths(own) for own in decays]
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(widths, decays) == expected


def test_the_first_format_opens(checkout: Path) -> None:
    decay, table = pickle.loads((checkout / "tests/formats/python-1.pickle").read_bytes())
    assert decay.model.parameters["m_n"] == 40 and decay.model.parameters["mixing"] == 3e-3
    assert "BLOCK MASS" in decay.model.card()
    assert decay.width().value == pytest.approx(table.channels[0].width.value, rel=1e-5)
