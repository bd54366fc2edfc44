"""Pictures of a case's solution: its temperature field, and its methods along a line."""

import warnings

import numpy as np
from matplotlib.ticker import MaxNLocator

from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, axis_label, drawing, style_of
from comparisons.studies.case import Case, Method, Picture
from comparisons.studies.methods import apply
from problems.arrays import Array, Points
from problems.errors import HeatproofError, HeatproofWarning
from problems.problem import Problem


def field_figure(file: str, case: Case, problem: Problem, picture: Picture) -> Figure:
    fields = [
        apply(case.truth, problem, patch.points).temperature.reshape(patch.horizontal.shape)
        for patch in picture.patches
    ]
    with drawing() as canvas:
        axes = canvas.figure.subplots()
        levels = _levels(np.concatenate([field.ravel() for field in fields]))
        for patch, field in zip(picture.patches, fields, strict=True):
            filled = axes.contourf(patch.horizontal, patch.vertical, field, levels, cmap="plasma")
        axes.set(xlabel=picture.axes[0], ylabel=picture.axes[1])
        axes.set_aspect("equal" if picture.to_scale else "auto")
        axes.grid(False)
        axes.locator_params("x", nbins=5)
        canvas.figure.colorbar(filled, label="temperature", ticks=MaxNLocator(8))
    return Figure(file, f"{picture.caption}. The method is {case.truth.name}.", canvas.png)


def methods_figure(file: str, case: Case, problem: Problem, profile: Points) -> Figure:
    along, *fixed = profile
    x, truth = profile[along], apply(case.truth, problem, profile).temperature
    others = dict(
        curve
        for method in case.methods
        if method is not case.truth and (curve := _curve(method, problem, profile))
    )
    with drawing() as canvas:
        above, below = canvas.figure.subplots(2, sharex=True, height_ratios=(3, 2))
        above.plot(x, truth, color="black", linewidth=1.2, label=case.truth.name)
        for number, (label, temperature) in enumerate(others.items()):
            style, every = style_of(number), (0.03 * number, 0.09)
            above.plot(x, temperature, " ", label=label, markevery=every, fillstyle="none", **style)
            difference = np.abs(temperature - truth)
            if difference.any():
                below.semilogy(x, np.where(difference > 0, difference, np.nan), c=style["color"])
        above.locator_params("x", nbins=6)
        above.set_ylabel("temperature")
        below.set(xlabel=axis_label(along), ylabel="difference (K)")
        canvas.figure.legend(loc="outside upper center", ncols=4)

    place = ", ".join(
        f"{name} = {profile[name][0]:.4g}" for name in fixed if len(set(profile[name])) == 1
    )
    caption = f"The methods over {case.truth.name}, and how far each is from it"
    return Figure(file, f"{caption}, at {place}." if place else f"{caption}.", canvas.png)


def _curve(method: Method, problem: Problem, points: Points) -> tuple[str, Array] | None:
    """A label and the temperatures. Finite elements get a coarse mesh, which is quick."""
    level = method.levels[:2][-1] if method.levels else None
    try:
        with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
            temperature = apply(method, problem, points, level=level).temperature
    except HeatproofError:
        return None
    return as_text(method.name if level is None else f"{method.name}, level {level}"), temperature


def _levels(temperatures: Array) -> Array:
    low, high = temperatures.min(), temperatures.max()
    if high - low <= 1e-9 * abs(high):
        low, high = low - 0.5, high + 0.5
    return np.asarray(MaxNLocator(30, steps=[1, 2, 2.5, 5]).tick_values(low, high))
