"""The adapter of NGSolve, which is imported only when it has to solve."""

from importlib.util import find_spec

from fem.external.function import Function
from fem.model import Model
from problems.arrays import Array
from problems.errors import missing_extra


class Ngsolve(Function):
    states = (
        *("held", "flux", "film", "radiation", "source", "source-in-T", "layers", "orthotropic"),
        *("properties-in-T", "latent-heat", "varying-in-time", "varying-in-space", "transient"),
        *("axisymmetric", "spherical", "curved", "3-d"),
    )
    time_order = 2

    def __init__(self) -> None:
        super().__init__(_solve)
        self.name = "ngsolve"

    def require_installed(self) -> None:
        if find_spec("ngsolve") is None:
            raise missing_extra("verify ngsolve", "ngsolve", "ngsolve")

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        if any(each.latent_heat and not each.melting_range for each in model.materials.values()):
            raise self.cannot_state("latent heat with no melting range")


def _solve(model: Model) -> Array:
    from fem.external.ngsolve.balance import temperatures

    return temperatures(model)
