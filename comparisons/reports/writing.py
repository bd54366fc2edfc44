"""Writing the results of a run."""

from collections.abc import Sequence
from pathlib import Path

from comparisons.escaping import for_markdown
from comparisons.files import staged
from comparisons.suites import Suite, summarise
from comparisons.tables import Table


def write_results(suites: Sequence[Suite], folder: Path) -> None:
    files = {"summary.csv": Table.of(summarise(suites)).as_csv(), "report.md": _markdown(suites)}
    for suite in suites:
        for name, outcome in suite.outcomes.items():
            files[f"{suite.label}/{name}.csv"] = Table.of(outcome.table).as_csv()
    with staged(folder) as scratch:
        for name, text in files.items():
            (scratch / name).parent.mkdir(exist_ok=True)
            (scratch / name).write_text(text, encoding="utf-8")


def _markdown(suites: Sequence[Suite]) -> str:
    parts = ["# heatproof report\n", Table.of(summarise(suites), 3).as_markdown()]
    for suite in suites:
        parts.append(f"## {for_markdown(suite.label)}\n")
        for name, outcome in suite.outcomes.items():
            parts.append(f"### {for_markdown(name)}: {outcome.verdict}\n")
            parts += [for_markdown(outcome.reason) + "\n", Table.of(outcome.table).as_markdown()]
    return "\n".join(parts)
