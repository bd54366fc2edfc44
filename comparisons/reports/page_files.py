"""A page as files: HTML, Markdown, each table as CSV and LaTeX, and each figure as PNG."""

import platform
from base64 import b64encode
from collections.abc import Collection
from datetime import UTC, datetime
from importlib.metadata import version
from os import PathLike
from pathlib import Path

import jinja2

from comparisons.reports import escaping
from comparisons.reports.page import Exhibit, Page
from comparisons.reports.tables import Table
from comparisons.runtime.files import Destination

# A longer table is cut short on the page and in LaTeX. Its CSV file is whole.
MOST_ROWS = 500

_PAGES = ("report.html", "report.md", "tables.tex")
_LIBRARIES = ("heatproof", "numpy", "scipy", "scikit-fem", "pandas", "meshio", "matplotlib")


def report_folder(
    out: str | PathLike[str],
    *files: str,
    force: bool,
    inputs: Collection[str | PathLike[str]],
) -> Destination:
    """Reserve a folder for a report, before the work starts.

    `files` are the names or globs of its figures and other files. A CSV file stands for its LaTeX
    twin too.
    """
    twins = [name.removesuffix(".csv") + ".tex" for name in files if name.endswith(".csv")]
    destination = Destination(Path(out), force, inputs)
    destination.reserve(*_PAGES, *files, *twins)
    return destination


def write_page(page: Page, destination: Destination) -> None:
    with destination.staged() as scratch:
        fill_with_page(page, scratch)


def fill_with_page(page: Page, scratch: Path) -> None:
    """Write the page into a scratch folder, where the caller may add further files."""
    for name, content in _files(page).items():
        (scratch / name).parent.mkdir(exist_ok=True)
        (scratch / name).write_bytes(content if isinstance(content, bytes) else _encoded(content))


def _files(page: Page) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {name: _render(name, page) for name in _PAGES}
    for exhibit in page.exhibits:
        if exhibit.file is not None:
            files[f"{exhibit.file}.csv"] = Table.of(exhibit.frame).as_csv()
            files[f"{exhibit.file}.tex"] = _shown(exhibit).as_latex()
    for section in page.sections:
        files |= {f"{figure.file}.png": figure.png for figure in section.figures}
        files |= section.attachments
    return files


def _render(name: str, page: Page) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("comparisons.reports"),
        autoescape=name.endswith(".html"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "markdown": escaping.for_markdown,
        "latex": escaping.for_latex,
        "base64": lambda data: b64encode(data).decode(),
        "shown": _shown,
    }
    template = templates.get_template(f"{name}.jinja")
    return template.render(page=page, made=_provenance(), most_rows=MOST_ROWS, plain=str, zip=zip)


def _shown(exhibit: Exhibit) -> Table:
    return exhibit.table.head(MOST_ROWS)


def _provenance() -> str:
    versions = ", ".join(f"{library} {version(library)}" for library in _LIBRARIES)
    return (
        f"Made on {datetime.now(UTC):%Y-%m-%d at %H:%M} UTC with {versions}, and Python "
        f"{platform.python_version()} on {platform.system()} {platform.machine()}."
    )


def _encoded(text: str) -> bytes:
    # A file's name can hold bytes that are no text at all.
    return text.encode("utf-8", errors="replace")
