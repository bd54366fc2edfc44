"""A result as a field on our elements, which has heat flows, means and extremes."""

from itertools import count

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from comparisons.results.own_mesh import cell_materials, materials_at, model_on_result
from comparisons.results.placement import Placed
from comparisons.results.sampling import temperatures_at
from comparisons.studies.case import Setup
from comparisons.studies.named_parts import NamedPart
from comparisons.studies.quantities import frame_of, model_of
from fem.model import Model
from fem.solver.algebra.system import State
from fem.solver.space.body import Body
from fem.solver.space.field import Field
from problems.arrays import Array

# A polygon or a polyhedron has the size of its curved part to within this share.
_SAME_SIZE = 0.05
_MOST_VERTICES = 20_000
_TIME_DIFFERENCE = 1e-6  # as a share of the time
# A node is looked for this share of the way to its cell's middle, on its own side of a contact.
_INWARD = 1e-7


def field_on_own_mesh(setup: Setup, placed: Placed, time: float) -> Field | None:
    """Return the result on its own cells, if our solver has such cells."""
    if (found := model_on_result(model_of(setup, time), placed)) is None:
        return None
    model, in_cells = found
    body = Body(model, model.degree)
    values = np.empty(body.basis.N)
    values[body.basis.element_dofs] = in_cells
    return _field_of(body, values, time)


def fields_on_stated_meshes(setup: Setup, placed: Placed, time: float) -> list[Field]:
    """Return the result interpolated on the level of the case that is as fine, and on the next.

    That serves any kind of result. Where the result has no values, these fields are NaN.
    """
    coordinates = np.array(list(placed.frame.coordinates(placed.sites).values()))
    sites = np.unique(np.round(1e6 * coordinates / np.abs(coordinates).max()), axis=1).shape[1]
    degree, models = min(placed.result.degree, 2), [model_of(setup, time)]
    for level in count(1):
        models.append(model_of(setup, time, level))
        mesh = models[-1].mesh
        if mesh.nelements * degree ** mesh.dim() > sites or mesh.nvertices > _MOST_VERTICES:
            break
    return [_interpolated(setup, placed, Body(model, degree), time) for model in models[-2:]]


def has_all_of(field: Field, stated: Model, name: str, within: float = _SAME_SIZE) -> bool:
    """Tell whether a field's mesh has the whole of a surface or a material."""
    own, whole = (NamedPart.named(each, name) for each in (field.body.model, stated))
    return len(own.cells) > 0 and bool(np.isclose(own.size, whole.size, rtol=within, atol=0))


def site_materials(setup: Setup, placed: Placed, model: Model) -> Array:
    """Return the number of the material at each of the result's sites."""
    x = frame_of(setup, model).position(placed.frame.coordinates(placed.sites))
    return materials_at(model, x)


def _interpolated(setup: Setup, placed: Placed, body: Body, time: float) -> Field:
    """Interpolate the values of each material apart, since T has a kink or a jump between them."""
    model, basis = body.model, body.basis
    materials, values = cell_materials(model), np.empty(basis.N)
    at_sites = site_materials(setup, placed, model) if placed.result.centred else None
    middles = basis.doflocs[:, basis.element_dofs].mean(axis=1)
    for number in range(len(model.materials)):
        cells = np.flatnonzero(materials == number)
        nodes, first = np.unique(basis.element_dofs[:, cells].T, return_index=True)
        x = basis.doflocs[:, nodes]
        x = x + _INWARD * (middles[:, cells[first // len(basis.element_dofs)]] - x)
        usable = None if at_sites is None else at_sites == number
        values[nodes] = temperatures_at(placed, frame_of(setup, model).coordinates(x), usable)[0]
    return _field_of(body, values, time)


def _field_of(body: Body, values: Array, time: float) -> Field:
    """Return the field with these values. A held surface's flow needs the rates of warming too.

    Those of the held nodes are in the data, and those of the others follow from their balance.
    """
    system, storing = body.system(steady=time == np.inf), np.zeros_like(values)
    if time < np.inf and len(system.held):
        step, rates, free = _TIME_DIFFERENCE * time, np.zeros_like(values), system.free
        rates[system.held] = (system.held_values(time) - system.held_values(time - step)) / step
        capacity = system.storage.jacobian(np.nan_to_num(values))
        gains = system.load(time) - system.conduction.at(time)(values) - capacity @ rates
        among_free = system.among_free(capacity)
        scaling = sparse.diags_array(1 / among_free.diagonal())
        rates[free] = cg(among_free, np.nan_to_num(gains[free]), rtol=1e-8, M=scaling)[0]
        storing = capacity @ rates
    return Field(body, body.model.surfaces, system, State(time, values, storing))
