"""The figures of a check: the error over the body, its limit at h = 0, and its history."""

import textwrap
from collections.abc import Mapping

import matplotlib.figure
import numpy as np
import pandas as pd

from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, axis_label, drawing, style_of
from comparisons.results.assessment import Assessment
from comparisons.results.placement import Placed
from problems.arrays import Array, Points

_MOST_DOTS = 20_000
_MOST_MARKERS = 30
_DRAWABLE = 1e100


def error_figure(finest: Placed, error: Array) -> Figure | None:
    """Plot the error at the sites of the finest level."""
    drawable = np.flatnonzero(np.abs(error) < _DRAWABLE)
    if len(drawable) == 0:
        return None
    largest_first = drawable[np.argsort(-np.abs(error[drawable]))]
    # Draw only a sample of the points, with the largest error last so that it lies on top.
    shown = largest_first[:: len(drawable) // _MOST_DOTS + 1][::-1]
    with drawing() as canvas:
        _draw(canvas.figure, _widest(finest, shown), {"": error[shown]}, "error (K)")
    return Figure("error", "The finest result less the reference, where it has values.", canvas.png)


def remainder_figure(assessment: Assessment) -> Figure | None:
    """Plot the error that stays at h = 0, beside the effect of the best suspect."""
    remainder, evidence = assessment.judgement.persistent, assessment.evidence
    if remainder is None:
        return None
    fits = {"stays at h = 0": remainder.fit}
    fits |= {as_text(suspect): suspect.effect for suspect in assessment.suspects[:1]}

    finest = evidence.levels[-1]
    counted = np.flatnonzero(evidence.truth.counts(finest.frame, finest.sites, evidence.time))
    shown = counted[:: len(counted) // _MOST_DOTS + 1]
    x = finest.sites[:, shown]
    fields = {name: remainder.basis.values(fit, x, evidence.time) for name, fit in fits.items()}
    label = "error (K)" if evidence.truth.kirchhoff is None else "error of ∫λ dT (W/m)"
    with drawing() as canvas:
        _draw(canvas.figure, _widest(finest, shown), fields, label)
    beside = ", beside the effect of the best suspect" if assessment.suspects else ""
    caption = f"The error that stays at h = 0{beside}, smoothed by a polynomial."
    return Figure("remainder", caption, canvas.png)


def history_figure(history: pd.DataFrame) -> Figure | None:
    """Plot each level's rms error against time."""
    drawable = history[history["rms"].between(0, _DRAWABLE, inclusive="neither")]
    if drawable.empty:
        return None
    with drawing() as canvas:
        axes = canvas.figure.subplots()
        for number, (name, level) in enumerate(drawable.groupby("file", sort=False)):
            label, every = f"'{as_text(name)}'", len(level) // _MOST_MARKERS + 1
            axes.plot(level["t"], level["rms"], label=label, markevery=every, **style_of(number))
        is_wide = drawable["rms"].max() > 10 * drawable["rms"].min()
        axes.set(xlabel=axis_label("t"), ylabel="rms error (K)")
        axes.set_yscale("log" if is_wide else "linear")
        canvas.figure.legend(loc="outside upper center", ncols=3)
    return Figure("history", "The error of each level against time.", canvas.png)


def _draw(
    figure: matplotlib.figure.Figure, sites: Points, fields: Mapping[str, Array], label: str
) -> None:
    """Draw named fields as dots: over one axis in one plot, or over two axes in a map each."""
    (across, x), *second = sites.items()
    if not second:
        axes = figure.subplots()
        for (name, values), marker in zip(fields.items(), ".+", strict=False):
            axes.plot(x, values, marker, label=name)
        axes.set(xlabel=axis_label(across), ylabel=label)
        if any(fields):
            figure.legend(loc="outside upper center", ncols=2)
        return

    ((up, y),) = second
    limit = max(np.abs(values).max() for values in fields.values()) or 1.0
    # The dots together cover about 30,000 square points, which fills the plot.
    size = np.clip(3e4 / len(x) / len(fields), 2, 60)
    maps = figure.subplots(1, len(fields), sharey=True, squeeze=False)[0]
    for axes, (name, values) in zip(maps, fields.items(), strict=True):
        dots = axes.scatter(x, y, size, values, cmap="coolwarm", vmin=-limit, vmax=limit)
        axes.set_title(textwrap.fill(name, 28), fontsize="small")
        axes.set_xlabel(axis_label(across))
        axes.set_aspect("equal" if np.ptp(x) / 4 < np.ptp(y) < 4 * np.ptp(x) else "auto")
    maps[0].set_ylabel(axis_label(up))
    figure.colorbar(dots, ax=maps, label=label)


def _widest(level: Placed, shown: Array) -> Points:
    """Return the sites that are shown, along the one or two axes in which they spread farthest."""
    sites = dict(zip(level.result.axes, level.sites, strict=True))
    spreads = {name: np.ptp(values) for name, values in sites.items()}
    first, *others = sorted(spreads, key=spreads.__getitem__, reverse=True)
    # A model that is one cell thick has up to three rows of nodes, and is drawn as a line.
    # Nodes that agree to four digits count as one row.
    rows = {name: np.unique(np.round(1e4 * sites[name] / (spreads[first] or 1))) for name in others}
    chosen = [first, *[name for name in others if len(rows[name]) > 3][:1]]
    return {name: values[shown] for name, values in sites.items() if name in chosen}
