"""Numbers as a paper prints them, each beside our recomputation."""

import math
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files

import pandas as pd

_CUT_OFF = "…"


@dataclass(frozen=True)
class Printed:
    quantity: str
    # The digits as they stand. After a closing "…" they may have been cut off, or rounded.
    digits: str
    recomputed: float
    # A likely reason for a difference, and the value that follows from it.
    explanation: str = ""
    explained: float = math.nan

    @property
    def value(self) -> float:
        return float(self._decimal)

    @property
    def last_digit(self) -> float:
        """What one unit in the last printed place is worth."""
        return float(Decimal(1).scaleb(int(self._decimal.as_tuple().exponent)))

    def agrees_with(self, value: float) -> bool:
        """Tell whether the paper, given this value, would have printed the same digits."""
        excess = (value - self.value) / math.copysign(self.last_digit, self.value)
        return bool(-0.5 <= excess <= (1 if self.digits.endswith(_CUT_OFF) else 0.5))

    @property
    def _decimal(self) -> Decimal:
        return Decimal(self.digits.removesuffix(_CUT_OFF))


def read_printed(package: str, name: str) -> pd.DataFrame:
    """Read a case's data file. The column `printed` stays text, so that it keeps its digits."""
    with files(package).joinpath(name).open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype={"printed": str}, keep_default_na=False)
