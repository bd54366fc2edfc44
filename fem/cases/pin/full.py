"""Rod and plate as one axisymmetric body of two materials, with no reduction."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fem.cases.pin.loads import last_finite, pin_steps, rising_surface
from fem.model import Material, Model
from fem.solver import models
from fem.solver.algebra.linear import Solve, factored
from fem.solver.space.body import Body
from fem.solver.space.field import Field
from fem.solver.space.sections import integral_across, section_mean
from meshes.cases.pin import half_section
from problems.arrays import Array
from problems.cases.pin import Pin


def pin_model(pin: Pin, level: int, times: Sequence[float]) -> Model:
    """State the pin: two materials in perfect contact, which start at 0 under rising loads."""
    rod = Material(conductivity=pin.rod_conductivity, heat_capacity=pin.rod_heat_capacity)
    plate = Material(conductivity=pin.plate_conductivity, heat_capacity=pin.plate_heat_capacity)
    return Model(
        mesh=half_section(pin, level, last_finite(times)),
        geometry="axisymmetric",
        materials={"rod": rod, "plate": plate},
        surfaces={name: rising_surface(pin, surface) for name, surface in pin.surfaces.items()},
        times=times,
    )


def solve(pin: Pin, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    """Return the fields at rising times."""
    return models.solve(pin_model(pin, level, times), degree, pin_steps(pin, level, times))


def mean_and_moment(pin: Pin, field: Field, r: Array, z: Array) -> Array:
    """Return T and T* over the plate's thickness (16), or in an arm its section's mean and 0."""
    half = pin.half_thickness
    mean = integral_across(field, 1, (-half, half), lambda z: np.full_like(z, 1 / (2 * half)))
    moment = integral_across(field, 1, (-half, half), lambda z: 3 * z / (2 * half**2))
    in_arm = [section_mean(field, pin.rod_radius)(z), np.zeros_like(z)]
    return np.where(np.abs(z) > half, in_arm, [mean(r), moment(r)])


def heat_flows(pin: Pin, field: Field) -> Array:
    """Return the heat (W) from the core to the plate, the upper and lower arm, and its store.

    Each is the residual of that part's own equations, summed over the nodes of the core. Gradients
    would be far worse, for they are infinite at the corners.
    """
    if field.time == 0:
        return np.zeros(4)
    basis, u = field.body.basis, field.values
    core_cells = basis.mesh.elements_satisfying(lambda x: _parts(pin, x)[-1])
    on_core = np.zeros_like(u)
    on_core[basis.element_dofs[:, core_cells]] = 1

    cells = field.body.cells()
    plate, upper, lower, core = _parts(pin, cells.points)
    capacity = np.where(plate, pin.plate_heat_capacity, pin.rod_heat_capacity)
    conductivity = np.where(plate, pin.plate_conductivity, pin.rod_conductivity)
    storing = capacity * cells.interpolate(_warming(field)) * cells.interpolate(on_core)
    conducting = conductivity * (cells.gradient(u) * cells.gradient(on_core)).sum(axis=0)
    taken = cells.weights * (storing + conducting)

    def lost_by(name: str) -> float:
        losses, loads = field.body.surface_terms(name, field.surfaces[name])
        lost = [term(u) for term in losses] + [-term.load(field.time) for term in loads]
        return float(sum(heat @ on_core for heat in lost))

    return np.array(
        [
            taken[plate].sum() + lost_by("top_face") + lost_by("bottom_face"),
            taken[upper].sum() + lost_by("upper_side"),
            taken[lower].sum() + lost_by("lower_side"),
            taken[core].sum(),
        ]
    )


def _parts(pin: Pin, x: Array) -> list[Array]:
    """Tell which positions lie in the plate, the upper arm, the lower arm and the core."""
    outside = [x[0] > pin.rod_radius, *(pin.along(arm, x[1]) > 0 for arm in pin.arms)]
    return [*outside, ~np.any(outside, axis=0)]


def _warming(field: Field) -> Array:
    """Return ∂T/∂t at the nodes."""
    if np.isinf(field.time):
        return np.zeros_like(field.values)
    return _storage_solver(field.body)(field.state.storing, 0.0)


@lru_cache(maxsize=1)
def _storage_solver(body: Body) -> Solve:
    """Factor the storage matrix once for all the fields of a transient."""
    return factored(body.storage.matrix, symmetric=True)
