"""Solvers that are Python packages, which are imported only when they have to solve."""

from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

from fem.external.function import Function
from fem.model import Model
from problems.errors import missing_extra


class Library(Function):
    """Its name is also that of its package, its extra, and the folder of its module `balance`."""

    time_order = 2

    def __init__(self) -> None:
        super().__init__(self._solve)
        self.name = type(self).name

    def version(self) -> str:
        return version(self.name)

    def require_installed(self) -> None:
        if find_spec(self.name) is None:
            raise missing_extra(f"verify {self.name}", self.name, self.name)

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        melts_at_once = (
            each.latent_heat and not each.melting_range for each in model.materials.values()
        )
        if model.time_steps and any(melts_at_once):
            raise self.cannot_state("latent heat with no melting range")

    def _solve(self, model: Model) -> Any:
        return import_module(f"fem.external.{self.name}.balance").solve(model)
