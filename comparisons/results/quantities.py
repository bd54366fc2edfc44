"""The quantities of a solver's result, beside the reference's and the targets."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from comparisons.accuracy.verdicts import Judgement, overall
from comparisons.results.fields import (
    field_on_own_mesh,
    fields_on_stated_meshes,
    has_all_of,
    site_materials,
)
from comparisons.results.own_mesh import materials_at
from comparisons.results.placement import Placed
from comparisons.results.sampling import temperatures_at
from comparisons.results.truth import Truth
from comparisons.studies.case import Setup
from comparisons.studies.named_parts import boundaries_of
from comparisons.studies.quantities import (
    SAFETY,
    field_quantity,
    frame_of,
    is_infinite,
    model_of,
    reference_quantities,
)
from comparisons.studies.targets import how_targets_fare, verdict_on
from fem.solver.space.field import Field
from problems.arrays import Array, Points
from problems.quantities import Quantity, Target

NOT_JUDGED = "not judged"
_OPEN_VERDICTS = {
    NOT_JUDGED: "The results lack the time or the place of these targets",
    "inconclusive": "The results are too coarse to settle these targets",
}
_MOST_NAMED = 3

# Returns a result at a time, or None if it has no such step.
StepAt = Callable[[float], Placed | None]


def quantity_table(
    step_at: StepAt, truth: Truth, asked: Sequence[Quantity], targets: Sequence[Target]
) -> pd.DataFrame:
    """Return a row for each target, and then for each other quantity that is asked for."""
    aimed_at = [target.quantity for target in targets]
    quantities = aimed_at + [each for each in dict.fromkeys(asked) if each not in aimed_at]
    values, doubts, reference = np.full((3, len(quantities)), np.nan)
    times = np.array([quantity.time for quantity in quantities])
    for time in np.unique(times):
        if placed := step_at(float(time)):
            rows = np.flatnonzero(times == time)
            now = [quantities[row] for row in rows]
            values[rows], doubts[rows] = measured_quantities(placed, truth, now)
            if truth.setup is None:
                x = placed.frame.position(_points(now))
                reference[rows] = truth.exact(placed.frame)(x, time).temperature
    if truth.setup is not None and quantities:
        reference = reference_quantities(truth.setup, quantities)[0]

    labels = pd.Series([each.label for each in quantities], dtype=str)
    table = pd.DataFrame({"quantity": labels, "t": times})
    table = table.assign(value=values, reference=reference, error=values - reference)
    table["target"] = pd.Series([target.value for target in targets], dtype=float)
    table["tolerance"] = pd.Series([target.tolerance for target in targets], dtype=float)
    verdicts = [*map(verdict_on, targets, values, doubts), *["measured"] * len(quantities)]
    table["verdict"] = np.where(np.isnan(values), NOT_JUDGED, verdicts[: len(quantities)])
    return table


def judged_by_targets(table: pd.DataFrame, targets: Sequence[Target]) -> Judgement:
    """Return the verdict of the targets, which are the first rows of the table."""
    rows, sentences = table.iloc[: len(targets)], []
    for verdict, why in _OPEN_VERDICTS.items():
        if names := [str(targets[n].quantity) for n in rows.index[rows["verdict"] == verdict]]:
            more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            sentences.append(f"{why}: {'; '.join(names[:_MOST_NAMED])}{more}.")
    judged = rows[rows["verdict"].isin(["pass", "fail"])]
    if not sentences or "fail" in set(judged["verdict"]):
        fare = how_targets_fare([targets[n] for n in judged.index], judged["value"].to_numpy())
        sentences.insert(0, fare)
    missed = zip(targets, rows["verdict"], rows["reference"], strict=True)
    if any(verdict == "fail" and not each.is_met_by(value) for each, verdict, value in missed):
        sentences.append("The reference misses a target too: check the targets and the data.")
    verdict = overall(rows["verdict"].replace(NOT_JUDGED, "inconclusive"))
    return Judgement(verdict, " ".join(sentences))


def together(judgement: Judgement, other: Judgement) -> Judgement:
    """Return the worse verdict of two, with its reason first."""
    verdict = overall([judgement.verdict, other.verdict])
    reasons = [judgement.reason, other.reason][:: 1 if verdict == judgement.verdict else -1]
    return replace(judgement, verdict=verdict, reason=" ".join(filter(None, reasons)))


def measured_quantities(placed: Placed, truth: Truth, quantities: Sequence[Quantity]) -> Array:
    """Return two rows: the values, NaN where the result lacks them, and the doubt of each."""
    found, setup = np.full((2, len(quantities)), np.nan), truth.setup
    if not np.isfinite(placed.result.values).all():
        return found
    is_point = np.array([bool(quantity.at) for quantity in quantities])
    if is_point.any():
        points = _points([quantity for quantity in quantities if quantity.at])
        found[:, is_point] = _at_points(placed, setup, points)
    if setup is not None and not is_point.all():
        time = quantities[0].time
        own = field_on_own_mesh(setup, placed, time)
        fields = [own] if own else fields_on_stated_meshes(setup, placed, time)
        for row in np.flatnonzero(~is_point).tolist():
            values = [_of_field(setup, field, quantities[row]) for field in fields]
            found[:, row] = values[0], SAFETY * np.ptp(values)
    return found


def _at_points(placed: Placed, setup: Setup | None, points: Points) -> Array:
    """Take values at the centres of cells only from a point's own material."""
    if not (placed.result.centred and setup and setup.case.model):
        return temperatures_at(placed, points)
    model = model_of(setup, 0)
    materials = materials_at(model, frame_of(setup, model).position(points))
    at_sites, found = site_materials(setup, placed, model), np.empty((2, len(materials)))
    for number in np.unique(materials):
        own = {name: values[materials == number] for name, values in points.items()}
        found[:, materials == number] = temperatures_at(placed, own, at_sites == number)
    return found


def _of_field(setup: Setup, field: Field, quantity: Quantity) -> float:
    """Return NaN unless the field has all of the quantity's surface or material."""
    model, body = field.body.model, field.body
    if not has_all_of(field, model_of(setup, 0), quantity.part):
        return np.nan
    if quantity.part in model.materials:
        nodes = body.nodes_in(quantity.part)
    else:
        nodes = np.concatenate(list(map(body.nodes_on, boundaries_of(model, quantity.part))))
    if np.isnan(field.values[nodes]).any() or is_infinite(model, quantity):
        return np.nan
    return field_quantity(field, quantity)


def _points(quantities: Sequence[Quantity]) -> Points:
    places = [dict(quantity.at) for quantity in quantities]
    return {name: np.array([place[name] for place in places]) for name in places[0]}
