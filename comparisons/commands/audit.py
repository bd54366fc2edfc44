"""The audit: every number that the papers print, beside ours."""

import pandas as pd

from comparisons.cases.catalogue import NAMES
from comparisons.cases.lookup import CaseLike, find_case
from comparisons.reports.audit_table import audit_table
from problems.errors import warn


def audit(*cases: CaseLike) -> pd.DataFrame:
    """Recompute every number that the papers print.

    The papers' own data are used, whatever a case file says.

    Parameters
    ----------
    *cases : str, path or Case
        Names of cases or presets, case files, or cases of your own. With none, every built-in case.

    Returns
    -------
    pandas.DataFrame
        A row for each number. `difference` is `recomputed` less `printed`, and `in_last_digits` is
        that in units of the last printed place. `explained` is the value that follows from the
        `explanation`, if there is one.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.audit("spiral")["printed"].tolist()
    [0.89443]
    """
    found = {case.name: case for case, _, _ in map(find_case, cases or NAMES)}
    for case in found.values():
        if cases and case.printed is None:
            warn(f"the source of {case.name} prints no number to recompute")
    return audit_table(found.values())
