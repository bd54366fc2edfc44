import pytest

from comparisons.cases.plate import elements, limits
from comparisons.studies.case import Study
from comparisons.studies.suite import run_study
from problems.cases.plate import Plate


@pytest.mark.parametrize("refine", [1, 4])
def test_the_mesh_does_not_hide_the_order_of_shorter_steps(refine):
    assert elements.in_time(Plate(), refine).observed_order == pytest.approx(4, abs=0.05)


def test_the_reference_is_not_passed_where_it_tracks_no_front():
    study = Study("limit", "", limits.of_the_reference)
    assert run_study(study, Plate(flux=1e5)).verdict == "skipped"
