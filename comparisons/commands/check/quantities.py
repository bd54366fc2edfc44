"""The quantities that a check shows, and what they add to its verdict."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from comparisons.accuracy.verdicts import ONE_LEVEL, Judgement
from comparisons.results.assessment import Assessment
from comparisons.results.evidence import Evidence
from comparisons.results.quantities import NOT_JUDGED, judged_by_targets, quantity_table, together
from comparisons.results.truth import Truth
from comparisons.studies.case import Setup
from comparisons.studies.named_parts import surface_names
from comparisons.studies.quantities import is_infinite, model_of, require_quantities
from problems.errors import InputError
from problems.quantities import Quantity


def named_quantities(names: str | Sequence[str] | None, truth: Truth) -> list[Quantity]:
    """Read the names of quantities. Their times are those of the results."""
    quantities = Quantity.read_each(names, np.inf)
    if quantities and truth.setup is None:
        raise InputError("a formula has no surfaces or materials: use --at, or give a case file")
    return quantities


def with_quantities(
    assessment: Assessment, named: Sequence[Quantity], tolerance: float | None
) -> tuple[Assessment, pd.DataFrame]:
    """Return the table of the targets, the named quantities and the probes, and judge by it too."""
    evidence, judgement = assessment.evidence, assessment.judgement
    setup, probes = evidence.truth.setup, _probes(evidence)
    targets = setup.targets if setup else ()
    asked = [replace(each, time=time) for each in named for time in evidence.times if time > 0]
    if setup:
        asked += _heat_flows(setup, evidence, [*named, *(each.quantity for each in targets)])
        require_quantities(setup, probes + asked)
    table = quantity_table(evidence.finest_at, evidence.truth, asked + probes, targets)
    is_finite = np.isfinite(evidence.errors.rms).all()

    if targets and is_finite:
        # The standards ask for one mesh, so with fewer than three only a tolerance counts too.
        is_open = len(evidence.levels) == 1 or judgement.verdict == "inconclusive"
        if len(evidence.levels) < 3 and is_open and not judgement.misses_tolerance:
            judgement = Judgement("measured", judgement.reason.replace(ONE_LEVEL, "").strip())
        judgement = together(judgement, judged_by_targets(table, targets))
    if tolerance is not None and probes and is_finite:
        is_probe = table["quantity"].isin({each.label for each in probes}) & table["target"].isna()
        judgement = _by_probes(judgement, table, is_probe, tolerance)
    return replace(assessment, judgement=judgement), table


def _heat_flows(setup: Setup, evidence: Evidence, others: Sequence[Quantity]) -> list[Quantity]:
    """Return each surface's heat flow for a second opinion, unless the user chose among them."""
    is_second_opinion = setup.case.truth.level_pairs and evidence.levels[-1].result.blocks
    if not (is_second_opinion and evidence.time) or any(q.kind == "heat_flow" for q in others):
        return []
    model = model_of(setup, evidence.time)
    flows = (Quantity(f"heat_flow:{name}", evidence.time) for name in surface_names(model))
    return [flow for flow in flows if not is_infinite(model, flow)]


def _by_probes(
    judgement: Judgement, table: pd.DataFrame, is_probe: pd.Series, tolerance: float
) -> Judgement:
    """Hold the probes to the tolerance, and write their verdicts into the table."""
    errors = table["error"][is_probe].abs()
    table.loc[is_probe, "tolerance"] = tolerance
    verdicts = np.select([errors <= tolerance, errors > tolerance], ["pass", "fail"], NOT_JUDGED)
    table.loc[is_probe, "verdict"] = verdicts
    if "fail" in verdicts:
        worst = table.loc[errors.idxmax()]
        when = f" at t = {worst['t']:.9g}" if worst["t"] < np.inf else ""
        reason = f"The worst probe is {worst['quantity']}, {errors.max():.3g} K off{when}."
        return together(judgement, Judgement("fail", reason))
    if NOT_JUDGED in verdicts:
        lacking = table["quantity"][is_probe][errors.isna()].iloc[0]
        reason = f"The results lack the place or the time of the probe {lacking}."
        return together(judgement, Judgement("inconclusive", reason))
    return judgement


def _probes(evidence: Evidence) -> list[Quantity]:
    """Return each probe at its own time, or else at each time that was compared."""
    probes, truth, finest = evidence.reading.at, evidence.truth, evidence.levels[-1]
    if probes is None:
        return []
    points: dict[str, Any] = {**evidence.reading.place, **probes.points}
    names = truth.coordinates if truth.setup else finest.result.axes
    if not set(names) <= set(points):
        if not set(finest.result.axes) <= set(points):
            raise InputError(f"the probes need the columns {', '.join(names)}")
        x = np.broadcast_arrays(*(points[axis] for axis in finest.result.axes))
        points |= finest.frame.coordinates(np.array(x))
    places = np.array([np.broadcast_to(points[name], len(probes.names)) for name in names]).T
    has_times = truth.transient and "t" in points
    return [
        Quantity("T", float(time), tuple(zip(names, place.tolist(), strict=True)), name)
        for index, (name, place) in enumerate(zip(probes.names, places, strict=True))
        for time in ([points["t"][index]] if has_times else evidence.times)
    ]
