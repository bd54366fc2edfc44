"""The figures of a check: the error at h = 0, and histories."""

import numpy as np
import pandas as pd

from comparisons.reports.mesh_plots import DRAWABLE, MOST_DOTS, draw_dots, widest
from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, axis_label, drawing, style_of
from comparisons.results.assessment import Assessment

_MOST_MARKERS = 30
_MOST_PROBES = 8


def remainder_figure(assessment: Assessment) -> Figure | None:
    """Plot the error that stays at h = 0, beside the effect of the best suspect."""
    remainder, evidence = assessment.judgement.persistent, assessment.evidence
    if remainder is None:
        return None
    fits = {"stays at h = 0": remainder.fit}
    fits |= {as_text(suspect): suspect.effect for suspect in assessment.suspects[:1]}

    finest = evidence.levels[-1]
    counted = np.flatnonzero(evidence.truth.counts(finest.frame, finest.sites, evidence.time))
    shown = counted[:: len(counted) // MOST_DOTS + 1]
    x = finest.sites[:, shown]
    fields = {name: remainder.basis.values(fit, x, evidence.time) for name, fit in fits.items()}
    label = "error (K)" if evidence.truth.kirchhoff is None else "error of ∫λ dT (W/m)"
    sites = widest(dict(zip(finest.result.axes, finest.sites, strict=True)), shown)
    limit = max(np.abs(values).max() for values in fields.values()) or 1.0
    colours = {"cmap": "coolwarm", "vmin": -limit, "vmax": limit}
    with drawing() as canvas:
        draw_dots(canvas.figure, sites, fields, label, colours)
    beside = ", beside the effect of the best suspect" if assessment.suspects else ""
    caption = f"The error that stays at h = 0{beside}, smoothed by a polynomial."
    return Figure("remainder", caption, canvas.png)


def history_figure(history: pd.DataFrame) -> Figure | None:
    """Plot each level's rms error against time."""
    drawable = history[history["rms"].between(0, DRAWABLE, inclusive="neither")]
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


def probes_figure(quantities: pd.DataFrame) -> Figure | None:
    """Plot the temperatures that are known at several times, beside the reference's."""
    is_drawn = np.isfinite(quantities["t"]) & ~quantities["quantity"].str.startswith("heat_flow:")
    groups = quantities[is_drawn].sort_values("t").groupby("quantity", sort=False)
    histories = [(name, rows) for name, rows in groups if len(rows) > 1][:_MOST_PROBES]
    if not histories:
        return None
    with drawing() as canvas:
        axes = canvas.figure.subplots()
        for number, (name, rows) in enumerate(histories):
            style, every = style_of(number), len(rows) // _MOST_MARKERS + 1
            axes.plot(rows["t"], rows["reference"], color=style["color"], linewidth=1)
            values = rows["value"].where(rows["value"].abs() < DRAWABLE)
            axes.plot(rows["t"], values, " ", label=f" {as_text(name)}", markevery=every, **style)
        axes.set(xlabel=axis_label("t"), ylabel="temperature")
        canvas.figure.legend(loc="outside upper center", ncols=3)
    return Figure("probes", "The result as markers, and the reference as lines.", canvas.png)
