"""What a benchmark finds, and how that is printed and saved."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import ClassVar


@dataclass(frozen=True)
class Row:
    HEADING: ClassVar[str] = f"{'name':26}{'ratio':>8}{'target':>8}  met  measured"

    name: str
    ratio: float
    target: float  # the highest ratio that will do
    summary: str
    details: Mapping[str, float]
    # Why the ratio says nothing, if an answer was not as accurate as it has to be.
    fault: str = ""

    @property
    def met(self) -> bool:
        return not self.fault and self.ratio <= self.target

    def __str__(self) -> str:
        met, remark = "yes" if self.met else "NO", self.fault or self.summary
        return f"{self.name:26}{self.ratio:8.3g}{self.target:8.3g}  {met:3}  {remark}"


def write_rows(rows: Sequence[Row], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    _write(
        folder / "benchmarks.csv",
        ("name", "ratio", "target", "met"),
        ((row.name, nan if row.fault else row.ratio, row.target, row.met) for row in rows),
    )
    _write(
        folder / "benchmark-details.csv",
        ("name", "quantity", "value"),
        ((row.name, *detail) for row in rows for detail in row.details.items()),
    )


def _write(path: Path, columns: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([columns, *lines])
