"""The files that a check leaves: its report, and each level's error for ParaView."""

from os import PathLike
from pathlib import Path

import numpy as np

from comparisons.commands.check.result import CheckResult
from comparisons.results.assessment import Assessment, named_results, paths_among
from comparisons.results.errors import finite_reference
from comparisons.results.placement import Placed, in_parts
from comparisons.results.truth import Truth
from comparisons.runtime.files import Destination
from meshes.writing import write_vtu
from problems.arrays import Array


def reserve_report(
    out: str | PathLike[str], results: object, truth: Truth, force: bool
) -> Destination:
    """Make sure that the report may be written, before any result is read."""
    from comparisons.reports.page_files import report_folder

    sources = [source for _, source in named_results(results)]
    inputs = paths_among(sources)
    inputs += truth.setup.inputs if truth.setup else []
    fields = [f"error-{number}.vtu" for number in range(len(sources))]
    files = ["levels.csv", "convergence.png", "error.png", *fields]
    files += ["history.csv", "history.png", "remainder.png", "quantities.csv", "probes.png"]
    files += ["field.png", "body.png"]
    return report_folder(out, *files, force=force, inputs=inputs)


def write_check(found: CheckResult, assessment: Assessment, destination: Destination) -> None:
    """Write the report, levels.csv, and error-0.vtu, error-1.vtu and so on for its rows."""
    # Most checks write nothing, and need not wait for Matplotlib.
    from comparisons.commands.check.report import check_page
    from comparisons.reports.page_files import fill_with_page

    truth = assessment.evidence.truth
    with destination.staged() as scratch:
        for number, level in enumerate(assessment.evidence.levels):
            error = _write_error(level, truth, found.time, scratch / f"error-{number}.vtu")
        fill_with_page(check_page(found, assessment, error), scratch)


def _write_error(level: Placed, truth: Truth, time: float, path: Path) -> Array:
    result, exact = level.result, finite_reference(truth, level.frame)
    counted = truth.counts(level.frame, level.sites, time)
    reference = np.full(len(counted), np.nan)
    reference[counted] = in_parts(lambda x: exact(x, time).temperature, level.sites[:, counted])
    fields = {"temperature": result.values, "reference": reference}
    fields["error"] = result.values - reference
    write_vtu(path, result.x, result.blocks, fields, centred=result.centred, split=result.split)
    return fields["error"]
