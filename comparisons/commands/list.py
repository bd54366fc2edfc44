"""`list`: the built-in cases and their methods."""

import pandas as pd

from comparisons.cases.catalogue import cases_and_presets


def list_cases() -> pd.DataFrame:
    """A row for each case and preset. The first of its methods is the reference."""
    return pd.DataFrame(cases_and_presets())
