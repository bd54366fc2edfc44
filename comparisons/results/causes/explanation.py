"""What a verdict's reason says beyond the rule: the likely cause, and what to do next."""

from dataclasses import replace

import numpy as np

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import ORDER_MARGIN, STALLED_ORDER, Judgement
from comparisons.results.causes import misreadings
from comparisons.results.causes.deadline import Deadline
from comparisons.results.causes.pooling import Suspect
from comparisons.results.causes.suspects import describe, find_suspects, suspects_on_one_mesh
from comparisons.results.causes.symptom import Symptom
from comparisons.results.evidence import Evidence
from comparisons.results.options import Criteria
from comparisons.results.second_opinion import SecondOpinion

_SEARCH_IS_SLOW = "Give --suspects for a whole search for the cause, which is slow here."
_INITIAL_STATE = (
    "The last step is at t = 0, and the initial state says nothing of a solver. Give "
    "--time inf if the results are steady, or --time 0 if this is meant."
)


def explained(
    judgement: Judgement, evidence: Evidence, expected: Orders, criteria: Criteria
) -> tuple[Judgement, list[Suspect]]:
    """Return the judgement with its likely cause or the next step, and the suspects it names."""
    errors, suspects, remarks = evidence.errors, [], []
    if judgement.verdict != "pass" and errors.resolves(errors.rms[-1]):
        cause = misreadings.why_wrong(
            evidence.levels[-1], evidence.truth, evidence.reading, evidence.time
        )
        remarks = [cause] if cause else _advice(judgement, evidence, expected, criteria)
        if not cause and judgement.persistent and criteria.suspects is not False:
            deadline = Deadline(is_limited=not criteria.suspects)
            symptom = Symptom.of(evidence, expected, judgement)
            found = find_suspects(evidence, expected, symptom, deadline) if symptom else []
            if suspects := found or []:
                remarks = [describe(suspects)]
            elif found is None or deadline.was_reached:
                remarks.append(_SEARCH_IS_SLOW)
    if evidence.is_initial_state and not any("--time" in remark for remark in remarks):
        remarks.append(_INITIAL_STATE)
    return replace(judgement, reason=" ".join(filter(None, [judgement.reason, *remarks]))), suspects


def explained_on_one_mesh(
    opinion: SecondOpinion, evidence: Evidence, criteria: Criteria
) -> tuple[str, list[Suspect]]:
    """Return a remark on why a result differs from ours on its mesh, and the suspects it names."""
    if evidence.truth.setup is None or opinion.agrees or criteria.suspects is False:
        return "", []
    deadline = Deadline(is_limited=not criteria.suspects)
    suspects = suspects_on_one_mesh(evidence.truth.setup, opinion, deadline)
    return describe(suspects, "A") if suspects else _SEARCH_IS_SLOW * deadline.was_reached, suspects


def _advice(
    judgement: Judgement, evidence: Evidence, expected: Orders, criteria: Criteria
) -> list[str]:
    """Return what to look at or to try, where no one cause was found."""
    order = judgement.observed_order
    if order is None or not judgement.needs_level:  # the reason needs no advice
        return []
    if judgement.verdict == "inconclusive":
        return [_what_would_settle_it(order, evidence, expected, criteria)]
    stalls = judgement.persistent or order < STALLED_ORDER
    advice = [_why_it_stalls(evidence) if stalls else _why_it_is_slow(evidence)]
    if criteria.sizes is not None and criteria.order is None:
        advice.append("If the sizes are time steps, give the order of the scheme with --order.")
    return advice


def _what_would_settle_it(
    order: float, evidence: Evidence, expected: Orders, criteria: Criteria
) -> str:
    if round(order) > expected.highest and abs(order - round(order)) <= ORDER_MARGIN:
        return f"If your scheme is of order {round(order)}, give --order {round(order)}."
    if expected.scatters and criteria.tolerance is None:
        return "Or judge the finest result alone, with check --tolerance."
    if _is_in_time(evidence) and order < expected.lowest - ORDER_MARGIN:
        return "Try smaller time steps too: their error has to fall as fast as the mesh's."
    return ""


def _why_it_stalls(evidence: Evidence) -> str:
    offset = misreadings.constant_error(evidence.levels[-1], evidence.truth, evidence.time)
    level = "" if offset is None else f" at a nearly constant {offset:.3g}"
    unrefined = "the time step" if _is_in_time(evidence) else "a solver's tolerance"
    return (
        f"The error stalls{level}, so a different problem was probably solved: compare the data, "
        "the source and the conditions. Or something that was not refined, such as "
        f"{unrefined}, holds it up."
    )


def _why_it_is_slow(evidence: Evidence) -> str:
    causes = "a boundary condition of lower order; or a mistake near the size of the mesh error"
    if _is_in_time(evidence):
        causes = f"time steps whose error falls more slowly than the mesh's; {causes}"
    return f"The usual causes are {causes}."


def _is_in_time(evidence: Evidence) -> bool:
    return evidence.time < np.inf
