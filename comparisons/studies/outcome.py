"""What a study finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import Verdict, against_tolerance

NOT_CONVERGED = "Not converged: run again with a higher --refine."


@dataclass(frozen=True)
class Outcome:
    """What a study finds.

    Parameters
    ----------
    table : pandas.DataFrame
        The figures behind the verdict.
    verdict : str
        "pass", "fail", "inconclusive", "measured" or "skipped".
    reason : str
        The reason, or the main finding, in a plain sentence.
    error : float, optional
        The study's headline error, in kelvin where that makes sense.
    observed_order, expected_order : optional
        The orders of a refinement study.
    units : dict
        The unit of each column that has one. Coordinates and norms need not be listed.

    Examples
    --------
    >>> import heatproof
    >>> import pandas as pd
    >>> table = pd.DataFrame({"imbalance": [1e-12]})
    >>> heatproof.Outcome(table, "pass", "The heat flows balance.").verdict
    'pass'
    """

    table: pd.DataFrame
    verdict: Verdict
    reason: str
    error: float | None = None
    observed_order: float | None = None
    expected_order: Orders | None = None
    units: Mapping[str, str] = field(default_factory=dict)


def measured(
    table: pd.DataFrame,
    finding: str,
    *,
    error: float | None = None,
    units: Mapping[str, str] | None = None,
) -> Outcome:
    """Return a finding that is no test, such as the error of a paper's approximation."""
    return Outcome(table, "measured", finding, error, units=units or {})


def within(
    table: pd.DataFrame,
    errors: pd.Series | np.ndarray,
    tolerance: float,
    what: str,
    *,
    units: Mapping[str, str] | None = None,
) -> Outcome:
    """Pass if every one of the errors is a number within the tolerance, and fail otherwise."""
    sizes = np.abs(np.asarray(errors, dtype=float))
    largest = float(sizes.max()) if sizes.size else np.nan
    judgement = against_tolerance(largest, tolerance, what)
    return Outcome(table, judgement.verdict, judgement.reason, largest, units=units or {})
