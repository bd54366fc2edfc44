"""A small solver of the kind that users write. It shares no code with heatproof's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import skfem
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu
from skfem.helpers import dot, grad

from problems.arrays import Array

Field = Callable[[Array], Array | float]
# A temperature, or a film with its ambient, as in a case file.
Surface = Mapping[str, float]


@dataclass(frozen=True)
class Conduction:
    """C ∂T/∂t = ∇·(λ ∇T) + Q + b T, with the volume weighted by the power `exponent` of x."""

    conductivity: Field
    surfaces: Mapping[str, Surface]  # by the mesh's names. The rest is insulated
    source: Field = lambda _: 0.0
    heat_capacity: Field = lambda _: 1.0
    source_slope: float = 0.0
    exponent: int = 0
    initial_temperature: float = 0.0


@dataclass(frozen=True)
class Stepping:
    time: float = np.inf
    steps: int = 0
    implicitness: float = 1.0  # 1 is backward Euler, and 0.5 is Crank–Nicolson
    damped_steps: int = 2  # taken as halves, by backward Euler, since a sudden start would ring


def solve(problem: Conduction, basis: skfem.CellBasis, stepping: Stepping) -> Array:
    """Return the temperature at the nodes."""

    def mass(coefficient: Field) -> skfem.BilinearForm:
        return skfem.BilinearForm(lambda u, v, w: coefficient(w.x) * u * v * weight(w.x))

    def load(density: Field) -> skfem.LinearForm:
        return skfem.LinearForm(lambda v, w: density(w.x) * v * weight(w.x))

    def weight(x: Array) -> Array:
        return x[0] ** problem.exponent

    @skfem.BilinearForm
    def conduction(u: Array, v: Array, w: skfem.DiscreteField) -> Array:
        return problem.conductivity(w.x) * dot(grad(u), grad(v)) * weight(w.x)

    matrix = conduction.assemble(basis) - problem.source_slope * mass(lambda _: 1.0).assemble(basis)
    heat = load(problem.source).assemble(basis)
    temperature, is_free = np.full(basis.N, problem.initial_temperature), np.full(basis.N, True)
    for name, surface in problem.surfaces.items():
        if "film" in surface:
            facets = basis.boundary(name)
            matrix += surface["film"] * mass(lambda _: 1.0).assemble(facets)
            heat += surface["film"] * surface["ambient"] * load(lambda _: 1.0).assemble(facets)
        else:
            held = basis.get_dofs(name).all()
            temperature[held], is_free[held] = surface["temperature"], False

    def advance(implicit: csr_matrix, times: int) -> None:
        factors = splu(implicit[is_free][:, is_free].tocsc())
        for _ in range(times):
            temperature[is_free] += factors.solve((heat - matrix @ temperature)[is_free])

    if stepping.time == np.inf:
        advance(matrix, 1)
        return temperature
    storage = mass(problem.heat_capacity).assemble(basis) * stepping.steps / stepping.time
    advance(2 * storage + matrix, 2 * stepping.damped_steps)
    advance(storage + stepping.implicitness * matrix, stepping.steps - stepping.damped_steps)
    return temperature
