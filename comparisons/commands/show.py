"""`show`: the statement of one case."""

from comparisons.cases.description import Description, description_of
from comparisons.cases.lookup import CaseLike, Overrides, load


def describe(case: CaseLike, parameters: Overrides | None = None) -> Description:
    """Describe a case: its equation, conditions, parameters, methods and source.

    Parameters
    ----------
    case : str, path or Case
        The name of a case or preset, a case file, or a case of your own.
    parameters : dict, optional
        Values that override the case's, such as {"radius": "4 mm", "top.film": 10}.

    Returns
    -------
    Description
        The statement of the problem, and a case file that holds its data.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.describe("shell", {"outer_radius": "160 cm"}).body
    '1 ≤ r ≤ 1.6 m'
    """
    return description_of(load(case, parameters))
