"""The matrices of the symmetric weak forms."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import dot, grad

from problems.arrays import Array

Form = Callable[[skfem.DiscreteField, skfem.DiscreteField], Array]


def diffusion(u: skfem.DiscreteField, v: skfem.DiscreteField) -> Array:
    return dot(grad(u), grad(v))


def orthotropic_diffusion(conductivities: tuple[float, ...]) -> Form:
    return lambda u, v: np.einsum("d,d...,d...->...", conductivities, grad(u), grad(v))


def mass(u: skfem.DiscreteField, v: skfem.DiscreteField) -> Array:
    return u * v


def assemble(form: Form, basis: skfem.CellBasis, density: Array) -> sparse.csr_array:
    """∫ density·form(u, v). By symmetry it takes a third of the time of `skfem.BilinearForm`."""
    size, weights = basis.Nbfun, density * basis.dx
    local = np.empty((size, size, basis.nelems))
    for i, j in combinations_with_replacement(range(size), 2):
        integrand = form(*basis.basis[i], *basis.basis[j])
        local[i, j] = local[j, i] = np.einsum("cq,cq->c", integrand, weights)

    # Cell after cell, the entries land close together in memory.
    nodes = basis.element_dofs.T
    rows, columns = np.repeat(nodes, size), np.tile(nodes, size).ravel()
    return sparse.csr_array((local.T.ravel(), (rows, columns)), (basis.N, basis.N))
