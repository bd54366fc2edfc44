"""Finite elements against the reference, with the wall's layers in every shape."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import skfem

from analytic.values import Values
from analytic.wall.laplace import laplace
from analytic.wall.spectral.reference import spectral
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Discretisation
from comparisons.cases.wall import elements, variants
from comparisons.cases.wall.references import reference, time_scale
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.levels import mesh_levels, restricted
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.refinement import refinement_study
from fem.cases import wall as model
from meshes.cases.wall import line
from problems.arrays import Array
from problems.cases.wall import Shape, Wall
from problems.errors import InputError, NotApplicableError

MOST_LAYERS = 100

# Of the largest value at each time: what quartic elements reach on level 2, with a margin. They
# lose an order in the flux, and more at the kinks of a table in T.
_TOLERANCES = {"temperature": 1e-6, "heat_flux": 1e-4}
_WITH_KINKS = {"temperature": 1e-4, "heat_flux": 3e-3}
# What `spectral` promises for smooth data.
_SPECTRAL_TOLERANCE = 1e-8
_FOURIER_NUMBERS = (1e-10, 1e-6, 1e-3, 0.1, 1.0, 1e3, 1e6)


def require_few_layers(wall: Wall) -> None:
    if len(wall.layers) > MOST_LAYERS:
        raise InputError(
            f"the suite takes up to {MOST_LAYERS} layers, not {len(wall.layers):,}: merge like "
            "layers, or use eval and check, which take more"
        )


def convergence(wall: Wall, refine: int, *, shape: Shape, degree: int) -> Outcome:
    body = variants.in_shape(wall, shape)
    times = (2.5 * elements.earliest(body),)
    levels = mesh_levels(
        lambda level: elements.solve(body, level, degree, times), range(1, 5 + refine)
    )
    levels = restricted(levels, lambda x: elements.off_the_contacts(body, {"x": x[0]}))
    exact = exact_in(elements.frames(body)[0], body, reference)
    outcome = refinement_study(
        levels, exact, elements.orders(body, Discretisation(degree, 0, times))
    )
    if outcome.verdict == "fail":
        finest = elements.mesh(body, 4 + refine, degree)
        temperature = np.abs(exact(finest.p, times[0]).temperature).max()
        if (
            outcome.table["rms"].iloc[-1]
            <= _round_off(body, finest, degree, times[0]) * temperature
        ):
            cause = "That is within the round-off of the finite elements, and tells nothing."
            return replace(outcome, verdict="inconclusive", reason=f"{outcome.reason} {cause}")
    return outcome


def steady(wall: Wall, refine: int) -> Outcome:
    bodies = [body for body in variants.in_every_shape(wall) if _settles(body)]
    if not bodies:
        raise NotApplicableError("these data have no steady state")
    return _agreement([(body, np.inf) for body in bodies], refine)


def fourier_numbers(wall: Wall, refine: int) -> Outcome:
    """Compare the wall itself from the first instant to the last, and its other shapes once."""
    others = [
        (body, 0.1 * time_scale(body)) for body in variants.in_every_shape(wall) if body != wall
    ]
    shares = _FOURIER_NUMBERS if wall.is_linear_and_constant else (1e-3, 0.1, 1.0)
    return _agreement([*((wall, share * time_scale(wall)) for share in shares), *others], refine)


def every_datum(wall: Wall, refine: int) -> Outcome:
    return _agreement(_with_every_datum(wall), refine)


def heat_flux(wall: Wall, refine: int) -> Outcome:
    trials = [(wall, 0.1 * time_scale(wall)), *_with_every_datum(wall)]
    return _agreement(trials, refine, "heat_flux")


def references(wall: Wall, refine: int) -> Outcome:
    """Compare the two references, on the wall itself if both apply to it."""
    bodies = [wall] if wall.is_linear_and_constant else []
    bodies += variants.in_every_shape(variants.with_every_constant_load(wall))
    rows = []
    for body in bodies:
        rise, times = body.as_rise(), body.diffusion_time * np.array([1e-3, 0.1, 1.0])
        x, t = (each.ravel() for each in np.meshgrid(_points(body, times[0]), times))
        exact, found = (method(rise, x, t).temperature for method in (laplace, spectral))
        largest = np.abs(exact).max()
        difference = np.abs(found - exact).max() / (largest or 1.0)
        rows.append({"shape": _name(body), "largest_rise": largest, "difference": difference})
    table, what = (
        pd.DataFrame(rows),
        "The largest difference of spectral from laplace, over the rise,",
    )
    return within(
        table, table["difference"], _SPECTRAL_TOLERANCE, what, units={"largest_rise": "K"}
    )


def _with_every_datum(wall: Wall) -> list[tuple[Wall, float]]:
    bodies = variants.with_every_constant_load(wall), variants.with_every_varying_datum(wall)
    return [(body, 0.1 * wall.diffusion_time) for body in bodies]


def _agreement(
    trials: Iterable[tuple[Wall, float]], refine: int, column: str = "temperature"
) -> Outcome:
    trials = list(trials)
    tolerances = _WITH_KINKS if any(body.has_kinks for body, _ in trials) else _TOLERANCES
    quantity = "rise" if column == "temperature" else "flux"
    what = f"The largest difference of quartic elements from the reference, over the {quantity},"
    comparisons = [
        Trial(partial(_compared, body, time, column), partial(_floor, body, time, column))
        for body, time in trials
    ]
    units = {"largest_rise": "K", "largest_flux": "W/m²"}
    return agreement_study(comparisons, 2 + refine, tolerances[column], what, units)


def _compared(wall: Wall, time: float, column: str, level: int) -> Row:
    body, x = wall.as_rise() if wall.is_linear_and_constant else wall, _points(wall, time)
    t = np.full_like(x, time)

    def quantity(values: Values) -> Array:
        return values.extras.get(column, values.temperature - body.initial_temperature)

    exact = quantity(reference(body, x, t))
    found = quantity(elements.evaluate(body, x, t, level=level, degree=4))
    largest = np.abs(exact).max()
    return {
        "shape": _name(wall),
        "fourier_number": time / wall.diffusion_time,
        "t": time,
        "largest_rise" if column == "temperature" else "largest_flux": largest,
        "difference": np.abs(found - exact).max() / (largest or 1.0),
    }


def _floor(wall: Wall, time: float, column: str, level: int) -> float:
    return _round_off(wall, line(wall, level, time), 4, time)


def _points(wall: Wall, time: float) -> Array:
    return np.clip(line(wall, 1, time).p[0], wall.edges[0], wall.edges[-1])


def _name(wall: Wall) -> str:
    return wall.shape if wall.inner else f"solid {wall.shape}"


def _round_off(wall: Wall, mesh: skfem.Mesh, degree: int, time: float) -> float:
    """Return a bound on the elements' relative round-off: ten times their drift from rest."""
    (field,) = model.solve(variants.at_rest(wall), mesh, degree, [time], steps=20)
    return 10 * np.abs(field.values - 1).max()


def _settles(wall: Wall) -> bool:
    try:
        wall.require_steady_state()
        reference(wall, wall.edges[:1], np.array([np.inf]))
    except InputError:
        return False
    return True
