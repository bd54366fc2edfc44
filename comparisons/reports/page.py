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

    @property
    def table(self) -> Table:
        return Table.for_reading(self.frame).with_units(_USUAL_UNITS | dict(self.units))


@dataclass(frozen=True)
class Section:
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
        return own + [exhibit for section in self.sections for exhibit in section.exhibits]
