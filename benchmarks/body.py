"""The sets of `body` against their reference values, and a heat flow against NGSolve's."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import skfem

from benchmarks.rows import Row
from benchmarks.timing import race
from comparisons.cases.lookup import load
from comparisons.studies.quantities import reference_quantities
from fem.cases.body import model_on
from fem.solver import models
from meshes.cases.body import MeshedBody
from problems.arrays import Array
from problems.quantities import Quantity

SETS = Path(__file__).parents[1] / "tests" / "reference" / "body"
_SECONDS = {2: 10.0, 3: 60.0}  # by dimension


# Of `iso-10211-4`, from its reference values, and the relative error that will do.
_HEAT_FLOW, _ACCURACY = 0.1349961, 1e-3


def rows() -> Iterator[Row]:
    yield _against_ngsolve()
    for path in sorted(SETS.glob("*.toml")):
        (run,) = race(partial(against_reference_values, path.stem), repeats=1)
        worst = (run.answer["error"] / run.answer["tolerance"]).max(skipna=False)
        target = _SECONDS[3 if "z" in run.answer else 2]
        yield Row(
            f"body-{path.stem}",
            run.seconds / target,
            1,
            f"{run.seconds:.2g} s of {target:g} s, and within {worst:.2f} of the tolerances",
            {"seconds": run.seconds, "error_in_tolerances": worst},
            "" if worst <= 1 else f"a value is {worst:.2g} tolerances off",
        )


def _against_ngsolve() -> Row:
    """Each gets the quickest grid that a search found for it, and NGSolve its quickest degree."""
    body = load("iso-10211-4").problem
    assert isinstance(body, MeshedBody)

    def mesh(from_the_bar: Array, along_it: list[float]) -> skfem.Mesh:
        x, z = ([0, side, *(side + from_the_bar), 0.5] for side in (0.05, 0.025))
        return body.mesh_through([np.array(x), np.sort([0, 0.2, 0.6, *along_it]), np.array(z)])

    from benchmarks.peer import body as peer

    fine = mesh(np.geomspace(0.006, 0.3, 5)[:-1], [0.004, 0.02, 0.08, 0.185])
    coarse = mesh(np.array([0.012, 0.06]), [0.015])
    ours, theirs = race(
        lambda: models.solve(model_on(fine, body, (np.inf,)), 2)[0].heat_flow("inside"),
        partial(peer.heat_flow, body, coarse.p, peer.regions_of(coarse), 3, "inside"),
        repeats=7,
    )
    error = max(abs(run.answer / _HEAT_FLOW - 1) for run in (ours, theirs))
    return Row(
        "body-heat-flow",
        ours.seconds / theirs.seconds,
        1,
        f"{ours.seconds:.2g} s against {theirs.seconds:.2g} s",
        {"seconds": ours.seconds, "ngsolve_seconds": theirs.seconds},
        "" if error <= _ACCURACY else f"a heat flow is {100 * error:.2g} % off",
    )


def against_reference_values(name: str) -> pd.DataFrame:
    """Return a set's temperatures and totals, each with our error and our estimate of it."""
    setup = load(SETS / f"{name}.toml")
    points, totals = (pd.read_csv(SETS / f"{name}{end}.csv") for end in ("", ".totals"))
    places = points[[axis for axis in "xyz" if axis in points]].to_dict("records")
    quantities = [
        *(Quantity("T", t, tuple(at.items())) for t, at in zip(points["t"], places, strict=True)),
        *map(Quantity.read, totals["quantity"], totals["t"]),
    ]
    table = pd.concat([points, totals], ignore_index=True)
    values, estimates = reference_quantities(setup, quantities)
    return table.assign(error=np.abs(values - table["value"]), error_estimate=estimates)
