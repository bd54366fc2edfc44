import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from problems.cases.spiral import Spiral
from problems.errors import InputError

SHAPES = {
    "general": {},
    "negative skew": {"omega1": -0.4, "omega2": -0.3},
    "negative determinant": {"omega1": 1.5, "omega2": 2.0},
    "wound three times": {"omega1": 0.15, "omega2": 0.0, "angle": 20.0},
    "wound inwards": {"omega1": -0.2, "omega2": 0.5, "angle": 15.0},
    "wound by its ends": {"omega1": 0.0, "omega2": 25.0},
    "nearly a ring": {"omega1": 0.0, "omega2": 0.0, "angle": 6.28},
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_sides_are_the_stated_spirals(shape):
    spiral, along = Spiral(**shape), np.linspace(0, 1, 7)
    for u, radius in enumerate([spiral.inner_radius, spiral.outer_radius]):
        side = spiral.place(u, along)
        assert_allclose(side["r"], radius * np.exp(spiral.omega1 * side["phi"]))
    for v in (0, 1):
        end = spiral.place(along, v)
        turned = v * (1 - spiral.omega1 * spiral.omega2) * spiral.angle
        assert_allclose(end["phi"], spiral.omega2 * np.log(end["r"]) + turned, atol=1e-12)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_cartesian_point_finds_its_turn(shape):
    spiral = Spiral(**shape)
    u, v = np.mgrid[0:1:11j, 0:1:41j].reshape(2, -1)
    r, phi = spiral.place(u, v).values()
    found = spiral.polar(r * np.cos(phi), r * np.sin(phi))
    assert_allclose(spiral.fractions(**found), [u, v], atol=1e-12)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["omega1=0", "angle=7"], ["overlaps", "angle less than 6.28319"]),
        (["omega1=0.11", "omega2=0", "angle=7"], ["overlaps", "greater than 0.110318"]),
        (["omega1=2", "omega2=0.5"], ["omega1 × omega2 is 1"]),
        (["omega1=1", "omega2=0.999999"], ["away from 1"]),
        (["outer_radius=0.5"], ["outer_radius", "greater than"]),
        (["inner_temperature=1"], ["inner_temperature is 1", "start_temperature is 0", "corner"]),
        (["outer_temperature=r-2*exp(0.2*phi)+1e-6"], ["outer_temperature", "corner"]),
        (["source=sin("], ["source", "malformed"]),
        (["source=open('written','w')"], ["source", "unknown function"]),
        (["source=z"], ["unknown variable 'z'"]),
        (["source=9**9**9"], ["enormous"]),
        (["source=1e100", "conductivity=1e-300"], ["enormous"]),
        (["source=true"], ["number or a formula"]),
        (["source=sqrt(x-1)"], ["source is not finite"]),
        (["source=1/((x-1.3)^2+(y-1)^2)"], ["source is not finite at r = 1.640"]),
        (["source=ln(abs(x-1.3))"], ["source is not finite"]),
        (["start_temperature=1/(r-1.5)"], ["start_temperature is not finite at r = 1.5"]),
    ],
)
def test_bad_data_are_refused(refuses, points_file, settings, words):
    flags = [part for setting in settings for part in ("--set", setting)]
    refuses(["eval", "spiral", "--at", points_file(r=[1.5], phi=[0.6]), *flags], *words)


@pytest.mark.parametrize(
    "point",
    [
        {"r": [5.0], "phi": [0.6]},
        {"r": [-1.5], "phi": [0.6]},
        {"r": [1.5], "phi": [0.6 + 2 * np.pi]},
        {"x": [0.0], "y": [0.0]},
    ],
)
def test_a_point_outside_is_refused(refuses, points_file, point):
    refuses(["eval", "spiral", "--at", points_file(**point)], "point 1", "outside")


def test_a_strip_that_just_clears_itself_is_a_body():
    assert Spiral(omega1=0.111, omega2=0.0, angle=7.0).width > 0


def test_a_function_gives_what_its_formula_gives():
    by_formula, by_function = (
        heatproof.evaluate("spiral", {"r": [1.5], "phi": [0.6]}, parameters={"source": source})
        for source in ("x^2 * ln(r) + phi", lambda x, r, phi: x**2 * np.log(r) + phi)
    )
    assert_allclose(by_function["temperature"], by_formula["temperature"], rtol=1e-11)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda a, b: a, "must name its arguments"),
        (lambda x: 1 if x > 1 else 0, "must take arrays"),
        (lambda x: 1j * x, "real number"),
    ],
)
def test_a_function_that_cannot_be_used_is_refused(function, words):
    with pytest.raises(InputError, match=words):
        Spiral(source=function)
