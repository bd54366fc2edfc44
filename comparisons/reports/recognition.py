"""Telling the files of our reports from a user's, in a folder that has no record of them.

The first release kept no record, and a copy of a folder may have left the hidden file behind.
"""

import csv
import re
import tomllib
from pathlib import Path

from comparisons.cases.case_files import toml_value
from comparisons.reports.escaping import for_latex, for_markdown

_FOOTER = re.compile(
    r"Made on [-\d]+ at [:\d]+ UTC with heatproof .*\.(</p>\s*</footer>[\s\S]*)?\s*\Z"
)
_FIRST_LINE_OF_TABLES = "% Every table of the report"
# The first bytes of a PNG file of 986 × 714 pixels, the size of all our figures.
_START_OF_FIGURE = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x03\xda\0\0\x02\xca"
# A report's files are written, or copied, together. One that is later than this was edited.
_SECONDS_APART = 60


def is_report_file(folder: Path, path: Path) -> bool:
    """Return whether `path` is an unedited part of a report that we wrote in `folder`."""
    try:
        pages = [folder / name for name in ("report.html", "report.md", "tables.tex")]
        times = [page.stat().st_mtime for page in pages if page.is_file() and _is_page(page)]
        if not times or path.stat().st_mtime > min(times) + _SECONDS_APART:
            return False
        if path in pages:
            return _is_page(path)
        if path.name == "case.toml":
            return _is_case_file(path, folder / "report.md")
        if path.suffix == ".png":
            return path.read_bytes().startswith(_START_OF_FIGURE)
        if path.suffix == ".vtu":
            return _is_error_field(path)
        return _is_table(path)
    except (OSError, ValueError, csv.Error):
        return False


def _is_page(path: Path) -> bool:
    text = path.read_text(encoding="utf-8", errors="replace")
    return text.startswith(_FIRST_LINE_OF_TABLES) or _FOOTER.search(text[-1000:]) is not None


def _is_table(path: Path) -> bool:
    """We write each table twice, as CSV and as LaTeX, with the same columns."""
    with path.with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        columns = next(csv.reader(file), [])
    begin, rule, header, *_ = path.with_suffix(".tex").read_text(encoding="utf-8").splitlines()
    return (
        begin.startswith(r"\begin{tabular}")
        and rule == r"\toprule"
        and all(
            heading.startswith(for_latex(column))
            for heading, column in zip(header.split(" & "), columns, strict=True)
        )
    )


def _is_error_field(path: Path) -> bool:
    names = re.findall(rb' Name="(\w+)"', path.read_bytes())
    return names[-3:] == [b"temperature", b"reference", b"error"]


def _is_case_file(path: Path, report: Path) -> bool:
    """Ours is as old as the tables beside it, and has the values that the report shows for it."""
    text = path.read_text(encoding="utf-8")
    written = max((table.stat().st_mtime for table in path.parent.glob("*.tex")), default=0)
    if path.stat().st_mtime > written + _SECONDS_APART or not re.match(r"# .*\n# .*\ncase", text):
        return False
    shown = report.read_text(encoding="utf-8") if report.is_file() else ""
    section = shown.partition(f"\n## {for_markdown(path.parent.name)}: ")[2].partition("\n## ")[0]
    return not section or all(
        f"| {for_markdown(name)} | {for_markdown(toml_value(value))} |" in section
        for name, value in tomllib.loads(text).items()
        if name != "case"
    )
