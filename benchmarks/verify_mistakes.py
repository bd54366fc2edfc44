"""python -m benchmarks.verify_mistakes [SOLVER]

Raises each kind of datum by 2 % in the Models that a solver is given, and counts the failures.
"""

import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from comparisons.cases.solver_tests.catalogue import find_tests
from comparisons.commands.verify.score import SolverRun
from comparisons.commands.verify.trial import score
from fem.external.adapter import Adapter
from fem.external.catalogue import SOLVERS
from fem.model import Model
from problems.edits import scaled

_FACTOR = 1.02
# The tests in which each kind of datum is the point.
PLANTED = {
    "temperature": "held held-in-space axisymmetric sudden-start held-in-time",
    "flux": "flux axis spherical curved flux-in-time capacity-in-T",
    "film": "film film-corner radiation-in-celsius axis 3-d-film quench ambient-in-time",
    "ambient": "film ambient-in-time",
    "emissivity": "radiation radiation-in-celsius",
    "surroundings": "radiation",
    "source": "source source-in-space 3-d transient",
    "source_slope": "source-in-T",
    "conductivity": "flux contact orthotropic conductivity-in-T 3-d sudden-start moving-beam",
    "heat_capacity": "transient sudden-start quench capacity-in-T moving-beam",
    "latent_heat": "latent-heat",
}


@dataclass
class Mistaken(Adapter):
    """A solver that has one kind of datum too high, wherever it occurs."""

    solver: Adapter
    datum: str

    def __post_init__(self) -> None:
        self.time_order, self.cells = self.solver.time_order, self.solver.cells

    def require_statable(self, model: Model) -> None:
        self.solver.require_statable(model)

    def solve(self, model: Model, folder: Path, timeout: float) -> Any:
        for group in ("materials", "surfaces"):
            model = scaled(model, f"{group}.*.{self.datum}", _FACTOR)
        return self.solver.solve(model, folder, timeout)


def verdict_on(solver: str, test: str, datum: str) -> tuple[str, bool]:
    """Return the verdict on a mistaken solver, and whether the reason names a suspect."""
    with TemporaryDirectory() as folder:
        run = SolverRun(Mistaken(SOLVERS[solver], datum), 1, 300, Path(folder))
        found = score(run, find_tests([test])[0])
    return found.verdict, bool(found.suspects)


def main(solver: str = "scikit-fem") -> int:
    verdicts = []
    for datum, tests in PLANTED.items():
        for test in tests.split():
            verdict, is_named = verdict_on(solver, test, datum)
            print(f"{datum:15}{test:22}{verdict:14}{'with a suspect' * is_named}", flush=True)
            verdicts += [verdict] * (verdict != "skipped")
    print(f"{verdicts.count('fail')} of {len(verdicts)} fail")
    return int("pass" in verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
