"""Pictures of a case's solution: its field, its history, and its methods along a line."""

import warnings
from collections.abc import Sequence
from itertools import count

import numpy as np
from matplotlib.ticker import MaxNLocator

from comparisons.accuracy.norms import exact_in
from comparisons.reports.mesh_plots import result_figure
from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, axis_label, drawing, style_of
from comparisons.studies.case import Case, Method, Picture, Setup
from comparisons.studies.methods import apply
from comparisons.studies.quantities import frame_of, model_of
from meshes.results.result import Result
from meshes.results.snapshot import AXES
from problems.arrays import Array, Points
from problems.errors import HeatproofError, HeatproofWarning
from problems.problem import Problem

_CELLS_OF_A_PICTURE = 3000


def field_figure(
    file: str, case: Case, problem: Problem, sections: Picture | Sequence[Picture]
) -> Figure:
    """Draw the temperature field. Several sections share one scale of colours."""
    pictures = [sections] if isinstance(sections, Picture) else sections
    fields = [
        [apply(case.truth, problem, patch.points).temperature for patch in picture.patches]
        for picture in pictures
    ]
    with drawing() as canvas:
        # Each section needs 2.2 inches to keep its labels apart.
        canvas.figure.set_figheight(max(canvas.figure.get_figheight(), 2.2 * len(pictures)))
        panels = canvas.figure.subplots(len(pictures), squeeze=False)[:, 0]
        levels = _levels(np.concatenate([field for each in fields for field in each]))
        for axes, picture, on_patches in zip(panels, pictures, fields, strict=True):
            for patch, field in zip(picture.patches, on_patches, strict=True):
                on_grid = field.reshape(patch.horizontal.shape)
                filled = axes.contourf(
                    patch.horizontal, patch.vertical, on_grid, levels, cmap="plasma"
                )
            if picture.track is not None:
                axes.plot(*picture.track, color="white", linewidth=0.8, scalex=False, scaley=False)
            axes.set(xlabel=picture.axes[0], ylabel=picture.axes[1])
            axes.set_aspect("equal" if picture.to_scale else "auto")
            axes.grid(False)
            axes.locator_params("x", nbins=5)
        canvas.figure.colorbar(filled, ax=panels, label="temperature", ticks=MaxNLocator(8))
    caption = ". ".join(picture.caption for picture in pictures)
    return Figure(file, f"{caption}. The method is {case.truth.name}.", canvas.png)


def field_on_cells(file: str, setup: Setup) -> Figure | None:
    """Draw the reference on a fine level of the case's Model, at the time of its profile."""
    case, problem = setup.case, setup.problem
    time = float(np.max(case.profile(problem).get("t", np.inf))) if case.profile else np.inf
    for level in count():
        model = model_of(setup, time, level)
        if model.mesh.nelements > _CELLS_OF_A_PICTURE:
            break
    mesh, frame = model.named_mesh, frame_of(setup, model)
    # Each corner is looked up from just inside its cell, on its own side of a contact.
    inside, corners = mesh.x.copy(), mesh.x[:, mesh.cells.nodes]
    inside[:, mesh.cells.nodes] += 1e-6 * (corners.mean(axis=2, keepdims=True) - corners)
    values = exact_in(frame, problem, case.truth.function)(inside, time).temperature
    axes = AXES[: len(inside)]
    result = Result("", "T", time, axes, mesh.x, frozenset(), (mesh.cells,), values)
    when = "in the steady state" if time == np.inf else f"at t = {time:g} s"
    caption = f"The temperature {when}. The method is {case.truth.name}."
    return result_figure(file, caption, result, shows_cells=False)


def histories_figure(
    file: str, case: Case, problem: Problem, histories: Sequence[Points]
) -> Figure | None:
    """Draw the temperature over time at each of a few places, if there are any."""
    if not histories:
        return None
    joined = {name: np.concatenate([each[name] for each in histories]) for name in histories[0]}
    ends = np.cumsum([len(each["t"]) for each in histories])
    curves = np.split(apply(case.truth, problem, joined).temperature, ends[:-1])
    with drawing() as canvas:
        axes = canvas.figure.subplots()
        for number, (points, curve) in enumerate(zip(histories, curves, strict=True)):
            axes.plot(points["t"], curve, color=style_of(number)["color"], label=_place(points))
        axes.set(xlabel=axis_label("t"), ylabel="temperature")
        canvas.figure.legend(loc="outside upper center", ncols=2)
    return Figure(file, f"The temperature over time. The method is {case.truth.name}.", canvas.png)


def methods_figure(file: str, case: Case, problem: Problem, profile: Points) -> Figure:
    along = next(iter(profile))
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
            # Markers stand 9 % of the plot apart, shifted for each method so that all show.
            style, every = style_of(number), (0.03 * number, 0.09)
            above.plot(x, temperature, " ", label=label, markevery=every, fillstyle="none", **style)
            difference = np.abs(temperature - truth)
            if difference.any():
                below.semilogy(x, np.where(difference > 0, difference, np.nan), c=style["color"])
        above.locator_params("x", nbins=6)
        above.set_ylabel("temperature")
        below.set(xlabel=axis_label(along), ylabel="difference (K)")
        canvas.figure.legend(loc="outside upper center", ncols=4)

    place = _place(profile)
    caption = f"The methods over {case.truth.name}, and how far each is from it"
    return Figure(file, f"{caption}, at {place}." if place else f"{caption}.", canvas.png)


def _place(points: Points) -> str:
    """Name the coordinates that all the points share."""
    return ", ".join(
        f"{name} = {values[0]:.4g}" for name, values in points.items() if len(set(values)) == 1
    )


def _curve(method: Method, problem: Problem, points: Points) -> tuple[str, Array] | None:
    """Return a method's label and temperatures. Finite elements get a coarse, quick mesh."""
    level = method.levels[:2][-1] if method.levels else None
    try:
        with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
            temperature = apply(method, problem, points, level=level).temperature
    except HeatproofError:
        return None
    return as_text(method.name if level is None else f"{method.name}, level {level}"), temperature


def _levels(temperatures: Array) -> Array:
    low, high = temperatures.min(), temperatures.max()
    if high - low <= 1e-9 * abs(high):  # uniform but for round-off
        low, high = low - 0.5, high + 0.5
    return np.asarray(MaxNLocator(30, steps=[1, 2, 2.5, 5]).tick_values(low, high))
