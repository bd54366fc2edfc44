"""No command changes an input, or replaces a file that is not ours."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import heatproof
from comparisons.cases.shell import CASE as SHELL
from comparisons.runtime.files import RECORD, Destination
from comparisons.studies.defaults import studies_of
from problems.text import files_read, read_bytes

QUICK = replace(SHELL, studies=studies_of(SHELL)[:1], picture=None, profile=None, printed=None)
STORED = Path(__file__).parents[2] / "stored"
LEVELS = sorted((STORED.parent / "solver-output/fipy-cell-centres").glob("*.tsv"))


def write(destination, files, **options):
    with destination.staged(**options) as scratch:
        for name, text in files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_text(text)


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file() and path.name != RECORD]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_our_files_are_replaced_until_the_user_edits_them(tmp_path):
    write(Destination(tmp_path), {"a": "1", "sub/b": "1"})
    write(Destination(tmp_path), {"a": "2"})
    write(Destination(tmp_path), {"sub/b": "3"})
    (tmp_path / "a").write_text("mine")
    with pytest.raises(heatproof.InputError, match=r"a would be replaced.*--force"):
        write(Destination(tmp_path), {"a": "4", "sub/b": "4"})
    assert contents(tmp_path) == {"a": b"mine", "sub/b": b"3"}
    write(Destination(tmp_path, force=True), {"a": "5"})
    assert contents(tmp_path) == {"a": b"5", "sub/b": b"3"}


def test_a_folder_of_unknown_files_is_reserved_and_renewed(tmp_path):
    destination = Destination(tmp_path)
    write(destination, {"job/0/T": "1", "job/5/T": "1", "other/T": "1"})
    destination.reserve("job/**/*")
    (tmp_path / "job/notes").write_text("mine")
    with pytest.raises(heatproof.InputError, match="notes"):
        destination.reserve("job/**/*")
    write(destination, {"job/0/T": "2"}, renew=["job"])
    assert contents(tmp_path) == {"job/0/T": b"2", "job/notes": b"mine", "other/T": b"1"}
    assert not (tmp_path / "job/5").exists()


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_known_under_another_name(tmp_path, link):
    (tmp_path / "a").write_text("mine")
    link(tmp_path / "input", tmp_path / "a")
    with pytest.raises(heatproof.InputError, match="is an input"):
        Destination(tmp_path, force=True, inputs=[tmp_path / "input"]).reserve("a")


def test_force_replaces_a_link_and_not_what_it_points_to(tmp_path):
    (tmp_path / "thesis").write_text("mine")
    (tmp_path / "a").symlink_to("thesis")
    with pytest.raises(heatproof.InputError, match="--force"):
        Destination(tmp_path).reserve("a")
    write(Destination(tmp_path, force=True), {"a": "1"})
    assert contents(tmp_path) == {"a": b"1", "thesis": b"mine"}


@pytest.mark.parametrize("name", ["folder", "file/a", "file/**/*"])
def test_what_stands_in_the_way_is_refused_even_with_force(tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(heatproof.InputError, match="in the way"):
        Destination(tmp_path, force=True).reserve(name)


def test_every_file_that_is_read_counts_as_an_input(tmp_path):
    (tmp_path / "curve.csv").touch()
    with files_read() as inputs:
        read_bytes(tmp_path / "curve.csv", "table", 1)
    assert inputs == [tmp_path / "curve.csv"]


@pytest.mark.parametrize("name", ["report.md", "tables.tex"])
@pytest.mark.parametrize(
    "command",
    [
        ["run", "laser"],
        ["bench", "laser"],
        ["sweep", "shell", "--vary", "source=1,2"],
        ["check", "shell", *LEVELS],
    ],
    ids=lambda command: command[0],
)
def test_a_users_file_stops_a_command_before_it_starts(refuses, command, name):
    Path(name).write_text("mine")
    refuses([*command, "--out", "."], name, "--force")
    assert contents(".") == {name: b"mine"}


def test_a_run_does_not_rewrite_its_case_file(refuses):
    Path("paper/shell").mkdir(parents=True)
    Path("paper/shell/case.toml").write_text('case = "shell"')
    arguments = ["paper/shell/case.toml", "--set", "outer_radius=1.2", "--out", "paper", "--force"]
    refuses(["run", *arguments], "case.toml is an input")


def test_a_mesh_replaces_the_named_file_and_its_own_companions_only(cli, refuses):
    Path("tube.xdmf").write_text("named")
    for level in (0, 1):
        assert cli("mesh", "shell", "-o", "tube.xdmf", "--level", level).status == 0
    assert len(list(Path().iterdir())) == 4
    Path("tube.h5").write_text("mine")
    refuses(["mesh", "shell", "-o", "tube.xdmf"], "tube.h5", "--force")
    assert cli("mesh", "shell", "-o", "tube.xdmf", "--force").status == 0


def test_a_folder_with_no_record_is_replaced_only_by_force(tmp_path):
    """The first release kept no record, so nothing tells whether its files were edited."""
    folder = shutil.copytree(STORED / "report-0.1", tmp_path / "old", copy_function=shutil.copy)
    with pytest.raises(heatproof.InputError, match="--force"):
        heatproof.run(QUICK, out=folder)
    assert (folder / "report.md").read_bytes() == (STORED / "report-0.1/report.md").read_bytes()
    heatproof.run(QUICK, out=folder, force=True)
    heatproof.run(QUICK, parameters={"outer_radius": 1.3}, out=folder)
    assert "outer_radius = 1.3" in (folder / "shell/case.toml").read_text(encoding="utf-8")
