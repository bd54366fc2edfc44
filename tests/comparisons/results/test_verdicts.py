"""Results with a known error: a right one must not fail, and a wrong one must not pass."""

import numpy as np
import pandas as pd
import pytest
import skfem
from skfem.models import laplace, unit_load

import heatproof
from comparisons.cases.catalogue import built_in
from heatproof import InputError, check
from meshes.writing import NamedMesh

THICK = {"outer_radius": 1.6}
SLAB = {
    "layers": [{"thickness": 1, "conductivity": 1, "heat_capacity": 1}],
    "inner": {"temperature": 100},
    "outer": {"temperature": 20},
}
COUNTS = (8, 16, 32)


def shell(r):
    inside = {"r": np.clip(r, 1, 1.6)}
    return heatproof.evaluate("shell", inside, parameters=THICK)["temperature"].to_numpy()


def slab(x, t):
    return heatproof.evaluate("wall", {"x": x, "t": t}, parameters=SLAB)["temperature"].to_numpy()


def box(*counts, simplices=False, degree=1):
    """The points and cells of the unit interval, square or cube."""
    kinds = [skfem.MeshLine1, skfem.MeshQuad1, skfem.MeshHex1]
    kind = [skfem.MeshLine1, skfem.MeshTri1, skfem.MeshTet1] if simplices else kinds
    axes = [np.linspace(0, 1, count + 1) for count in counts]
    mesh = NamedMesh.of(kind[len(counts) - 1].init_tensor(*axes), degree)
    return mesh.x.T, {mesh.cells.kind.name: mesh.cells.nodes}


def on_box(function, *counts, **options):
    points, cells = box(*counts, **options)
    return {"points": points, "cells": cells, "T": function(*points.T)}


def in_shell(count, height=0.3, **changes):
    """An axisymmetric section, with exact values at its nodes."""
    points, cells = box(count, count // 4)
    points = points * [0.6, height] + [1, 0]
    return {"points": points, "cells": cells, "T": shell(points[:, 0])} | changes


def sector(count, *layers, angle=1.0, degree=1, curved=True):
    reference, cells = box(count, count, *layers, degree=degree)
    r, phi = 1 + 0.6 * reference[:, 0], angle * reference[:, 1]
    points = np.column_stack([r * np.cos(phi), r * np.sin(phi), reference[:, 2:]])
    if not curved:
        nodes = cells["quad9"]
        for middle, ends in enumerate([(0, 1), (1, 2), (2, 3), (3, 0), (0, 1, 2, 3)], start=4):
            points[nodes[:, middle]] = points[nodes[:, ends]].mean(axis=1)
    # The values are those of the true surface, as a solver's boundary conditions are.
    return {"points": points, "cells": cells, "T": shell(r)}


def wave(x, y=0, z=0):
    return np.sin(2 * x + y) * np.exp(z)


WAVE = "sin(2*x + y) * exp(z)"


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("simplices", [False, True])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_interpolation_has_the_order_of_its_cells(dimension, simplices, degree):
    levels = [on_box(wave, *[n] * dimension, simplices=simplices, degree=degree) for n in (8, 2, 4)]
    found = check(results=levels, exact=WAVE)
    found.assert_passed()
    assert found.expected_order == degree + 1
    assert found.observed_order == pytest.approx(degree + 1, abs=0.1)
    assert found.levels["file"].tolist() == ["result 2", "result 3", "result 1"]


@pytest.mark.parametrize(
    ("options", "layers", "lowest"),
    [
        ({"angle": 2 * np.pi}, (), 2),
        ({}, (1,), 2),
        ({"degree": 2}, (), 3),
        ({"degree": 2}, (1,), 3),
        ({"degree": 2, "curved": False}, (), 2),
    ],
)
def test_any_part_of_the_body_and_a_polygon_round_it(options, layers, lowest):
    found = check("shell", [sector(n, *layers, **options) for n in COUNTS], parameters=THICK)
    found.assert_passed()
    assert found.expected_order == lowest


def test_a_quadratic_solver_of_the_second_order_fails_on_a_curved_mesh():
    levels = [sector(n, degree=2) for n in COUNTS]
    wrong = [level | {"T": level["T"] + 10 / n**2} for level, n in zip(levels, COUNTS, strict=True)]
    assert check("shell", wrong, parameters=THICK).verdict == "fail"


def strip(count):
    level = on_box(lambda x, _: wave(x), count, 1)
    noise = 1e-12 * np.random.default_rng(0).random(level["points"].shape)  # as a mesher leaves it
    return level | {"points": level["points"] * [1, 1e-3] + noise}


def ring(count):
    r, phi = np.meshgrid(np.linspace(1, 1.6, count + 1), np.linspace(0, 0.003, 3))
    points = np.column_stack([(r * np.cos(phi)).ravel(), (r * np.sin(phi)).ravel()])
    return {"points": points @ [[0.6, 0.8], [-0.8, 0.6]], "T": shell(r.ravel())}


def without_cells(level):
    return {name: array for name, array in level.items() if name != "cells"}


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("level", "truth"),
    [
        (strip, {"exact": "sin(2*x)"}),
        (lambda n: without_cells(strip(n)), {"exact": "sin(2*x)"}),
        (ring, {"case": "shell", "parameters": THICK}),
    ],
    ids=["cells", "table", "polar table"],
)
def test_refining_in_one_direction_does_not_double_the_order(level, truth, order):
    levels = [(made := level(n)) | {"T": made["T"] + 5 / n**order} for n in (32, 64, 128)]
    found = check(results=levels, **truth)
    assert found.observed_order == pytest.approx(order, abs=0.02)
    assert found.verdict == ("pass" if order == 2 else "fail")


