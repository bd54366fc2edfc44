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

from problems.alternatives import with_film
from problems.arrays import Array
from problems.errors import InputError, warn
from problems.parameters import Parameters, parameter, unit_of
from problems.units import DEGREES
from problems.varying import Varying, VaryingParameter, evaluate, listed_values, read_varying


class FixedTemperature(Parameters):
    temperature: float = parameter(..., DEGREES, "temperature at which the surface is held")


class Flux(Parameters):
    flux: float = parameter(..., "W/m²", "heat flux into the body; 0 is insulated")


class Film(Parameters):
    film: float = parameter(..., "W/(m² K)", "film coefficient", ge=0)
    ambient: float = parameter(..., DEGREES, "temperature of the surroundings")

    _alternatives = model_validator(mode="before")(with_film)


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
IF_CELSIUS = "set absolute_zero = -273.15 if the temperatures are in °C"
# A radiating body with a temperature below this is more likely in Celsius than in kelvin.
_COLDEST_LIKELY_KELVIN = 200
_DATA = (*TEMPERATURES, "flux", *LIMITS)


def require_within_limits(name: str, datum: Varying) -> Varying:
    """Return a surface's datum, if the values that it lists are within its `LIMITS`."""
    lowest, highest, rule = LIMITS.get(name, (-np.inf, np.inf, ""))
    for number in listed_values(datum):
        if not lowest <= number <= highest:
            raise InputError(f"must be {rule}, not {number:g}")
    return datum


def limits_of(name: str, problem: Any) -> tuple[float, float, str]:
    """Return the lowest and the highest value of a datum such as "outer.film", and the rule."""
    kind, zero = name.rpartition(".")[2], problem.absolute_zero
    if kind in (*TEMPERATURES, "initial_temperature") and problem.radiates:
        return zero, np.inf, f"no lower than absolute_zero, {zero:g}: {IF_CELSIUS}"
    return LIMITS.get(kind, (-np.inf, np.inf, "finite"))


def require_valid_load(name: str, datum: Varying, times: Array, problem: Any) -> None:
    """Raise InputError if a load in t is beyond its limits at one of the times."""
    (lowest, highest, rule), values = limits_of(name, problem), evaluate(datum, times)
    is_valid = np.isfinite(values) & (lowest <= values) & (values <= highest)
    if not is_valid.all():
        first = is_valid.argmin()
        when = f" at t = {times[first]:.6g} s" if callable(datum) else ""
        rule = rule if np.isfinite(values[first]) else "finite"
        raise InputError(f"{name} is {values[first]:.6g}{when}, but must be {rule}")


def warn_of_a_doubtful_scale(problem: Any, coldest: float, written: set[str]) -> None:
    """Warn if radiation may use the wrong zero. `written` has the scales that the user named."""
    zero, is_assumed = problem.absolute_zero, "absolute_zero" not in problem.model_fields_set
    looks_like_celsius = "°C" in written or (is_assumed and coldest < _COLDEST_LIKELY_KELVIN)
    if problem.radiates and zero == 0 and looks_like_celsius and "K" not in written:
        warn(
            f"a surface radiates, and the temperatures are taken as kelvin, from {coldest:g} K: "
            f"{IF_CELSIUS}, and absolute_zero = 0 if not"
        )
    if problem.radiates and zero < 0 and "K" in written:
        warn(f"temperatures are given in K, but absolute_zero is {zero:g}: set it to 0")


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
        return with_film(dict(surface))

    @field_validator(*_DATA, mode="before")
    @classmethod
    def _read(cls, value: Any, info: ValidationInfo) -> Varying | None:
        name = str(info.field_name)
        unit = unit_of(cls.model_fields[name]) or ""
        return None if value is None else cls.read_datum(name, value, unit)

    @classmethod
    def read_datum(cls, name: str, value: Any, unit: str) -> Varying:
        return require_within_limits(name, read_varying(value, "t", unit))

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
        return {name: value for name, value in self if name in _DATA and value is not None}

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
