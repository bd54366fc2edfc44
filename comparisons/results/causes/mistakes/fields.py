"""The fields of a Model's materials, surfaces and contacts, and which of them a solve uses."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from comparisons.results.causes.mistakes.mistake import Mistake, Scalable
from fem.model import Model
from problems.edits import edited, multiplied

# Returns the new datum from the old one, the Model, and the name of the material or the surface.
Change = Callable[[Any, Model, Any], Any]

# A field counts only where this other one is given.
_GOES_WITH = {"ambient": "film", "surroundings": "emissivity"}


@dataclass(frozen=True)
class ModelField:
    group: str  # "materials", "surfaces" or "contacts"
    key: str
    words: str
    is_positive: bool = False
    usual_factors: tuple[float, ...] = (0.0, -1.0)

    def members(self, model: Model) -> dict[Any, Any]:
        members = getattr(model, self.group)
        return dict(enumerate(members) if self.group == "contacts" else members)

    def users(self, model: Model) -> dict[Any, Any]:
        """Return the datum of each member in which it affects the temperature."""
        members = self.members(model).items()
        return {
            name: getattr(each, self.key) for name, each in members if self._counts(each, model)
        }

    def changed(self, model: Model, change: Change, names: Collection[Any] | None = None) -> Model:
        """Change the datum in the members of these names, or wherever it counts."""
        members, found = self.members(model), model
        for name in self.users(model) if names is None else names:
            old = getattr(members[name], self.key)
            if (new := change(old, model, name)) != old:
                found = edited(found, f"{self.group}.{name}.{self.key}", lambda _: new)
        return found

    def mistake(self, kind: str, clause: str, change: Change) -> Mistake:
        """Return the mistake that makes a change. In the clause, {} stands for the field."""
        clause = clause.format(self.words)
        return Mistake(kind, self.parameter, clause, lambda model: self.changed(model, change))

    def scaled(self, model: Model, factor: float, names: Collection[Any] | None = None) -> Model:
        def scale(old: Any, *_: Any) -> Any:
            return multiplied(old, factor) if factor or self.key == "velocity" else 0.0

        return self.changed(model, scale, names)

    @property
    def parameter(self) -> str:
        return f"{self.group}.*.{self.key}"

    @property
    def scalable(self) -> Scalable:
        return Scalable(
            self.parameter, self.words, self.scaled, self.is_positive, self.usual_factors
        )

    def _counts(self, member: Any, model: Model) -> bool:
        if self.key == "temperature":
            return bool(member.is_held)
        if self.key in ("heat_capacity", "latent_heat") and model.times[0] == np.inf:
            return self.key == "heat_capacity" and any(member.velocity)
        return bool(getattr(member, _GOES_WITH.get(self.key, self.key)))


FIELDS = {
    field.key: field
    for field in (
        ModelField("materials", "source", "the source"),
        ModelField("surfaces", "flux", "the flux"),
        ModelField("surfaces", "film", "the film coefficient", True),
        ModelField("surfaces", "ambient", "the ambient temperature"),
        ModelField("surfaces", "emissivity", "the emissivity", True),
        ModelField("surfaces", "surroundings", "the surroundings' temperature", False, (0.0,)),
        ModelField("surfaces", "temperature", "the held temperature", False, (0.0,)),
        ModelField("materials", "source_slope", "the source's slope in T"),
        ModelField("materials", "velocity", "the velocity"),
        ModelField("materials", "latent_heat", "the latent heat", True, (0.0,)),
        ModelField("materials", "conductivity", "the conductivity", True, ()),
        ModelField("materials", "heat_capacity", "the heat capacity", True, (0.0,)),
        ModelField("contacts", "resistance", "the contact resistance", True, ()),
    )
}
