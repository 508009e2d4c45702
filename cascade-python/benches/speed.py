"""Times H → Z* Z* → e e μ μ through Python, beside the macro and beside SciPy's `dblquad`.

Run it from a checkout, whose benchmark gives the macro's time. Set `YARDSTICK` to a command that prints the unit Y in
nanoseconds, and times are also given in Y. `RAYON_NUM_THREADS=1` keeps arrays to one core.
"""

import math
import os
import re
import subprocess
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.integrate import dblquad

import cascade_decay as cascade

PROCESS = "H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- where m_e = 0, m_mu = 0"
TOLERANCE = 1e-6
HIGGS_MASS = 125.2
CHECKOUT = Path(__file__).parents[2]


def microseconds(call: Callable[[], object], rounds: int = 40) -> float:
    """The best of some rounds, which rides out a busy machine."""
    return 1e6 * min(timeit.repeat(call, number=1, repeat=rounds))


def time_of_macro() -> float:
    command = ["cargo", "bench", "--quiet", "--workspace", "--all-features", "--bench", "speed", "--", "macro"]
    output = subprocess.run(command, cwd=CHECKOUT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    return float(re.findall(r"([\d.]+) µs", output)[0])


def by_hand(m_h: float, m_z: float, m_w: float, width_z: float, g_f: float) -> float:
    """The textbook integrand over both squared masses."""
    sin2 = 1 - (m_w / m_z) ** 2
    leptonic = g_f * m_z**3 / (24 * math.sqrt(2) * math.pi) * (1 + (1 - 4 * sin2) ** 2)

    def line(s: float) -> float:
        return m_z * leptonic / (math.pi * ((s - m_z**2) ** 2 + (m_z * width_z) ** 2))

    def integrand(second: float, first: float) -> float:
        kallen = max((m_h**2 - first - second) ** 2 - 4 * first * second, 0.0)
        return line(first) * line(second) * math.sqrt(kallen) * (kallen + 12 * first * second)

    integral = dblquad(integrand, 0, m_h**2, 0, lambda s: (m_h - math.sqrt(s)) ** 2, epsabs=0, epsrel=TOLERANCE)[0]
    return g_f / (8 * math.sqrt(2) * math.pi * m_h**3) * integral


def main() -> None:
    macro = time_of_macro()
    yardstick = os.environ.get("YARDSTICK")
    unit = float(subprocess.check_output(yardstick)) / 1e3 if yardstick else None

    def row(label: str, time: float) -> None:
        in_units = f"{time / unit:12.2f} Y" if unit else ""
        print(f"{label:<40}{time:12.2f} µs{in_units}{time / macro:12.2f} times the macro")

    sm = cascade.Model()
    decay = sm.process(PROCESS)
    warm = decay.warm(tolerance=TOLERANCE)
    masses = HIGGS_MASS * (1 + 1e-8 * np.arange(10_000))
    few = masses[:1000].tolist()
    single = microseconds(lambda: [decay.width(m_h=mass, tolerance=TOLERANCE).value for mass in few]) / len(few)
    row("the macro", macro)
    row("one call", single)
    row("one warm call", microseconds(lambda: [warm.width(m_h=mass).value for mass in few]) / len(few))
    row("a point of an array", microseconds(lambda: decay.width(m_h=masses, tolerance=TOLERANCE)) / len(masses))

    inputs = {name: float(sm.parameters[name]) for name in ("m_z", "m_w", "width_z", "g_f")}
    assert math.isclose(by_hand(HIGGS_MASS, **inputs), decay.width(m_h=HIGGS_MASS), rel_tol=TOLERANCE)
    theirs = microseconds(lambda: by_hand(HIGGS_MASS, **inputs), rounds=5)
    row(f"dblquad: {theirs / single:.0f} times one call", theirs)


if __name__ == "__main__":
    main()
