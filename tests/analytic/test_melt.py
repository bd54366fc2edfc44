import numpy as np
import pytest
from numpy.testing import assert_allclose

from analytic.melt import neumann, similarity_solution
from comparisons.cases.melt.finite_model import FiniteMelt
from comparisons.cases.melt.studies import energy
from problems.cases.melt import Melt

UNIT = {"conductivity": 1.0, "heat_capacity": 1.0}


@pytest.mark.parametrize(
    ("stefan", "root"),
    [(1e-6, 0.000707106663335), (0.01, 0.0705932765604), (1, 0.620062633314), (1e6, 3.46419767384)],
)
@pytest.mark.parametrize("surface", [1.0, -1.0])
def test_one_phase_has_stefans_root(stefan, root, surface):
    melt = Melt(
        surface_temperature=surface,
        initial_temperature=0,
        latent_heat=1 / stefan,
        solid=UNIT,
        liquid=UNIT,
    )
    assert similarity_solution(melt).front == pytest.approx(root, rel=1e-11)


@pytest.mark.parametrize("seed", range(30))
def test_the_heat_stored_is_the_heat_that_entered(seed):
    random = np.random.default_rng(seed)
    near, far, width, latent = 10 ** random.uniform([-1, -1, -4, 2], [3, 3, 2, 12])
    far, width = far * (seed % 3 > 0), width * (seed % 5 > 0)
    melt = FiniteMelt(
        surface_temperature=width + near if seed % 2 else -near,
        initial_temperature=-far if seed % 2 else width + far,
        melting_range=width,
        latent_heat=latent,
    )
    outcome = energy(melt, 0)
    assert outcome.verdict == "pass", outcome.reason


@pytest.mark.parametrize("width", [1e-3, 1e-5, 1e-7])
def test_a_narrow_range_tends_to_the_sharp_front(width):
    sharp, narrow = (similarity_solution(Melt(melting_range=each)).front for each in (0, width))
    assert (narrow / sharp - 1) / width == pytest.approx(1.23e-2, rel=0.01)


def test_a_point_on_a_sharp_front_belongs_to_the_phase_at_the_surface():
    ice, t = Melt(), np.array([777.0, 777.0])
    front = neumann(ice, t, t).extras["front"][0]
    values = neumann(ice, np.array([front, np.nextafter(front, 1)]), t)
    assert_allclose(values.temperature, 0, atol=1e-12)
    near, far = values.extras["heat_flux"]
    assert far - near == pytest.approx(ice.latent_heat * front / (2 * t[0]))


def test_nothing_has_happened_at_the_start_or_far_away():
    values = neumann(Melt(melting_range=5), np.array([0, 1, 1e200]), np.array([0, 0, 1e-200]))
    assert values.temperature.tolist() == [10, 10, 10]
    assert values.extras["heat_flux"].tolist() == [0, 0, 0]
    assert values.extras["front"][0] == 0
