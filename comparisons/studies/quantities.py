"""Heat flows, means and extremes: of a field on finite elements, and of a case's reference."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from comparisons.accuracy.frames import Frame
from comparisons.accuracy.norms import Exact, exact_in
from comparisons.studies.case import Method, Setup
from comparisons.studies.estimates import with_mesh_error
from comparisons.studies.methods import apply
from comparisons.studies.named_parts import Integrand, NamedPart, Spots, boundaries_of
from fem.model import Model, Surface
from fem.model.data import place_variables, value_of
from fem.model.jumps import find_jumps
from fem.model.surfaces import STEFAN_BOLTZMANN
from fem.solver.space.field import Field
from problems.arrays import Array
from problems.errors import InputError, UnsolvedError, warn
from problems.geometry import GEOMETRIES
from problems.quantities import Quantity

# Twice the change from one level to the next bounds the error if a level removes a third of it.
SAFETY = 2.0
_ROUND_OFF = 1e-9
# Curved cells only approach the body, so two levels tell the error of that.
_CURVED_LEVELS = (2, 3)
_SAMPLED_NODES = 2000
_CELLS_WITH_AN_EXTREME = 50
# A reference's error is taken to change over no less than this share of the body's size.
_LENGTH_OF_AN_ERROR = 0.01


def model_of(setup: Setup, time: float, level: int = 0) -> Model:
    if setup.case.model is None:
        raise InputError(
            f"the case {setup.case.name} has no named surfaces or materials, so its only quantity "
            "is the temperature at points"
        )
    return setup.case.model(setup.problem, level, 2, (time,) if time > 0 else ())


def frame_of(setup: Setup, model: Model) -> Frame:
    """Return the frame in which the case's own Model lies."""
    return next(
        frame
        for frame in setup.case.frames(setup.problem)
        if frame.geometry == model.geometry and model.mesh.dim() in frame.dimensions
    )


def require_quantities(setup: Setup, quantities: Sequence[Quantity]) -> None:
    """Raise InputError unless the case has each quantity at its time."""
    model = None
    if points := [each for each in quantities if each.at]:
        setup.problem.checked_points(_points(setup, points))
    for quantity in quantities:
        if not quantity.time >= 0 or (quantity.time == 0 and not quantity.at):
            raise InputError(f"{quantity}: the time must be after 0 (inf is the steady state)")
        if "t" not in setup.problem.coordinates and quantity.time < np.inf:
            raise InputError(f"{quantity}: the case is steady, so leave out the time")
        if quantity.at:
            continue
        setup.problem.require_model_time(quantity.time)
        model = model or model_of(setup, 0)
        if quantity.kind == "heat_flow":
            boundaries_of(model, quantity.part)
        part = NamedPart.named(model, quantity.part)
        if quantity.kind == "mean" and part.sides is not None and part.size == 0:
            raise InputError(f"{quantity.part} has no area, and so no mean: take its min or max")


def unit_of_heat_flow(model: Model) -> str:
    return ("W/m²", "W/m", "W")[model.mesh.dim() + GEOMETRIES.index(model.geometry) - 1]


def field_quantity(field: Field, quantity: Quantity) -> float:
    """Return a heat flow, a mean or an extreme of a field on finite elements."""
    body, model = field.body, field.body.model
    if quantity.kind == "heat_flow":
        return sum(map(field.heat_flow, boundaries_of(model, quantity.part)))
    if quantity.kind == "mean":
        is_material = quantity.part in model.materials
        names = [quantity.part] if is_material else boundaries_of(model, quantity.part)
        rules = [body.cells(name) if is_material else body.surface(name) for name in names]
        total = sum(rule.weights @ rule.interpolate(field.values) for rule in rules)
        return float(total / sum(rule.weights.sum() for rule in rules))

    part, sign = NamedPart.named(model, quantity.part), 1 if quantity.kind == "max" else -1
    values = sign * field.values
    if part.sides is not None:
        nodes = np.concatenate(list(map(body.nodes_on, boundaries_of(model, quantity.part))))
        values = np.where(np.isin(np.arange(len(values)), nodes), values, -np.inf)
    peaks = values[body.basis.element_dofs[:, part.cells]].max(axis=0)
    part = part.where(np.argsort(-peaks)[:_CELLS_WITH_AN_EXTREME])

    def signed(spots: Spots) -> tuple[Array, Array]:
        return sign * field.in_cells(spots.cells, spots.local)[0], 0 * spots.density

    return sign * part.maximum(signed)[0]


