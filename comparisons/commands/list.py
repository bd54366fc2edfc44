"""`list`: the built-in cases and their methods."""

import pandas as pd

from comparisons.cases.catalogue import cases_and_presets


def list_cases() -> pd.DataFrame:
    """List the built-in cases and presets.

    Returns
    -------
    pandas.DataFrame
        A row for each, with its `case`, `coordinates`, `methods` and `problem`. The first method is
        the reference.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.list_cases().set_index("case").loc["weld", "methods"]
    'hantush, fem'
    """
    return pd.DataFrame(cases_and_presets())
