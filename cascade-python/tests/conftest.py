"""What the tests share. They run on the installed package, and any warning of cascade that they do not expect fails."""

from pathlib import Path

import pytest

import cascade_decay as cascade


@pytest.fixture
def checkout() -> Path:
    return Path(__file__).parents[2]


@pytest.fixture
def sm() -> cascade.Model:
    return cascade.Model()


@pytest.fixture
def leptons(sm: cascade.Model) -> cascade.Process:
    return sm.process("H -> Z* Z*, Z* -> l l")


@pytest.fixture
def top(sm: cascade.Model) -> cascade.Process:
    return sm.process("t -> b W+*, W+* -> e+ ve")
