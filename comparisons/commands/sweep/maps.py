"""Where a method may be trusted, as a picture."""

from collections.abc import Mapping

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.colors import BoundaryNorm, ListedColormap

from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, drawing, style_of

TRUSTED = 0.01

# Blue within the trusted error and red beyond it, on the same scale in every map.
_STEPS = (1e-8, 1e-6, 1e-4, 1e-3, TRUSTED, 0.03, 0.1, 0.3, 1.0)
_SHADES = (1.0, 0.9, 0.8, 0.7, 0.6, 0.4, 0.3, 0.2, 0.1, 0.0)
_MOST_TICKS = 7


def error_plot(by_method: Mapping[str, pd.DataFrame], name: str, label: str) -> Figure:
    """Plot each method's error against one parameter."""
    with drawing() as canvas:
        axes = canvas.figure.subplots()
        axes.axhline(TRUSTED, color="#666666", linestyle=":", linewidth=1)
        for number, (method, rows) in enumerate(by_method.items()):
            is_numeric = pd.api.types.is_numeric_dtype(rows[name])
            rows = rows.sort_values(name) if is_numeric else rows
            x = rows[name] if is_numeric else rows[name].map(as_text)
            errors = rows["relative_error"].clip(1e-17, 1e100)
            axes.plot(x, errors, "-" if is_numeric else " ", label=method, **style_of(number))
            if is_numeric and x.min() > 0 and x.median() < x.mean() / 1.2:
                axes.set_xscale("log")
        axes.set(xlabel=as_text(label), ylabel="relative error", yscale="log")
        canvas.figure.legend(loc="outside upper center", ncols=3)
    return Figure("map", "The dotted line is 1 %. A gap is a point with no answer.", canvas.png)


def error_map(method: str, rows: pd.DataFrame, labels: Mapping[str, str]) -> Figure:
    """Map a method's error over the first two parameters, with the worst over any others."""
    across, up, *others = labels
    groups = rows.groupby([up, across])["relative_error"]
    errors = groups.max().where(groups.count() == groups.size()).unstack()
    colours = ListedColormap(matplotlib.colormaps["RdBu"](_SHADES)).with_extremes(bad="#bbbbbb")

    with drawing() as canvas:
        axes = canvas.figure.subplots()
        image = axes.imshow(
            errors.clip(upper=2),
            colours,
            BoundaryNorm(_STEPS, len(_SHADES), extend="both"),
            origin="lower",
            aspect="auto",
            interpolation="nearest",
        )
        axes.grid(False)
        axes.set_title(method)
        _mark(axes.xaxis, errors.columns, labels[across])
        _mark(axes.yaxis, errors.index, labels[up])
        canvas.figure.colorbar(image, label="relative error", ticks=_STEPS, format="%g")
    caption = f"{method} is within 1 % in the blue, and has no answer in the grey."
    if others:
        caption += f" Each cell shows the worst over {', '.join(others)}."
    return Figure(f"map-{method}", caption, canvas.png)


def _mark(axis: Axis, values: pd.Index, label: str) -> None:
    """Label a map's axis with the values. Its cells are equally wide, whatever their spacing."""
    places = np.arange(0, len(values), -(-len(values) // _MOST_TICKS))
    texts = [as_text(v) if isinstance(v, str) else f"{v:.4g}" for v in values[places]]
    axis.set_ticks(places, texts)
    axis.set_label_text(as_text(label))
