"""The three kinds of surface condition."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Discriminator, Tag

from problems.parameters import Parameters, parameter
from problems.units import DEGREES


class FixedTemperature(Parameters):
    temperature: float = parameter(..., DEGREES, "temperature at which the surface is held")


class Flux(Parameters):
    flux: float = parameter(..., "W/m²", "heat flux into the body; 0 is insulated")


class Film(Parameters):
    film: float = parameter(..., "W/(m² K)", "film coefficient", ge=0)
    ambient: float = parameter(..., DEGREES, "temperature of the surroundings")


INSULATED = Flux(flux=0.0)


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
