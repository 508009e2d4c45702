"""Writes formulas.tsv: seeded random formulas, with the values that Python gives them.

Usage: python3.11 formulas.py COUNT > formulas.tsv
"""

import cmath
import math
import random
import sys

INPUTS = {"x": -4.0, "n": 2.0, "o": 0.0, "h": 0.5}
# Each lies on a cut, with either sign of zero.
DERIVED = {"above": "complex(x, o)", "below": "-cmath.sqrt(n)"}
LEAVES = [*INPUTS, *DERIVED, "1.", "1.5", "3.", "0.25", "2j", "complex(0,1)"]
FUNCTIONS = ["sqrt", "log", "asin", "acos", "atan", "asinh", "acosh", "atanh"] * 3 + ["exp", "sin", "cos", "tan", "tanh", "phase"]
FORMS = [
    "(-{0})",
    "(-{0})",
    "({0}+{1})",
    "({0}-{1})",
    "({0}*{1})",
    "({0}/{1})",
    "({0})**2",
    "({0})**-1",
    "({0})**0.5",
    "({0})**h",
    "({0}).conjugate()",
    "({0}).real",
    "({0}).imag",
    "abs({0})",
    "complex({0},{1})",
    "complex(imag={0},real={1})",
    "({0} if o else {1})",
    "({0} if x<o<=h or not n else {1})",
    "max({0},{1})",
    "({0}%{1})",
    "({0}//{1})",
]
LARGEST = 50.0


def formula(rng: random.Random, depth: int) -> str:
    if depth == 0:
        return rng.choice(LEAVES)
    if rng.random() < 0.4:
        return f"cmath.{rng.choice(FUNCTIONS)}({formula(rng, depth - 1)})"
    return rng.choice(FORMS).format(formula(rng, depth - 1), formula(rng, rng.randrange(depth)))


def value(text: str, factor: float) -> complex:
    """With the inputs moved by `factor`, and each literal by a little more."""
    for literal in ["1.", "3.", "0.25", "2j"]:
        text = text.replace(f"({literal}", f"({factor**2!r}*{literal}") if factor != 1.0 else text
    names: dict[str, object] = {"cmath": cmath, "math": math}
    names.update({name: number * factor for name, number in INPUTS.items()})
    names.update({name: eval(definition, names) for name, definition in DERIVED.items()})
    return complex(eval(text, names))


def is_stable(text: str) -> bool:
    """Whether rounding cannot decide the value, as it can at a pole, a branch point or a step."""
    try:
        centre = value(text, 1.0)
        return abs(centre) < LARGEST and all(abs(value(text, 1.0 + step) - centre) < 1e-9 for step in (-1e-13, 1e-13))
    except (ArithmeticError, TypeError, ValueError):
        return False


def main() -> None:
    rng = random.Random(11)
    texts: dict[str, None] = {}
    while len(texts) < int(sys.argv[1]):
        text = formula(rng, rng.randint(1, 4))
        if is_stable(text):
            texts[text] = None
    print(f"# Written by formulas.py under Python {sys.version_info.major}.{sys.version_info.minor}")
    for text in texts:
        number = value(text, 1.0)
        print(f"complex\t{text}\t{number.real:.12g}\t{number.imag:.12g}")


if __name__ == "__main__":
    main()
