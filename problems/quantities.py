"""The numbers that an engineer asks of a solution, and the values that they are meant to have."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from problems.errors import InputError

_KINDS = ("heat_flow", "mean", "min", "max")


@dataclass(frozen=True)
class Quantity:
    """`T` at a point, the `heat_flow` of a surface, or the `mean`, `min` or `max` of a part."""

    name: str
    time: float = inf
    at: tuple[tuple[str, float], ...] = ()  # for T: the case's space coordinates, by name
    probe: str = ""  # the user's name for that point

    @classmethod
    def read(cls, text: object, time: float = inf) -> "Quantity":
        """Return the quantity of a surface or a material that a user names."""
        kind, _, part = (word.strip().lower() for word in str(text).partition(":"))
        if kind.replace("-", "_") not in _KINDS or not part:
            raise InputError(
                f"'{text}' is no quantity: write heat_flow:SURFACE, or mean:NAME, min:NAME or "
                "max:NAME for a surface or a material. The temperature at a point takes `at`"
            )
        return cls(f"{kind.replace('-', '_')}:{part}", time)

    @classmethod
    def read_each(cls, texts: str | Sequence[str] | None, time: float) -> list["Quantity"]:
        """Read one name or several. Commas may separate them too."""
        listed = [texts] if isinstance(texts, str) else texts or ()
        return [cls.read(name, time) for text in listed for name in str(text).split(",")]

    @property
    def kind(self) -> str:
        return self.name.partition(":")[0]

    @property
    def part(self) -> str:
        """The name of the surface or the material."""
        return self.name.partition(":")[2]

    @property
    def label(self) -> str:
        """What a table calls it."""
        place = ", ".join(f"{name}={value:.6g}" for name, value in self.at)
        return self.probe or (f"T({place})" if self.at else self.name)

    def __str__(self) -> str:
        return self.label + (f" at t = {self.time:.9g}" if self.time < inf else "")


@dataclass(frozen=True)
class Target:
    """The value that a quantity has to have, to within a tolerance."""

    quantity: Quantity
    value: float
    tolerance: float

    def is_met_by(self, value: float) -> bool:
        return bool(abs(value - self.value) <= self.tolerance)

    def __str__(self) -> str:
        return f"{self.quantity} is {self.value:.9g} ± {self.tolerance:g}"
