"""Studies that hold finite elements to a tolerance, and refine where they miss it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from comparisons.studies.outcome import Outcome, within

_EXTRA_LEVELS = 2
# A difference persists if the last refinements change it by no more than this fraction.
_PERSISTS = 0.3
# If one refinement changes it by less than this fraction, a second one is not worth its cost.
_UNMOVED = 1e-3

Row = dict[str, object]


@dataclass(frozen=True)
class Trial:
    """One comparison. `row_at` takes the level, and gives a row with the column `difference`."""

    row_at: Callable[[int], Row]
    # The difference that round-off and the reference's own error may explain at a level.
    floor_at: Callable[[int], float] = lambda _: 0.0
    # It starts so many levels before the others, where a fine mesh has too much round-off.
    head_start: int = 0


def agreement_study(
    trials: Sequence[Trial],
    level: int,
    tolerance: float,
    what: str,
    units: Mapping[str, str] | None = None,
) -> Outcome:
    """Pass if each difference is within the tolerance, and fail if one stays above it."""
    rows, stays = zip(*(_refined(trial, level, tolerance) for trial in trials), strict=True)
    table = pd.DataFrame(rows)
    outcome = within(table, table["difference"], tolerance, what, units=units)
    if outcome.verdict == "pass" or any(stays):
        return outcome
    cause = "It still changes with the mesh, or is within round-off, and so tells nothing."
    return replace(outcome, verdict="inconclusive", reason=f"{outcome.reason} {cause}")


def _refined(trial: Trial, first: int, tolerance: float) -> tuple[Row, bool]:
    """Return the row of the first level that agrees or of the last, and whether a miss stays."""
    differences = []
    for level in range(first - trial.head_start, first + _EXTRA_LEVELS + 1):
        row = trial.row_at(level)
        difference = float(np.abs(np.asarray(row["difference"])))
        if not tolerance < difference < np.inf:
            return row, not np.isfinite(difference)
        differences.append(difference)
        if len(differences) > 1 and np.ptp(differences) <= _UNMOVED * difference:
            break
    persists = np.ptp(differences[-1 - _EXTRA_LEVELS :]) <= _PERSISTS * difference
    return row, bool(persists and difference > trial.floor_at(level))
