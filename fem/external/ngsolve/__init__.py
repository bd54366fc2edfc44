"""The adapter of NGSolve."""

from fem.external.adapter import ORIGINAL_NEEDS
from fem.external.library import Library


class Ngsolve(Library):
    name = "ngsolve"
    states = (
        *ORIGINAL_NEEDS,
        "anisotropic",
        "advection",
        "initial-field",
        "heat-flow",
        "surface-in-T",
    )
