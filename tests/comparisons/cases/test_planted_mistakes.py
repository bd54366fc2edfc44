"""The suites of the shell and the plate can fail: each mistake here is in the elements alone."""

from functools import partial

import pytest

import heatproof
from comparisons.cases.catalogue import built_in
from comparisons.cases.plate import elements as plate_elements
from comparisons.cases.plate import limits
from comparisons.studies.defaults import studies_of
from fem.cases import plate as plate_model
from fem.cases import shell as shell_model
from fem.model import Surface
from problems.bands import Bands
from problems.cases.plate import Plate
from problems.cases.shell import Shell


def verdict(case, name, problem):
    (study,) = (study for study in studies_of(built_in(case)) if study.name == name)
    return study.function(study.variant(problem), 0).verdict


def plant(monkeypatch, model, name, mistaken):
    """The model solves the problem that `mistaken` makes of the true one."""
    solve = getattr(model, name)
    monkeypatch.setattr(model, name, lambda problem, *rest: solve(mistaken(problem), *rest))


def test_a_missing_r_weight_fails_the_run(monkeypatch, cli):
    stated = shell_model.shell_model
    monkeypatch.setattr(shell_model, "shell_model", lambda shell, mesh, *_: stated(shell, mesh))
    finished = cli("run", "shell", "--format", "csv")
    verdicts = finished.table.set_index("study")["verdict"]
    assert finished.status == 1
    assert verdicts[["radial-p1", "radial-p2", "annulus-p2"]].tolist() == ["fail", "fail", "pass"]


@pytest.mark.parametrize("factor", [1.01, 0.99])
@pytest.mark.parametrize("outer_radius", [1.1, 1.6])
def test_a_conductivity_one_percent_off_fails_the_shell(monkeypatch, factor, outer_radius):
    plant(monkeypatch, shell_model, "along_radius", lambda s: s.replace(conductivity=47.4 * factor))
    assert verdict("shell", "radial-p2", Shell(outer_radius=outer_radius)) == "fail"


@pytest.mark.parametrize("factor", [1.01, 0.99])
@pytest.mark.parametrize("band", [0, 2])
def test_a_conductivity_one_percent_off_fails_the_plate(monkeypatch, factor, band):
    def mistaken(plate):
        conductivity = list(plate.conductivity)
        conductivity[band] *= factor
        return plate.replace(conductivity=conductivity)

    plant(monkeypatch, plate_model, "solve", mistaken)
    assert verdict("plate", "one-diffusivity", Plate()) == "fail"


@pytest.mark.parametrize("signs", [(-1, 1), (1, -1)], ids=["film", "ambient"])
def test_a_wrong_sign_in_the_film_term_fails_the_plate(monkeypatch, signs):
    def wrong(film=0.0, ambient=0.0, **others):
        return Surface(film=signs[0] * film, ambient=signs[1] * ambient, **others)

    monkeypatch.setattr(plate_model, "Surface", wrong)
    assert limits.steady_state(Plate(), 0).verdict == "fail"


def test_a_slip_in_the_kirchhoff_map_is_seen_by_the_study_without_it(monkeypatch):
    plate = Plate(end_time=0.6, cooling=100)
    study = partial(plate_elements.without_map, plate, 0)
    assert study().verdict == "pass"

    inverse = Bands.temperature
    monkeypatch.setattr(Bands, "temperature", lambda bands, theta: inverse(bands, 1.01 * theta))
    assert study().verdict == "fail"


@pytest.mark.parametrize(
    "parameters",
    [{"source_slope": -0.5, "outer_radius": 1.6}, {"source_slope": 0}, {"outer_radius": 2.9}],
)
def test_without_a_mistake_other_shells_pass(parameters):
    assert heatproof.run("shell", parameters=parameters).verdict == "pass"