def test_scattered_points_have_the_h_of_their_number():
    clouds = [np.random.default_rng(n).random((n * n, 2)) for n in (20, 40, 80)]
    levels = [{"points": x, "T": wave(*x.T) + 1 / len(x)} for x in clouds]
    check(results=levels, exact=WAVE).assert_passed()


def test_values_in_cells_pass_at_the_second_order():
    levels = []
    for n in COUNTS:
        points, cells = box(n)
        ends = points[cells["line"], 0]
        averages = -np.diff(np.cos(2 * ends)).ravel() / (2 * np.diff(ends).ravel())
        levels.append({"points": points, "cells": cells, "T": averages})
    check(results=levels, exact="sin(2*x)").assert_passed()


def test_round_off_on_fine_meshes_is_no_failure():
    """Quadratic elements hold x(1 − x)/2 exactly, so that their error grows with refinement."""
    levels = []
    for n in (1000, 3000, 9000):
        mesh = skfem.MeshLine1.init_tensor(np.linspace(0, 1, n + 1))
        basis = skfem.Basis(mesh, skfem.ElementLineP2())
        system = laplace.assemble(basis), unit_load.assemble(basis)
        values = skfem.solve(*skfem.condense(*system, D=basis.get_dofs()))
        levels.append({"x": basis.doflocs[0], "T": values})
    assert "has no order" in check(results=levels, exact="x*(1 - x)/2").reason
    check(results=levels, exact="x*(1 - x)/2").assert_passed()
    assert check(results=levels, exact="1.0001*x*(1 - x)/2").verdict == "fail"
    check(results=levels, exact="x*(1 - x)/2", tolerance=1e-6).assert_passed()


