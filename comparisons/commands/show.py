"""`show`: the statement of one case."""

from comparisons.cases.description import Description, description_of
from comparisons.cases.lookup import CaseLike, Overrides, load


def describe(case: CaseLike, parameters: Overrides | None = None) -> Description:
    """The equation, conditions, parameters, methods and source of a case."""
    return description_of(load(case, parameters))
