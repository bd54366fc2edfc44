"""Finite elements against the Laplace transform, with the wall's layers in every shape."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import skfem

from analytic.wall.laplace import laplace
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.verdicts import Orders
from comparisons.cases.wall import elements
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.refinement import mesh_levels, refinement_study, restricted
from fem.cases import wall as model
from meshes.cases.wall import line
from problems.cases.wall import SHAPES, Shape, Wall
from problems.errors import InputError, NotApplicableError
from problems.surfaces import INSULATED

# Of the largest rise at each time.
_TOLERANCE = 1e-6
_FOURIER_NUMBERS = (1e-10, 1e-6, 1e-3, 0.1, 1.0, 1e3, 1e6)
_AT_REST = {"temperature": 1.0, "ambient": 1.0, "flux": 0.0}


def convergence(wall: Wall, refine: int, *, shape: Shape, degree: int) -> Outcome:
    wall = _as(wall, shape)
    times = [2.5 * elements.EARLIEST * wall.diffusion_time]
    levels = mesh_levels(
        lambda level: elements.solve(wall, level, degree, times), range(1, 5 + refine)
    )
    levels = restricted(levels, lambda x: elements.off_the_contacts(wall, {"x": x[0]}))
    exact = exact_in(elements.frames(wall)[0], wall, laplace)
    outcome = refinement_study(levels, exact, Orders.of_degree(degree))
    if outcome.verdict == "fail":
        finest = elements.mesh(wall, 4 + refine, degree)
        temperature = np.abs(exact(finest.p, times[0]).temperature).max()
        if (
            outcome.table["rms"].iloc[-1]
            <= _round_off(wall, finest, degree, times[0]) * temperature
        ):
            return _lost_in_round_off(outcome)
    return outcome


def steady(wall: Wall, refine: int) -> Outcome:
    bodies = [body for body in _bodies(wall) if _settles(body)]
    if not bodies:
        raise NotApplicableError("the heat does not balance, so there is no steady state")
    return _agreement([(body, np.inf) for body in bodies], refine)


def fourier_numbers(wall: Wall, refine: int) -> Outcome:
    """The wall itself at every Fourier number, and its other shapes at one."""
    others = [(body, 0.1) for body in _bodies(wall) if body != wall]
    return _agreement([*((wall, number) for number in _FOURIER_NUMBERS), *others], refine)


def _agreement(trials: Sequence[tuple[Wall, float]], refine: int) -> Outcome:
    level = 2 + refine
    table = pd.DataFrame(_compared(body, number, level) for body, number in trials)
    what = "The largest difference of quartic elements from laplace, over the rise at that time,"
    outcome = within(table, table["difference"], _TOLERANCE, what, units={"largest_rise": "K"})
    excused = [
        difference <= _round_off(body, line(body, level, time), 4, time)
        for (body, _), time, difference in zip(trials, table["t"], table["difference"], strict=True)
        if not difference <= _TOLERANCE
    ]
    return _lost_in_round_off(outcome) if excused and all(excused) else outcome


def _compared(wall: Wall, fourier_number: float, level: int) -> dict[str, object]:
    rise, time = wall.as_rise(), fourier_number * wall.diffusion_time
    x = np.clip(line(wall, 1, time).p[0], wall.edges[0], wall.edges[-1])
    t = np.full_like(x, time)
    exact = laplace(rise, x, t).temperature
    found = elements.evaluate(rise, x, t, level=level, degree=4).temperature
    largest = np.abs(exact).max()
    return {
        "shape": wall.shape if wall.inner else f"solid {wall.shape}",
        "fourier_number": fourier_number,
        "t": time,
        "largest_rise": largest,
        "difference": np.abs(found - exact).max() / (largest or 1.0),
    }


def _round_off(wall: Wall, mesh: skfem.Mesh, degree: int, time: float) -> float:
    """A bound on the elements' relative round-off: ten times their drift from a wall at rest."""
    layers = [layer.model_copy(update={"source": 0.0}) for layer in wall.layers]
    inner, outer = (
        side and {name: _AT_REST.get(name, value) for name, value in side}
        for side in (wall.inner, wall.outer)
    )
    at_rest = wall.replace(initial_temperature=1.0, layers=layers, inner=inner, outer=outer)
    (field,) = model.solve(at_rest, mesh, degree, [time], steps=20)
    return 10 * np.abs(field.values - 1).max()


def _lost_in_round_off(outcome: Outcome) -> Outcome:
    cause = "That is within the round-off of the finite elements for these data, and tells nothing."
    return replace(outcome, verdict="inconclusive", reason=f"{outcome.reason} {cause}")


def _as(wall: Wall, shape: Shape) -> Wall:
    """The same layers and surfaces in another shape. A slab is bent round a hole of its size."""
    if shape == wall.shape or (wall.inner is None and shape != "slab"):
        return wall.replace(shape=shape)
    position = wall.inner_position if wall.inner_position > 0 or shape == "slab" else wall.size
    return wall.replace(shape=shape, inner_position=position, inner=wall.inner or wall.surfaces[0])


def _bodies(wall: Wall) -> list[Wall]:
    """Every shape, and the round ones as solid bodies too, if anything heats or cools them."""
    solid = [wall.replace(shape=shape, inner_position=0.0, inner=None) for shape in SHAPES[1:]]
    driven = [body for body in solid if wall.inner and _is_driven(body)]
    return [*(_as(wall, shape) for shape in SHAPES), *driven]


def _is_driven(solid: Wall) -> bool:
    return solid.surfaces[1] != INSULATED or any(layer.source for layer in solid.layers)


def _settles(wall: Wall) -> bool:
    try:
        wall.require_steady_state()
    except InputError:
        return False
    return True