@pytest.mark.parametrize(
    ("rounded", "verdict"),
    [
        (lambda T: T.astype(np.float32), "pass"),
        (lambda T: [float(f"{value:.10g}") for value in T.astype(np.float32)], "pass"),
        (lambda T: [float(f"{value:.5g}") for value in T], "inconclusive"),
        (lambda T: T.round(3), "inconclusive"),
    ],
    ids=["float32", "float32 as text", "five digits", "three decimals"],
)
def test_the_digits_of_a_file_hide_no_mistake_and_are_taken_for_none(rounded, verdict):
    """Exact values pass only if their last digit is below 1e-5 of their range."""
    radii = [np.linspace(1, 1.6, n) for n in (14, 28, 54)]
    right, wrong = (
        check("shell", [{"r": r, "T": rounded(factor * shell(r))} for r in radii], parameters=THICK)
        for factor in (1, 1.001)
    )
    assert (right.verdict, wrong.verdict) == (verdict, "fail")
    assert "has no order" in right.reason


def test_the_tolerance_holds_between_the_nodes_too():
    level = on_box(wave, 4)
    assert check(results=level, exact=WAVE).levels["max"].item() < 1e-15
    assert check(results=level, exact=WAVE, tolerance=1e-3).verdict == "fail"


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e300])
@pytest.mark.parametrize("spoilt", [0, 2])
def test_a_solver_that_diverged_on_any_level_does_not_pass(value, spoilt):
    levels = [on_box(wave, n) for n in COUNTS]
    levels[spoilt]["T"][3] = value
    found = check(results=levels, exact=WAVE, tolerance=1e9)
    assert found.verdict == "fail"
    assert "not finite" in found.reason


def in_slab(count, at, **stamp):
    return on_box(lambda x: slab(x, at), count) | stamp


def test_the_time_comes_from_the_results_or_from_the_user():
    stamped = check("wall", [in_slab(n, 0.1, t=0.1) for n in COUNTS], parameters=SLAB)
    stamped.assert_passed()
    assert "at t = 0.1," in str(stamped)
    bare = [in_slab(n, 0.1) for n in COUNTS]
    check("wall", bare, parameters=SLAB, time=0.1).assert_passed()
    with pytest.raises(InputError, match="does not say what time"):
        check("wall", bare, parameters=SLAB)
    with pytest.raises(InputError, match="end at different times"):
        check("wall", [in_slab(8, 0.1, t=0.1), in_slab(16, 0.1, t=0.11)], parameters=SLAB)


def test_the_initial_state_passes_only_if_it_is_asked_for():
    levels = [on_box(wave, n) | {"t": 0} for n in COUNTS]
    found = check(results=levels, exact="sin(2*x) * exp(-t)")
    assert found.verdict == "inconclusive"
    assert "initial state" in found.reason
    check(results=levels, exact="sin(2*x) * exp(-t)", time=0).assert_passed()


def test_sizes_serve_a_study_of_the_time_step():
    x, steps = np.linspace(0, 1, 11), [0.05, 0.1, 0.025]
    # Backward Euler on dT/dt = −T.
    levels = [{"x": x, "T": wave(x) / (1 + step) ** (1 / step), "t": 1} for step in steps]
    study = {"results": levels, "exact": "sin(2*x) * exp(-t)"}
    check(**study, sizes=steps, order=1).assert_passed()
    assert "give the order of the scheme with --order" in check(**study, sizes=steps).reason
    with pytest.raises(InputError, match=r"same mesh size.*--sizes"):
        check(**study)


@pytest.mark.parametrize(
    ("change", "flags", "words"),
    [
        (lambda a: {"T": a["T"] + 273.15}, {}, "results seem to be in kelvin"),
        (lambda a: {"T": a["T"] - 273}, {}, "results seem to be in °C"),
        (lambda a: {"T": a["T"] + 20}, {}, "stalls at a nearly constant 20,"),
        (lambda a: {"T": a["T"] * 1.02}, {}, "The error stalls, so a different problem"),
        (lambda a: {}, {"axisymmetric": False}, "give --axisymmetric"),
    ],
)
def test_a_failure_names_its_cause(change, flags, words):
    levels = [(level := in_shell(n, height=0.2)) | change(level) for n in COUNTS]
    found = check("shell", levels, parameters=THICK, **{"axisymmetric": True} | flags)
    assert found.verdict == "fail"
    assert words in found.reason


