"""The plate in enthalpy form. The unknown is the Kirchhoff variable θ, unless said otherwise."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import skfem

from fem.cases.bands import banded
from fem.model import Material, Model, Surface
from fem.solver.conduction import History, Switch, solve_steady, solve_transient
from fem.solver.space.body import Body, Surfaces
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.plate import resolved_depth, thickness
from problems.cases.plate import Plate

# The enthalpy has kinks inside cells. With this many Gauss points they no longer blur the order.
_QUADRATURE_ORDER = 11

Film = tuple[float, float]  # the coefficient, and the ambient value of the unknown


def solve(
    plate: Plate, level: int, degree: int, times: Sequence[float], step: float | None = None
) -> History:
    """Solve for θ. The time steps adapt to the level, unless one fixed `step` is given."""
    earliest, bands = _earliest(plate, times), plate.kirchhoff
    coolant = bands.knots + bands.values * (plate.ambient_temperature - bands.floors)
    surfaces, switches = _surfaces(plate, [(plate.cooling, at) for at in coolant], bands.knots[1:])
    body = _body(thickness(plate, level, earliest), degree, _in_theta(plate), surfaces)

    rise = plate.flux * resolved_depth(plate, earliest)
    steps = Steps(step) if step else _steps(earliest, rise, level)
    history = solve_transient(body, [t for t in times if t < np.inf], steps, switches)
    if times[-1] == np.inf:
        history.fields.append(_lowest_steady_state(body, switches))
    return history


def solve_for_temperature(plate: Plate, level: int, times: Sequence[float]) -> History:
    """Solve for T − T₀ itself with linear elements, and without the Kirchhoff map."""
    earliest = _earliest(plate, times)
    edges = np.subtract(plate.thresholds, plate.initial_temperature)
    mesh = thickness(plate, level, earliest)
    drop_per_cell = plate.flux / min(plate.conductivity) * plate.thickness / mesh.nelements
    material = Material(
        conductivity=banded(edges.tolist(), plate.conductivity, blur=drop_per_cell / 4),
        heat_capacity=banded(edges.tolist(), plate.heat_capacity),
    )
    coolant = plate.ambient_temperature - plate.initial_temperature
    films = [(plate.cooling * conductivity, coolant) for conductivity in plate.conductivity]
    surfaces, switches = _surfaces(plate, films, edges)

    rise = plate.flux * resolved_depth(plate, earliest) / max(plate.conductivity)
    steps = _steps(earliest, rise, level)
    return solve_transient(_body(mesh, 1, material, surfaces), times, steps, switches)


def solve_with_held_front(plate: Plate, level: int, time: float, temperature: float) -> Field:
    """Solve with the front face held in place of its flux, and the back insulated."""
    held = float(plate.kirchhoff.integral(temperature))
    surfaces = {"front": Surface(temperature=held)}
    body = _body(thickness(plate, level, time), 1, _in_theta(plate), surfaces)
    return solve_transient(body, [time], _steps(1e-3 * time, held, level)).fields[0]


def _in_theta(plate: Plate) -> Material:
    capacities = np.divide(plate.heat_capacity, plate.conductivity).tolist()
    edges = plate.kirchhoff.knots[1:].tolist()
    return Material(conductivity=1.0, heat_capacity=banded(edges, capacities))


def _body(mesh: skfem.Mesh, degree: int, material: Material, surfaces: Surfaces) -> Body:
    model = Model(mesh=mesh, materials={"body": material}, surfaces=surfaces)
    return Body(model, degree, _QUADRATURE_ORDER if callable(material.heat_capacity) else None)


def _earliest(plate: Plate, times: Sequence[float]) -> float:
    return min((time for time in times if 0 < time < np.inf), default=plate.end_time)


def _steps(earliest: float, rise: float, level: int) -> Steps:
    """Return steps whose error falls with that of linear elements, and stays well below it."""
    return Steps(first=1e-3 * earliest / 4**level, tolerance=5e-3 * rise / 4**level)


def _surfaces(
    plate: Plate, films: Sequence[Film], edges: np.ndarray
) -> tuple[Surfaces, list[Switch]]:
    """Return the first surfaces, and their changes as the back face climbs through the bands."""

    def with_back(surface: Surface) -> Surfaces:
        return {"front": Surface(flux=plate.flux), "back": surface}

    def changes() -> Iterator[tuple[Callable[[Field], float], Surface]]:
        for edge, below, above in zip(edges, films, films[1:], strict=False):
            reaches_edge = partial(_back_face_above, edge)
            if _loss(above, edge) <= _loss(below, edge):
                yield reaches_edge, _cooled(above)
            else:
                # The cooling steps up, and holds the face on the edge until the plate can feed it.
                yield reaches_edge, Surface(temperature=edge)
                yield partial(_outflow_above, _loss(above, edge)), _cooled(above)

    switches = [Switch(trigger, with_back(back)) for trigger, back in changes()]
    return with_back(_cooled(films[0])), switches


def _cooled(film: Film) -> Surface:
    return Surface(film=film[0], ambient=film[1])


def _loss(film: Film, face: float) -> float:
    coefficient, ambient = film
    return coefficient * (face - ambient)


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
