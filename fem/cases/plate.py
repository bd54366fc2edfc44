"""The plate as a Model in T, and our own solution for the Kirchhoff variable θ."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import skfem

from fem.cases.bands import banded
from fem.model import Material, Model, Surface
from fem.solver import models
from fem.solver.conduction import History, Switch, solve_steady, solve_transient
from fem.solver.space.body import Body, Surfaces
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.plate import resolved_depth, thickness
from problems.cases.plate import Plate

# The enthalpy has kinks inside cells. With this many Gauss points they no longer blur the order.
_QUADRATURE_ORDER = 11


def plate_model(plate: Plate, mesh: skfem.Mesh, times: Sequence[float], drop: float = 0.0) -> Model:
    """State the plate in T. Its tables jump, or have ramps that suit this `drop` across a cell."""
    conductivity = banded(plate.thresholds, plate.conductivity, drop)
    heat_capacity = banded(plate.thresholds, plate.heat_capacity, drop)
    # A face runs away from where its film begins to fall, so such a ramp starts at its threshold.
    middles = plate.thresholds + drop / 2 * (np.diff(plate.conductivity) < 0)
    film = banded(middles.tolist(), [plate.cooling * each for each in plate.conductivity], drop / 2)
    back = Surface(film=film if plate.cooling else 0.0, ambient=plate.ambient_temperature)
    return Model(
        mesh=mesh,
        materials={"body": Material(conductivity=conductivity, heat_capacity=heat_capacity)},
        surfaces={"front": Surface(flux=plate.flux), "back": back},
        initial_temperature=plate.initial_temperature,
        times=times,
    )


def model_with_ramps(plate: Plate, level: int, degree: int, times: Sequence[float]) -> Model:
    """State the plate for a solver in T, whose iteration would cycle on a sharp jump."""
    mesh = thickness(plate, level, _earliest(plate, times))
    return plate_model(plate, mesh, times, _drop_per_cell(plate, mesh))


def solve(
    plate: Plate, level: int, degree: int, times: Sequence[float], step: float | None = None
) -> History:
    """Solve for θ. The time steps adapt to the level, unless one fixed `step` is given."""
    earliest, (surfaces, switches) = _earliest(plate, times), _surfaces(plate)
    body = _body(plate, thickness(plate, level, earliest), degree, surfaces)

    rise = plate.flux * resolved_depth(plate, earliest)
    steps = Steps(step) if step else _steps(earliest, rise, level)
    history = solve_transient(body, [t for t in times if t < np.inf], steps, switches)
    if times[-1] == np.inf:
        history.fields.append(_lowest_steady_state(body, switches))
    return history


def solve_for_temperature(plate: Plate, level: int, times: Sequence[float]) -> list[Field]:
    """Solve the Model in T with linear elements, and without the Kirchhoff map."""
    earliest = _earliest(plate, times)
    rise = plate.flux * resolved_depth(plate, earliest) / max(plate.conductivity)
    mesh = thickness(plate, level, earliest)
    # Steps that adapt can follow steeper ramps, which leave a smaller error.
    model = plate_model(plate, mesh, times, _drop_per_cell(plate, mesh) / 4)
    return models.solve(model, 1, _steps(earliest, rise, level))


def solve_with_held_front(plate: Plate, level: int, time: float, temperature: float) -> Field:
    """Solve with the front face held in place of its flux, and the back insulated."""
    held = float(plate.kirchhoff.integral(temperature))
    body = _body(plate, thickness(plate, level, time), 1, {"front": Surface(temperature=held)})
    return solve_transient(body, [time], _steps(1e-3 * time, held, level)).fields[0]


def _body(plate: Plate, mesh: skfem.Mesh, degree: int, surfaces: Surfaces) -> Body:
    capacities = np.divide(plate.heat_capacity, plate.conductivity).tolist()
    edges = plate.kirchhoff.knots[1:].tolist()
    material = Material(conductivity=1.0, heat_capacity=banded(edges, capacities))
    model = Model(mesh=mesh, materials={"body": material}, surfaces=surfaces)
    return Body(model, degree, _QUADRATURE_ORDER if callable(material.heat_capacity) else None)


def _drop_per_cell(plate: Plate, mesh: skfem.Mesh) -> float:
    return float(plate.flux / min(plate.conductivity) * plate.thickness / mesh.nelements)


def _earliest(plate: Plate, times: Sequence[float]) -> float:
    return min((time for time in times if 0 < time < np.inf), default=plate.end_time)


def _steps(earliest: float, rise: float, level: int) -> Steps:
    """Return steps whose error falls with that of linear elements, and stays well below it."""
    return Steps(first=1e-3 * earliest / 4**level, tolerance=5e-3 * rise / 4**level)


def _surfaces(plate: Plate) -> tuple[Surfaces, list[Switch]]:
    """Return the first surfaces in θ, and their changes as the back face climbs through the bands.

    Within a band the film is linear in θ. Switching it at events keeps the jump sharp.
    """
    bands = plate.kirchhoff
    coolant = bands.knots + bands.values * (plate.ambient_temperature - bands.floors)

    def with_back(surface: Surface) -> Surfaces:
        return {"front": Surface(flux=plate.flux), "back": surface}

    cooled = [with_back(Surface(film=plate.cooling, ambient=ambient)) for ambient in coolant]
    switches = []
    for band, edge in enumerate(bands.knots[1:], start=1):
        trigger = partial(_back_face_above, edge)
        loss_below, loss_above = plate.cooling * (edge - coolant[band - 1 : band + 1])
        if loss_above > loss_below:
            # The cooling steps up, and holds the face on the edge until the plate can feed it.
            switches.append(Switch(trigger, with_back(Surface(temperature=edge))))
            trigger = partial(_outflow_above, loss_above)
        switches.append(Switch(trigger, cooled[band]))
    return cooled[0], switches


def _back_face_above(edge: float, field: Field) -> float:
    return float(field.values[field.body.mesh.nvertices - 1] - edge)


def _outflow_above(loss: float, field: Field) -> float:
    return -field.heat_flow("back") - loss


def _lowest_steady_state(body: Body, switches: Sequence[Switch]) -> Field:
    """Return the coolest steady state, which is the one that heating from cold reaches."""
    field = solve_steady(body)
    for switch in switches:
        if switch.trigger(field) <= 0:
            break
        field = solve_steady(body, switch.surfaces)
    return field
