"""The report of a sweep."""

from os import PathLike
from pathlib import Path

import pandas as pd

from comparisons.cases.description import description_of
from comparisons.commands.sweep.axes import unit_at
from comparisons.commands.sweep.maps import TRUSTED, error_map, error_plot
from comparisons.commands.sweep.plan import SweepPlan
from comparisons.reports.page import Exhibit, Page, Section
from comparisons.reports.page_files import report_folder
from comparisons.runtime.files import RECORD, Destination


def reserve_report(out: str | PathLike[str], plan: SweepPlan, force: bool) -> Destination | None:
    """Reserve the folder, or return None if it holds a report that has to be kept.

    The first release kept no record of its files, so nothing tells whether they were edited.
    """
    if Path(out, "report.html").exists() and not (force or Path(out, RECORD).exists()):
        return None
    maps = ["map.png", *(f"map-{method.name}.png" for method in plan.task.methods)]
    return report_folder(out, "sweep.csv", *maps, force=force, inputs=plan.example.inputs)


def sweep_page(plan: SweepPlan, table: pd.DataFrame) -> Page:
    about = description_of(plan.example)
    units = {name: unit_at(plan.example.problem, name) or "" for name in plan.axes}
    labels = {name: f"{name} ({unit})" if unit else name for name, unit in units.items()}
    spread = {name: labels[name] for name, values in plan.axes.items() if len(values) > 1} or labels

    by_method = dict(iter(table.groupby("method", sort=False)))
    if len(spread) == 1:
        figures = [error_plot(by_method, *spread.popitem())]
    else:
        figures = [error_map(method, rows, spread) for method, rows in by_method.items()]
    units |= {"error": "K", "reference_error": "K"}
    section = Section(
        about.case,
        about.title,
        findings=findings(table),
        facts={heading: lines for heading, lines in about.facts.items() if heading != "Body"},
        figures=figures,
        exhibits=[
            Exhibit("The error at every point", table, "sweep", units=units),
            Exhibit("The parameters at the first valid point", about.parameters),
        ],
    )
    terms = "" if plan.task.terms is None else f" The series have {plan.task.terms} terms."
    headline = (
        f"An error is the largest difference from {plan.task.case.truth.name} at a few dozen "
        f"places, plus that method's own error, over the range of temperature there.{terms}"
    )
    return Page("heatproof sweep", headline, [section])


def findings(table: pd.DataFrame) -> list[str]:
    """Sum up each method in a few sentences."""
    return [_finding(method, rows) for method, rows in table.groupby("method", sort=False)]


def _finding(method: str, rows: pd.DataFrame) -> str:
    errors = rows["relative_error"]
    trusted = (errors <= TRUSTED).sum()
    mesh = rows.loc[:, "message":].iloc[0, 1:].dropna()
    name = f"{method} ({', '.join(f'{k} {v}' for k, v in mesh.items())})" if len(mesh) else method
    finding = f"{name} is within {100 * TRUSTED:g} % at {trusted} of {len(rows)} points."
    if errors.notna().any():
        worst = rows.loc[errors.idxmax(), :"method"].iloc[:-1]
        place = ", ".join(f"{name} = {_text(value)}" for name, value in worst.items())
        finding += f" It is worst, with a relative error of {errors.max():.3g}, at {place}."
    for status, count in rows.loc[rows["status"] != "ok", "status"].value_counts().items():
        finding += f" {status.capitalize()}: {count}."
    return finding


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.4g}"
