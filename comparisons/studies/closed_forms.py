"""A reference against textbook results, which share not even the reading of the data with it."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from comparisons.studies.outcome import Outcome, within

# Ten times what the least accurate of the references promises.
_TOLERANCE = 1e-5


class ClosedForm(NamedTuple):
    """One temperature, of a body that starts at 0."""

    example: str
    closed_form: float  # worked out from the bare numbers
    reference: float


def closed_forms_study(examples: Iterable[ClosedForm]) -> Outcome:
    """Catch a mistake in `problems`, which the reference and the elements would both make."""
    table = pd.DataFrame(examples)
    table["difference"] = table["reference"] / table["closed_form"] - 1
    units = {"closed_form": "K", "reference": "K"}
    what = "The largest relative difference from a closed form"
    return within(table, table["difference"], _TOLERANCE, what, units=units)
