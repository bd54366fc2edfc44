"""The audit: every number that the papers print, beside ours."""

import pandas as pd

from comparisons.cases.catalogue import NAMES
from comparisons.cases.lookup import CaseLike, find_case
from comparisons.reports.audit_table import audit_table
from problems.errors import warn


def audit(*cases: CaseLike) -> pd.DataFrame:
    """A row for each number in the papers of these cases, or of all.

    `difference` is recomputed less printed, and `in_last_digits` is that in units of the last
    printed place. `explained` is the value that follows from the `explanation`, if there is one.
    The papers' own data are used, whatever a case file says.
    """
    found = {case.name: case for case, _, _ in map(find_case, cases or NAMES)}
    for case in found.values():
        if cases and case.printed is None:
            warn(f"the source of {case.name} prints no number to recompute")
    return audit_table(found.values())
