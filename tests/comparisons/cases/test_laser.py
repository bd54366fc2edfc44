"""The studies on coarse meshes, for speed. The default suite has a test of its own."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.laser import CASE, elements, limits
from comparisons.studies.case import grid
from comparisons.studies.defaults import studies_of
from comparisons.studies.methods import apply
from comparisons.studies.suite import run_study
from problems.bands import Bands
from problems.cases.laser import Laser

STUDIES = {study.name: study for study in studies_of(CASE)}
# A wide beam needs the fewest cells. Its centre does not reach the second threshold.
SMALL = Laser(
    concentration=4e4,
    flux=1e7,
    thresholds=(300, 900),
    conductivity=(17, 30, 35),
    absorptivity=(0.3, 0.4, 0.5),
    end_time=1.0,
)
SOLVED = {}


@pytest.fixture
def study(monkeypatch):
    """Runs a study on three levels, with some data changed for the finite elements alone."""
    solve = elements.run.__wrapped__

    def outcome(name, **mistake):
        def run(laser, level):
            key = laser.replace(**mistake), level
            if key not in SOLVED:
                SOLVED[key] = solve(*key)
            return SOLVED[key]

        for module in (elements, limits):
            monkeypatch.setattr(module, "LEVELS", (0, 1, 2))
            monkeypatch.setattr(module, "run", run)
        return run_study(STUDIES[name], SMALL)

    return outcome


def test_a_mesh_that_converges_but_misses_the_tolerance_is_inconclusive(study):
    outcome = study("mesh-p2")
    assert outcome.observed_order == pytest.approx(3, abs=0.25)
    assert outcome.verdict == "inconclusive"
    assert study("mesh-p2", flux=1.01e7).verdict == "fail"


@pytest.mark.parametrize("name", ["switching-times", "centre", "energy"])
def test_other_data_pass_and_a_flux_that_is_one_percent_high_fails(study, name):
    right, wrong = study(name), study(name, flux=1.01e7)
    assert right.verdict == "pass", right.reason
    assert wrong.verdict == "fail", wrong.reason


def test_a_threshold_beyond_the_end_time_is_reported_as_not_reached(study):
    outcome = study("switching-times")
    assert outcome.table["status"].tolist() == ["reached", "not reached"]
    assert outcome.table.loc[1, ["kernel", "series", "fem"]].isna().all()
    assert "900 K is not reached by 1 s" in outcome.reason


def test_a_slip_in_the_kirchhoff_map_is_caught_by_the_study_without_it(study, monkeypatch):
    assert study("without-kirchhoff").verdict == "pass"
    monkeypatch.setattr(
        Laser, "kirchhoff", property(lambda laser: Bands(laser.thresholds, (17, 24, 35)))
    )
    # Other data, so that nothing that was remembered under the right map is used.
    outcome = run_study(STUDIES["without-kirchhoff"], SMALL.replace(end_time=1.001))
    assert outcome.verdict == "fail"
    assert "not within the tolerance" in outcome.reason


def test_a_kernel_that_is_slightly_high_misses_the_half_space(monkeypatch):
    kernel = limits.kernel

    def high(*arguments):
        values = kernel(*arguments)
        return replace(values, temperature=1.0001 * values.temperature)

    monkeypatch.setattr(limits, "kernel", high)
    outcome = run_study(STUDIES["half-space"], Laser())
    assert outcome.verdict == "fail"
    assert outcome.observed_order < 1


@pytest.mark.parametrize("name", ["switching-times", "without-kirchhoff", "linear-material"])
def test_a_material_without_bands_skips_the_studies_of_bands(name):
    assert run_study(STUDIES[name], Laser().linearised()).verdict == "skipped"


def test_finite_elements_answer_beyond_their_quarter():
    points = grid(r=[0, 0.005], phi=[-0.4, np.pi / 2, 7], z=[-0.002, 0, 5], t=[0, 1])
    exact = apply(CASE.reference, SMALL, points).temperature
    found = apply(CASE.method("fem"), SMALL, points, level=0).temperature
    assert_allclose(found, exact, rtol=0, atol=0.01 * exact.max())


def test_points_may_be_cartesian():
    polar = heatproof.evaluate(
        "laser", {"r": [0.005], "phi": [np.arctan(4 / 3)], "z": [0], "t": [1]}
    )
    cartesian = heatproof.evaluate("laser", {"x": [0.003], "y": [0.004], "z": [0], "t": [1]})
    assert cartesian["temperature"].item() == pytest.approx(polar["temperature"].item())


@pytest.mark.parametrize(
    ("assignment", "t", "words"),
    [
        ("absorptivity=[0.3, 0.25, 0.3, 0.4]", 1, "would cool below that threshold"),
        ("absorptivity=[30, 34, 38, 42]", 1, "up to 1"),
        ("absorptivity=[0, 0.3, 0.3, 0.3]", 1, "absorptivity.0"),
        ("conductivity=[17]", 1, "give 4, not 1"),
        ("thresholds=[600, 300, 900]", 1, "sort them"),
        ("thresholds=[0, 300, 900]", 1, "above the initial temperature"),
        ("thresholds=[1e-200, 300, 900]", 1, "leave that band out"),
        ("concentration=1e16", 1, "too narrow"),
        ("radius=1e200", 1, "radius must be from"),
        ("flux=4e7", np.inf, "no steady state"),
        ("flux=4e7", 1e300, "lower it"),
    ],
)
def test_bad_data_get_one_clear_message(refuses, points_file, assignment, t, words):
    points = points_file(r=[0.005], phi=[0], z=[0], t=[t])
    refuses(["eval", "laser", "--at", points, "--set", assignment], words)
