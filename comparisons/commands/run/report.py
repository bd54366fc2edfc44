"""The report of a run."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import ceil
from pathlib import Path

from comparisons.accuracy.verdicts import overall
from comparisons.cases.description import description_of
from comparisons.reports.audit_table import audit_table, findings
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.page import Exhibit, Figure, Page, Section
from comparisons.reports.page_files import report_folder
from comparisons.reports.solution_plots import field_figure, methods_figure
from comparisons.runtime.files import Destination
from comparisons.studies.case import Setup
from comparisons.studies.defaults import studies_of
from comparisons.studies.outcome import Outcome
from comparisons.studies.suite import Suite, summarise
from problems.errors import HeatproofWarning


def reserve_report(folder: Path, setups: Mapping[str, Setup], force: bool) -> Destination:
    """Make sure that every file of the report may be written, before any study runs."""
    files = ["summary.csv"]
    for label, setup in setups.items():
        tables = [study.name for study in studies_of(setup.case)]
        tables += ["audit"] if setup.case.printed else []
        files += [f"{label}/{name}.csv" for name in tables]
        files += [f"{label}/{name}.png" for name in ("field", "methods", "convergence")]
        # An earlier run's case file may be this run's input, as long as it stays as it is.
        stored = folder / label / "case.toml"
        if not (stored.is_file() and stored.read_bytes() == description_of(setup).toml.encode()):
            files.append(f"{label}/case.toml")
    inputs = [path for setup in setups.values() for path in setup.inputs]
    return report_folder(folder, *files, force=force, inputs=inputs)


def run_page(suites: Sequence[Suite], sections: Sequence[Section], refine: int) -> Page:
    summary = summarise(suites)
    counts = Counter(summary["verdict"])
    tests = counts["pass"] + counts["fail"] + counts["inconclusive"]
    sentences = {
        f"Tests passed: {counts['pass']} of {tests}.": tests,
        f"Failed: {counts['fail']}.": counts["fail"],
        f"Inconclusive: {counts['inconclusive']}.": counts["inconclusive"],
        f"Studies that measure and do not judge: {counts['measured']}.": counts["measured"],
        f"Studies that do not apply to the data: {counts['skipped']}.": counts["skipped"],
        f"Mesh levels added: {refine}.": refine,
    }
    return Page(
        "heatproof report",
        " ".join(sentence for sentence, count in sentences.items() if count),
        sections,
        overall(summary["verdict"]),
        Exhibit("The verdict of every study", summary, "summary"),
    )


def suite_section(suite: Suite, *, illustrated: bool = True) -> Section:
    """Drawing runs the case's methods, so it is left out where they have brought a process down."""
    case, label, about = suite.setup.case, suite.label, description_of(suite.setup)
    summaries = {study.name: f"{study.name}: {study.summary}" for study in studies_of(case)}
    exhibits = [
        Exhibit(
            summaries.get(name, name),
            outcome.table,
            f"{label}/{name}",
            outcome.reason,
            outcome.verdict,
            outcome.units,
        )
        for name, outcome in suite.outcomes.items()
    ]
    if case.printed is not None and illustrated:
        table = audit_table([case]).drop(columns="case")
        finding = " ".join(findings(table))
        exhibits.append(Exhibit("The paper's printed numbers", table, f"{label}/audit", finding))
    exhibits.append(Exhibit("The parameters of this run", about.parameters))

    facts = about.facts | {
        "Methods": tuple(f"{each.name}: {each.summary}" for each in case.methods)
    }
    if suite.setup.file is not None:
        facts["Case file"] = (suite.setup.file,)
    figures, troubles = _figures(suite) if illustrated else ([], [])
    return Section(
        label,
        about.title,
        overall(outcome.verdict for outcome in suite.outcomes.values()),
        _findings(suite),
        [*suite.warnings, *troubles],
        facts,
        figures,
        exhibits,
        {f"{label}/case.toml": about.toml},
    )


def _findings(suite: Suite) -> list[str]:
    """What went wrong, what was confirmed, and how good the approximations are."""
    outcomes = suite.outcomes.values()
    troubles = [
        f"{name} {'fails' if outcome.verdict == 'fail' else 'is inconclusive'}. {outcome.reason}"
        for name, outcome in suite.outcomes.items()
        if outcome.verdict in ("fail", "inconclusive")
    ]
    passed = [outcome for outcome in outcomes if outcome.verdict == "pass"]
    measures = [
        outcome.reason
        for outcome in outcomes
        if outcome.verdict == "measured" and outcome.error is not None
    ]
    confirmed = [_confirmation(passed, len(passed) + len(troubles))] if passed else []
    return troubles + confirmed + measures


def _confirmation(passed: Sequence[Outcome], tests: int) -> str:
    misses = [
        outcome.expected_order.distance_to(outcome.observed_order)
        for outcome in passed
        if outcome.expected_order and outcome.observed_order is not None
    ]
    sentence = f"{len(passed)} of {tests} tests pass"
    if not misses:
        return f"{sentence}."
    if max(misses) == 0:
        return f"{sentence}, and their orders are in the range that theory allows."
    return f"{sentence}, and their orders are within {ceil(100 * max(misses)) / 100:g} of theory."


def _figures(suite: Suite) -> tuple[list[Figure], list[str]]:
    """The figures, and why any is missing. No figure is worth the loss of the tables."""
    case, problem = suite.setup.case, suite.setup.problem
    picture, profile = case.picture, case.profile
    studies = {
        name: (outcome.table, outcome.expected_order)
        for name, outcome in suite.outcomes.items()
        if outcome.expected_order and {"h", "rms"} <= set(outcome.table)
    }
    artists: dict[str, Callable[[str], Figure | None]] = {}
    if picture is not None:
        artists["field"] = lambda file: field_figure(file, case, problem, picture(problem))
    if profile is not None:
        artists["methods"] = lambda file: methods_figure(file, case, problem, profile(problem))
    artists["convergence"] = partial(convergence_figure, studies=studies)

    figures, troubles = [], []
    for name, draw in artists.items():
        try:
            with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
                figures.append(draw(f"{suite.label}/{name}"))
        except Exception as error:
            troubles.append(f"there is no figure of the {name}: {error}")
    return [figure for figure in figures if figure], troubles
