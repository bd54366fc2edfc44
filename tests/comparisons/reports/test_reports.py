"""The pages in a real browser, and users' text in every format."""

import html
import io
import json
import os
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import heatproof
from comparisons.cases.lookup import load
from comparisons.cases.shell import CASE as SHELL
from comparisons.reports.mesh_plots import body_figure
from comparisons.reports.plot_style import COLOURS
from comparisons.studies.defaults import studies_of

NASTY = r"=cmd <script>a_b%c|d$\bad$ {{ 7 }}#&"

# The report allows no script, so a page around it does the measuring.
_FRAME = """<iframe src="report.html" style="width: %dpx; border: 0" onload="
  const page = this.contentDocument;
  page.querySelectorAll('details').forEach(details => details.open = true);
  document.body.textContent = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: [...page.images].map(image => image.naturalWidth),
    foreign: page.querySelectorAll('script, [src]:not([src^=data]), link:not([href^=data])').length,
    links: [...page.links].map(link => page.querySelector(link.hash) !== null),
    text: page.body.innerText,
  })"></iframe>"""


def browser(program, folder, *arguments):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--allow-file-access-from-files", f"--user-data-dir={folder / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    return [program("chromium"), *flags, *arguments]


@pytest.fixture
def in_browser(program, tmp_path):
    def open_(folder, width):
        (folder / "frame.html").write_text(_FRAME % width)
        command = browser(program, tmp_path, "--dump-dom", (folder / "frame.html").as_uri())
        dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
        return json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))

    return open_


@pytest.fixture(scope="module")
def of_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    case_file = folder / f"{NASTY}.toml"
    case_file.write_text('case = "shell"\nouter_radius = 1.25\n')
    heatproof.run(case_file, out=folder)
    return folder


@pytest.fixture(scope="module")
def of_check(tmp_path_factory):
    """Linear elements for T = x², in files and a field with the nasty name."""
    folder = tmp_path_factory.mktemp("check")
    files = [Path(f"{NASTY}{cells}.csv") for cells in (8, 16, 32)]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for file, cells in zip(files, (8, 16, 32), strict=True):
            x = np.linspace(0, 1, cells + 1)
            pd.DataFrame({"x": x, NASTY: x**2 + np.sqrt(2) / cells**2}).to_csv(file, index=False)
        heatproof.check(None, files, exact="x^2", out="report")
    return folder / "report"


@pytest.mark.parametrize("width", [1200, 360])
def test_the_report_is_whole_and_fits_the_window(of_run, in_browser, width):
    page = in_browser(of_run, width)
    assert page["overflow"] == 0
    assert len(page["images"]) == 3
    assert min(page["images"]) > 0
    assert page["foreign"] == 0
    assert page["links"] == [True]
    for words in ("8 of 8 tests pass", "λ (T'' + T'/r)", "rms (K)", "1.25", "scikit-fem", NASTY):
        assert words in page["text"]


def test_the_page_of_a_check_shows_names_as_they_are(of_check, in_browser):
    page = in_browser(of_check, 360)
    assert (page["overflow"], page["foreign"], len(page["images"])) == (0, 0, 3)
    assert f"{NASTY}32.csv" in page["text"]
    assert "Order 2." in page["text"]


def test_names_stay_text_in_the_other_formats(of_run, of_check, compile_latex):
    assert pd.read_csv(of_check / "levels.csv")["file"][0] == f"'{NASTY}8.csv"
    assert "=cmd <script>a b%c|d$" in compile_latex(of_check / "tables.tex").replace("_", " ")
    for folder in (of_run, of_check):
        markdown = (folder / "report.md").read_text(encoding="utf-8")
        assert r"=cmd &lt;script&gt;a_b%c\|d\$\\bad\$ {{ 7 }}#&amp;" in markdown
        assert "<script>" not in markdown


def test_the_csv_files_keep_every_digit(of_run):
    table = heatproof.run("shell", parameters={"outer_radius": 1.25}).tables["shell"]["radial-p2"]
    written = pd.read_csv(of_run / "shell/radial-p2.csv", converters={"rms": float})
    assert written["rms"].tolist() == table["rms"].tolist()


def test_a_failure_comes_first_and_is_not_folded_away(tmp_path):
    failing = heatproof.Outcome(pd.DataFrame({"x": range(50)}), "fail", "It is <b>wrong</b>.")
    studies = (
        *studies_of(SHELL)[:1],
        heatproof.Study("mine", "Mine", lambda problem, refine: failing),
    )
    heatproof.run(replace(SHELL, studies=studies, printed=None), out=tmp_path)
    opening, rest = (tmp_path / "report.html").read_text(encoding="utf-8").split("<main>")
    assert "Tests passed: 1 of 2. Failed: 1." in opening
    assert "<dd><p>mine fails. It is &lt;b&gt;wrong" in opening
    assert re.search(r"<details open>\s*<summary>\s*<h3>mine", rest)


@pytest.mark.parametrize("name", ["../up", "<script>", "A b", ""])
def test_a_case_cannot_have_a_name_that_no_file_should(name):
    with pytest.raises(heatproof.InputError, match="cannot name a case"):
        replace(SHELL, name=name)


def test_a_printed_check_has_every_row_before_its_notes(program, tmp_path):
    x, t = np.meshgrid(np.linspace(0, 0.1, 11), np.arange(1, 41))
    history = heatproof.evaluate("nafems-t3", {"x": x.ravel(), "t": t.ravel()})
    probes = {"name": ["near", "far"], "x": [0.09, 0.05]}
    heatproof.check("nafems-t3", history, time="all", at=probes, out=tmp_path)
    flags = [f"--print-to-pdf={tmp_path / 'report.pdf'}", (tmp_path / "report.html").as_uri()]
    subprocess.run(browser(program, tmp_path, *flags), capture_output=True, check=True, timeout=120)
    command = [program("pdftotext"), "-layout", tmp_path / "report.pdf", "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert len(re.findall(r"^\W*(near|far) .* measured", text, re.MULTILINE)) == 80
    places = [text.index(words) for words in ("target is met", "measured", "Files", "Checked by")]
    assert places == sorted(places)


@pytest.mark.parametrize("name", ["iso-10211-2", "iso-10211-4"])
def test_the_picture_of_a_body_shows_each_surface(name):
    setup = load(name)
    model = setup.case.model(setup.problem, 0, 1, ())
    pixels = imread(io.BytesIO(body_figure("body", model).png))[72:, :, :3]  # below the legend
    shown = [(np.abs(pixels - to_rgb(each)).max(axis=2) < 0.01).sum() > 200 for each in COLOURS]
    assert shown[:3] == [True, True, False]
