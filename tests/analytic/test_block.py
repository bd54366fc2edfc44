"""Green's formula for the block, against what is known without it."""

import itertools

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

import heatproof
from analytic.block import layouts
from analytic.block.green import green
from comparisons.cases.block.studies import EVERY_FEATURE
from comparisons.cases.lookup import load
from comparisons.studies.case import grid
from meshes.spacing import gauss_rule
from problems.cases.block import Block
from problems.surfaces import Film, FixedTemperature

FACES = [f"{axis}_{end}" for axis in "xyz" for end in ("min", "max")]
INSULATED = {name: {"flux": 0.0} for name in FACES}
SEEDS = range(4)


def random_surface(rng, can_be_held=True):
    level = rng.uniform(0, 200)
    kinds = [{"flux": rng.uniform(-1e5, 1e5)}, {"film": 10 ** rng.uniform(0, 6), "ambient": level}]
    return rng.choice([*kinds, *[{"temperature": level}] * can_be_held])


def random_block(seed):
    """A box with a beam that starts on an edge, and is wide enough to reach the others."""
    rng = np.random.default_rng(seed)
    size = rng.uniform(0.01, 0.06, 3)
    places = rng.random((3, 2)) * size[:2] * [[0, 1], [1, 1], [1, 1]]
    return Block(
        size=size,
        conductivity=rng.uniform(10, 100, 3),
        initial_temperature=rng.uniform(0, 200),
        beam={"power": [500, 300], "radius": 0.005, "path": np.column_stack([[0, 2, 5], places])},
        **{name: random_surface(rng, name != "z_max") for name in FACES},
    )


def scattered(block, count, seed=0):
    return np.random.default_rng(seed).random((len(block.size), count)) * np.c_[list(block.size)]


def at(block, x, t, **options):
    return green(block, *x, t=np.broadcast_to(t, np.shape(x)[1]), **options)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("t", [0.02, 3.0, 40.0])
def test_the_equation_holds_and_the_gradient_is_the_slope(seed, t):
    block, step = random_block(seed), 1e-4 * np.sqrt(1e-5 * t)
    x = 0.98 * scattered(block, 20) + 0.01 * np.c_[list(block.size)]
    middle, terms = at(block, x, t, gradient=True), []
    for axis, shift in enumerate(step * np.eye(3)[..., None]):
        above, below = (at(block, x + sign * shift, t, gradient=True) for sign in (1, -1))
        slope = (above.temperature - below.temperature) / (2 * step)
        assert np.abs(slope - middle.gradient[axis]).max() <= 1e-6 * np.abs(middle.gradient).max()
        terms.append(
            block.conductivities[axis] * (above.gradient - below.gradient)[axis] / 2 / step
        )
    later, earlier = (at(block, x, t * (1 + sign * 1e-5)).temperature for sign in (1, -1))
    stored = block.heat_capacity * (later - earlier) / (2e-5 * t)
    assert np.abs(sum(terms) + block.source - stored).max() <= 1e-5 * np.abs(terms).max()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("t", [1e-9, 1.0, 8.0])
def test_each_face_meets_its_condition(seed, t):
    block = random_block(seed)
    for number, (name, surface) in enumerate(block.surfaces.items()):
        (axis, end), x = divmod(number, 2), scattered(block, 10, number)
        x[axis] = end * block.size[axis]
        if isinstance(surface, FixedTemperature):
            x[axis] += (1 - 2 * end) * 1e-13
            assert at(block, x, t).temperature == pytest.approx(surface.temperature, abs=1e-3)
            continue
        found = at(block, x, t, gradient=True)
        is_film = isinstance(surface, Film)
        inflow = surface.film * (surface.ambient - found.temperature) if is_film else surface.flux
        if name == "z_max" and t < 2:
            centre = block.beam.centres[:, :2] @ [[1 - t / 2], [t / 2]]
            squared = ((x[:2] - centre) ** 2).sum(axis=0) / 0.005**2
            inflow = inflow + 2 * 500 / (np.pi * 0.005**2) * np.exp(-2 * squared)
        conducted = (2 * end - 1) * block.conductivities[axis] * found.gradient[axis]
        assert conducted == pytest.approx(inflow, rel=1e-7, abs=0.1)


