"""The real programs, on the input that the adapters write."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import heatproof

ROOT = Path(__file__).parents[3]


def assert_passes(result, *, skipped=()):
    table = result.table
    assert set(table["test"][table["verdict"] != "pass"]) == set(skipped), str(result)
    result.assert_passed()


def test_our_solver_passes_every_test():
    assert_passes(heatproof.verify("scikit-fem", jobs=1))


def test_ngsolve_passes():
    pytest.importorskip("ngsolve")
    tests = "layers contact orthotropic source-in-T source-in-space radiation-in-celsius axis "
    tests += "conductivity-in-T spherical curved held-in-time capacity-in-T moving-beam"
    assert_passes(heatproof.verify("ngsolve", *tests.split(), jobs=1))
    assert_passes(heatproof.verify("ngsolve", "spherical", "held-in-space", degree=2, jobs=1))
    on_quads = heatproof.verify("ngsolve", "skewed", "sphere-in-fire", cells="quad", jobs=1)
    assert_passes(on_quads, skipped=["sphere-in-fire"])


def test_calculix_passes(program):
    program("ccx")
    tests = (
        "contact orthotropic held-in-space source-in-space radiation-in-celsius conductivity-in-T "
    )
    tests += "axisymmetric axis curved 3-d-film ambient-in-time moving-beam latent-heat"
    assert_passes(heatproof.verify("calculix", *tests.split(), jobs=1), skipped=["latent-heat"])


def test_openfoam_passes(program):
    program("laplacianFoam")
    tests = "layers source-in-T axis 3-d-film held-in-time flux-in-time ambient-in-time curved"
    assert_passes(heatproof.verify("openfoam", *tests.split(), jobs=1), skipped=["curved"])


def test_fipy_passes():
    pytest.importorskip("fipy")
    tests = "orthotropic source-in-T axis layers-in-T spherical-heat-flow surface-in-T curved"
    assert_passes(heatproof.verify("fipy", *tests.split(), jobs=1), skipped=["curved"])


def test_the_numpy_example_passes_and_declines_the_rest():
    command = shlex.join([sys.executable, str(ROOT / "examples" / "numpy_solver.py")])
    result = heatproof.verify(
        "layers", "film-corner", "flux-in-time", "3-d", command=command, jobs=1
    )
    assert_passes(result, skipped=["3-d"])


def test_the_fenicsx_example_passes():
    python = os.environ.get("FENICSX_PYTHON")
    if python is None:
        pytest.skip("FENICSX_PYTHON does not name a Python that has FEniCSx")
    command = shlex.join([python, str(ROOT / "examples" / "fenicsx_solver.py")])
    tests = "radiation-in-celsius", "conductivity-in-T", "capacity-in-T", "contact"
    assert_passes(heatproof.verify(*tests, command=command, jobs=1), skipped=["contact"])
    tests = "anisotropic", "advection", "surface-in-T", "heat-flow"
    assert_passes(heatproof.verify(*tests, command=command, can="all", cells="quad", jobs=1))


def test_calculix_with_films_two_percent_high_is_told_so(program, tmp_path, monkeypatch):
    wrapper = tmp_path / "ccx"
    wrapper.write_text(
        "#!/bin/sh\n"
        "awk -F, -v OFS=, '/^\\*/ {film = /^\\*FILM/} film && !/^\\*/ {$4 *= 1.02} 1' "
        f'job.inp >new && mv new job.inp && exec {program("ccx")} "$@"\n'
    )
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    result = heatproof.verify("calculix", "held", "source", "film", "film-corner", jobs=1)
    assert result.table["verdict"].tolist() == ["pass", "pass", "fail", "fail"]
    assert "film-corner it is as if the film coefficient were 2.0 % higher" in result.findings[0]


@pytest.mark.parametrize(("solver", "name"), [("calculix", "ccx"), ("openfoam", "laplacianFoam")])
def test_the_commands_that_model_prints_solve_and_check(cli, program, solver, name):
    program(name)
    finished = cli("model", "axis", "--for", solver, "-o", "my decks")
    *solves, check = finished.out.splitlines()[-4:]
    for solve in solves:
        subprocess.run(solve, shell=True, check=True, capture_output=True)
    assert cli(*shlex.split(check)[1:]).out.startswith("pass")


def case_file(folder, text):
    (folder / "case.toml").write_text(text)
    return folder / "case.toml"


def test_calculix_converges_where_its_cells_carry_little_heat(program):
    program("ccx")
    assert_passes(heatproof.verify("calculix", "lagged-pipe", time=np.inf, degree=2))


def written_table(folder, text):
    """The temperatures and values that a solver gets for the conductivity."""
    heatproof.write_model(case_file(folder, text), folder / "o", solver="json", level=0, time=100)
    model = json.loads((folder / "o/level-0/model.json").read_text())
    return np.transpose(model["materials"][0]["conductivity"]["table"])


def test_the_table_of_a_formula_reaches_the_peak_of_a_short_pulse(tmp_path):
    pulse = """
    case = "wall"
    initial_temperature = 20
    layers = [{ thickness = 0.04, conductivity = "54 - 0.0333*T", heat_capacity = 3.6e6 }]
    inner = { flux = 0 }
    outer = { temperature = [[0, 20], [2.5, 800], [5, 20]] }
    """
    temperatures, _ = written_table(tmp_path, pulse)
    assert temperatures[0] < 20 < 800 < temperatures[-1]


def test_openfoam_converges_with_a_strong_sink(program, tmp_path):
    program("laplacianFoam")
    sink = 'case = "shell"\nouter_radius = 1.6\nsource = 20000\nsource_slope = -0.1'
    assert_passes(heatproof.verify("openfoam", case_file(tmp_path, sink)))


def test_the_laplacian_foam_of_openfoam_org_is_refused_and_not_failed(refuses, monkeypatch):
    Path("laplacianFoam").write_text("#!/bin/sh\necho '| Website:  https://openfoam.org'; exit 1")
    Path("laplacianFoam").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()), prepend=os.pathsep)
    refuses(["verify", "openfoam"], "from openfoam.org", "only the OpenFOAM of openfoam.com")
