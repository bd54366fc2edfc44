"""The report of a check."""

import numpy as np

from comparisons.accuracy.verdicts import Orders
from comparisons.cases.description import description_of
from comparisons.commands.check.result import CheckResult
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.page import Exhibit, Figure, Page, Section
from comparisons.reports.plot_style import axis_label, drawing
from comparisons.studies.case import Setup
from problems.arrays import Array, Points

_MOST_DOTS = 20_000


def check_page(found: CheckResult, sites: Points, error: Array, setup: Setup | None) -> Page:
    """`error` is that of the finest level at its `sites`, and NaN where it does not count."""
    expected = Orders(found.expected_order, found.expected_order_max)
    facts = {"Compared": (found.setting,), "Expected order": (str(expected),)}
    exhibits = [Exhibit("The errors, from coarse to fine", found.levels, "levels", units={"h": ""})]
    if setup is not None:
        about = description_of(setup)
        exhibits.append(Exhibit("The parameters of the case", about.parameters))
    figures = [
        convergence_figure("convergence", {f"'{found.field}'": (found.levels, expected)}),
        _error_figure(sites, error),
    ]
    section = Section(
        "check",
        f"against {found.against}",
        facts=facts if setup is None else facts | about.facts,
        figures=[figure for figure in figures if figure],
        exhibits=exhibits,
    )
    return Page("heatproof check", found.reason, [section], found.verdict)


def _error_figure(sites: Points, error: Array) -> Figure | None:
    drawable = np.flatnonzero(np.abs(error) < 1e100)
    if len(drawable) == 0:
        return None
    largest_first = drawable[np.argsort(-np.abs(error[drawable]))]
    # Thinned out, with the largest error kept and drawn on top.
    shown = largest_first[:: len(drawable) // _MOST_DOTS + 1][::-1]
    error, (across, *up) = error[shown], _widest(sites)

    with drawing() as canvas:
        axes = canvas.figure.subplots()
        axes.set_xlabel(axis_label(across))
        if up:
            limit, size = np.abs(error).max() or 1.0, np.clip(3e4 / len(error), 2, 60)
            x, y = sites[across][shown], sites[up[0]][shown]
            dots = axes.scatter(x, y, size, error, cmap="coolwarm", vmin=-limit, vmax=limit)
            axes.set_ylabel(axis_label(up[0]))
            axes.set_aspect("equal" if np.ptp(x) / 4 < np.ptp(y) < 4 * np.ptp(x) else "auto")
            canvas.figure.colorbar(dots, label="error (K)")
        else:
            axes.plot(sites[across][shown], error, ".")
            axes.set_ylabel("error (K)")
    return Figure("error", "The finest result less the reference, where it has values.", canvas.png)


def _widest(sites: Points) -> list[str]:
    """The one or two axes along which the sites spread farthest, in their own order."""
    spreads = {name: np.ptp(values) for name, values in sites.items()}
    first, *others = sorted(spreads, key=spreads.__getitem__, reverse=True)
    chosen = [first, *(name for name in others[:1] if spreads[name] > 0)]
    return [name for name in sites if name in chosen]
