"""The sets of `body` against their reference values, and a heat flow against NGSolve's."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.rows import Row
from benchmarks.timing import race
from comparisons.cases.lookup import load
from comparisons.studies.quantities import reference_quantities
from problems.quantities import Quantity

SETS = Path(__file__).parents[1] / "tests" / "reference" / "body"
_SECONDS = {2: 10.0, 3: 60.0}  # by dimension


def rows() -> Iterator[Row]:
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
