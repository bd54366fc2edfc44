"""Surface conditions: the three constant kinds, and the mixed one whose data may vary in time."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import (
    Discriminator,
    Tag,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from problems.errors import InputError
from problems.parameters import Parameters, parameter, unit_of
from problems.units import DEGREES
from problems.varying import Varying, VaryingParameter, listed_values, read_varying


class FixedTemperature(Parameters):
    temperature: float = parameter(..., DEGREES, "temperature at which the surface is held")


class Flux(Parameters):
    flux: float = parameter(..., "W/m²", "heat flux into the body; 0 is insulated")


class Film(Parameters):
    film: float = parameter(..., "W/(m² K)", "film coefficient", ge=0)
    ambient: float = parameter(..., DEGREES, "temperature of the surroundings")


INSULATED = Flux(flux=0.0)
STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m² K⁴)


def is_balanced(gains: ArrayLike) -> bool:
    """Return whether these gains of heat cancel. Data typed to do so cancel only to round-off."""
    return bool(abs(np.sum(gains)) <= 1e-12 * np.abs(gains).sum())


def _kind(surface: Any) -> str | None:
    names = dict(surface) if isinstance(surface, Mapping | Parameters) else {}
    kinds = [
        f"<{kind.__name__}>"
        for kind in (FixedTemperature, Flux, Film)
        if names.keys() & kind.model_fields.keys()
    ]
    return kinds[0] if len(kinds) == 1 else None


Surface = Annotated[
    Annotated[FixedTemperature, Tag("<FixedTemperature>")]
    | Annotated[Flux, Tag("<Flux>")]
    | Annotated[Film, Tag("<Film>")],
    Discriminator(
        _kind,
        custom_error_type="surface",
        custom_error_message=(
            "must be one of { temperature = … }, { flux = … } or { film = …, ambient = … }"
        ),
    ),
]

TEMPERATURES = ("temperature", "ambient", "surroundings")
# The lowest and the highest value of a datum, and the rule in words.
LIMITS = {"film": (0.0, np.inf, "0 or more"), "emissivity": (0.0, 1.0, "from 0 to 1")}


class MixedSurface(Parameters):
    """A surface that is held at a temperature, or else takes in this heat flux:

        flux + film (ambient − T) + emissivity σ [(surroundings − Z)⁴ − (T − Z)⁴]

    Z is absolute zero. Each datum is a number, a table in t or a formula in t.
    """

    temperature: VaryingParameter | None = parameter(None, DEGREES, "held temperature")
    flux: VaryingParameter | None = parameter(None, "W/m²", "heat flux into the body")
    film: VaryingParameter | None = parameter(None, "W/(m² K)", "film coefficient")
    ambient: VaryingParameter | None = parameter(None, DEGREES, "temperature of the fluid")
    emissivity: VaryingParameter | None = parameter(None, "", "emissivity, from 0 to 1")
    surroundings: VaryingParameter | None = parameter(
        None, DEGREES, "temperature that the surface radiates to; the ambient if left out"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_any_surface(cls, surface: Any) -> Any:
        if not (isinstance(surface, Mapping | Parameters) and dict(surface)):
            raise InputError(
                "must be { temperature = … }, or any mix of { flux = … }, "
                "{ film = …, ambient = … } and { emissivity = …, surroundings = … }"
            )
        return dict(surface)

    @field_validator("*", mode="before")
    @classmethod
    def _read(cls, value: Any, info: ValidationInfo) -> Varying | None:
        if value is None:
            return None
        name = str(info.field_name)
        datum = read_varying(value, "t", unit_of(cls.model_fields[name]) or "")
        lowest, highest, rule = LIMITS.get(name, (-np.inf, np.inf, ""))
        for number in listed_values(datum):
            if not lowest <= number <= highest:
                raise InputError(f"must be {rule}, not {number:g}")
        return datum

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        given = self.given.keys()
        if "temperature" in given and len(given) > 1:
            others = ", ".join(name for name in given if name != "temperature")
            raise InputError(f"a held surface takes its temperature alone: leave out {others}")
        if "film" in given and "ambient" not in given:
            raise InputError("ambient is missing: a film needs the temperature of its fluid")
        if "surroundings" in given and "emissivity" not in given:
            raise InputError("emissivity is missing: give one, or leave out surroundings")
        radiates_to_ambient = "emissivity" in given and "surroundings" not in given
        if "ambient" in given and not ("film" in given or radiates_to_ambient):
            raise InputError("film is missing: give one, or leave out ambient")
        if "emissivity" in given and not given & {"surroundings", "ambient"}:
            raise InputError("surroundings is missing: give the temperature to radiate to")
        return self

    @model_serializer(mode="wrap")
    def _without_absent_data(self, serialize: Any) -> dict[str, Any]:
        return {name: value for name, value in serialize(self).items() if value is not None}

    @property
    def given(self) -> dict[str, Varying]:
        """The data that the user gave, by name."""
        return {name: value for name, value in self if value is not None}

    @property
    def terms(self) -> dict[str, Varying]:
        """The data as they enter the condition: the ambient stands in for absent surroundings."""
        given = self.given
        if "emissivity" in given and "ambient" in given:
            return {"surroundings": given["ambient"]} | given
        return given

    @property
    def radiates(self) -> bool:
        return bool(self.emissivity)

    def final(self, name: str) -> float:
        """Return the value of a number or a table at t = inf, and 0 for an absent datum."""
        return listed_values(self.terms.get(name, 0.0))[-1]

    def as_constant_kind(self) -> FixedTemperature | Flux | Film:
        """Return the same condition as one of the three kinds, if it is constant and linear."""
        if self.temperature is not None:
            return FixedTemperature(temperature=self.final("temperature"))
        flux, film = self.final("flux"), self.final("film")
        if film == 0:
            return Flux(flux=flux)
        return Film(film=film, ambient=self.final("ambient") + flux / film)
