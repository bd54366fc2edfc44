"""Neumann's solution against the balance of heat."""

from itertools import pairwise

import numpy as np
import pandas as pd

from analytic.melt import neumann, similarity_solution
from comparisons.cases.melt.finite_model import FiniteMelt
from comparisons.studies.outcome import Outcome, within
from meshes.spacing import gauss_rule, graded_to_both_ends
from problems.arrays import Array

# What `neumann` promises.
_BALANCE_TOLERANCE = 1e-9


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
