"""What a file says about its own numbers: their units, their basis, and the run they are from."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import heatproof
from meshes.results.reading import open_result, read_result
from meshes.results.selection import Selection
from problems.errors import HeatproofWarning, InputError

REPORTED = Path(__file__).parents[3] / "solver-output" / "reported"


def check(kind, pattern, **options):
    case = REPORTED / kind / "case.toml"
    results = sorted((REPORTED / kind).glob(pattern))
    return heatproof.check(case if case.exists() else None, results, **options)


def copy_of(name, tmp_path):
    copy = shutil.copytree if (REPORTED / name).is_dir() else shutil.copyfile
    return Path(copy(REPORTED / name, tmp_path / Path(name).name))


def replace_in(path, old, new):
    text = path.read_bytes()
    assert old in text
    path.write_bytes(text.replace(old, new))


@pytest.mark.parametrize(
    ("kind", "pattern", "options", "time"),
    [
        ("med-time-unit", "*.med", {"exact": "x**2+2*y+t"}, 900),
        ("openfoam-time-only-in-processors", "level-1", {"time": 50, "tolerance": 1}, 50),
        ("openfoam-time-only-in-processors", "level-1", {"tolerance": 1}, 100),
        ("openfoam-named-time-scheme", "level-*", {}, 100),
        ("calculix-static-step-after-transient", "*/job.frd", {}, 100),
    ],
)
def test_a_right_result_passes_at_its_own_time(kind, pattern, options, time):
    found = check(kind, pattern, **options)
    assert (found.verdict, found.time) == ("pass", pytest.approx(time, abs=1e-6))


def test_med_lengths_are_converted(cli):
    folder = REPORTED / "med-length-unit"
    found = cli("estimate", *folder.glob("*.med"), "--at", folder / "probe.csv", "--format", "csv")
    assert found.table["value"][4] == pytest.approx(1.5, abs=1e-6)


@pytest.mark.parametrize(
    ("units", "extents"),
    [(("CM", "mm"), [10, 1]), (("m", "m"), [2e3, 2e3]), (("INCONNU", ""), [2e3, 2e3])],
)
def test_each_med_axis_has_its_unit_and_metres_may_be_overruled(tmp_path, units, extents):
    path = copy_of("med-length-unit/n2.med", tmp_path)
    with h5py.File(path, "r+") as file:
        file["ENS_MAA/m"].attrs["UNI"] = np.bytes_("".join(unit.ljust(16) for unit in units))
    assert read_result(path, "med").in_metres(2).x.max(axis=1) == pytest.approx(extents)


def test_an_unknown_med_unit_or_frame_is_named(tmp_path):
    path = copy_of("med-time-unit/n2.med", tmp_path)
    with h5py.File(path, "r+") as file:
        file["CHA/TEMP"].attrs["UNT"] = np.bytes_("tics")
        file["ENS_MAA/m"].attrs["REP"] = 1
    with pytest.warns(HeatproofWarning, match="tics"), pytest.raises(InputError, match="cylindr"):
        read_result(path, "med")


def test_gmsh_coefficients_are_evaluated_by_their_scheme():
    assert check("gmsh-interpolation-scheme", "*", exact="x+2*y", tolerance=1e-6).verdict == "pass"


@pytest.mark.parametrize(
    ("exponents", "expected"), [("0 0 1 0 0 1 1 1", [2, -2, 10, -2]), ("0 0 1 0 0 1 2 0", None)]
)
def test_a_scheme_of_monomials_on_a_quadrilateral(tmp_path, exponents, expected):
    """The field is 2 + 2u + 2v + 4uv on the square from -1 to 1."""
    identity = " ".join(map(str, np.eye(4).ravel()))
    (tmp_path / "a.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"
        "$EndNodes\n$Elements\n1\n1 3 0 1 2 3 4\n$EndElements\n"
        f'$InterpolationScheme\n"s"\n1\n4\n2\n4 4\n{identity}\n4 2\n{exponents}\n'
        '$EndInterpolationScheme\n$ElementNodeData\n2\n"T"\n"s"\n1\n0\n3\n0\n1\n1\n1 4 2 2 2 4\n'
        "$EndElementNodeData\n"
    )
    if expected:
        assert read_result(tmp_path / "a.msh", "a.msh").values.tolist() == expected
    else:
        with pytest.raises(InputError, match="interpolation scheme"):
            read_result(tmp_path / "a.msh", "a.msh")


def test_a_serial_run_that_differs_from_the_processors_is_refused():
    with pytest.raises(InputError, match=r"processor\* are from different runs, which differ"):
        check("openfoam-stale-serial-run", "level-1", tolerance=1)


def test_of_two_openfoam_runs_the_one_that_ends_at_end_time_is_read(tmp_path):
    case = copy_of("openfoam-stale-serial-run/level-1", tmp_path)
    (case / "100").rename(case / "200")
    with pytest.warns(HeatproofWarning, match="ends at 100 is read"):
        assert open_result(case, "case").times == [0, 100]
    replace_in(case / "system/controlDict", b"100.0", b"300")
    with pytest.raises(InputError, match="end at 200 and 100"):
        open_result(case, "case")


def test_a_later_collated_run_is_not_hidden(tmp_path):
    case = copy_of("openfoam-named-time-scheme/level-0", tmp_path)
    (case / "processors2/200").mkdir(parents=True)
    with pytest.raises(InputError, match="reconstructPar"):
        open_result(case, "case")


@pytest.mark.parametrize(
    ("schemes", "steady"),
    [
        ("default Euler; ddt(T) steadyState;", True),
        ("ddt(U) Euler; default bounded steadyState;", True),
        ("default localEuler;", True),
        ("default $scheme;", True),
        ("default none; ddt(rho,h) steadyState;", True),
        ("default steadyState; // ddt(T) Euler;\n", True),
        ("default\n steadyState\n;", True),
        ('default steadyState; "ddt\\(.*\\)" CrankNicolson 0.9;', False),
        ('ddt(T) Euler; "ddt.*" steadyState;', False),
        ("default Euler; ddt(U) steadyState;", False),
    ],
)
def test_the_time_scheme_of_the_temperature_counts(tmp_path, schemes, steady):
    case = copy_of("openfoam-named-time-scheme/level-0", tmp_path)
    (case / "system/fvSchemes").write_text(f"scheme steadyState;\nddtSchemes\n{{ {schemes} }}")
    assert read_result(case, "case").steady == steady


@pytest.fixture
def frd(tmp_path):
    return copy_of("calculix-static-step-after-transient/level-0/job.frd", tmp_path)


def test_a_stress_step_without_temperatures_is_passed_over(frd):
    before, _, after = frd.read_bytes().rpartition(b"NDTEMP")
    frd.write_bytes(before + b"ERROR " + after)
    assert open_result(frd, "frd").times == [100]


def test_a_static_step_with_other_temperatures_needs_a_time(frd):
    text = frd.read_bytes()
    end = text.rindex(b" 9999")
    frd.write_bytes(text[: end - 4] + np.float32(500).tobytes() + text[end:])
    with pytest.raises(InputError, match=r"ends at t = 100.*--time"):
        read_result(frd, "frd")
    assert read_result(frd, "frd", Selection(time=100)).values.max() < 500
    assert read_result(frd, "frd", Selection(time=np.inf)).values.max() == 500


def test_a_folder_stands_for_its_one_result(tmp_path):
    found = check("folder-with-one-pvd", "run", time=np.inf)
    assert found.verdict == "measured"
    assert found.levels["rms"].iloc[-1] == pytest.approx(0.0705, abs=0.001)

    (tmp_path / "log.txt").write_text("1 iteration")
    (tmp_path / "mesh.msh").write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")
    copy_of("med-time-unit/n2.med", tmp_path)
    assert read_result(tmp_path, "folder").time == 900
    copy_of("med-time-unit/n4.med", tmp_path)
    with pytest.raises(InputError, match=r"2 results \(n2.med, n4.med\)"):
        read_result(tmp_path, "folder")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("gid-post-files/body.post.msh", None, "GiD"),
        ("gid-post-files/body.post.res", None, "GiD"),
        ("mfem-mesh-file/body.mesh", None, "MFEM"),
        ("mfem-mesh-file/body.gf", None, "MFEM"),
        ("fluent.msh", '(0 "Grid")\n(2 3)\n', "Fluent"),
        ("freefem.msh", "3 1 0\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n", "another program"),
        ("netgen.mesh", "3\n0 0 0\n1 0 0\n0 1 0\n", "another program"),
    ],
)
def test_a_format_without_a_reader_is_not_called_damaged(tmp_path, name, text, words):
    path = (tmp_path if text else REPORTED) / name
    if text:
        path.write_text(text)
    with pytest.raises(InputError, match=words) as refusal:
        read_result(path, "result")
    assert "damaged" not in str(refusal.value)
