"""Seeded refinement studies, each solved rightly and then with one planted mistake."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import skfem

import heatproof
from benchmarks.verdicts.families import ROD, SHELL, WALL, Data, Family
from benchmarks.verdicts.solver import Conduction, Stepping, solve
from problems.edits import scaled

_CHANGES = (-0.1, -0.02, -0.005, 0.005, 0.02, 0.1)
_ELEMENTS = {
    (1, 1): ("line", skfem.ElementLineP1),
    (1, 2): ("line3", skfem.ElementLineP2),
    (2, 1): ("triangle", skfem.ElementTriP1),
    (2, 2): ("triangle6", skfem.ElementTriP2),
}


@dataclass(frozen=True)
class Run:
    """All that the solver is given."""

    conduction: Conduction
    steppings: list[Stepping]  # for each level


class Study:
    """One problem on three or four meshes that do not nest, saved as a user would save it."""

    def __init__(self, family: Family, rng: np.random.Generator) -> None:
        self._family, self._data = family, family.draw(rng)
        degree, ratio = int(rng.choice(family.degrees)), rng.choice([1.2, 1.3, 1.5, 1.7, 2])
        levels = 3 if ratio == 2 else rng.integers(3, 5)
        cells = np.ceil(rng.integers(7, 11) / degree * ratio ** np.arange(levels)).astype(int)
        cells = np.maximum(cells, cells[0] + np.arange(levels))
        meshes = [family.mesh(self._data, count, rng) for count in cells]
        self._cell, element = _ELEMENTS[meshes[0].dim(), degree]
        self._bases = [skfem.Basis(mesh, element(), intorder=2 * degree + 2) for mesh in meshes]
        self._digits = rng.choice([6, 8, 17, 17])
        self._is_table = degree == 1 and rng.random() < 0.25

        # The error of the steps falls as fast as that of the mesh.
        self._time = family.diffusion_time(self._data) * rng.uniform(0.05, 0.4)
        time_order = 1 if degree == 1 and rng.random() < 0.5 else 2
        counts = np.rint(16 * (cells / cells[0]) ** ((degree + 1) / time_order)).astype(int)
        damped = 0 if degree == 1 and rng.random() < 0.3 else 2
        steppings = [Stepping(self._time, count, 1 / time_order, damped) for count in counts]
        self.right = Run(family.conduction(self._data), steppings)

    def mistaken(self, rng: np.random.Generator) -> tuple[str, Run]:
        """Return a wrong run, and the name of its wrong datum or of its other mistake."""
        right, factor = self.right, 1 + rng.choice(_CHANGES)
        others = {}
        if right.conduction.exponent:
            others["no weight"] = replace(right, conduction=replace(right.conduction, exponent=0))
        if self._time < np.inf:
            late = [replace(each, time=factor * each.time) for each in right.steppings]
            others["t"] = replace(right, steppings=late)
            others["step not refined"] = replace(right, steppings=[right.steppings[0]] * len(late))
        name = str(rng.choice([*self._family.mistaken, *others]))
        if name in others:
            return name, others[name]
        data = scaled(self._data, name, factor)
        return name, replace(right, conduction=self._family.conduction(data))

    def checked(self, run: Run) -> tuple[heatproof.CheckResult, np.ndarray]:
        """Return the verdict on a run, and the temperatures of its finest level."""
        results, temperature = self.solved(run)
        return self.check(results), temperature

    def solved(self, run: Run) -> tuple[list[Data], np.ndarray]:
        """Return the results of a run as they are saved, and the finest one's temperatures."""
        results: list[Data] = []
        for basis, stepping in zip(self._bases, run.steppings, strict=True):
            temperature = solve(run.conduction, basis, stepping)
            cells = {} if self._is_table else {"cells": {self._cell: basis.element_dofs.T}}
            written = np.char.mod(f"%.{self._digits}g", temperature).astype(float)
            results.append({"points": basis.doflocs.T, "T": written, **cells})
        return results, temperature

    def check(self, results: list[Data]) -> heatproof.CheckResult:
        return heatproof.check(
            self._family.case,
            results,
            parameters=self._data,
            time=self._time,
            axisymmetric=self._family is ROD,
        )


def verdicts(
    studies: int, seed: int, families: Sequence[Family] = (WALL, WALL, SHELL, ROD)
) -> pd.DataFrame:
    """Return a row for each study, with the verdicts on its right run and on its wrong one.

    `size` is the rms of what the mistake does to the finest level, over that level's own error.
    """
    return pd.DataFrame(_rows(studies, seed, families))


def _rows(studies: int, seed: int, families: Sequence[Family]) -> Iterator[Data]:
    for number in range(studies):
        rng, family = np.random.default_rng([seed, number]), families[number % len(families)]
        study = Study(family, rng)
        mistake, run = study.mistaken(rng)
        (right, temperature), (wrong, spoilt) = study.checked(study.right), study.checked(run)
        yield {
            "case": family.case,
            "right": right.verdict,
            "wrong": wrong.verdict,
            "mistake": mistake,
            "in_data": mistake in (*family.mistaken, "t"),
            "size": np.sqrt(np.mean((spoilt - temperature) ** 2)) / right.levels["rms"].iloc[-1],
            "suspects": [suspect["parameter"] for suspect in wrong.suspects],
            "reasons": (right.reason, wrong.reason),
        }
