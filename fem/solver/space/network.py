"""A network of conductances between the neighbouring nodes of hexahedra.

It conducts like the elements to within a small factor, however flat they are. Unlike theirs, its
matrix has seven entries in a row and no positive couplings, and so suits algebraic multigrid.
"""

import numpy as np
from scipy import sparse

from fem.model.data import place_variables
from fem.solver.space.function_space import FunctionSpace
from fem.solver.space.properties import IntegrableProperty

# By degree: the share of a cell's width that belongs to a node at its side, and to one within.
_SHARES = {1: (1 / 2, 0.0), 2: (1 / 6, 2 / 3)}


def conduction_network(space: FunctionSpace) -> sparse.csr_array:
    """Return the network's matrix, from the conductivity of each cell's middle at the start."""
    basis, model, degree = space.basis, space.model, space.degree
    middle = np.full((3, 1), 0.5)
    x = basis.mapping.F(middle)[..., 0]
    inverse, determinant = (each[..., 0] for each in basis.mapping.inverse_and_determinant(middle))

    along_edges = np.empty_like(x)  # the conductance of each cell along each of its directions
    for name, material in model.materials.items():
        cells = space.mesh.subdomains[name] if space.mesh.subdomains else slice(None)
        matrix, factor = material.conductivity_matrix, np.ones(1)
        if matrix is None:
            start = model.initial_temperature
            conductivity = IntegrableProperty(material.conductivities[0], start)
            matrix, factor = np.eye(3), conductivity(T=start, **place_variables(x[:, cells]))
        gradients = inverse[..., cells]
        along_edges[:, cells] = factor * np.einsum("aic,ij,ajc->ac", gradients, matrix, gradients)
    along_edges *= np.abs(determinant)

    places = np.rint(degree * basis.elem.doflocs)
    steps = places[None] - places[:, None]
    near, far, axis = np.nonzero((steps == 1) & (np.abs(steps).sum(axis=2, keepdims=True) == 1))
    shares = np.where(places % degree == 0, *_SHARES[degree])
    section = shares[near].prod(axis=1) / shares[near, axis]
    conductances = degree * section[:, None] * along_edges[axis]
    ends = basis.element_dofs[near].ravel(), basis.element_dofs[far].ravel()
    links = sparse.csr_array((conductances.ravel(), ends), (basis.N, basis.N))
    links = links + links.T
    return sparse.csr_array(sparse.diags_array(links.sum(axis=1)) - links)
