"""The report of a benchmark."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from comparisons.cases.description import description_of
from comparisons.reports.page import Exhibit, Figure, Page, Section
from comparisons.reports.page_files import report_folder
from comparisons.reports.plot_style import drawing, style_of
from comparisons.runtime.files import Destination
from comparisons.studies.case import Setup

_UNITS = {"error": "K"}


def reserve_report(
    out: str | PathLike[str], setups: Mapping[str, Setup], force: bool
) -> Destination:
    files = [f"{label}/work-precision.{kind}" for label in setups for kind in ("csv", "png")]
    inputs = [path for setup in setups.values() for path in setup.inputs]
    return report_folder(out, "cheapest.csv", *files, force=force, inputs=inputs)


def bench_page(
    setups: Mapping[str, Setup], table: pd.DataFrame, cheapest: pd.DataFrame, other: pd.DataFrame
) -> Page:
    sections = []
    for label, setup in setups.items():
        rows = table[table["case"] == label]
        about = description_of(setup)
        exhibits = [
            Exhibit("Error against cost", rows, f"{label}/work-precision", units=_UNITS),
            Exhibit("The parameters", about.parameters),
        ]
        figure = _figure(f"{label}/work-precision", rows, cheapest["target"].drop_duplicates())
        sections.append(
            Section(
                label,
                about.title,
                findings=in_words(label, cheapest, other),
                facts=about.facts,
                figures=[figure],
                exhibits=exhibits,
            )
        )
    headline = (
        "The cheapest method for each accuracy. An error is the largest at a few dozen points, "
        "over the range of temperature there. Times are processor time, with all set-up."
    )
    overview = Exhibit("The cheapest methods", cheapest, "cheapest", units=_UNITS)
    return Page("heatproof bench", headline, sections, overview=overview)


def in_words(label: str, cheapest: pd.DataFrame, other: pd.DataFrame) -> list[str]:
    """Name a case's cheapest method for each target, and the next if that is the reference."""
    sentences = []
    rows = (frame[frame["case"] == label].itertuples() for frame in (cheapest, other))
    for best, next_best in zip(*rows, strict=True):
        target = "1 %" if best.target == 0.01 else f"{best.target:.0e}".replace("e-0", "e-")
        first, second = _setting(best), _setting(next_best)
        apart = "" if first == second else f"; apart from the reference, {second}"
        sentences.append(f"To {target}: {first}{apart}.")
    return sentences


def _setting(row: Any) -> str:
    if pd.isna(row.method):
        return "no method is shown to get there"
    knobs = {name: getattr(row, name) for name in ("terms", "level", "degree")}
    setting = "".join(f", {name} {value}" for name, value in knobs.items() if not pd.isna(value))
    return f"{row.method}{setting}, in {row.seconds:.2g} s"


def _figure(file: str, rows: pd.DataFrame, targets: pd.Series) -> Figure:
    with drawing() as canvas:
        axes = canvas.figure.subplots()
        for target in targets:
            axes.axhline(target, color="#666666", linestyle=":", linewidth=1)
        lines = rows[rows["relative_error"] > 0].groupby(
            ["method", "degree"], sort=False, dropna=False
        )
        for number, ((method, degree), line) in enumerate(lines):
            label = method if pd.isna(degree) else f"{method}, degree {degree}"
            axes.plot(line["seconds"], line["relative_error"], label=label, **style_of(number))
        axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel="relative error")
        if len(lines):
            canvas.figure.legend(loc="outside upper center", ncols=3)
    caption = "Each line is a method over its terms or mesh levels. The targets are dotted."
    return Figure(file, caption, canvas.png)
