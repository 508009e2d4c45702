"""Events, as arrays."""

import pickle

import numpy as np
import pytest

import cascade_decay as cascade


def test_the_lepton_of_a_polarised_top_follows_its_spin(sm: cascade.Model) -> None:
    events = sm.process("t{+} -> b W+*, W+* -> e+ ve").events(40_000, seed=1, m_t=180)
    assert events.momenta.shape == (40_000, 3, 4) and len(events) == 40_000
    assert np.all(np.sort(events.pdg) == [-11, 5, 12]) and np.all(events.weights == 1)
    assert np.allclose(events.momenta.sum(axis=1), [180, 0, 0, 0], rtol=0, atol=1e-10)
    lepton = events.of("e+")
    assert np.array_equal(lepton, events.of(-11))
    cosine = lepton[:, 3] / lepton[:, 0]
    assert abs(cosine.mean() - 1 / 3) < 4 * cosine.std() / 200


def test_an_event_depends_only_on_the_seed_and_its_number(leptons: cascade.Process) -> None:
    whole, part = leptons.events(300, seed=2), leptons.events(100, seed=2, first=200)
    assert np.array_equal(whole.momenta[200:], part.momenta) and np.array_equal(whole.names[200:], part.names)
    assert pickle.loads(pickle.dumps(whole)) == whole != leptons.events(300, seed=3)
    assert leptons.events(0).momenta.shape == (0, 4, 4)


def test_windows_and_a_momentum_apply(top: cascade.Process) -> None:
    events = top.events(100, windows={"W*": (20, 30)}, momentum=[0, 0, 500])
    boson = events.of("e+") + events.of("ve")
    mass = np.sqrt(boson[:, 0] ** 2 - (boson[:, 1:] ** 2).sum(axis=1))
    assert np.all((mass > 20) & (mass < 30)) and np.allclose(events.momenta[:, :, 3].sum(axis=1), 500)


def test_mistakes_are_named(top: cascade.Process) -> None:
    with pytest.raises(cascade.ArgumentError, match="`count`"):
        top.events(-1)
    with pytest.raises(cascade.ArgumentError, match="`momentum`"):
        top.events(1, momentum=[1, 2, 3, 4])
    with pytest.raises(cascade.ParameterError, match="single number"):
        top.events(1, m_t=[170, 175])
    with pytest.raises(cascade.Error, match="the width is 0"):
        top.events(1, m_t=1)
