"""Finite elements against Neumann's solution, and that against the balance of heat."""

from functools import lru_cache, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from analytic.melt import neumann, similarity_solution
from comparisons.cases.melt import elements
from comparisons.cases.melt.finite_model import FiniteMelt
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.outcome import Outcome, within
from fem.cases import melt as model
from fem.solver.space.field import Field
from meshes.spacing import gauss_rule, graded_to_both_ends
from problems.arrays import Array

FINEST = 4
_POOLED_TIMES = np.linspace(0.25, 1, 24)  # as fractions of end_time
# Half of the smallest mistake that is to be caught, 1 %. A sharp front allows little better.
_FRONT_TOLERANCE = 5e-3
# What `neumann` promises.
_BALANCE_TOLERANCE = 1e-9


@lru_cache(maxsize=32)
def solved(melt: FiniteMelt, level: int, degree: int, times: tuple[float, ...]) -> list[Field]:
    return elements.solve(melt, level, degree, times)


def front(melt: FiniteMelt, refine: int) -> Outcome:
    """Compare the front and the flux behind it. A mean over time evens out the front's steps."""
    trials = [Trial(partial(_mean_difference, melt, column)) for column in ("front", "heat_flux")]
    what = "The largest relative difference of linear elements from neumann"
    return agreement_study(trials, FINEST + refine, _FRONT_TOLERANCE, what)


def columns(body: FiniteMelt, refine: int) -> Outcome:
    """Compare every column in the middle of each zone of a wide mush, away from its kinks."""
    solution, t = similarity_solution(body), np.full(3, body.end_time)
    places = [solution.near_edge / 2, solution.front, 1.3 * solution.far_edge]
    x = 2 * np.sqrt(t) * np.minimum(places, solution.reach)
    return columns_study(
        neumann(body, x, t, gradient=True),
        lambda level: elements.evaluate(body, x, t, level=level, degree=1),
        FINEST + refine,
        Scales(body.length, body.mush.conductivity),
    )


def with_wide_mush(melt: FiniteMelt, melts: bool) -> FiniteMelt:
    """Return the same phases in a problem in which every datum affects the solution.

    The range is a third of the span, and the latent heat is as much as the sensible heat.
    """
    low, high = sorted([melt.surface_temperature, melt.initial_temperature])
    return FiniteMelt(
        surface_temperature=high if melts else low,
        initial_temperature=low if melts else high,
        melting_temperature=low + 0.35 * melt.span,
        melting_range=melt.span / 3,
        latent_heat=melt.mush.heat_capacity * melt.span,
        solid=melt.solid,
        liquid=melt.liquid,
        end_time=melt.end_time,
    )


def pooled_times(melt: FiniteMelt) -> tuple[float, ...]:
    return tuple((melt.end_time * _POOLED_TIMES).tolist())


def _mean_difference(melt: FiniteMelt, column: str, level: int) -> Row:
    near_edge, ratios = similarity_solution(melt).near_edge, []
    for field in solved(melt, level, 1, pooled_times(melt)):
        t = np.array([field.time])
        x = near_edge * np.sqrt(t)  # halfway through the phase at the surface
        found = model.front(melt, field) if column == "front" else model.heat_flux(melt, field, x)
        ratios.append(found / neumann(melt, x, t).extras[column])
    return {"column": column, "level": level, "difference": np.mean(ratios) - 1}


def energy(melt: FiniteMelt, refine: int) -> Outcome:
    """Compare the heat stored with 2t times the flux at the surface, which falls as 1/√t."""
    solution, time = similarity_solution(melt), melt.end_time
    edges = np.unique([0, solution.near_edge, min(solution.far_edge, 2 * solution.reach)])
    edges = 2 * time**0.5 * np.union1d(edges, 2 * solution.reach)
    panels = [
        graded_to_both_ends(start, stop, 1e-6 * (stop - start), 0.5, 0)
        for start, stop in pairwise(edges)
    ]
    x, weights = gauss_rule(np.unique(np.concatenate(panels)), 12)
    values = neumann(melt, np.append(x, 0.0), np.full(len(x) + 1, time))
    stored = weights @ _enthalpy_change(
        melt, values.temperature[:-1], x <= values.extras["front"][0]
    )
    entered = 2 * time * values.extras["heat_flux"][-1]
    row = {"t": time, "stored": stored, "entered": entered, "difference": stored / entered - 1}
    # Each temperature is rounded, and within a narrow range that is a share of the latent heat.
    level = np.abs([melt.initial_temperature, melt.surface_temperature]).max()
    rounding = 8 * np.spacing(level) * (weights @ _capacity(melt, x, edges)) / abs(entered)
    what = "The relative difference of the heat stored from the heat that entered"
    table, units = pd.DataFrame([row]), {"stored": "J/m²", "entered": "J/m²"}
    return within(table, table["difference"], _BALANCE_TOLERANCE + rounding, what, units=units)


def _enthalpy_change(melt: FiniteMelt, temperature: Array, has_changed: Array) -> Array:
    def enthalpy(temperature: Array | float) -> Array:
        above = np.subtract(temperature, melt.melting_temperature)
        width = 0.0 if melt.is_sharp else melt.melting_range
        per_kelvin = melt.mush.heat_capacity + (melt.latent_heat / width if width else 0.0)
        return (
            melt.solid.heat_capacity * np.minimum(above, 0)
            + per_kelvin * np.clip(above, 0, width)
            + melt.liquid.heat_capacity * np.maximum(above - width, 0)
        )

    latent = melt.is_sharp * has_changed * (melt.latent_heat if melt.melts else -melt.latent_heat)
    return enthalpy(temperature) - enthalpy(melt.initial_temperature) + latent


def _capacity(melt: FiniteMelt, x: Array, edges: Array) -> Array:
    """Return a bound on dH/dT at the positions."""
    sensible = max(melt.solid.heat_capacity, melt.liquid.heat_capacity)
    in_mush = (x > edges[1]) & (x < edges[2]) & (not melt.is_sharp)
    return sensible + in_mush * melt.latent_heat / (melt.melting_range or 1.0)
