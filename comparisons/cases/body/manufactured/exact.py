"""The method `exact`: the user's formulas, once they are known to solve the body."""

from functools import lru_cache

import numpy as np

from analytic.manufactured.algebra import switches_in_space
from analytic.values import Values
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.cases.body.manufactured.faces import (
    interfaces_of,
    is_on_axis,
    points_on,
    unnamed_facets,
)
from comparisons.cases.body.manufactured.solution import (
    OTHER_FACES,
    ExactSolution,
    as_formula,
    split_points,
)
from fem.cases.body import model_on
from fem.model import Model
from fem.model.data import place_variables
from meshes.cases.body import MeshedBody
from problems.arrays import Array
from problems.errors import InputError, NotApplicableError
from problems.formulas import evaluate_together

_ROUND_OFF = 1e-9  # as a share of the largest temperature or heat flux
# The formulas are tried at these shares of the latest time.
_SHARES_OF_TIME = np.array([0.0, 0.13, 0.37, 0.71, 1.0])[:, None]


def reference(body: MeshedBody, *, gradient: bool = False, **points: Array) -> Values:
    if not body.is_manufactured:
        raise NotApplicableError("the method exact needs a formula `exact` in each material")
    x, t = split_points(points)
    return solution_until(body, _latest_finite_time(t)).at(x, t, gradient=gradient)


def derived(body: MeshedBody, model: Model, *, in_flat_pieces: bool = True) -> Model:
    """Return a Model of the body with the data that follow from `exact`, if it has that."""
    if not body.is_manufactured:
        return model
    return solution_until(body, _latest_finite_time(model.times)).derived(
        model, in_flat_pieces=in_flat_pieces
    )


def expected_orders(body: MeshedBody, discretisation: Discretisation) -> Orders:
    """Expect the full order, unless a derived load has a kink or a jump within the body."""
    until = _latest_finite_time(discretisation.times)
    solution = solution_until(body, until)
    for name, field in solution.fields.items():
        loads = [solution.exchange_on(each, name) for each in solution.coarse.surfaces.values()]
        at = _variables(solution.sample_points[name], until)
        if any(switches_in_space(load, at) for load in (field.source, *loads)):
            return Orders.of_degree(discretisation.degree, 1.0, "kink")
    return Orders.of_degree(discretisation.degree)


@lru_cache(maxsize=256)
def solution_until(body: MeshedBody, time: float) -> ExactSolution:
    """Return the body's solution. Raise InputError unless it is one up to this time."""
    solution = _solution(body)
    _require_valid_in_materials(solution, time)
    _require_fitting_interfaces(solution, time)
    return solution


@lru_cache(maxsize=64)
def _solution(body: MeshedBody) -> ExactSolution:
    coarse = model_on(body.mesh_at(0), body, ())
    if OTHER_FACES in body.surfaces:
        raise InputError(f"'{OTHER_FACES}' stands for the faces in no surface: choose another name")
    if coarse.is_floating and not (body.is_transient or len(unnamed_facets(coarse))):
        raise InputError(
            "the body floats: nothing sets the level of its steady temperature. "
            'Give one surface temperature = "exact", or a film'
        )
    formulas = {name: as_formula(material.exact) for name, material in body.materials.items()}
    return ExactSolution(coarse, formulas)


def _require_valid_in_materials(solution: ExactSolution, time: float) -> None:
    model, mesh = solution.coarse, solution.coarse.mesh
    for name, field in solution.fields.items():
        corners = np.unique(mesh.t[:, mesh.subdomains[name]])
        at = _variables(np.hstack([solution.sample_points[name], mesh.p[:, corners]]), time)
        at["T"] = field.temperature(**at)
        reaches_axis = model.geometry != "plane" and is_on_axis(mesh)[corners].any()
        material = model.materials[name]
        properties = [
            each for each in (*material.conductivities, material.heat_capacity) if callable(each)
        ]
        if reaches_axis and not field.is_level_on_axis:
            fault = "conducts heat across the axis: use a formula in x^2, or keep away from x = 0"
        elif not np.isfinite([at["T"], field.source_up_to_axis(**at)]).all():
            fault = "or its source is not finite everywhere in the material: use a smooth formula"
        elif not all((each(**at) > 0).all() for each in properties):
            fault = (
                f"runs from {np.min(at['T']):.6g} to {np.max(at['T']):.6g}, where the conductivity "
                "or the heat capacity is not always positive: change one of the formulas"
            )
        elif "radiation" in model.needs.split() and np.min(at["T"]) < model.absolute_zero:
            fault = f"falls below absolute_zero, {model.absolute_zero:g}: add a constant to it"
        else:
            continue
        raise InputError(f"materials.{name}.exact {fault}")


def _require_fitting_interfaces(solution: ExactSolution, time: float) -> None:
    for interface in interfaces_of(solution.coarse):
        field = solution.fields[interface.near]
        inside = _variables(solution.sample_points[interface.near], time)
        temperature, *conducted = np.abs(
            evaluate_together([field.temperature, *field.conducted], inside)
        )
        rule = points_on(solution.coarse.mesh, interface.facets)
        at = {**rule.places, "t": _SHARES_OF_TIME * time}
        in_temperature, in_flux = (
            np.abs(each).max() for each in solution.mismatches(interface, at)
        )
        largest_flux = np.max(conducted)
        faults = []
        if not in_temperature <= _ROUND_OFF * (
            temperature.max() + interface.resistance * largest_flux
        ):
            drop = "drop misses R q" if interface.resistance else "jumps"
            faults.append(f"the temperature {drop} by up to {in_temperature:.3g} K")
        if not in_flux <= _ROUND_OFF * largest_flux:
            faults.append(f"the heat flux jumps by up to {in_flux:.3g} W/m²")
        if faults:
            raise InputError(
                f"the exact formulas of {interface.near} and {interface.far} do not fit where "
                f"these meet: {', and '.join(faults)}. Let one continue the other with the same "
                "n·K grad T, and write fractions such as 1/3 unrounded"
            )


def _variables(x: Array, time: float) -> dict[str, Array]:
    """Return the variables of a formula, with a row for each time and a column for each place."""
    places = {axis: np.asarray(values) for axis, values in place_variables(x).items()}
    return places | {"t": _SHARES_OF_TIME * time}


def _latest_finite_time(times: object) -> float:
    finite = np.asarray(times, dtype=float)
    return float(finite[finite < np.inf].max(initial=0.0))