@pytest.mark.parametrize(
    ("moved", "words"),
    [
        (lambda x: 1000 * x, "seem to be in millimetres: give --length-unit mm$"),
        (lambda x: x[:, ::-1], "x and y exchanged"),
        (lambda x: x + 5, "where the origin is"),
    ],
)
def test_points_far_outside_the_body_are_refused_with_the_cause(moved, words):
    level = in_shell(8)
    level["points"] = moved(level["points"])
    with pytest.raises(InputError, match=f"outside the body.*{words}"):
        check("shell", level, parameters=THICK, axisymmetric=True, tolerance=1e9)


def test_millimetres_in_a_body_without_bounds():
    levels = [(level := on_box(wave, n)) | {"points": 1000 * level["points"]} for n in COUNTS]
    assert "--length-unit mm" in check(results=levels, exact=WAVE).reason
    check(results=levels, exact=WAVE, length_unit="mm").assert_passed()


def test_a_unit_in_the_header_outranks_the_flag():
    r = np.linspace(1, 1.6, 9)
    table = pd.DataFrame({"R [cm]": 100 * r, "T (K)": shell(r), "note": "a"})
    check("shell", table, parameters=THICK, length_unit="mm", tolerance=1e-9).assert_passed()


def test_a_table_may_call_the_radius_of_a_wall_r():
    tube = SLAB | {"shape": "cylinder", "inner_position": 1}
    r = np.linspace(1, 2, 9)
    table = {"r": r, "z": r[::-1], "T": 100 - 80 * np.log2(r)}
    check("wall", table, parameters=tube, time=np.inf, tolerance=1e-9).assert_passed()


@pytest.mark.parametrize("stamp", [0, 1])
def test_a_steady_result_with_a_time_stamp(stamp):
    heated = SLAB | {"layers.0.source": 8, "layers.0.heat_capacity": 100}
    levels = [on_box(lambda x: 100 - 76 * x - 4 * x**2, n) | {"t": stamp} for n in COUNTS]
    found = check("wall", levels, parameters=heated)
    assert found.verdict != "pass"
    assert "--time inf" in found.reason
    check("wall", levels, parameters=heated, time=np.inf).assert_passed()


def test_a_linear_field_on_quadratic_cells():
    def level(n):
        corners = np.linspace(0, 1, n + 1)
        return on_box(lambda x: np.interp(x, corners, wave(corners)), n, degree=2)

    found = check(results=map(level, COUNTS), exact=WAVE)
    assert (found.verdict, found.expected_order) == ("pass", 2)
    assert "the field on them is linear" in found.reason
    assert check(results=map(level, COUNTS), exact=WAVE, order=3).verdict == "fail"


def test_no_cause_is_invented_where_the_nodes_are_exact():
    found = check(
        results=[on_box(lambda x, y: x * x + y * y, n, n) for n in (4, 8)], exact="x*x+y*y"
    )
    assert found.reason.endswith("a pass needs three levels. Add one.")


def test_a_masked_value_is_no_number():
    x = np.linspace(0, 1, 5)
    found = check(results={"x": x, "T": np.ma.masked_greater(x, 0.6)}, exact="x", tolerance=1)
    assert found.verdict == "fail"


def test_the_scatter_of_the_order_at_a_band_edge_is_no_failure():
    thickness, levels = built_in("plate").problem().thickness, []
    for n in (10, 20, 40):
        points, cells = box(n, degree=2)
        exact = heatproof.evaluate("plate", {"z": thickness * points[:, 0], "t": 0.5})
        levels.append({"points": thickness * points, "cells": cells, "T": exact["temperature"]})
    found = check("plate", levels, time=0.5)
    assert (found.verdict, found.observed_order < 2) == ("pass", True)
    assert check("plate", levels, time=0.5, tolerance=1e-6).verdict == "fail"
    assert check("plate", levels, time=0.501).verdict == "fail"


