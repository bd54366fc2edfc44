"""What a report says of the results that it rests on."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from comparisons.reports.page import Exhibit
from comparisons.studies.case import Setup
from comparisons.studies.quantities import model_of, unit_of_heat_flow
from meshes.results.result import Result

# How the head of a file names its solver, and what to call that.
_SIGNATURES = {
    r"1UPGM\s+CalculiX\s+1UVERSION\s+Version\s+(\S+)": "CalculiX",
    r"Version:\s+COMSOL\s+(\S+)": "COMSOL",
    r"OpenFOAM.*\n.*Version:\s+([\w.]*)": "OpenFOAM",
}
_HEAD_BYTES = 4096


def result_facts(results: Sequence[Result], length_unit: str) -> dict[str, tuple[str, ...]]:
    """Return the files, the field, the units and the solver, for results from coarse to fine."""
    finest = results[-1]
    solvers = dict.fromkeys(filter(None, (_solver_of(Path(each.name)) for each in results)))
    return {
        "Files": tuple(f"{each.name}: {_size_of(each)}" for each in results),
        "Field": (f"'{finest.field}', {'in the cells' if finest.centred else 'at the points'}",),
        "Units": (
            f"Lengths are read in {length_unit} unless a file states its own, and are shown in m. "
            "Times are in s. Temperatures are never converted, and their differences are in K.",
        ),
        "Solver": tuple(solvers) or ("The files do not say.",),
    }


def quantities_exhibit(table: pd.DataFrame, setup: Setup | None, file: str) -> Exhibit:
    units = "Temperatures are on the scale of the case"
    if setup and table["quantity"].str.startswith("heat_flow:").any():
        units += f", and heat flows are into the body, in {unit_of_heat_flow(model_of(setup, 0))}"
    return Exhibit("The quantities and targets", table, file, f"{units}.", digits=5)


def _size_of(result: Result) -> str:
    points = f"{result.as_written[0].shape[1]:,} point{'s' * (result.x.shape[1] != 1)}"
    kinds = " and ".join(block.kind.name for block in result.blocks) * (result.split is None)
    return (
        f"{result.cells:,} {kinds} cells, {points}".replace("  ", " ") if result.blocks else points
    )


def _solver_of(path: Path) -> str:
    try:
        with (path / "system" / "controlDict" if path.is_dir() else path).open("rb") as file:
            head = file.read(_HEAD_BYTES).decode(errors="replace")
    except (OSError, ValueError):  # the result was given as arrays
        return ""
    found = ((name, re.search(pattern, head)) for pattern, name in _SIGNATURES.items())
    return next((f"{name} {match[1]}".rstrip() for name, match in found if match), "")
