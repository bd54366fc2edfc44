"""The report of a run."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil
from pathlib import Path

from comparisons.accuracy.verdicts import overall
from comparisons.cases.description import description_of
from comparisons.commands.run.findings import FIGURES, Findings, summarise
from comparisons.reports.page import Exhibit, Page, Section
from comparisons.reports.page_files import report_folder
from comparisons.runtime.files import Destination
from comparisons.studies.case import Setup
from comparisons.studies.defaults import studies_of
from comparisons.studies.outcome import Outcome


def reserve_report(folder: Path, setups: Mapping[str, Setup], force: bool) -> Destination:
    """Make sure that every file of the report may be written, before any study runs."""
    files = ["summary.csv"]
    for label, setup in setups.items():
        tables = [study.name for study in studies_of(setup.case)]
        tables += ["audit"] if setup.case.printed else []
        files += [f"{label}/{name}.csv" for name in tables]
        files += [f"{label}/{name}.png" for name in FIGURES]
        # An earlier run's case file may be this run's input, as long as it stays as it is.
        stored = folder / label / "case.toml"
        if not (stored.is_file() and stored.read_bytes() == description_of(setup).toml.encode()):
            files.append(f"{label}/case.toml")
    inputs = [path for setup in setups.values() for path in setup.inputs]
    return report_folder(folder, *files, force=force, inputs=inputs)


def run_page(setups: Mapping[str, Setup], found: Mapping[str, Findings], refine: int) -> Page:
    summary = summarise(found)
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
        [_section(setup, found[label]) for label, setup in setups.items()],
        overall(summary["verdict"]),
        Exhibit("The verdict of every study", summary, "summary"),
    )


def _section(setup: Setup, found: Findings) -> Section:
    case, label, about = setup.case, found.label, description_of(setup)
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
        for name, outcome in found.outcomes.items()
    ]
    results = [replace(each, digits=6) for each in exhibits if each.file == f"{label}/targets"]
    exhibits = [each for each in exhibits if each.file != f"{label}/targets"] + found.exhibits
    exhibits.append(Exhibit("The parameters of this run", about.parameters))

    facts = about.facts | {
        "Methods": tuple(f"{each.name}: {each.summary}" for each in case.methods)
    }
    facts.pop("Targets", None)  # they are in their table
    if setup.file is not None:
        facts["Case file"] = (setup.file,)
    return Section(
        label,
        about.title,
        overall(outcome.verdict for outcome in found.outcomes.values()),
        _in_words(found.outcomes),
        [*found.distinct_warnings, *found.troubles],
        facts,
        [found.figures[name] for name in FIGURES if name in found.figures],
        exhibits,
        {f"{label}/case.toml": about.toml},
        results,
    )


def _in_words(by_name: Mapping[str, Outcome]) -> list[str]:
    """Say what went wrong, what was confirmed, and how good the approximations are."""
    outcomes = by_name.values()
    troubles = [
        f"{name} {'fails' if outcome.verdict == 'fail' else 'is inconclusive'}. {outcome.reason}"
        for name, outcome in by_name.items()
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
