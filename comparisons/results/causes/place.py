"""Where in the body a solver's equations are wrong, when no known mistake says how."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from comparisons.results.errors import rms
from fem.model import Model, Surface
from fem.model.data import value_at
from fem.solver.algebra.newton import Newton
from fem.solver.space.body import Body
from problems.arrays import Array
from problems.errors import HeatproofError

# A held surface is named if it is off by this share of the solver's error.
_OFF = 0.1
# Another place is named if the heat that is amiss there leaves no more than this share unexplained.
_MISFIT = 0.2
_ANY_SURFACE = "at the surfaces that are not held"


@dataclass(frozen=True)
class Place:
    kinds: frozenset[str]  # the general descriptions that fit it, for other tests to agree with
    words: str


def place_of(model: Model, x: Array, values: Array, error: float) -> Place | None:
    """Return where temperatures at the Model's nodes miss the equations, if that is one place."""
    body = Body(model, model.degree)
    nodes, time = body.basis.doflocs, model.times[-1]
    is_at_nodes = x[: len(nodes)].shape == nodes.shape and values.shape == x[0].shape
    if not (is_at_nodes and np.allclose(x[: len(nodes)], nodes, atol=1e-5 * np.abs(nodes).max())):
        return None
    for name, surface in model.surfaces.items():
        if surface.temperature is not None:
            held = body.nodes_on(name)
            off = rms(values[held] - value_at(surface.temperature, nodes[:, held], time))
            if off > _OFF * error:
                words = f"on the surface {_owner(name)}, which is {off:.2g} K off its held value"
                return Place(frozenset(["on a held surface"]), words)
    with suppress(HeatproofError), np.errstate(all="ignore"):
        return _by_residual(body, values, error) if time == np.inf else None
    return None


def _by_residual(body: Body, values: Array, error: float) -> Place | None:
    """Correct the temperatures for the residual of each place alone, and then for all of it."""
    system = body.system(steady=True)
    newton = Newton(system, body.linear_solver(system))
    residual = system.load(np.inf) - system.conduction.at(np.inf)(values)
    whole = newton.correction(values, 0.0, residual, 1e-6)
    if not rms(whole) > error / 2:  # the solver's equations are as good as ours
        return None
    for place, nodes in _places(body):
        here = np.bincount(nodes, minlength=len(values)) > 0
        if rms(newton.correction(values, 0.0, residual * here, 1e-6) - whole) < _MISFIT * rms(
            whole
        ):
            return place
    return None


def _places(body: Body) -> Iterator[tuple[Place, Array]]:
    model, loaded = body.model, []
    for name, surface in model.surfaces.items():
        if kinds := _kinds(surface):
            loaded.append(body.nodes_on(name))
            yield Place(kinds, f"at the surface {_owner(name)}"), loaded[-1]
    insides = [body.nodes_in(name) for name in model.materials]
    shared = np.flatnonzero(np.bincount(np.concatenate(insides)) > 1)
    touching = [body.nodes_on(side) for contact in model.contacts for side in contact.sides]
    outer = np.concatenate([shared, body.basis.get_dofs().all()])
    inner = np.setdiff1d(np.arange(body.basis.N), outer)
    for words, parts in (
        ("on the axis", [np.flatnonzero(body.basis.doflocs[0] == 0)] * (model.geometry != "plane")),
        ("at a contact", touching),
        ("where materials meet", [shared]),
        (_ANY_SURFACE, loaded),
        ("in the cells, and not at a surface", [inner]),
    ):
        if parts:
            yield Place(frozenset([words]), words), np.concatenate(parts)


def _kinds(surface: Surface) -> frozenset[str]:
    loads = {"a flux": surface.flux, "a film": surface.film, "radiation": surface.emissivity}
    kinds = [f"at surfaces with {words}" for words, datum in loads.items() if datum]
    return frozenset([*kinds, _ANY_SURFACE] if kinds and not surface.is_held else [])


def _owner(name: str) -> str:
    return name.partition(".")[0]
