"""The melting body, as one material with a latent heat and with properties that step."""

from collections.abc import Sequence

import numpy as np
import skfem

from fem.model import Material, Model, Surface
from fem.model.data import Datum
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.space.properties import IntegrableProperty
from fem.solver.time.steps import Steps
from problems.arrays import Array
from problems.cases.melt import Melt
from problems.curves import Curve


def melt_model(melt: Melt, mesh: skfem.Mesh, times: Sequence[float]) -> Model:
    """State the finite model: held at its surface, and insulated at its far end."""
    material = Material(
        conductivity=_stepped(melt, "conductivity"),
        heat_capacity=_stepped(melt, "heat_capacity"),
        latent_heat=melt.latent_heat,
        melting_temperature=_solidus(melt),
        melting_range=melt.melting_range,
    )
    return Model(
        mesh=mesh,
        materials={"body": material},
        surfaces={"surface": Surface(temperature=melt.surface_temperature)},
        initial_temperature=melt.initial_temperature,
        times=times,
    )


def _stepped(melt: Melt, name: str) -> Datum:
    """Return a property that steps from the solid to the mush, if there is one, and the liquid."""
    solid, mush, liquid = (getattr(each, name) for each in (melt.solid, melt.mush, melt.liquid))
    if solid == liquid:
        return solid
    solidus = _solidus(melt)
    liquidus = solidus + melt.melting_range
    between = ((solidus, mush), (liquidus, mush)) if melt.melting_range else ()
    return Curve("T", ((solidus, solid), *between, (liquidus, liquid)))


def solve(
    melt: Melt, mesh: skfem.Mesh, degree: int, times: Sequence[float], steps: int
) -> list[Field]:
    """Return the fields at rising times. The steps are even in √t, as the front's advance is."""
    ends = times[-1] * np.linspace(0, 1, steps + 1)[1:] ** 2
    grid = Steps(times[-1], restarts=tuple(ends.tolist()))
    return models.solve(melt_model(melt, mesh, times), degree, grid)


def conductivity(melt: Melt) -> IntegrableProperty:
    return IntegrableProperty(_stepped(melt, "conductivity"), melt.initial_temperature)


def heat_flux(melt: Melt, field: Field, x: Array) -> Array:
    """Return the flux towards greater x. In a cell, linear elements give that at its middle."""
    nodes = field.body.mesh.p[0]
    in_cells = -np.diff(conductivity(melt).integral(field.values)) / np.diff(nodes)
    return np.interp(x, (nodes[:-1] + nodes[1:]) / 2, in_cells)


def front(melt: Melt, field: Field) -> float:
    """Return the depth at which half of the latent heat has been exchanged, for linear elements."""
    x, above = field.body.mesh.p[0], field.values - melt.melting_temperature
    if not melt.is_sharp:
        towards_start = (melt.melting_range / 2 - above) * (1 if melt.melts else -1)
        return float(np.interp(0, np.maximum.accumulate(towards_start), x))

    def sensible(above: Array) -> Array:
        return above * np.where(above > 0, melt.liquid.heat_capacity, melt.solid.heat_capacity)

    # The temperatures place a sharp front only at a node. The latent heat tells where near it.
    start = np.full_like(x, melt.initial_temperature)
    gained = field.stored_heat() - field.body.storage(start).sum()
    warming = np.trapezoid(sensible(above) - sensible(start - melt.melting_temperature), x)
    changed = np.abs(field.values - melt.surface_temperature) < abs(above[0]) * (1 - 1e-5)
    last = min(np.flatnonzero(changed)[-1], len(x) - 3)
    return float(np.clip(abs(gained - warming) / melt.latent_heat, x[last], x[last + 2]))


def _solidus(melt: Melt) -> float:
    """Return the solidus, just below a liquid that starts on it: a Model would take it as solid."""
    if melt.initial_temperature == melt.melting_temperature and not melt.melts:
        return melt.melting_temperature - max(1e-12 * melt.span, np.spacing(abs(melt.liquidus)))
    return melt.melting_temperature
