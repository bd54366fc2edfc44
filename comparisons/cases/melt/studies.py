"""Finite elements against Neumann's solution."""

from functools import lru_cache, partial

import numpy as np

from analytic.melt import neumann, similarity_solution
from comparisons.cases.melt import elements
from comparisons.cases.melt.finite_model import FiniteMelt
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.outcome import Outcome
from fem.cases import melt as model

FINEST = 4
_POOLED_TIMES = np.linspace(0.25, 1, 24)  # as shares of end_time
# Half of the smallest mistake that is to be caught, 1 %. A sharp front allows little better.
_FRONT_TOLERANCE = 5e-3

solved = lru_cache(maxsize=32)(elements.solve)


def front(melt: FiniteMelt, refine: int) -> Outcome:
    """Compare the front and the flux behind it. The mean over time evens out a front's jerks."""
    trials = [Trial(partial(_mean_difference, melt, column)) for column in ("front", "heat_flux")]
    what = "The largest relative difference of linear elements from neumann"
    return agreement_study(trials, FINEST + refine, _FRONT_TOLERANCE, what)


def columns(melt: FiniteMelt, refine: int) -> Outcome:
    """Compare every column in the middle of each zone of a wide mush, away from its kinks."""
    body = with_wide_mush(melt, melt.melts)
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
    """Return the same phases in a problem in which every datum tells, whatever the user's are.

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
