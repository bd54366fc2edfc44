"""The manufactured twin of a body: its mesh and its kinds of data, with a solution that is known.

Tables and formulas give way to smooth ones in the same variables, and the temperature is a product
of waves. That cannot fit several conductivities, so the interfaces get the heat that it lacks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from analytic.manufactured import VARIABLES
from analytic.values import Values
from comparisons.cases.body.manufactured.faces import Interface, interfaces_of
from comparisons.cases.body.manufactured.solution import ExactSolution, split_points
from comparisons.cases.body.views import telling_time
from fem.cases.body import model_on
from fem.model import Material, Model, Surface
from fem.model.data import NORMAL, Datum, used_by, value_of
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.body import MeshedBody
from problems.arrays import Array
from problems.formulas import Formula, parse_formula

_LEAST_SPAN = 10.0  # K
_LARGEST_PECLET = 5.0  # over the whole body, so that the coarsest mesh resolves the flow
_STEPS_AT_LEVEL_0 = 2  # are enough, since the temperature is linear in t


def reference(body: MeshedBody, *, gradient: bool = False, **points: Array) -> Values:
    return _twin_of(body).solution.at(*split_points(points), gradient=gradient)


def solve(body: MeshedBody, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    solution = _twin_of(body).solution
    model = replace(solution.coarse, mesh=body.mesh_at(level), times=times)
    model = solution.derived(model, in_flat_pieces=False)
    interfaces = {f"interface {n}": each for n, each in enumerate(interfaces_of(model))}
    model.mesh.boundaries.update({name: each.facets for name, each in interfaces.items()})
    loads = {name: Surface(flux=_LackingHeat(solution, each)) for name, each in interfaces.items()}
    steps = Steps(times[0] / (_STEPS_AT_LEVEL_0 * 2**level)) if times[0] < np.inf else None
    return models.solve(replace(model, surfaces={**model.surfaces, **loads}), degree, steps)


@dataclass(frozen=True, eq=False)
class _LackingHeat:
    """The heat flux that an interface must be given, for the formulas to fit there."""

    solution: ExactSolution
    interface: Interface
    used = (*VARIABLES, *NORMAL)

    def __call__(self, **variables: ArrayLike) -> Array:
        in_temperature, in_flux = self.solution.mismatches(self.interface, variables)
        return in_temperature / self.interface.resistance if self.interface.resistance else in_flux


@dataclass(frozen=True)
class _Twin:
    body: MeshedBody

    @cached_property
    def solution(self) -> ExactSolution:
        model = model_on(self.body.mesh_at(0), self.body, ())
        materials = {name: self._material(each) for name, each in model.materials.items()}
        surfaces = {name: self._surface(each) for name, each in model.surfaces.items()}
        formulas = {name: self._temperature(part) for name, part in _bonded_parts(model).items()}
        return ExactSolution(replace(model, materials=materials, surfaces=surfaces), formulas)

    @cached_property
    def _ranges(self) -> Mapping[str, tuple[float, float]]:
        """The start and the length of the range of each variable."""
        given = self.body.given_temperatures or [0.0]
        span = max(float(np.ptp(given)), _LEAST_SPAN)
        lowest = (
            max(min(given), self.body.absolute_zero + span) if self.body.radiates else min(given)
        )
        ranges = dict.fromkeys(VARIABLES, (0.0, 1.0)) | {"T": (float(lowest), span)}
        for axis, (low, high) in zip(self.body.axes, self.body.extent.tolist(), strict=True):
            ranges[axis] = (low, high - low)
        return ranges | ({"t": (0.0, telling_time(self.body))} if self.body.is_transient else {})

    def _share(self, variable: str) -> str:
        """Return the formula that runs from 0 to 1 over a variable's range."""
        start, length = self._ranges[variable]
        return f"({variable} - {start:.6g})/{length:.6g}"

    def _temperature(self, part: int) -> Formula:
        """Return waves that stay within the range of T. Each part has an amplitude of its own."""
        x, y, z, t = map(self._share, VARIABLES)
        # The wave along x is level where it starts, which may be the axis.
        factors = [f"cos(2*{x})", f"sin(2*{y} + 0.4)", f"cos(2*{z} - 0.7)"][: len(self.body.axes)]
        factors += [f"(1 + {t})/2"] * self.body.is_transient
        lowest, span = self._ranges["T"]
        waves = f"{span / (2 + part):.6g}*{'*'.join(factors)}"
        return parse_formula(f"{lowest + span / 2:.6g} + {waves}", VARIABLES)

    def _material(self, material: Material) -> Material:
        conductivity = min(map(self._typical, material.conductivities))
        capacity = self._typical(material.heat_capacity)
        speed = np.linalg.norm([self._typical(each) for each in material.velocity])
        slowing = max(1.0, capacity * speed * self.body.size / conductivity / _LARGEST_PECLET)
        lowest, span = self._ranges["T"]
        return replace(
            material,
            conductivity=self._smooth(material.conductivity),
            heat_capacity=self._smooth(material.heat_capacity),
            velocity=tuple(self._smooth(each, 1 / slowing) for each in material.velocity),
            # The melting range holds all the temperatures, or the source would jump.
            latent_heat=min(material.latent_heat, 3 * span * capacity),
            melting_temperature=lowest - span,
            melting_range=3 * span,
        )

    def _surface(self, surface: Surface) -> Surface:
        if surface.is_held:
            return surface
        return Surface(**{key: self._smooth(datum) for key, datum in vars(surface).items()})

    def _smooth(self, datum: Any, factor: float = 1.0) -> Any:
        """Return a smooth formula of the size of a datum, in its variables. A number stays one."""
        if not callable(datum):
            return factor * datum if isinstance(datum, float) else datum
        phase = " + ".join(map(self._share, datum.used))
        text = f"{factor * self._typical(datum):.6g}*(0.8 + 0.2*sin({phase}))"
        return parse_formula(text, datum.used)

    def _typical(self, datum: Datum) -> float:
        """Return the median size of a datum over the ranges of its variables."""
        shares = np.random.default_rng(0).random((len(used_by(datum)), 200))
        ranges = [self._ranges[name] for name in used_by(datum)]
        at = [start + length * share for (start, length), share in zip(ranges, shares, strict=True)]
        return float(
            np.nanmedian(np.abs(value_of(datum, dict(zip(used_by(datum), at, strict=True)))))
        )


_twin_of = lru_cache(maxsize=2)(_Twin)


def _bonded_parts(model: Model) -> dict[str, int]:
    """Number the materials, so that those which are bonded to each other have the same number."""
    names = list(model.materials)
    is_bonded = np.zeros((len(names), len(names)), dtype=bool)
    for each in interfaces_of(model):
        is_bonded[names.index(each.near), names.index(each.far)] |= not each.resistance
    return dict(zip(names, connected_components(is_bonded)[1].tolist(), strict=True))
