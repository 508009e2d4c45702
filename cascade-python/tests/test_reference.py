"""Every reference width, through Python."""

import json
import os
from pathlib import Path
from typing import Any

import pytest

import cascade_decay as cascade

FOLDER = Path(__file__).parents[2] / "tests" / "reference"

# A case sets a whole point, and a process needs only a part of it.
pytestmark = pytest.mark.filterwarnings("ignore::cascade_decay.CascadeWarning")


def cases(file: str) -> list[Any]:
    data = json.loads((FOLDER / file).read_text(encoding="utf-8"))
    return [pytest.param(data.get("point", {}), case, id=case["process"]) for case in data["cases"]]


def check(model: cascade.Model, point: dict[str, float], case: dict[str, Any]) -> None:
    width = model.process(case["process"]).width(point | case.get("set", {}))
    assert abs(width.value - case["width"]) <= width.error + 4 * case["relative_error"] * case["width"]


OF_STANDARD_MODEL = ["chains.json", "all-diagrams.json", "radiation.json", "mixed-steps.json", "polarised.json"]


@pytest.mark.parametrize(("point", "case"), [case for file in OF_STANDARD_MODEL for case in cases(file)])
def test_standard_model(sm: cascade.Model, point: dict[str, float], case: dict[str, Any]) -> None:
    check(sm, point, case)


@pytest.mark.parametrize(("point", "case"), cases("high-spin.json"))
def test_high_spin(point: dict[str, float], case: dict[str, Any]) -> None:
    if case["id"] == "rarita-photon":
        pytest.skip("the README of the reference files says why this width is not used")
    check(cascade.Model(FOLDER.parent / "models" / "high_spin_ufo"), point, case)


@pytest.fixture(scope="module")
def mssm() -> cascade.Model:
    if "CASCADE_MODELS" not in os.environ:
        pytest.skip("CASCADE_MODELS names no folder of models")
    return cascade.Model(Path(os.environ["CASCADE_MODELS"]) / "ufo_mssm")


@pytest.mark.parametrize(("point", "case"), cases("mssm.json"))
def test_mssm(mssm: cascade.Model, point: dict[str, float], case: dict[str, Any]) -> None:
    check(mssm, point, case)
