"""The study that holds the reference's heat flow between two bounds."""

import numpy as np
import pandas as pd

from comparisons.accuracy.verdicts import Verdict
from comparisons.cases.body.level_pairs import FLOW_TOLERANCE
from comparisons.cases.body.refinement import graded_models, last_levels, stated_on
from comparisons.studies.outcome import Outcome
from comparisons.studies.quantities import unit_of_heat_flow
from fem.model import Model
from fem.model.data import value_of, variables_of
from fem.model.jumps import find_jumps
from fem.solver.lower_bound import least_conductance
from meshes.cases.body import MeshedBody
from problems.errors import InputError, NotApplicableError

_MOST_FACETS = {2: 250_000, 3: 60_000}
# As shares of the heat flow: the widest bracket that still proves something, and round-off.
_WIDEST, _ROUND_OFF = 0.02, 1e-6
# The bounds have stopped short of each other if the gap is this many times their last moves.
_STOPPED = 30


def study(body: MeshedBody, refine: int) -> Outcome:
    """The elements in T give too high a heat flow, and those in the flux too low a one."""
    ambients = _two_ambients(body)
    low, high = min(ambients.values()), max(ambients.values())
    warm, cold = ([name for name in ambients if ambients[name] == each] for each in (high, low))
    (pair,) = last_levels(body, (np.inf,), refine)
    before, upper = (sum(map(field.heat_flow, warm)) for field in (pair.coarse, pair.fine))

    dimension, bounds = len(body.axes), dict[int, float]()
    for level, model in graded_models(body, (np.inf,)):
        bounds[level] = lower = (high - low) * least_conductance(model, warm, cold)
        is_narrow = upper - lower <= FLOW_TOLERANCE[dimension] * upper
        if is_narrow or model.mesh.nfacets * 2**dimension > _MOST_FACETS[dimension]:
            break
    table = pd.DataFrame({"level": list(bounds), "lower": list(bounds.values()), "upper": upper})
    table["gap"] = 1 - table["lower"] / upper

    unit, gap = unit_of_heat_flow(model), table["gap"].iloc[-1]
    moves = abs(before - upper) + np.diff([0, *bounds.values()])[-1]
    reason = (
        f"The heat flow through {', '.join(warm)} lies between {lower:.7g} and the reference's "
        f"{upper:.7g} {unit}, a gap of {100 * gap:.2g} %."
    )
    verdict: Verdict = "pass"
    if not gap >= -_ROUND_OFF:
        verdict = "fail"
        reason = f"The heat flow, {upper:.7g} {unit}, is below its lower bound, {lower:.7g}."
    elif not is_narrow and upper - lower > _STOPPED * moves and not pair.converges_slowly:
        verdict, reason = "fail", f"{reason} It does not close."
    elif gap > _WIDEST:
        verdict, reason = "inconclusive", f"{reason} That is too wide to prove the reference."
    return Outcome(table, verdict, reason, units={"lower": unit, "upper": unit})


def _two_ambients(body: MeshedBody) -> dict[str, float]:
    """Return the temperature that each surface sees, if the bracket applies to the body."""
    try:
        body.require_steady_state()
    except InputError:
        raise NotApplicableError("these data have no steady state") from None
    model = stated_on(body.mesh_at(0), body, (np.inf,))
    if _has_other_terms(model):
        raise NotApplicableError("it needs constant data, with no source, flux, flow or radiation")
    final = {"t": np.inf}
    ambients = {
        name: float(value_of(each.ambient if each.temperature is None else each.temperature, final))
        for name, each in model.surfaces.items()
        if each.is_held or value_of(each.film, final)
    }
    if (count := len(set(ambients.values()))) != 2:
        raise NotApplicableError(f"it needs two ambient temperatures, and the body has {count}")
    if find_jumps(model, np.inf):
        raise NotApplicableError("the heat flow is infinite, since the held temperature jumps")
    return ambients


def _has_other_terms(model: Model) -> bool:
    others = {"flux", "radiation", "source", "source-in-T", "advection"}
    conductivities = [material.conductivity for material in model.materials.values()]
    varying = variables_of(*model.loads, *conductivities) - {"t"}
    return bool(varying or others & set(model.needs.split()))
