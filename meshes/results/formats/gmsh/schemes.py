"""$InterpolationScheme: the shape functions that the numbers of $ElementNodeData multiply."""

from collections.abc import Mapping

import numpy as np

from meshes.results.cells import CELL_TYPES, CellType, cell_type
from meshes.results.formats.records import TextRecords
from problems.arrays import Array
from problems.errors import InputError

# For each shape: the coefficients (function, monomial) and the exponents (monomial, axis).
Scheme = Mapping[str, tuple[Array, Array]]
_SHAPES = dict(
    enumerate(["line", "triangle", "quad", "tetra", "pyramid", "wedge", "hexahedron"], 2)
)


def read_scheme(text: bytes) -> Scheme:
    """Read what follows the name in a section. A second pair of matrices is the geometry's."""
    records, scheme = TextRecords(text), {}
    for _ in range(records.numbers("i8", 1)[0]):
        code, count = records.numbers("i8", 2)
        matrices = []
        for _ in range(count):
            rows, columns = records.numbers("i8", 2)
            matrices += records.take(rows, ("f8", columns))
        if code in _SHAPES:
            scheme[_SHAPES[code]] = matrices[0], matrices[1]
    return scheme


def at_nodes(values: Array, scheme: Scheme, shape: str, nodes: Array, points: Array) -> Array:
    """Turn each element's coefficients into its values at its nodes, or at its corners alone."""
    if shape not in scheme or not np.ma.count(values):
        return values
    coefficients, exponents = scheme[shape]
    size = len(coefficients)
    refusal = InputError(
        f"the interpolation scheme of its {shape} cells does not span their own shape functions. "
        "Write the values at the nodes of a mesh of the field's order, or as a table of points"
    )
    if shape not in CELL_TYPES or size not in (CELL_TYPES[shape].size, nodes.shape[1]):
        raise refusal
    kind, renumbered = cell_type(shape, size).fitted(nodes[:, :size], points.T)
    weights = _functions(kind, kind.nodes, coefficients, exponents)
    between = _functions(kind, kind.quadrature[0], coefficients, exponents)
    if not np.allclose(kind.quadrature_values @ weights, between, atol=1e-6):
        raise refusal
    if np.allclose(weights, weights.round()):  # nodal values keep the digits that they have
        weights = weights.round()
    in_file_order = (nodes[0, :size, None] == renumbered[0]).argmax(axis=1)
    return np.ma.dot(values[:, :size], weights[in_file_order].T, strict=True)


def _functions(kind: CellType, places: Array, coefficients: Array, exponents: Array) -> Array:
    """Return a scheme's functions as (place, function). Gmsh's lines run from -1 to 1."""
    is_line = np.repeat(np.equal(kind.shape.factors, 1), kind.shape.factors)
    uvw = np.pad(np.where(is_line, 2 * places - 1, places), [(0, 0), (0, 3 - kind.dimension)])
    monomials = (uvw[:, None, : exponents.shape[1]] ** exponents).prod(axis=2)
    return np.asarray(monomials @ coefficients.T)
