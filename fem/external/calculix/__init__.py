"""The adapter of CalculiX."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fem.external.adapter import KnownFault, ProgramAdapter
from fem.external.calculix.deck import Deck
from fem.external.discretisation import plain_name
from fem.external.processes import SolverFailure
from fem.model import Model
from fem.model.data import AXES, variables_of

# CalculiX solves a body of revolution as a wedge of 2°, and prints the heat of that wedge.
_WEDGES_IN_A_TURN = 180

_WEDGE = (
    "CalculiX turns linear axisymmetric cells into a 2° wedge with flat faces, which leaves an "
    "error of up to 0.03 % of the temperature drop."
)
_HALF_THE_FLOW = (
    "CalculiX's *SECTION PRINT leaves out half of the integration points on the sides of a linear "
    "quadrilateral, and so prints half of the heat flow."
)


class Calculix(ProgramAdapter):
    name = "calculix"
    states = (
        *("held", "flux", "film", "radiation", "source", "layers", "contact", "orthotropic"),
        *("properties-in-T", "varying-in-time", "varying-in-space", "transient", "axisymmetric"),
        *("curved", "3-d", "anisotropic", "initial-field", "heat-flow", "surface-in-T"),
    )
    cells = ("quad", "simplex", "grid")
    command = ("ccx", "job")
    result = "job.frd"
    installation = (
        "install CalculiX, as with `apt install calculix-ccx` or `conda install -c conda-forge "
        "calculix`, and put it on the PATH under that name"
    )

    def version(self) -> str:
        found = re.search(r"Version (\S+)", self.banner("ccx", "-v"))
        return found[1] if found else ""

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        held = [surface.temperature for surface in model.surfaces.values()]
        spread = [load for load in model.loads if load not in held]
        if model.degree > 1 and variables_of(*spread) & set(AXES):
            # A load has one value on each face or cell, which would limit the order to 2.
            raise self.cannot_state("a load that varies within a quadratic cell")
        matrices = [each.conductivity_matrix for each in model.materials.values()]
        if model.wants_heat_flows and any(matrix is not None for matrix in matrices):
            # *SECTION PRINT ends the run with an error.
            raise self.cannot_state("heat flows with a conductivity that has a direction")
        for each in model.surfaces.values():
            for factor, outside in (
                (each.film, each.ambient),
                (each.emissivity, each.surroundings),
            ):
                if "T" in variables_of(factor) and callable(outside):
                    raise self.cannot_state("a film or emissivity in T whose surroundings vary")

    def known_fault(self, model: Model) -> KnownFault | None:
        is_wedge = model.geometry == "axisymmetric" and model.degree == 1
        is_halved = model.wants_heat_flows and model.named_mesh.cells.kind.name == "quad"
        if not (is_wedge or is_halved):
            return None
        cause = _HALF_THE_FLOW if is_halved else _WEDGE
        return KnownFault(
            f"{cause} --degree 2 avoids that.",
            largest_error=5e-4,
            largest_flow_error=0.52 if is_halved else 0.0,
        )

    def write(self, model: Model, folder: Path) -> None:
        (folder / "job.inp").write_text(
            "\n".join(Deck(_with_plain_names(model)).lines()) + "\n", encoding="ascii"
        )

    def heat_flows(self, model: Model, folder: Path, result: Any) -> dict[str, float]:
        """Return the last totals that *SECTION PRINT wrote. They count the heat that leaves."""
        text = (folder / "job.dat").read_text(errors="replace")
        totals = dict(
            re.findall(r"total surface flux \(q\) for set (\S+) and time +\S+\s+(\S+)", text)
        )
        factor = -_WEDGES_IN_A_TURN if model.geometry == "axisymmetric" else -1
        try:
            return {
                name: factor * float(totals[plain_name(name).upper()]) for name in model.surfaces
            }
        except (KeyError, ValueError):
            raise SolverFailure.with_log("left a heat flow out of job.dat", folder) from None


def _with_plain_names(model: Model) -> Model:
    def renamed(named: Mapping[str, Any] | None) -> dict[str, Any]:
        return {plain_name(name): each for name, each in (named or {}).items()}

    mesh = model.mesh
    return replace(
        model,
        mesh=replace(
            mesh, _boundaries=renamed(mesh.boundaries), _subdomains=renamed(mesh.subdomains)
        ),
        materials=renamed(model.materials),
        surfaces=renamed(model.surfaces),
        contacts=[
            replace(each, sides=(plain_name(each.sides[0]), plain_name(each.sides[1])))
            for each in model.contacts
        ],
    )
