"""Our meshes and assembly give what scikit-fem's own functions give."""

from dataclasses import replace

import numpy as np
import pytest
import skfem

from fem import forms
from fem.model import Material, Surface
from fem.solver.space.body import Body
from fem.solver.space.mapping import CellMapping
from fem.solver.space.quadrature import CellQuadrature, SurfaceQuadrature
from fem.solver.space.terms import GradientTerm, Term
from meshes.structured import box_sides, line, mapped, name_sides
from problems.formulas import parse_formula
from problems.geometry import volume_weight
from tests.fem.solver.bodies import body_of, in_space

NODES = np.array([0.0, 0.2, 0.7, 1.0])
SHAPES = [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex]


def box(shape):
    return shape.init_tensor(*[NODES] * shape.elem.refdom.dim())


def bend(x):
    return x + 0.1 * np.sin(2 * x[::-1] + x)


def bent(shape, curved):
    return mapped(box(shape), bend, curved=curved, sides=box_sides("left", "right"))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_mapped_mesh_has_the_nodes_and_sides_that_scikit_fem_gives(shape):
    mesh, straight = bent(shape, curved=True), box(shape).with_defaults()
    assert mesh.doflocs == pytest.approx(bend(type(mesh).from_mesh(straight).doflocs), abs=1e-14)
    for copy in (mesh, replace(mesh)):
        for name in ("left", "right"):
            expected = straight.facets[:, straight.boundaries[name]]
            assert np.array_equal(copy.facets[:, copy.boundaries[name]], expected)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_mapping_serves_a_basis_of_scikit_fem(shape):
    mesh = bent(shape, curved=True)
    ours, plain = (
        skfem.CellBasis(mesh, mesh.elem(), mapping, intorder=2)
        for mapping in (CellMapping(mesh), None)
    )
    assert ours.dx == pytest.approx(plain.dx)
    assert ours.basis[1][0].grad == pytest.approx(plain.basis[1][0].grad)


@pytest.fixture(
    params=[
        (shape, curved, geometry)
        for shape, geometries in [
            (skfem.MeshLine1, ["plane", "axisymmetric", "spherical"]),
            *((shape, ["plane", "axisymmetric"]) for shape in SHAPES[:2]),
            *((shape, ["plane"]) for shape in SHAPES[2:]),
        ]
        for curved in {False, shape is not skfem.MeshLine1}
        for geometry in geometries
    ],
    ids=lambda param: f"{param[0].__name__}-{param[1]}-{param[2]}",
)
def space(request):
    shape, curved, geometry = request.param
    mesh = line(NODES, ("left", "right")) if shape is skfem.MeshLine1 else bent(shape, curved)
    mesh = mesh.with_subdomains({"body": np.arange(1, min(mesh.nelements, 6))})
    return body_of(mesh, 2, geometry=geometry)


def coefficients(x):
    """Every coefficient that a form may ask for, each different and varying from point to point."""
    names = [
        "heat_capacity",
        "enthalpy",
        "conductivity",
        "source",
        "source_slope",
        "flux",
        "film",
        "ambient",
    ]
    names += ["emissivity", "surroundings", "absolute_zero", "resistance"]
    return {name: number + np.cos(x[0]) for number, name in enumerate(names, start=2)}


@pytest.mark.parametrize("where", ["cells", "facets"])
def test_the_quick_assembly_gives_what_scikit_fem_makes_of_every_form(space, where):
    element, geometry, dimension = space.basis.elem, space.geometry, space.mesh.dim()
    if where == "cells":
        quick = CellQuadrature(space.basis, geometry, 4, space.mesh.subdomains["body"])
        plain = skfem.CellBasis(space.mesh, element, intorder=4, elements="body")
    else:
        quick = SurfaceQuadrature(space.basis, geometry, 12, space.mesh.boundaries["right"])
        plain = skfem.FacetBasis(space.mesh, element, intorder=12, facets="right")
    assert space.basis.doflocs == pytest.approx(plain.doflocs, abs=1e-14)
    x = np.asarray(plain.global_coordinates())
    plain.dx = plain.dx * volume_weight(geometry, x)
    u, change = 300 + 50 * np.sin(3 * plain.doflocs).prod(axis=0), np.cos(plain.doflocs[0])

    for name, form in vars(forms).items():
        uses_gradient = "conduction" in name or name == "advection"
        if not isinstance(form, skfem.LinearForm) or (uses_gradient and where == "facets"):
            continue
        ours, theirs = (coefficients(at) | {"velocity": 1 + at} for at in (quick.points, x))
        if name == "anisotropic_conduction":
            ours["conductivity"] = np.eye(dimension) + 0.3
            theirs["conductivity"] = np.multiply.outer(ours["conductivity"], np.ones_like(x[0]))
        term = (GradientTerm if uses_gradient else Term)(form, quick, ours)
        heat, above, below = (
            form.assemble(plain, T=T, **theirs) for T in (u, u + change / 100, u - change / 100)
        )
        assert term(u) == pytest.approx(heat, abs=1e-9 * abs(heat).max()), name
        slope = 50 * (above - below)
        assert term.jacobian(u) @ change == pytest.approx(slope, abs=1e-6 * abs(slope).max()), name


def test_both_assemblies_give_one_heat_balance_and_its_jacobian(space):
    def formula(text):
        return parse_formula(text, ["x", "t", "T", "nx"])

    material = Material(
        conductivity=formula("2 + T/100 + x"),
        heat_capacity=formula("3 + T/50"),
        source=formula("x*t"),
        source_slope=-2.0,
        velocity=(formula("1 + x*t"), 2.0, -1.0)[: space.mesh.dim()],
    )
    surface = Surface(flux=formula("5*nx"), film=formula("T/10"), ambient=20.0, emissivity=0.5)
    model = replace(space.model, materials={"body": material}, surfaces={"right": surface})
    quick, plain = (Body(model, 2, 6, by_scikit_fem=which).system() for which in (False, True))
    u, change = 300 + 50 * np.sin(3 * space.basis.doflocs[0]), np.cos(space.basis.doflocs[-1])

    assert quick.load(2.0) == pytest.approx(plain.load(2.0), abs=1e-9)
    assert not quick.is_symmetric
    for name in ("storage", "conduction"):
        ours, theirs = (getattr(system, name).at(2.0) for system in (quick, plain))
        assert ours(u) == pytest.approx(theirs(u), abs=1e-7)
        slope = 50 * (ours(u + change / 100) - ours(u - change / 100))
        for operator in (ours, theirs):
            assert operator.jacobian(u) @ change == pytest.approx(
                slope, abs=1e-6 * abs(slope).max()
            )


def test_data_that_are_constant_in_time_are_integrated_once():
    asked = []

    def flux(x):
        asked.append(x)
        return 6 * x[1] ** 2

    body = body_of(name_sides(skfem.MeshTri().refined(), ("left", "right")), 2)
    load = body.system({"left": Surface(flux=in_space(flux))}).load
    assert [load(time).sum() for time in (0.0, 1.0)] == pytest.approx([2, 2])
    assert len(asked) == 1
