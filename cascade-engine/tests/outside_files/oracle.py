"""Evaluate a UFO model's own two-body formulas, as the oracle of the tests.

Usage: oracle.py FOLDER [NAME=VALUE ...] [FORMULA]

Prints JSON: the value of FORMULA, or else every open channel of decays.py.
Only the formulas are evaluated, so that models written for Python 2 work too.
"""

import cmath
import json
import re
import sys
from pathlib import Path
from typing import Any


def objects(path: Path, kind: str) -> dict[str, str]:
    """Return the text of each `variable = Kind(...)` in a file."""
    text = re.sub(r"(?m)^\s*#.*$", "", path.read_text(encoding="latin-1"))
    parts = re.split(rf"(?m)^(\w+) *= *{kind}\(", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def field(text: str, name: str) -> str:
    """Return an attribute's value, without quotes or module."""
    match = re.search(rf"\b{name} *= *(?:'([^']*)'|(?:Param\.|P\.)?([^,\n]*))", text)
    assert match, name
    return match[1] or match[2]


def main(folder: Path, arguments: list[str]) -> Any:
    """Return what is to be printed."""
    changes = dict(word.split("=") for word in arguments if "=" in word)
    scope: dict[str, Any] = {
        "cmath": cmath,
        "complexconjugate": lambda z: complex(z).conjugate(),
        "re": lambda z: z.real,
        "im": lambda z: z.imag,
    }
    for text in objects(folder / "parameters.py", "Parameter").values():
        name = field(text, "name")
        try:
            scope[name] = eval(changes.get(name, field(text, "value")), scope)
        except ZeroDivisionError:
            scope[name] = float("nan")
    for formula in (word for word in arguments if "=" not in word):
        return complex(eval(formula, scope)).real

    source = (folder / "particles.py").read_text(encoding="latin-1")
    particles = {
        variable: (field(text, "name"), field(text, "antiname"), abs(scope[field(text, "mass")]))
        for variable, text in objects(folder / "particles.py", "Particle").items()
    }
    for anti, original in re.findall(r"(?m)^(\w+) *= *(\w+)\.anti\(\)", source):
        name, anti_name, mass = particles[original]
        particles[anti] = (anti_name, name, mass)
    channels = []
    for text in objects(folder / "decays.py", "Decay").values():
        parent, _, mass = particles[field(text, "particle")]
        for first, second, formula in re.findall(r"\(P\.(\w+), *P\.(\w+)\): *'([^']*)'", text):
            if mass > particles[first][2] + particles[second][2]:
                names = [parent, particles[first][0], particles[second][0]]
                channels.append([names, complex(eval(formula, scope)).real])
    return channels


if __name__ == "__main__":
    print(json.dumps(main(Path(sys.argv[1]), sys.argv[2:])))
