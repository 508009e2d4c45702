"""Fits the Higgs mass and the Fermi constant to three partial widths, with iminuit and exact gradients."""

import numpy as np
from iminuit import Minuit
from numpy.typing import NDArray

import cascade_decay as cascade

PROCESSES = ["H -> Z* Z*, Z* -> l l", "H -> W+* W-*, W+* -> e+ ve, W-* -> mu- vm~", "H -> b b~"]
TRUTH = {"m_h": 125.2, "g_f": 1.1664e-5}
START = {"m_h": 120.0, "g_f": 1.1e-5}
NAMES = list(TRUTH)
RELATIVE_ERROR = 0.02


class ChiSquare:
    """Of made-up measurements, which lie at the `TRUTH`."""

    def __init__(self) -> None:
        sm = cascade.Model()
        # A warm process keeps its nodes, so the minimiser sees a smooth function.
        self.decays = [sm.process(text).warm(tolerance=1e-6) for text in PROCESSES]
        self.measured = np.array([decay.width(TRUTH).value for decay in self.decays])
        self.errors = RELATIVE_ERROR * self.measured

    def value(self, point: NDArray[np.float64]) -> float:
        widths = [decay.width(dict(zip(NAMES, point, strict=True))).value for decay in self.decays]
        return float(np.sum(((widths - self.measured) / self.errors) ** 2))

    def gradient(self, point: NDArray[np.float64]) -> NDArray[np.float64]:
        results = [decay.gradient(NAMES, dict(zip(NAMES, point, strict=True))) for decay in self.decays]
        widths = np.array([result.value for result in results])
        slopes = np.array([[result.derivatives[name] for name in NAMES] for result in results])
        return np.asarray(2 * (widths - self.measured) / self.errors**2 @ slopes)


def main() -> None:
    chi_square = ChiSquare()
    fit = Minuit(chi_square.value, list(START.values()), grad=chi_square.gradient, name=NAMES)
    fit.migrad()
    fit.hesse()
    for name in NAMES:
        print(f"{name} = {fit.values[name]:.5g} ± {fit.errors[name]:.2g}")
    print(f"{fit.nfcn} values and {fit.ngrad} gradients")
    assert fit.valid and fit.ngrad > 0
    assert all(abs(fit.values[name] - TRUTH[name]) < 0.05 * fit.errors[name] for name in NAMES)


if __name__ == "__main__":
    main()
