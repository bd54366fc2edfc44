"""The adapter of FiPy."""

from fem.external.adapter import KnownFault
from fem.external.discretisation import skewness
from fem.external.library import Library
from fem.model import Model


class Fipy(Library):
    name = "fipy"
    states = (
        *("held", "flux", "film", "radiation", "source", "source-in-T", "layers", "orthotropic"),
        *("properties-in-T", "latent-heat", "varying-in-time", "varying-in-space", "transient"),
        *("axisymmetric", "spherical", "3-d", "initial-field", "heat-flow", "surface-in-T"),
    )
    cells = ("quad", "simplex", "grid")

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        if model.degree > 1:
            raise self.cannot_state("quadratic cells")

    def known_fault(self, model: Model) -> KnownFault | None:
        if not (sine := skewness(model.mesh)):
            return None
        # The errors that we measured reach 0.28 of the sine on simplices, and 0.15 on other cells.
        size = sine / (3 if len(model.mesh.t) == model.mesh.dim() + 1 else 6)
        return KnownFault(
            "FiPy takes the flux through a face from the two cells beside it. Where the line "
            "between their centres is not normal to the face, that leaves an error on any mesh.",
            largest_error=size,
            largest_flow_error=sine,
        )