@pytest.mark.parametrize("t", [0.5, 3.5, 7.0])
def test_a_block_with_fluxes_stores_all_the_heat_that_falls_on_it(t):
    block = EVERY_FEATURE.replace(**INSULATED | {"y_min": {"flux": 1e5}})
    beam, (length, width, height) = block.beam, block.size

    def absorbed(time, power):
        centre = np.array([np.interp(time, beam.times, each) for each in beam.centres])
        return power * np.prod(ndtr(([length, width] - centre) / 0.002) - ndtr(-centre / 0.002))

    spans = itertools.pairwise(np.minimum(beam.times, t))
    heat = sum(
        quad(absorbed, *span, args=(power,), epsabs=1e-10)[0]
        for span, power in zip(spans, beam.absorbed_powers, strict=True)
    )
    heat += t * length * height * (1e5 + block.source * width)
    rules = [gauss_rule(np.linspace(0, side, round(side / 0.004) + 1), 8) for side in block.size]
    points = grid(**{axis: rule[0] for axis, rule in zip("xyz", rules, strict=True)}, t=t)
    rise = green(block, **points).temperature - block.initial_temperature
    weights = np.einsum("i,j,k", *(rule[1] for rule in rules)).ravel()
    assert block.heat_capacity * weights @ rise == pytest.approx(heat, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_swapping_and_mirroring_the_axes_changes_nothing(seed):
    block = random_block(seed)
    (length, width, height), (along, across, down) = block.size, block.conductivity
    turned = block.replace(
        size=(width, length, height),
        conductivity=(across, along, down),
        x_min=block.y_max,
        x_max=block.y_min,
        y_min=block.x_min,
        y_max=block.x_max,
        beam=dict(block.beam) | {"path": [(t, width - y, x) for t, x, y in block.beam.path]},
    )
    (x, y, z), t = scattered(block, 30), np.repeat([0.01, 4.0, 100.0], 10)
    one, other = at(block, [x, y, z], t), at(turned, [width - y, x, z], t)
    assert (np.abs(one.temperature - other.temperature) <= one.error_estimate).all()
    assert one.error_estimate.max() <= 1e-8 * np.ptp(one.temperature)


def test_a_beam_along_an_insulated_edge_is_the_half_model():
    def track(width, y):
        beam = {"power": 800, "radius": 0.003, "path": [[0, 0.01, y], [3, 0.05, y]]}
        return Block(size=(0.06, width, 0.02), beam=beam)

    half, whole = track(0.02, 0.0), track(0.04, 0.02)
    x = scattered(half, 50)
    mirrored = at(whole.replace(y_min=whole.y_max), x + np.c_[[0, 0.02, 0]], 2.0).temperature
    assert at(half, x, 2.0).temperature == pytest.approx(mirrored, abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_four_insulated_faces_it_is_the_wall(seed):
    rng = np.random.default_rng(seed)
    inner, outer = random_surface(rng), random_surface(rng)
    block = Block(**INSULATED | {"y_min": inner, "y_max": outer})
    layer = {"thickness": 0.04, "conductivity": 40, "heat_capacity": 3.6e6, "source": 1e7}
    x, t = scattered(block, 40), np.geomspace(1e-9, 1e4, 40)
    x[1] = np.minimum(x[1], np.sqrt(1e-5 * t))
    data = {"layers": [layer], "inner": inner, "outer": outer}
    wall = heatproof.evaluate("wall", {"x": x[1], "t": t}, parameters=data)["temperature"]
    assert at(block, x, t).temperature == pytest.approx(wall.to_numpy(), rel=1e-9)


@pytest.mark.parametrize("point", [(1.6, 0.8, 0.8), (1.5, 0.86, 0.78), (1.2, 0.8, 0.74)])
def test_before_the_walls_are_felt_it_is_eagar_and_tsais_half_space(point):
    (x, y, z), t, a = np.array(point) / 1000, 1e-3, 5e-6

    def integrand(root):
        u = root**2
        variance = 4e-5**2 + 2 * a * u
        squared = (x - 8e-4 - 0.8 * (t - u)) ** 2 + (y - 8e-4) ** 2
        exponent = -squared / (2 * variance) - (8e-4 - z) ** 2 / (4 * a * u)
        return np.exp(exponent) / (np.pi * variance * np.sqrt(np.pi * a))

    rise = 35 / 4e6 * quad(integrand, 0, np.sqrt(t), epsrel=1e-12)[0]
    found = at(load("steel-track").problem, [[x], [y], [z]], t)
    assert abs(found.temperature[0] - 25 - rise) <= found.error_estimate[0] <= 1e-7 * rise


def test_a_rectangle_is_a_box_with_insulated_ends():
    rectangle, box = Block(size=(0.06, 0.04)), Block(z_max={"flux": 0})
    x, t = scattered(box, 30), np.repeat([0.1, 20, np.inf], 10)
    assert at(rectangle, x[:2], t).temperature == pytest.approx(at(box, x, t).temperature, 1e-11)


@pytest.mark.parametrize("film", [1e-9, 1e12])
def test_an_extreme_film_tends_to_an_insulated_or_a_held_face(film):
    limit = EVERY_FEATURE.replace(x_max={"flux": 0} if film < 1 else {"temperature": 150})
    block = EVERY_FEATURE.replace(x_max={"film": film, "ambient": 150})
    x, t = scattered(block, 30), np.repeat([0.1, 5, np.inf], 10)
    assert at(block, x, t).temperature == pytest.approx(at(limit, x, t).temperature, rel=1e-6)


def test_a_shuffled_and_incomplete_grid_is_found_and_gives_the_same_values(monkeypatch):
    rng = np.random.default_rng(0)
    lines = [np.linspace(0, side, n) for side, n in zip(Block().size, (13, 9, 6), strict=True)]
    x = rng.permutation(np.reshape(np.meshgrid(*lines), (3, -1)), axis=1)[:, :500]
    x *= 1 - 2e-16 * rng.integers(3, size=x.shape)
    monkeypatch.setattr(layouts, "_GRID_AT_ONCE", 300)
    kinds = [type(layout) for _, layout in layouts.layouts_of(x, x[0])]
    assert kinds == [layouts.GridLayout] * 3

    on_grid = at(EVERY_FEATURE, x, 2.5, gradient=True)
    monkeypatch.setattr(layouts, "_NODES_PER_POINT", 0)
    one_by_one = at(EVERY_FEATURE, x, 2.5, gradient=True)
    assert on_grid.temperature == pytest.approx(one_by_one.temperature, abs=1e-9)
    assert on_grid.gradient == pytest.approx(one_by_one.gradient, abs=1e-5, nan_ok=True)


def test_points_with_times_of_their_own_agree_with_single_points():
    block = EVERY_FEATURE.replace(beam=None)
    x, t = scattered(block, 12), np.geomspace(1e-3, 1e3, 12)
    together = at(block, x, t)
    alone = [at(block, x[:, [n]], t[n]).temperature[0] for n in range(len(t))]
    assert (np.abs(together.temperature - alone) <= together.error_estimate).all()


def test_a_jump_has_the_mean_with_the_jump_as_its_error_and_no_gradient():
    square = load("exactpack-rectangle").problem
    found = at(square, [[0, 1, 1], [2, 2, 2]], [1, 1, 0], gradient=True)
    assert found.temperature.tolist() == [0.5, 1, 0]
    assert found.error_estimate.tolist() == [1, 0, 0]
    assert np.isnan(found.gradient).all(axis=0).tolist() == [True, False, False]
