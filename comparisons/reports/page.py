"""What a report holds, whatever its format. All text is plain, and is escaped when it is set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from comparisons.accuracy.verdicts import Verdict
from comparisons.reports.tables import Table

# For the columns whose unit a table does not state itself.
_USUAL_UNITS = {
    **dict.fromkeys(["r", "x", "y", "z", "h"], "m"),
    **dict.fromkeys(["rms", "max", "mean", "extrapolated", "gci"], "K"),
    **{"t": "s", "phi": "rad", "kirchhoff_rms": "W/m"},
}
_SHORT = 8  # rows


@dataclass(frozen=True)
class Figure:
    file: str  # relative to the report, with no suffix
    caption: str
    png: bytes


@dataclass(frozen=True)
class Exhibit:
    """A table with its heading."""

    title: str
    frame: pd.DataFrame
    file: str | None = None  # as for a figure. Without one, the table is on the page only
    finding: str = ""
    verdict: Verdict | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    digits: int = 7  # on the page, of the figures that are no errors or orders
    hidden: Sequence[str] = ()  # the columns that only the CSV file has

    @property
    def table(self) -> Table:
        shown = self.frame.drop(columns=list(self.hidden))
        shown = shown.dropna(axis="columns", how="all") if len(shown) else shown
        return Table.for_reading(shown, self.digits).with_units(_USUAL_UNITS | dict(self.units))

    @property
    def is_folded(self) -> bool:
        """Whether a screen hides its rows at first, as it does for a long study with no fault."""
        return self.verdict in ("pass", "measured") and len(self.frame) > _SHORT


@dataclass(frozen=True)
class Section:
    """Its parts stand in this order: results, warnings, figures, facts, and other exhibits."""

    name: str
    title: str
    verdict: Verdict | None = None
    # The main results in sentences. They stand at the top of the page.
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    facts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    figures: Sequence[Figure] = ()
    exhibits: Sequence[Exhibit] = ()
    # Further files, by their relative paths.
    attachments: Mapping[str, str] = field(default_factory=dict)
    results: Sequence[Exhibit] = ()


@dataclass(frozen=True)
class Page:
    title: str
    headline: str
    sections: Sequence[Section]
    verdict: Verdict | None = None
    overview: Exhibit | None = None

    @property
    def exhibits(self) -> list[Exhibit]:
        own = [] if self.overview is None else [self.overview]
        return own + [each for part in self.sections for each in (*part.results, *part.exhibits)]
