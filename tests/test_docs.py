"""The manual's examples run, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import heatproof
from comparisons.cases.catalogue import NAMES, built_in

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """A page's Python blocks are one program, and its shell blocks one script."""
    for language in ("sh", "python"):
        blocks = re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)
        if blocks:
            yield pytest.param(language, "\n".join(blocks), id=f"{page.stem}-{language}")


@pytest.mark.parametrize(("language", "code"), [each for page in PAGES for each in examples(page)])
def test_the_examples_run(language, code, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    command = ["bash", "-euo", "pipefail"] if language == "sh" else [sys.executable]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    finished = subprocess.run(
        [*command, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if heading:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert heading in [re.sub(r"\W+", "-", each.lower()) for each in headings]


def test_the_manual_names_the_whole_public_interface():
    page = text_of(ROOT / "docs/python.md")
    assert [name for name in heatproof.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("name", NAMES)
def test_each_case_has_a_page_that_names_its_methods(name):
    page = text_of(ROOT / f"docs/cases/{name}.md")
    assert all(f"`{method.name}`" in page for method in built_in(name).methods)


def test_the_second_opinion_goes_as_its_page_says(program, tmp_path):
    page = text_of(ROOT / "docs/second-opinion.md")
    geometry, case, session = re.findall(r"^```\w+\n(.*?)^```", page, re.MULTILINE | re.DOTALL)[:3]
    (tmp_path / "bracket.geo").write_text(geometry)
    (tmp_path / "bracket.toml").write_text(case)
    folders = [Path(each).parent for each in (sys.executable, program("gmsh"), program("ccx"))]
    finished = subprocess.run(
        ["bash", "-ec", "\n".join(re.findall(r"^\$ (.*)", session, re.MULTILINE))],
        cwd=tmp_path,
        env=os.environ | {"PATH": os.pathsep.join([*map(str, folders), os.environ["PATH"]])},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 1, finished.stderr
    assert "as if surfaces.bore.film were 10 % higher" in " ".join(finished.stdout.split())
