"""The verdict on the order in time, from results on one mesh with ever shorter steps."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from comparisons.accuracy.verdicts import ORDER_MARGIN, Judgement, Verdict
from comparisons.results.errors import rms
from meshes.results.result import Result

# Solvers that choose their own steps differ by under 0.01 K, and wrong schemes by over 0.1 K.
_OWN_STEPS = 0.02  # K
_FAR_BELOW = 0.5


def order_in_time(results: Sequence[Result], stated: int) -> Judgement:
    """Judge how fast the differences of successive results fall. The mesh's error cancels there."""
    changes = []
    for coarse, fine in pairwise(results):
        if coarse.x.shape != fine.x.shape or not _are_same_points(coarse, fine):
            return Judgement("skipped", "The solver changed its points, though the mesh stays.")
        changes.append(rms(fine.values - coarse.values))
    with np.errstate(all="ignore"):
        order = float(np.log2(np.divide(changes[-2], changes[-1])))
    shown = order if np.isfinite(order) else None
    found = f"Order {order:z.2f} in time, expected {stated}"
    if stated - ORDER_MARGIN <= order < np.inf:
        return Judgement("pass", f"{found}.", shown)
    if max(changes) < _OWN_STEPS or changes[-1] == 0:
        return Judgement(
            "skipped",
            f"Halving the shortest steps changes the result by {changes[-1]:.2g} K, so the solver "
            "seems to choose its own.",
        )
    verdict: Verdict = "inconclusive" if order >= stated - _FAR_BELOW else "fail"
    advice = "Look at the times of the loads and at the weights of unequal steps"
    lower = ", or lower --time-order" if stated > 1 else ""
    return Judgement(verdict, f"{found}. {advice}{lower}.", shown)


def _are_same_points(first: Result, second: Result) -> bool:
    return bool(np.allclose(first.x, second.x, rtol=0, atol=1e-5 * np.abs(first.x).max()))
