"""The solution that the case file of a body states, and its functions."""

import re
import shlex
from dataclasses import replace

from comparisons.cases.body.manufactured.exact import solution_until
from comparisons.cases.body.manufactured.faces import by_material
from comparisons.cases.body.manufactured.solution import ExactSolution
from comparisons.cases.body.views import telling_time
from comparisons.cases.lookup import load
from comparisons.commands.manufacture.program import (
    COORDINATES,
    Program,
    Routine,
    arguments_of,
    routines_of,
)
from fem.model.data import NORMAL
from meshes.cases.body import MeshedBody
from problems.errors import InputError

_LONGEST_PREFIX = 45  # Fortran allows 63 letters in a name


def solution_in(path: str) -> ExactSolution:
    body = load(path).problem
    if not (isinstance(body, MeshedBody) and body.is_manufactured):
        raise InputError(
            f'{path} has nothing to derive: it needs case = "body", and exact = "formula" in each '
            "material"
        )
    return solution_until(body, telling_time(body) if body.is_transient else 0.0)


def program_of(solution: ExactSolution, case_file: str) -> Program:
    """Return functions for each material, and for each surface on each material that it has."""
    model, fields = solution.coarse, solution.fields
    variables, routines, owners = arguments_of(list(fields.values())), [], set[str]()
    for name, field in fields.items():
        owner = _identifier(name, owners)
        routines += [replace(each, owner=owner) for each in routines_of(field, variables)]
    with_normal = (*variables, *NORMAL[: model.mesh.dim()])
    for name, surface in model.surfaces.items():
        materials = [each for each, _ in by_material(model, model.mesh.boundaries[name])]
        for material in materials:
            owner = _identifier(f"{name}_on_{material}" if len(materials) > 1 else name, owners)
            if surface.is_held:
                routine = Routine("temperature", variables, (fields[material].temperature,))
            else:
                routine = Routine("flux", with_normal, (solution.flux_on(surface, material),))
            routines.append(replace(routine, owner=owner))
    case_file = " ".join(case_file.split())
    heading = [
        f"Manufactured solution of {shlex.quote(case_file)}, whose other data stay as they are.",
        *COORDINATES[model.geometry],
        "A flux enters the body, beside any film and radiation. nx, ny, nz are the outward normal.",
        "Hold the outer faces that are in no surface at their material's temperature.",
    ]
    return Program(heading, routines, shlex.join(["heatproof", "check", case_file]), variables)


def _identifier(name: str, taken: set[str]) -> str:
    """Return a name that every language takes, and add it to those that are taken."""
    plain = re.sub(r"[^a-z0-9]", "_", name)[:_LONGEST_PREFIX]
    identifier = plain = plain if plain[0].isalpha() else f"part_{plain}"
    number = 1
    while identifier in taken:
        number += 1
        identifier = f"{plain}_{number}"
    taken.add(identifier)
    return identifier
