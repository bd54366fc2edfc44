"""Which of the values in a file the user wants."""

from collections.abc import Sequence
from dataclasses import dataclass

from problems.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What to take from a result file. Whatever is None is worked out from the file."""

    field: str | None = None
    time: float | None = None  # the last step if None, and inf if the result is steady
    columns: str | Sequence[str] | None = None  # a table's names, as "x,_,T": "_" skips a column
    values: str | None = None  # "nodes" or "cells", for a field that the file has in both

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