def reference_quantities(
    setup: Setup, quantities: Sequence[Quantity], refine: int = 0, method: Method | None = None
) -> tuple[Array, Array]:
    """Return the values of the quantities by the reference, and the estimates of their errors."""
    require_quantities(setup, quantities)
    method, found = method or setup.case.truth, dict[Quantity, tuple[float, float]]()
    if points := [each for each in quantities if each.at]:
        inside = setup.problem.checked_points(_points(setup, points))
        if method.levels:
            values = with_mesh_error(method, setup.problem, inside, method.levels[-1] + refine)
        else:
            values = apply(method, setup.problem, inside, refine=refine)
        errors = 0 * values.temperature if values.error_estimate is None else values.error_estimate
        found |= zip(points, zip(values.temperature, errors, strict=True), strict=True)

    times = tuple(sorted({each.time for each in quantities if each.time > 0}))
    others = [each for each in quantities if not each.at]
    pairs = _level_pairs(setup, method, times, refine) if others else ()
    for quantity in others:
        if pairs:
            value, error = _on_two_levels(*pairs[times.index(quantity.time)], quantity)
        else:
            value, error = _integrated(setup, method, quantity)
        if not np.isfinite(value):
            raise UnsolvedError(f"the method {method.name} gives no finite value of {quantity}")
        if is_infinite(model_of(setup, quantity.time), quantity):
            warn(
                f"{quantity} is infinite, because the held temperature jumps at the surface's edge"
            )
            error = np.inf
        found[quantity] = value, error
    values_found, estimates = np.reshape([found[each] for each in quantities], (-1, 2)).T
    return values_found, estimates


def is_infinite(model: Model, quantity: Quantity) -> bool:
    return quantity.kind == "heat_flow" and quantity.part in find_jumps(model, quantity.time)


def _points(setup: Setup, quantities: Sequence[Quantity]) -> dict[str, Array]:
    rows = [dict(each.at, t=each.time) for each in quantities]
    return {name: np.array([row[name] for row in rows]) for name in setup.problem.coordinates}


def _level_pairs(
    setup: Setup, method: Method, times: tuple[float, ...], refine: int
) -> Sequence[tuple[Field, Field]]:
    """Return the fields of the last two levels at each time, if the method is finite elements."""
    if not (method.levels and (solve := setup.case.solve)):
        return method.level_pairs(setup.problem, times, refine) if method.level_pairs else ()
    if setup.case.kirchhoff or setup.case.mesh:  # It solves for ∫λ dT, or on another body.
        raise InputError(
            f"the method {method.name} does not solve the Model of {setup.case.name}, and so gives "
            "only temperatures at points: leave out --method"
        )
    level, degree = method.levels[-1] + refine, min(method.degrees[-1], 2)
    coarse, fine = (solve(setup.problem, n, degree, times) for n in (level - 1, level))
    return list(zip(coarse, fine, strict=True))


