"""The paper's model by finite elements: T and T* along the radius, and each arm along its length.

The edge condition appears nowhere. The temperature T + (z/δ)T* is put into the heat balance of the
plate and of the core, and the base of each arm is tied to T ± T*.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from fem.cases.pin.loads import last_finite, pin_steps, rise
from fem.model import Material, Model, Surface
from fem.solver.algebra.linear import factored
from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import Operator, State, System
from fem.solver.space.body import Body
from fem.solver.space.sections import piecewise
from fem.solver.time.steps import Stepper, Steps
from meshes.cases.pin import arm_line, plate_line
from problems.arrays import Array
from problems.cases.pin import Arm, Pin

# Over the thickness, the means of 1 and of (z/δ)²: how much T and T* each weigh.
_SHARES = np.diag([1, 1 / 3])


@dataclass(frozen=True)
class ReducedField:
    """The solution at one time, as functions of r, and of the distance along each arm."""

    pin: Pin
    time: float
    unknowns: int
    mean: BSpline
    moment: BSpline
    arms: Sequence[BSpline]

    def at(self, r: Array, z: Array) -> Array:
        """Return the temperature, its slopes by r and by z, T and T*."""
        pin, height = self.pin, z / self.pin.half_thickness
        # The core has the temperature of the plate's edge, and the far field that of the last node.
        radius = np.clip(r, self.mean.t[0], self.mean.t[-1])
        mean, moment = self.mean(radius), self.moment(radius)
        by_r = np.where(r == radius, self.mean(radius, 1) + height * self.moment(radius, 1), 0)
        found = np.array([mean + height * moment, by_r, moment / pin.half_thickness, mean, moment])
        for arm, profile in zip(pin.arms, self.arms, strict=True):
            x, none = pin.along(arm, z), np.zeros_like(z)
            in_arm = [profile(x), none, arm.direction * profile(x, 1), profile(x), none]
            found = np.where(x > 0, in_arm, found)
        return found


def solve(
    pin: Pin, level: int, degree: int, times: Sequence[float], steps: Steps | None = None
) -> list[ReducedField]:
    """Return the fields at rising times."""
    material = Material(conductivity=pin.plate_conductivity, heat_capacity=pin.plate_heat_capacity)
    mesh = plate_line(pin, level, last_finite(times))
    plate = Body(Model(mesh=mesh, geometry="axisymmetric", materials={"body": material}), degree)
    arms = [Body(_arm_model(pin, arm, level), degree) for arm in pin.arms]
    system, spread = _joined(pin, plate, arms)

    zero = np.zeros(spread.shape[1])
    stepper = Stepper(
        system, factored, State(0.0, zero, zero), steps or pin_steps(pin, level, times)
    )
    solutions = [state.values for state in stepper.states_at(t for t in times if t < np.inf)]
    if len(solutions) < len(times):
        solutions.append(Newton(system, factored).solve(zero, np.inf))

    lines = [plate, plate, *arms]
    fields = []
    for time, values in zip(times, solutions, strict=True):
        parts = np.split(spread @ values, np.cumsum([line.basis.N for line in lines[:-1]]))
        mean, moment, *profiles = map(_as_function, lines, parts)
        fields.append(ReducedField(pin, time, len(values), mean, moment, profiles))
    return fields


def _arm_model(pin: Pin, arm: Arm, level: int) -> Model:
    """State the rod equation (9) per unit of section. The side's film is a source."""
    exchange = 2 * arm.side.film / pin.rod_radius
    material = Material(
        conductivity=pin.rod_conductivity,
        heat_capacity=pin.rod_heat_capacity,
        source=exchange * arm.side.ambient,
        source_slope=-exchange,
    )
    tip = {"tip": Surface(**dict(arm.tip))}
    return Model(mesh=arm_line(pin, arm, level), materials={"body": material}, surfaces=tip)


def _plate_and_core(pin: Pin, plate: Body) -> System:
    """Return the heat balance for the nodal values of T, and then of T*."""
    thickness = 2 * pin.half_thickness
    area = plate.storage.matrix / pin.plate_heat_capacity  # ∫ u·v dA
    edge = plate.nodes_on("rod")
    core = sparse.csr_array(([pin.section], (edge, edge)), shape=area.shape)

    capacity = pin.plate_heat_capacity * area + pin.rod_heat_capacity * core
    across = (pin.plate_conductivity * area + pin.rod_conductivity * core) / pin.half_thickness**2
    conduction = thickness * (
        sparse.kron(_SHARES, plate.conduction.matrix) + sparse.kron(np.diag([0, 1]), across)
    )
    load = np.zeros(2 * plate.basis.N)
    for face, trace in zip(pin.faces, ([1, 1], [1, -1]), strict=True):  # a face is at T ± T*
        conduction += face.film * sparse.kron(np.outer(trace, trace), area)
        load += face.film * face.ambient * np.kron(trace, area.sum(axis=1))
    storage = thickness * sparse.kron(_SHARES, capacity)
    return System(Operator(storage), Operator(conduction), lambda _: load)


def _joined(pin: Pin, plate: Body, arms: Sequence[Body]) -> tuple[System, sparse.csr_array]:
    """Return the whole system, and the map from its unknowns to T, T* and the arms' values."""
    parts = [_plate_and_core(pin, plate), *(body.system() for body in arms)]
    sizes = [2 * plate.basis.N, *(body.basis.N for body in arms)]
    starts = np.cumsum([0, *sizes])

    # The node at the base of an arm is no unknown of its own.
    ties = sparse.eye_array(starts[-1], format="lil")
    edge = plate.nodes_on("rod")[0]
    bases = [
        start + body.nodes_on("base")[0] for start, body in zip(starts[1:], arms, strict=False)
    ]
    for base, arm in zip(bases, pin.arms, strict=True):
        ties[base, [edge, plate.basis.N + edge]] = 1, arm.direction
    kept = np.delete(np.arange(starts[-1]), bases)
    spread = ties.tocsr()[:, kept]
    gather = spread.T * np.repeat([1, pin.section, pin.section], sizes)

    def operator(blocks: list[Operator]) -> Operator:
        matrix = gather @ sparse.block_diag([block.matrix for block in blocks]) @ spread
        return Operator(sparse.csr_array(matrix))

    load = gather @ np.concatenate([part.load(0.0) for part in parts])
    held = np.concatenate([start + part.held for start, part in zip(starts, parts, strict=False)])
    held_values = np.concatenate([part.held_values(0.0) for part in parts])
    system = System(
        storage=operator([part.storage for part in parts]),
        conduction=operator([part.conduction for part in parts]),
        load=lambda time: rise(pin, time) * load,
        held=np.searchsorted(kept, held),
        held_values=lambda time: rise(pin, time) * held_values,
    )
    return system, spread


def _as_function(line: Body, values: Array) -> BSpline:
    order = np.argsort(line.basis.doflocs[0])
    return piecewise(line.basis.doflocs[0, order], values[order], line.degree)
