"""The work-precision table, and the cheapest way to each accuracy."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Unpack

import pandas as pd
from threadpoolctl import threadpool_limits

from comparisons.cases.lookup import CaseLike, load_each
from comparisons.commands.bench.report import bench_page, reserve_report
from comparisons.commands.bench.timing import measure, settings_of
from comparisons.options.commands import BenchOptions
from comparisons.options.declaration import takes_options
from comparisons.reports.page_files import write_page
from comparisons.studies.case import Method
from comparisons.studies.estimates import TruthAtProbes, probes_of
from problems.errors import HeatproofWarning
from problems.progress import Progress

TARGETS = (1e-2, 1e-4, 1e-8)

_COUNTS = ["terms", "level", "degree", "unknowns"]
_FIGURES = ["seconds", "error", "relative_error"]


@dataclass(frozen=True)
class BenchResult:
    """What `bench` measures.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each measurement: `case`, `method`, `terms`, `level`, `degree`, `unknowns`,
        `seconds` of processor time, `error`, `relative_error` and `note`.
    cheapest : pandas.DataFrame
        For each case and `target` error, the quickest row within it. Its method is empty if none
        is.
    cheapest_other : pandas.DataFrame
        The same among the methods other than the reference.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.bench("shell").cheapest["target"].tolist()
    [0.01, 0.0001, 1e-08]
    """

    table: pd.DataFrame
    cheapest: pd.DataFrame
    cheapest_other: pd.DataFrame


@takes_options
def bench(
    *cases: CaseLike,
    methods: Sequence[Method] = (),
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    **options: Unpack[BenchOptions],
) -> BenchResult:
    """Measure the error and the time of every method, at each of its terms or mesh levels.

    The methods run one at a time, on one thread. An error is the largest at the case's probes, and
    is relative to the range of temperature there.

    Parameters
    ----------
    *cases : str, path or Case
        Names of cases or presets, case files, or cases of your own. With none, every built-in case.
    methods : list of Method
        Methods of your own, which are timed beside the case's.
    out : path, optional
        A folder for the tables and the report. Without it, nothing is written.
    progress : callable, optional
        Called with the number of tasks done, and their total.

    Returns
    -------
    BenchResult
        Every measurement, and the quickest method for each accuracy.

    Examples
    --------
    >>> import heatproof
    >>> table = heatproof.bench("shell").table
    >>> table["method"].unique().tolist()
    ['bessel', 'series-1', 'series-2', 'fem']
    """
    setups = load_each(cases, options["parameters"])
    for label, setup in setups.items():
        probes_of(setup.case, setup.problem)
        setups[label] = replace(setup, case=setup.case.with_methods(methods))
    destination = None if out is None else reserve_report(out, setups, options["force"])
    settings = {
        label: [(method, each) for method in setup.case.methods for each in settings_of(method)]
        for label, setup in setups.items()
    }

    rows = []
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        for label, setup in setups.items():
            probes = TruthAtProbes.of(setup.case, setup.problem, refine=1)
            for method, setting in settings[label]:
                rows.append({"case": label} | measure(setup, method, setting, probes))
                if progress is not None:
                    progress(len(rows), sum(map(len, settings.values())))

    table = pd.DataFrame(rows, columns=["case", "method", *_COUNTS, *_FIGURES, "note"])
    table = table.astype(dict.fromkeys(_COUNTS, "Int64") | dict.fromkeys(_FIGURES, float))
    references = table["case"].map(lambda label: setups[label].case.reference.name)
    others = table.assign(
        relative_error=table["relative_error"].mask(table["method"] == references)
    )
    cheapest, cheapest_other = cheapest_of(table), cheapest_of(others)
    if destination is not None:
        write_page(bench_page(setups, table, cheapest, cheapest_other), destination)
    return BenchResult(table, cheapest, cheapest_other)


def cheapest_of(table: pd.DataFrame) -> pd.DataFrame:
    wanted = pd.MultiIndex.from_product([table["case"].unique(), TARGETS], names=["case", "target"])
    candidates = wanted.to_frame(index=False).merge(table.drop(columns="note"), on="case")
    good_enough = candidates[candidates["relative_error"] <= candidates["target"]]
    quickest = good_enough.sort_values("seconds").drop_duplicates(["case", "target"])
    return quickest.set_index(["case", "target"]).reindex(wanted).reset_index()
