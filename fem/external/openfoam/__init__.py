"""The adapter of OpenFOAM's laplacianFoam."""

import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fem.external.adapter import KnownFault, ProgramAdapter
from fem.external.discretisation import equal_steps, skewness
from fem.external.openfoam.case import FoamCase
from fem.external.processes import SolverFailure
from fem.model import Model
from fem.model.data import variables_of
from problems.errors import InputError

_PROGRAM = "laplacianFoam"
# Each change of the time step takes a new start, whose first step is only of the first order.
_MOST_STARTS = 20


class OpenFoam(ProgramAdapter):
    name = "openfoam"
    states = (
        *("held", "flux", "film", "source", "source-in-T", "layers", "varying-in-time"),
        *("varying-in-space", "transient", "axisymmetric", "3-d", "initial-field", "heat-flow"),
    )
    time_order = 2
    cells = ("quad", "simplex", "grid")
    command = ("sh", "Allrun")
    result = "."
    installation = (
        "install OpenFOAM, as with `apt install openfoam` or `conda install -c conda-forge "
        "openfoam`, or source the etc/bashrc of your installation"
    )

    def version(self) -> str:
        found = re.search(r"OPENFOAM=(\d+)", self.banner(_PROGRAM))
        return f"v{found[1]}" if found else ""

    def require_installed(self) -> None:
        """Also refuse the other projects' laplacianFoam, which names its origin when it starts."""
        if origin := re.search(r"(openfoam|foam-extend)\.org", self.banner(_PROGRAM).lower()):
            raise InputError(
                f"{self.program(_PROGRAM)} is from {origin[0]}, and needs other input files than "
                "ours: heatproof drives only the OpenFOAM of openfoam.com. To use that one, "
                f"{self.installation}. For this one, write a script and give it to --command"
            )

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        if model.degree > 1:
            raise self.cannot_state("quadratic cells")
        if not model.time_steps:
            return
        materials = model.materials.values()
        if variables_of(*(material.source for material in materials)):
            raise self.cannot_state("a source that varies, in a transient problem")
        if "t" in variables_of(*(surface.film for surface in model.surfaces.values())):
            raise self.cannot_state("a film coefficient that varies in time")
        if len({material.heat_capacity for material in materials}) > 1:
            raise self.cannot_state("layers of different heat capacity")
        if len(equal_steps(model)) > _MOST_STARTS:
            raise self.cannot_state(f"over {_MOST_STARTS} changes of the time step")

    def known_fault(self, model: Model) -> KnownFault | None:
        if not (sine := skewness(model.mesh, model.mesh.boundary_facets())):
            return None
        return KnownFault(
            "OpenFOAM's patches have no correction for a cell whose centre is not behind the "
            "centre of its face. Where T varies along such faces, that leaves the order 1.",
            largest_error=sine / 50,  # what tells a wrong datum from it is mainly the order
            lowest_order=0.8,
        )

    def environment(self, folder: Path) -> Mapping[str, str]:
        variables = {}
        # The packages of Debian and conda-forge do not say where their installation is.
        if "WM_PROJECT_DIR" not in os.environ and (program := shutil.which(_PROGRAM)):
            prefix = Path(program).resolve().parent.parent
            for home in (prefix, prefix / "share" / "openfoam"):
                if (home / "etc" / "controlDict").exists():
                    variables["WM_PROJECT_DIR"] = str(home)
        # OpenFOAM refuses a path with a blank or a quote, so it is given another for that folder.
        if not re.fullmatch(r"[\w/.-]*", str(folder.resolve()), re.ASCII):
            variables["PWD"] = "/proc/self/cwd"
        return variables

    def write(self, model: Model, folder: Path) -> None:
        FoamCase(model).write(folder)

    def heat_flows(self, model: Model, folder: Path, result: Any) -> dict[str, float]:
        try:
            return FoamCase(model).heat_flows(folder)
        except (KeyError, ValueError):
            raise SolverFailure.with_log("wrote no field `flux` on its patches", folder) from None
