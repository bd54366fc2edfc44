"""From results on several meshes to the uncertainty of the finest."""

from collections.abc import Iterable
from os import PathLike
from typing import Unpack

import pandas as pd

from comparisons.cases.points import PointsLike, read_probes
from comparisons.commands.estimate.level_table import require_enough, study_of_table
from comparisons.commands.estimate.levels import Level
from comparisons.commands.estimate.times import study_of_results
from comparisons.options.commands import EstimateOptions
from comparisons.options.declaration import takes_options
from comparisons.results.assessment import named_results, paths_among
from comparisons.results.options import Criteria, Reading
from comparisons.runtime.files import Destination
from meshes.results.reading import ResultLike, open_result
from problems.errors import InputError, warn


@takes_options
def estimate(
    results: ResultLike | Iterable[ResultLike],
    *,
    at: PointsLike | None = None,
    **options: Unpack[EstimateOptions],
) -> pd.DataFrame:
    """Estimate the mesh error of a model that has no reference, from three or more meshes.

    This measures the mesh's error alone: a wrong model converges too. With `order`, two
    levels will do.

    Parameters
    ----------
    results : list of results, or one table
        A result for each mesh, in any order and in any form that `check` takes. Or a file, dict or
        DataFrame with a column `h` or `cells`, perhaps the time step `dt`, and a column for each
        quantity.
    at : path, dict or DataFrame, optional
        Probes at which to estimate the error too: their coordinates, and perhaps `name` and `t`.

    Returns
    -------
    DataFrame
        A row for each quantity: quantity, value, order, extrapolated, uncertainty, gci and
        convergence. The uncertainty of "field" bounds the rms error of the finest level. There is
        a column t if the probes have times, or `time` is "all".
        `attrs["notes"]` says, by quantity, why a band is cautious.

    Examples
    --------
    >>> import heatproof
    >>> row = heatproof.estimate({"h": [1, 1.5, 2], "length": [6.063, 5.972, 5.863]}).iloc[0]
    >>> print(f"{row.order:.2f} {row.extrapolated:.4f} {row.gci:.1%} {row.convergence}")
    1.53 6.1685 2.2% monotonic
    """
    order, sizes = options["order"], options["sizes"]
    dimension, out = options["dimension"], options["out"]
    if dimension not in (None, 1, 2, 3):
        raise InputError(f"dimension must be 1, 2 or 3, not {dimension}")
    reading, criteria = Reading(**options), Criteria(**options)
    named = named_results(results)
    destination = (
        None if out is None else _reserve(out, [at, *dict(named).values()], options["force"])
    )

    levels: list[Level] = []
    if len(named) == 1:
        if at is not None or sizes is not None:
            raise InputError("--at and --sizes need a result file for each level, not one table")
        if reading.time is not None:
            warn("--time is not used with a table of levels")
        study = study_of_table(named[0][1], reading.selection.column_names, order, dimension)
    else:
        require_enough(len(named), order)
        criteria.require_sizes_for(len(named))
        probes = None if at is None else read_probes(at)
        sources = (open_result(source, name, reading.selection) for name, source in named)
        study, levels = study_of_results(sources, reading, criteria, probes)

    table = study.table(options["tolerance"])
    if destination is not None:
        # Most estimates write nothing, and need not wait for Matplotlib.
        from comparisons.commands.estimate.report import write_estimate

        write_estimate(study, table, levels, reading, destination)
    return table


def _reserve(out: str | PathLike[str], sources: list[object], force: bool) -> Destination:
    from comparisons.reports.page_files import report_folder

    tables = ("estimate.csv", "levels.csv", "values.csv", "steps.csv")
    files = (*tables, "convergence.png", "history.png", "field.png", "error.png", "error.vtu")
    return report_folder(out, *files, force=force, inputs=paths_among(sources))
