"""The known mistakes of solvers, each as an edit of a Model. None knows a test or a case."""

from comparisons.results.causes.mistakes import loads, properties, weights
from comparisons.results.causes.mistakes.fields import FIELDS
from comparisons.results.causes.mistakes.mistake import TIME, Catalogue


def catalogue() -> Catalogue:
    """Return the mistakes that a solver makes wherever they apply, the plainest first."""
    scalables = [field.scalable for field in FIELDS.values()]
    scalables += [properties.OFF_DIAGONAL, weights.SURFACE_INTEGRALS, TIME]
    fixed = [*properties.mistakes(), *loads.mistakes(), *weights.mistakes()]
    return Catalogue(scalables, fixed)
