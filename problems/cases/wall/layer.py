"""One layer of a wall."""

from typing import Any

from pydantic import ValidationInfo, field_validator, model_validator

from problems.alternatives import with_heat_capacity
from problems.errors import InputError
from problems.parameters import Parameters, parameter, unit_of
from problems.varying import Varying, VaryingParameter, listed_values, read_varying


class Layer(Parameters):
    thickness: float = parameter(..., "m", "thickness", gt=0)
    conductivity: VaryingParameter = parameter(..., "W/(m K)", "λ, thermal conductivity")
    heat_capacity: VaryingParameter = parameter(..., "J/(m³ K)", "C, heat capacity per volume")
    source: float = parameter(0.0, "W/m³", "Q, heat source")
    contact_resistance: float = parameter(0.0, "m² K/W", "R, towards the next layer", ge=0)

    _alternatives = model_validator(mode="before")(with_heat_capacity)

    @field_validator("conductivity", "heat_capacity", mode="before")
    @classmethod
    def _read(cls, value: Any, info: ValidationInfo) -> Varying:
        datum = read_varying(value, "T", unit_of(cls.model_fields[str(info.field_name)]) or "")
        if (lowest := min(listed_values(datum), default=1.0)) <= 0:
            raise InputError(f"must be greater than 0, not {lowest:g}")
        return datum

    @property
    def properties(self) -> dict[str, Varying]:
        """The data that may depend on T, by name."""
        return {"conductivity": self.conductivity, "heat_capacity": self.heat_capacity}
