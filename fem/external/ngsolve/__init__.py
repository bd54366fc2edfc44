"""The adapter of NGSolve."""

from fem.external.adapter import ORIGINAL_NEEDS
from fem.external.library import Library
from fem.model import Model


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

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        if model.contacts and model.mesh.dim() == 1:  # ContactBoundary pairs no points
            raise self.cannot_state("a contact in a 1-D mesh")