def test_cells_that_reach_into_the_disc_of_the_weld_are_no_failure():
    levels = []
    for n in (10, 20, 40):
        points, cells = box(n)
        r = 0.04 * points[:, 0]
        # A solver's value at the source is that at about a seventh of its first cell.
        exact = heatproof.evaluate("weld", {"r": np.maximum(r, 0.0054 / n), "t": 2})
        levels.append({"points": r, "cells": cells, "T": exact["temperature"], "t": 2})
    found = check("weld", levels)
    assert found.verdict == "inconclusive"
    assert "too near the singularity" in found.reason
    assert check("weld", levels, tolerance=1).verdict == "fail"
    assert check("weld", levels, parameters={"power": 1800}).verdict == "fail"


def table(count, rows=slice(None)):
    x = ((np.arange(count) + 0.5) / count)[rows]
    return {"x": x, "T": wave(x) + 1 / count**2}


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ([table(10), table(20), table(40, slice(32))], "different parts.*cut short"),
        ([on_box(wave, 8), on_box(wave, 16, degree=2)], "not levels of one model"),
        ([on_box(wave, 8), table(16)], "not levels of one model"),
        ([table(20), table(21)], "same mesh size"),
        ([], "no results"),
        ([np.zeros(3)], "must be a path"),
        ([{"x": [0, 1], "T": [1, 2, 3]}], "x has 2, T has 3"),
        ([{"T": [1, 2]}], "no coordinate"),
        ([{"x": [0, np.nan], "T": [1, 2]}], "not a finite number"),
        ([on_box(wave, 8) | {"T": np.zeros(5)}], "each of the 9 points, or for each of the 8"),
    ],
)
def test_what_is_no_refinement_study_is_refused(levels, words):
    with pytest.raises(InputError, match=words):
        check(results=levels, exact=WAVE, tolerance=1e9)


def test_a_failure_reads_well_in_pytest():
    found = check(results=[on_box(wave, n) for n in COUNTS], exact="sin(2.1*x)")
    assert not found
    assert repr(found).startswith("<fail: Order 0.0")
    with pytest.raises(AssertionError, match=r"(?s)^fail: Order.*rms.*result 3.*sin\(2\.1\*x\)"):
        found.assert_passed()


def test_a_mistake_at_the_nodes_is_not_hidden_by_the_lines_between_them():
    levels = [on_box(lambda x: wave(x) + 5e-5 * np.cos(9 * x), n) for n in COUNTS]
    found = check(results=levels, exact=WAVE)
    assert found.verdict == "inconclusive"
    assert "at the nodes does not fall" in found.reason


def test_a_table_of_a_higher_order_is_told_which_order_to_give():
    tables = [np.linspace(0, 1, n + 1) for n in COUNTS]
    errors = 2.0 ** -np.array([0, 3.5, 7.3])
    levels = [{"x": x, "T": wave(x) + error} for x, error in zip(tables, errors, strict=True)]
    found = check(results=levels, exact=WAVE)
    assert (found.verdict, found.reason.endswith("give --order 4.")) == ("inconclusive", True)
    check(results=levels, exact=WAVE, order=4).assert_passed()


def test_an_error_that_rings_is_no_failure_unless_it_grows():
    def level(count, power):
        x = np.linspace(0, 1, count + 1)
        ringing = (-1) ** np.arange(count + 1) * count**power
        return {"x": x, "t": 1, "T": wave(x) + 0.1 * ringing + 1 / count**2}

    study = {"exact": "t * sin(2*x)"}
    found = check(results=[level(n, -0.5) for n in (40, 80, 160)], **study)
    assert (found.verdict, "Crank–Nicolson" in found.reason) == ("inconclusive", True)
    assert check(results=[level(n, 2) for n in (40, 80, 160)], **study).verdict == "fail"
