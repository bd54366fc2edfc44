"""Mistakes in the heat flows that a solver reports, where its temperatures are right."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from comparisons.results.causes.imitation import Imitation, ModelImitation
from comparisons.results.causes.mistakes.mistake import Catalogue, Mistake, Scalable
from fem.model import Surface
from fem.solver.space.field import Field
from problems.arrays import Array
from problems.edits import fixed_at
from problems.geometry import volume_weight

# By name, a value for each group of surfaces: the parts of its heat flow, and some of its measures.
Parts = dict[str, Array]

_WORDS = {
    "held": "through held surfaces",
    "flux": "of a given flux",
    "film": "by a film",
    "radiation": "by radiation",
}
# Right flows are within about this fraction of the exact ones at h = 0.
_ACCURACY = 0.01


class FlowImitation(Imitation):
    """Our solution tells what share of each flow is held, given, by a film or by radiation."""

    def __init__(
        self,
        test: ModelImitation,
        groups: Sequence[Sequence[str]],
        exact: Array,
        error: Array | None,
    ) -> None:
        super().__init__(test.name, _ACCURACY * float(np.linalg.norm(exact)))
        self._test, self._groups, self._exact, self.error = test, groups, exact, error

    @cached_property
    def subject(self) -> Parts:
        field = self._test.solution
        owners = [{name.partition(".")[0] for name in group} for group in self._groups]
        found = {name: _parts(field, name) for name in field.surfaces}
        members = [
            [p for name, p in found.items() if name.partition(".")[0] in own] for own in owners
        ]
        parts = {
            key: np.array([sum(p[key] for p in own) for own in members]) for key in members[0][0]
        }
        # The solver may have been given a strip or a sector of the body.
        ours = _total(parts)
        return {key: each * (self._exact @ ours) / (ours @ ours) for key, each in parts.items()}

    def applies(self, mistake: Mistake) -> bool:
        return self._test.applies(mistake)

    def change(self, edited: Parts) -> Array:
        return _total(edited) - _total(self.subject)


def catalogue() -> Catalogue:
    scalables = [Scalable("heat_flows", "the reported heat flows", partial(_scaled, [*_WORDS]))]
    for part, words in _WORDS.items():
        scalables.append(
            Scalable("heat_flows", f"the reported heat {words}", partial(_scaled, [part]))
        )
    others: list[tuple[str, str, list[str], Callable[[Parts], Array]]] = [
        ("weight", "flows were per radian or steradian", [*_WORDS], lambda p: p["area per angle"]),
        ("weight", "flows lacked the weight 2πr", [*_WORDS], lambda p: p["plane area"]),
        ("formula", "flows were per unit of area", [*_WORDS], lambda p: 1 + 0 * p["area"]),
        (
            "formula",
            f"{_WORDS['held']} lacked the conductivity",
            ["held"],
            lambda p: p["area over k"],
        ),
    ]
    return Catalogue(
        scalables,
        [
            Mistake(kind, "heat_flows", f"the reported heat {clause}", partial(_over, keys, area))
            for kind, clause, keys, area in others
        ],
    )


def _scaled(keys: list[str], parts: Parts, factor: Array | float) -> Parts:
    changed = {key: factor * parts[key] for key in keys}
    return (
        parts if all(np.allclose(parts[k], changed[k], atol=0) for k in keys) else parts | changed
    )


def _over(keys: list[str], area: Callable[[Parts], Array], parts: Parts) -> Parts:
    """Return the flows that the mean fluxes would give over other areas."""
    return _scaled(keys, parts, area(parts) / parts["area"])


def _total(parts: Parts) -> Array:
    return np.sum([parts[key] for key in _WORDS], axis=0)


def _parts(field: Field, name: str) -> dict[str, float]:
    body, surface = field.body, field.surfaces[name]
    alone = {
        "held": surface if surface.is_held else Surface(),
        "flux": replace(surface, film=0.0, emissivity=0.0, temperature=None),
        "film": replace(surface, flux=0.0, emissivity=0.0, temperature=None),
        "radiation": replace(surface, flux=0.0, film=0.0, temperature=None),
    }
    parts = {
        key: replace(field, surfaces={**field.surfaces, name: each}).heat_flow(name)
        for key, each in alone.items()
    }
    rule, material = body.surface(name), body.model.materials[body.materials_on(name)[0]]
    conductivity = fixed_at(material.conductivities[0], T=float(field.values.mean()))
    area = rule.weights.sum()
    return parts | {
        "area": area,
        "plane area": (rule.weights / (volume_weight(body.geometry, rule.points) + 1e-300)).sum(),
        "area per angle": area / volume_weight(body.geometry, np.ones((1, 1))).item(),
        "area over k": area if callable(conductivity) else area / conductivity,
    }
