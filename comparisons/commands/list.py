"""`list`: the built-in cases and their methods."""

import pandas as pd

from comparisons.cases.catalogue import CATALOGUE


def list_cases() -> pd.DataFrame:
    """A row for each built-in case. The first of its methods is the reference."""
    return pd.DataFrame(CATALOGUE)