def _on_two_levels(coarse: Field, fine: Field, quantity: Quantity) -> tuple[float, float]:
    before, value = (field_quantity(field, quantity) for field in (coarse, fine))
    # One value can stall by chance, so the typical change of its kind counts too.
    if quantity.kind == "heat_flow":
        model = fine.body.model
        jumps = find_jumps(model, fine.time)
        finite = [name for name in model.surfaces if name.partition(".")[0] not in jumps]
        changes = np.array([fine.heat_flow(name) - coarse.heat_flow(name) for name in finite] or 0)
    else:
        some = slice(None, None, 1 + len(coarse.values) // _SAMPLED_NODES)
        changes = fine.at(coarse.body.basis.doflocs[:, some])[0] - coarse.values[some]
    change = max(abs(value - before), float(np.median(np.abs(changes))))
    return value, SAFETY * change + _ROUND_OFF * abs(value)


def _integrated(setup: Setup, method: Method, quantity: Quantity) -> tuple[float, float]:
    """Integrate or search a method's own values over the Model's cells."""
    model, found = model_of(setup, quantity.time), []
    exact = exact_in(frame_of(setup, model), setup.problem, method.function)
    for level in _CURVED_LEVELS if "curved" in model.needs.split() else (0,):
        found.append(_over_cells(model_of(setup, quantity.time, level), exact, quantity))
    (before, _), (value, error) = found[0], found[-1]
    return value, error + abs(value - before)


def _over_cells(model: Model, exact: Exact, quantity: Quantity) -> tuple[float, float]:
    if quantity.kind == "heat_flow":
        flows = [
            NamedPart.on(model, name).integral(partial(_flux, model, name, exact, quantity.time))
            for name in boundaries_of(model, quantity.part)
        ]
        return sum(flow for flow, _ in flows), sum(error for _, error in flows)
    part, sign = NamedPart.named(model, quantity.part), -1 if quantity.kind == "min" else 1
    temperature = _signed_temperature(exact, quantity.time, sign)
    if quantity.kind == "mean":
        total, error = part.integral(temperature)
        size = part.integral(lambda spots: (1 + 0 * spots.density, 0 * spots.density))[0]
        return total / size, error / size
    value, error = part.maximum(temperature)
    return sign * value, error + _ROUND_OFF * abs(value)


def _signed_temperature(exact: Exact, time: float, sign: int) -> Integrand:
    def temperature(spots: Spots) -> tuple[Array, Array]:
        values = exact(spots.x, time)
        errors = 0 * spots.density if values.error_estimate is None else values.error_estimate
        return sign * values.temperature, errors

    return temperature


def _flux(model: Model, name: str, exact: Exact, time: float, spots: Spots) -> tuple[Array, Array]:
    """Return the heat flux into the body: from the gradient if it is held, else from its data."""
    values, surface = exact(spots.x, time), model.surfaces.get(name, Surface())
    temperature = values.temperature
    errors = 0 * temperature if values.error_estimate is None else values.error_estimate
    variables = place_variables(spots.x, spots.normals)
    variables.update(t=time, T=temperature)
    if not surface.is_held:
        data = {key: value_of(datum, variables) for key, datum in vars(surface).items()}
        hot, cold = data["surroundings"] - model.absolute_zero, temperature - model.absolute_zero
        radiation = data["emissivity"] * STEFAN_BOLTZMANN
        flux = data["flux"] + data["film"] * (data["ambient"] - temperature)
        slope = data["film"] + 4 * radiation * np.abs(cold) ** 3
        return flux + radiation * (hot**4 - cold**4), slope * errors
    if values.gradient is None:
        raise InputError(f"the method has no gradient, and so no heat flow through {name}")

    flux, conductivities = np.zeros((2, len(temperature)))
    for material_name, material in model.materials.items():
        own = np.isin(spots.cells, NamedPart.named(model, material_name).cells)
        matrix = material.conductivity_matrix
        here = {key: np.broadcast_to(each, own.shape)[own] for key, each in variables.items()}
        factor = value_of(material.conductivities[0], here) if matrix is None else 1.0
        matrix = np.eye(len(spots.x)) if matrix is None else matrix[: len(spots.x), : len(spots.x)]
        flux[own] = factor * (spots.normals * (matrix @ values.gradient)).sum(axis=0)[own]
        conductivities[own] = factor * matrix.max()
    length = _LENGTH_OF_AN_ERROR * np.ptp(model.mesh.p, axis=1).max()
    return flux, conductivities * errors / length
