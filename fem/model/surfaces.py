"""What holds on the boundaries of a body, and between its parts."""

from dataclasses import dataclass

from fem.model.data import Datum

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m² K⁴)


@dataclass(frozen=True, kw_only=True)
class Surface:
    """A surface that is held at `temperature`, or else takes in this heat flux:

        flux + film (ambient − T) + emissivity σ [(surroundings − Z)⁴ − (T − Z)⁴]

    Z is the Model's absolute zero. Each datum is a number, or a function of x, y, z and t. The
    film and the emissivity may depend on T too.
    """

    temperature: Datum | None = None
    flux: Datum = 0.0  # W/m²
    film: Datum = 0.0  # W/(m² K)
    ambient: Datum = 0.0
    emissivity: Datum = 0.0
    surroundings: Datum = 0.0

    @property
    def is_held(self) -> bool:
        return self.temperature is not None


@dataclass(frozen=True)
class Contact:
    """Two boundaries of one mesh that touch: their facets coincide, but share no nodes."""

    sides: tuple[str, str]
    resistance: float  # m² K/W
