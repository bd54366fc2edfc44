"""The study of a body's energy balance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from comparisons.cases.body.refinement import graded_models, last_levels
from comparisons.cases.body.views import telling_time
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.quantities import unit_of_heat_flow
from fem.model.data import value_of
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.body import MeshedBody

# As shares of the largest term. In time, the terms are means over a short interval.
_STEADY_TOLERANCE, _TRANSIENT_TOLERANCE = 1e-6, 1e-3
_INTERVAL = 1e-5  # as a share of the time at its end
_STEPS = 16
_ROUND_OFF = 1e-15  # of each entry of the equations


def study(body: MeshedBody, refine: int) -> Outcome:
    """The heat flows and the sources add up to what is stored and what a flow carries off."""
    time = telling_time(body)
    if time == np.inf:
        field = last_levels(body, (time,), refine)[0].fine
        terms, tolerance, stored = _gains(field), _STEADY_TOLERANCE, 0.0
    else:
        # The balance holds on any mesh, so the coarsest will do.
        model = next(graded_models(body, (time,)))[1]
        # Many short steps come first, in which the error of the long ones fades.
        times = time * (1 - _INTERVAL * np.arange(_STEPS)[::-1] / 2)
        *_, start, middle, field = models.solve(
            replace(model, times=times), 2, Steps(time / _STEPS)
        )
        terms = (_gains(start) + 4 * _gains(middle) + _gains(field)) / 6
        terms["stored"] = (start.stored_heat() - field.stored_heat()) / (_INTERVAL * time)
        tolerance, stored = _TRANSIENT_TOLERANCE, np.abs(field.body.storage(field.values)).sum()

    u = field.values
    diagonal = field.system.conduction.at(time).jacobian(u).diagonal()
    round_off = _ROUND_OFF * (np.abs(diagonal * u).sum() + 1e3 * stored / (_INTERVAL * time))
    imbalance = terms.sum() / (terms.abs().max() + round_off / tolerance or 1.0)
    table = terms.rename_axis("term").reset_index(name="gain")
    units = {"gain": unit_of_heat_flow(field.body.model)}
    what = "The imbalance, as a share of the largest term,"
    return within(table, np.array([imbalance]), tolerance, what, units=units)


def _gains(field: Field) -> pd.Series:
    """Return the heat that the body gains through each surface, and in each material."""
    model, gains = field.body.model, {}
    for name in model.surfaces:
        gains[f"heat_flow:{name}"] = field.heat_flow(name)
    for name, material in model.materials.items():
        if not (material.source or material.source_slope or material.velocity):
            continue
        cells = field.body.cells(name)
        temperature = cells.interpolate(field.values)
        at = {**cells.places, "t": field.time, "T": temperature}
        if material.source or material.source_slope:
            source = value_of(material.source, at) + material.source_slope * temperature
            gains[f"source:{name}"] = cells.weights @ source
        if material.velocity:
            slopes = zip(material.velocity, cells.gradient(field.values), strict=True)
            along = sum(value_of(component, at) * slope for component, slope in slopes)
            gains[f"flow:{name}"] = -cells.weights @ (value_of(material.heat_capacity, at) * along)
    return pd.Series(gains, dtype=float)
