"""Seeded data across the range that an engineer would type, and the suites on them."""

import warnings
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from scipy.stats import qmc

from benchmarks.proofs.cases import page_of
from comparisons.cases.lookup import load
from comparisons.studies.case import Setup
from comparisons.studies.defaults import studies_of
from comparisons.studies.outcome import Outcome
from comparisons.studies.suite import run_study
from problems.errors import HeatproofWarning

_MOST_CHOICES = 64


class Draw:
    """One set of random choices. Over the draws of a sample each choice covers its range evenly."""

    def __init__(self, shares: np.ndarray) -> None:
        self._shares = iter(shares.tolist())
        self._zero = self.one_of(0.0, 273.15)

    def between(self, low: float, high: float) -> float:
        return _typed(low + (high - low) * next(self._shares))

    def spread(self, low: float, high: float) -> float:
        """Return a number whose logarithm is uniform."""
        return _typed(low * (high / low) ** next(self._shares))

    def one_of(self, *options: Any) -> Any:
        return options[int(next(self._shares) * len(options))]

    def length(self) -> float:
        return self.spread(1e-3, 1.0)

    def conductivity(self) -> float:
        """Return one from that of a foam to that of copper."""
        return self.spread(0.03, 400.0)

    def heat_capacity(self) -> float:
        return self.spread(5e4, 4e6)

    def temperature(self) -> float:
        """Return one in kelvin or in Celsius, on the same scale throughout the draw."""
        return self._zero + self.between(-20.0, 600.0)

    def film(self, conductance: float) -> dict[str, float]:
        """Return a film whose Biot number is from 1e-4 to 1e3. `conductance` is λ over a length."""
        return {"film": _typed(conductance * self.spread(1e-4, 1e3)), "ambient": self.temperature()}

    def surface(self, conductance: float) -> dict[str, float]:
        """Return a film, a held temperature, a flux or insulation."""
        film, flux = self.film(conductance), _typed(conductance * self.between(-20.0, 100.0))
        return self.one_of(film, {"temperature": film["ambient"]}, {"flux": flux}, {"flux": 0.0})


def setups(case: str, count: int, seed: int) -> Iterator[Setup]:
    """Yield the case with each set of data of a Latin hypercube sample."""
    for shares in qmc.LatinHypercube(_MOST_CHOICES, seed=seed).random(count):
        yield load(case, page_of(case).draw(Draw(shares)))


def doubts(setup: Setup, only: Collection[str] = ()) -> dict[str, Outcome]:
    """Run the suite, or `only` some studies, and return those that fail or are inconclusive."""
    studies = [study for study in studies_of(setup.case) if study.name in only or not only]
    with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        outcomes = {study.name: run_study(study, setup.problem) for study in studies}
    doubtful = ("fail", "inconclusive")
    return {name: outcome for name, outcome in outcomes.items() if outcome.verdict in doubtful}


def _typed(number: float) -> float:
    """Round to the three digits that a user would type."""
    return float(f"{number:.3g}")
