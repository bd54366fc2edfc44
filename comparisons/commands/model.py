"""`model`: a solver's input for a case, to read, run and edit."""

import shlex
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Unpack

import pandas as pd

from comparisons.cases.case_files import case_file_text
from comparisons.cases.lookup import CaseLike
from comparisons.cases.solver_tests.catalogue import find_tests
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.options.commands import ModelOptions
from comparisons.options.declaration import takes_options
from comparisons.runtime.files import Destination
from fem.external.adapter import ProgramAdapter
from fem.external.catalogue import INPUTS
from fem.model import Model
from meshes.writing import require_degree
from problems.errors import InputError, unknown_name

MOST_CELLS = 1_000_000
MOST_STEPS = 1_000_000


@dataclass(frozen=True)
class ModelFiles:
    """What `write_model` wrote.

    Attributes
    ----------
    table : DataFrame
        A row for each `level`: its `folder`, its `cells` and `time_steps`, and the shell `command`
        that solves it.
    check_command : str
        The shell command that then judges the results.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.write_model("source", "decks", solver="calculix").table["cells"].tolist()
    [48, 192, 768]
    """

    table: pd.DataFrame
    check_command: str


@takes_options
def write_model(
    case: CaseLike, out: str | PathLike[str], *, solver: str, **options: Unpack[ModelOptions]
) -> ModelFiles:
    """Write the input that `verify` would give a solver, with a folder for each mesh level.

    Parameters
    ----------
    case : str or path
        The name of a case or of a test, or a case file.
    out : path
        The folder, which gets case.toml and level-0, level-1 and level-2.
    solver : str
        "calculix", "openfoam", or "json" for a program of your own.

    Returns
    -------
    ModelFiles
        A table of the levels with the command that solves each, and the `check` command.

    Examples
    --------
    >>> import heatproof
    >>> print(heatproof.write_model("film", "decks", solver="calculix", level=0).check_command)
    heatproof check decks/case.toml decks/level-0/job.frd --time inf
    """
    level, degree = options["level"], options["degree"]
    if solver not in INPUTS:
        raise unknown_name("kind of input", solver, INPUTS)
    require_degree(degree)
    adapter = INPUTS[solver].configured("all", options["cells"], options["time_order"])
    tests = find_tests([case], options["time"], options["parameters"], options["cells"])
    if len(tests) > 1:
        raise InputError(f"{case} is a folder of tests: name one of its case files")
    test, folder = tests[0], Path(out)
    levels = range(test.levels) if level is None else [level]
    _require_level(test, max(levels), degree, adapter)
    models = {each: test.model(each, degree, adapter) for each in levels}
    adapter.require_statable(models[levels[0]])

    setup = test.setup
    with Destination(folder, options["force"], setup.inputs).staged() as scratch:
        text = case_file_text(setup.case.name, setup.problem)
        (scratch / "case.toml").write_text(text, encoding="utf-8")
        # Write the finest level first: it is the likeliest to be refused as too large.
        for each, model in reversed(models.items()):
            (scratch / f"level-{each}").mkdir()
            adapter.write(model, scratch / f"level-{each}")

    rows = [_row(each, folder / f"level-{each}", model, adapter) for each, model in models.items()]
    table = pd.DataFrame(rows, columns=["level", "folder", "cells", "time_steps", "command"])
    # The name of the result may be a pattern, which the shell has to expand.
    results = [
        f"{shlex.quote(each)}/{adapter.result}".removesuffix("/.") for each in table["folder"]
    ]
    results = results[-1:] if test.keys.refines == "steps" else results  # they share one mesh
    check = ["heatproof check", shlex.quote(str(folder / "case.toml")), *results]
    check += [f"--time {test.time:.15g}"] * ("t" in setup.problem.coordinates)
    check += ["--axisymmetric"] * (models[levels[0]].geometry == "axisymmetric")
    return ModelFiles(table, " ".join(check))


def _require_level(test: SolverTest, level: int, degree: int, adapter: ProgramAdapter) -> None:
    """Refuse a level that is too fine, from the growth between the first two levels."""
    first, second = (test.model(each, degree, adapter) for each in (0, 1))
    more_steps = len(second.time_steps) / (len(first.time_steps) or 1)
    highest, cells, steps = 0, second.mesh.nelements, len(second.time_steps)
    while cells <= MOST_CELLS and steps <= MOST_STEPS:
        highest, cells, steps = highest + 1, cells * 2 ** first.mesh.dim(), int(steps * more_steps)
    if not 0 <= level <= highest:
        raise InputError(
            f"level must be from 0 to {highest} for this case, not {level}: a model may have "
            f"{MOST_CELLS:,} cells and {MOST_STEPS:,} time steps"
        )


def _row(level: int, folder: Path, model: Model, adapter: ProgramAdapter) -> tuple[object, ...]:
    settings = [
        f"{name}={shlex.quote(value)}" for name, value in adapter.environment(folder).items()
    ]
    command = f"(cd {shlex.quote(str(folder))} && {' '.join([*settings, *adapter.command])})"
    return level, str(folder), model.mesh.nelements, len(model.time_steps), command
