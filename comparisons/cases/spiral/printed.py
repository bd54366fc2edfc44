"""The one number in Minasyan's paper."""

from analytic.spiral.fourier.regularity import regularity_threshold
from comparisons.studies.printed import Printed, read_printed


def numbers() -> list[Printed]:
    [(quantity, digits)] = read_printed(__package__, "printed.csv").to_numpy()
    explanation = "the paper's limit is sufficient, and ours is the sharp one"
    return [Printed(quantity, digits, regularity_threshold(), explanation)]
