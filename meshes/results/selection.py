"""Which of the values in a file the user wants, and which field is the temperature."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from problems.arrays import Array
from problems.errors import InputError, unknown_name

# With or without a unit. Code_Aster puts the result's name before TEMP.
_TEMPERATURE = re.compile(
    r"((?i:temp|(static.|nodal.)?temperature|nt|nt11|ndtemp)|[Tt]|\w{8}TEMP)\s*(\[.*\]|\(.*\))?"
)
_BOOKKEEPING = re.compile(
    r"vtk.*|\w+:(physical|geometrical|dim_tags|ref)|arc_length|error_estimate|node|cell type"
    r"|points_magnitude|(point|cell|node|element)?.?(ids?|number|label)|",
    re.IGNORECASE,
)
# What is written beside a temperature, by `heatproof eval` among others.
_DERIVED = re.compile(r".*flux.*|mean_temperature|moment|lower|upper", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What to take from a result file. Whatever is None is worked out from the file."""

    field: str | None = None
    time: float | None = None  # the last step if None, and inf if the result is steady
    columns: str | Sequence[str] | None = None  # a table's names, as "x,_,T": "_" skips a column
    values: str | None = None  # "nodes" or "cells", for a field that the file has in both
    # In SI units: the coordinates that a table lacks, and the places of a history's columns.
    place: Mapping[str, float] = dataclasses.field(default_factory=dict)
    probes: Mapping[str, Mapping[str, float]] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.time is not None and not self.time >= 0:
            raise InputError(
                f"time must be 0 or later (inf is the steady state), not {self.time:g}"
            )
        if self.values not in (None, "nodes", "cells"):
            raise InputError(f"values must be nodes or cells, not '{self.values}'")

    @property
    def column_names(self) -> list[str] | None:
        names = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        return None if names is None else [name.strip() for name in names]


def temperature_field(fields: Mapping[str, Array], wanted: str | None) -> str:
    """Return the name of the wanted field, or else of the only one that can be the temperature."""
    if wanted is not None and fields:
        alike = [name for name in fields if name.lower() == wanted.lower()]
        if wanted not in fields and len(alike) != 1:
            raise unknown_name("field", wanted, fields)
        return wanted if wanted in fields else alike[0]

    # Whole numbers are tags: of materials, of boundaries, of processes.
    real = [
        name
        for name, values in fields.items()
        if values.dtype.kind == "f" and not _BOOKKEEPING.fullmatch(name)
    ]
    candidates = (
        [name for name in real if _TEMPERATURE.fullmatch(name)]
        or [name for name in real if not _DERIVED.fullmatch(name)]
        or real
    )
    if not candidates:
        raise InputError("it has no field of real scalars. Write the temperature into it")
    if len(candidates) > 1:
        raise InputError(
            f"it has the fields {', '.join(candidates)}. Name the temperature with --field"
        )
    return candidates[0]
