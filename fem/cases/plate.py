"""The plate in enthalpy form. The unknown is the Kirchhoff variable θ, unless said otherwise."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from fem.solver.conduction import History, Switch, solve_steady, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.coefficients import Coefficients, banded_conductivity, banded_enthalpy
from fem.solver.space.conditions import Condition, Conditions, Convection, Held, Inflow
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.plate import resolved_depth, thickness
from problems.cases.plate import Plate

# The enthalpy has kinks inside cells. With this many Gauss points they no longer blur the order.
_QUADRATURE_ORDER = 11


def solve(
    plate: Plate, level: int, degree: int, times: Sequence[float], step: float | None = None
) -> History:
    """Solve for θ. The time steps adapt to the level, unless one fixed `step` is given."""
    body, earliest = _body(plate, level, degree, times), _earliest(plate, times)
    bands = plate.kirchhoff
    coolant = bands.knots + bands.values * (plate.ambient_temperature - bands.floors)
    films = [Convection(plate.cooling, ambient) for ambient in coolant]
    conditions, switches = _surfaces(plate, films, bands.knots[1:])

    rise = plate.flux * resolved_depth(plate, earliest)
    steps = Steps(step) if step else _steps(earliest, rise, level)
    history = solve_transient(
        body, conditions, 0.0, [t for t in times if t < np.inf], steps, switches
    )
    if times[-1] == np.inf:
        history.fields.append(_lowest_steady_state(body, conditions, switches))
    return history


def solve_for_temperature(plate: Plate, level: int, times: Sequence[float]) -> History:
    """Solve for T − T₀ itself with linear elements, and without the Kirchhoff map."""
    earliest = _earliest(plate, times)
    edges = np.subtract(plate.thresholds, plate.initial_temperature)
    mesh = thickness(plate, level, earliest)
    drop_per_cell = plate.flux / min(plate.conductivity) * plate.thickness / mesh.nelements
    material = Coefficients(
        banded_conductivity(edges.tolist(), plate.conductivity, blur=drop_per_cell / 4),
        enthalpy=banded_enthalpy(edges.tolist(), plate.heat_capacity),
    )
    coolant = plate.ambient_temperature - plate.initial_temperature
    films = [
        Convection(plate.cooling * conductivity, coolant) for conductivity in plate.conductivity
    ]
    conditions, switches = _surfaces(plate, films, edges)

    rise = plate.flux * resolved_depth(plate, earliest) / max(plate.conductivity)
    body = Body(mesh, 1, material, quadrature_order=_QUADRATURE_ORDER)
    return solve_transient(body, conditions, 0.0, times, _steps(earliest, rise, level), switches)


def solve_with_held_front(plate: Plate, level: int, time: float, temperature: float) -> Field:
    """Solve with the front face held in place of its flux, and the back insulated."""
    held = float(plate.kirchhoff.integral(temperature))
    body = _body(plate, level, 1, [time])
    steps = _steps(1e-3 * time, held, level)
    return solve_transient(body, {"front": Held(held)}, 0.0, [time], steps).fields[0]


def _body(plate: Plate, level: int, degree: int, times: Sequence[float]) -> Body:
    mesh = thickness(plate, level, _earliest(plate, times))
    capacities = np.divide(plate.heat_capacity, plate.conductivity).tolist()
    if not plate.thresholds:
        return Body(mesh, degree, Coefficients(1.0, capacities[0]))
    enthalpy = banded_enthalpy(plate.kirchhoff.knots[1:].tolist(), capacities)
    return Body(
        mesh, degree, Coefficients(1.0, enthalpy=enthalpy), quadrature_order=_QUADRATURE_ORDER
    )


def _earliest(plate: Plate, times: Sequence[float]) -> float:
    return min((time for time in times if 0 < time < np.inf), default=plate.end_time)


def _steps(earliest: float, rise: float, level: int) -> Steps:
    """Return steps whose error falls with that of linear elements, and stays well below it."""
    return Steps(first=1e-3 * earliest / 4**level, tolerance=5e-3 * rise / 4**level)


def _surfaces(
    plate: Plate, films: Sequence[Convection], edges: np.ndarray
) -> tuple[Conditions, list[Switch]]:
    """Return the first conditions, and their changes as the back face climbs through the bands."""

    def with_back(condition: Condition) -> Conditions:
        return {"front": Inflow(plate.flux), "back": condition}

    def changes() -> Iterator[tuple[Callable[[Field], float], Condition]]:
        for edge, below, above in zip(edges, films, films[1:], strict=False):
            reaches_edge = partial(_back_face_above, edge)
            if _loss(above, edge) <= _loss(below, edge):
                yield reaches_edge, above
            else:
                # The cooling steps up, and holds the face on the edge until the plate can feed it.
                yield reaches_edge, Held(edge)
                yield partial(_outflow_above, _loss(above, edge)), above

    return with_back(films[0]), [Switch(trigger, with_back(back)) for trigger, back in changes()]


def _loss(film: Convection, face: float) -> float:
    assert not callable(film.ambient)
    return film.coefficient * (face - film.ambient)


def _back_face_above(edge: float, field: Field) -> float:
    return float(field.values[field.body.mesh.nvertices - 1] - edge)


def _outflow_above(loss: float, field: Field) -> float:
    return -field.heat_flow("back") - loss


def _lowest_steady_state(body: Body, conditions: Conditions, switches: Sequence[Switch]) -> Field:
    """Return the coolest steady state, which is the one that heating from cold reaches."""
    field = solve_steady(body, conditions)
    for switch in switches:
        if switch.trigger(field) <= 0:
            break
        field = solve_steady(body, switch.conditions)
    return field
