import numpy as np
import pytest

import heatproof
from problems.cases.block import Block
from problems.cases.block.edges import Singularity
from problems.errors import InputError

FLUXES = {f"{axis}_{end}": {"flux": 0} for axis in "xyz" for end in ("min", "max")}
PATH = [[0, 0.01, 0.02], [2, 0.05, 0.02]]


def beam(**changes):
    return {"beam": {"power": 100, "radius": 0.002, "path": PATH} | changes}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"size": [1]}, "size: give 2 lengths"),
        ({"size": [1, 1, 1, 1]}, "size: give 2 lengths"),
        ({"size": [1, 0]}, "size: every length must be greater than 0"),
        ({"size": [1, np.inf]}, "size.1 must be a finite"),
        ({"conductivity": [1, 2]}, "2 values for 3 axes"),
        ({"conductivity": [1, -2, 3]}, "conductivity: must be greater than 0"),
        ({"conductivity": np.nan}, "conductivity: must be a finite number"),
        ({"heat_capacity": 0}, "heat_capacity must be greater than 0"),
        ({"x_max": {"film": -1, "ambient": 0}}, "x_max.film must be greater than or equal to 0"),
        ({"size": [1, 1], "z_min": {"flux": 0}}, "z_min: a rectangle has no z"),
        ({"size": [1, 1], **beam()}, "beam: a rectangle has no z"),
        ({"z_max": {"temperature": 0}, **beam()}, "cannot heat a held face"),
        (beam(radius=0), "beam.radius must be greater than 0"),
        (beam(power=-1), "beam.power: cannot be negative"),
        (beam(power=[1, 2]), "lists 2 values, but a path of 2 points needs 1"),
        (beam(absorptivity=0), "absorbed fraction"),
        (beam(absorptivity=42), "absorbed fraction"),
        (beam(path=PATH[:1]), "two or more points"),
        (beam(path=[[0, 0], [1, 0]]), "point 1 must be three numbers"),
        (beam(path=[[0, 0, 0], [np.inf, 0, 0]]), "beam.path.1.0 must be a finite"),
        (beam(path=[[-1, 0, 0], [1, 0, 0]]), "start it at 0 or later"),
        (beam(path=PATH[::-1]), "the time falls at point 2"),
        (beam(path=[[1, 0, 0], [1, 0.01, 0]]), "no duration"),
        (beam(path=[[0, 0, 0], [1, 0.07, 0]]), "point 2 of beam.path .* is off the face"),
    ],
)
def test_bad_data_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        Block(**data)


@pytest.mark.parametrize(
    ("data", "point", "message"),
    [
        ({}, {"x": 0.07}, "outside the body, which is 0 ≤ x ≤ 0.06"),
        ({}, {"t": -1}, "t must be 0 or later"),
        (FLUXES, {"t": np.inf}, "gains a net 480 W for ever"),
        ({"size": [1, 1]}, {}, "has no coordinate z"),
    ],
)
def test_bad_points_are_refused(data, point, message):
    with pytest.raises(InputError, match=message):
        heatproof.evaluate("block", dict.fromkeys("xyzt", 0.01) | point, parameters=data)


def test_balanced_fluxes_have_a_steady_state_with_the_heat_of_the_start():
    data = FLUXES | {"z_max": {"flux": -2e5}}
    found = heatproof.evaluate("block", dict.fromkeys("xyz", 0) | {"t": np.inf}, parameters=data)
    assert found["temperature"][0] == pytest.approx(20 + 1e7 * 0.02**2 / (6 * 40), abs=1e-9)


def test_lists_and_paths_take_units():
    given = beam(power=["1 kW"], path=[["0 s", "10 mm", "2 cm"], ["2000 ms", "50 mm", 0.02]])
    with_units = Block(size=["6 cm", "40 mm", 0.02], conductivity=["0.4 W/(cm K)", 1, 2], **given)
    assert with_units == Block(conductivity=[40, 1, 2], **beam(power=[1000]))


@pytest.mark.parametrize(
    ("data", "kinds"),
    [
        ({}, set()),
        ({"y_min": {"temperature": 20}}, {Singularity.HELD_SOURCE}),
        ({"y_min": {"temperature": 20}, "source": 0}, set()),
        ({"y_min": {"temperature": 50}}, {Singularity.JUMP, Singularity.HELD_FILM}),
        ({"y_min": {"flux": 1}}, {Singularity.HELD_FLUX, Singularity.FILM_FLUX}),
        ({"x_max": {"film": 5, "ambient": 0}}, {Singularity.FILM_FILM}),
        ({"x_max": {"film": 0, "ambient": 0}}, set()),
        (beam(), set()),
        (beam(radius=0.008, path=[[0, 0, 0], [1, 0, 0]]), {Singularity.HELD_FLUX}),
    ],
)
def test_the_singular_edges_are_found_and_described(data, kinds):
    assert {edge.singularity for edge in Block(**data).singular_edges} == kinds
    assert len(heatproof.describe("block", data).notes) == len(kinds)


def test_a_path_may_end_on_an_edge_to_round_off():
    def peak(x):
        beam = {"power": 10, "radius": 1e-3, "path": [[0, 0, 0], [1, x, 0.01]]}
        data = {"size": [0.009, 0.02, 0.02], "beam": beam}
        at = {"x": [0.009], "y": 0.01, "z": 0.02, "t": 1}
        return heatproof.evaluate("block", at, parameters=data)["temperature"][0]

    assert peak("0.9 cm") == pytest.approx(peak(0.009), rel=1e-12)
