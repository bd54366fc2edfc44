"""The solver against manufactured solutions, and against a published benchmark."""

import numpy as np
import pytest
import skfem

import heatproof
from analytic.values import Values
from comparisons.accuracy.orders import Orders
from comparisons.studies.refinement import SampledLevel, refinement_study
from fem.model import Surface
from fem.solver.conduction import solve_steady, solve_transient
from fem.solver.time.steps import Steps
from meshes.structured import name_sides, rectangle
from problems.formulas import parse_formula
from tests.fem.solver.bodies import Function, body_of, held, in_space

SIDES = ("left", "right", "bottom", "top", "back", "front")
PROFILES = {1: "cos(2*x)", 2: "cos(2*x)*exp(y/2)", 3: "cos(2*x)*exp(y/2)*cos(z - 1/3)"}
FILM, END = 4.0, 0.2


class Trial:
    """A unit box with a film at x = 1, a flux at x = 0, and its other sides held."""

    def __init__(self, formula, nonlinear, weight="plane", slip=1.0):
        laws = {"conductivity": "2 + T^2/2", "heat_capacity": "3 + T"}
        self.solution = heatproof.manufacture(
            formula,
            **laws if nonlinear else {"conductivity": 2, "heat_capacity": 3},
            axisymmetric=weight == "axisymmetric",
        )
        self.geometry = weight
        self.dimension = len(set(self.solution.variables) - {"t"})
        self.conductivity = (lambda u: 2 + u**2 / 2) if nonlinear else (lambda _: 2.0)

        def source(x, time):
            return slip * self.solution.source(**self.at(x, time))

        self.material = {"conductivity": 2.0, "heat_capacity": 3.0}
        if nonlinear:
            self.material = {name: parse_formula(law, ["T"]) for name, law in laws.items()}
        self.material["source"] = Function(source)
        self.material["initial_field"] = in_space(lambda x: self.temperature(x, 0.0))

    def at(self, x, time):
        return dict(zip("xyz"[: self.dimension], x, strict=False), t=time)

    def temperature(self, x, time):
        return self.solution.temperature(**self.at(x, time))

    def exact(self, x, time):
        gradient = self.solution.gradient(**self.at(x, time))
        return Values(self.temperature(x, time), gradient=gradient)

    def flux_along_x(self, x, time):
        return -self.conductivity(self.temperature(x, time)) * self.exact(x, time).slope

    def solve(self, cells, degree, step=END / 4):
        kind = (skfem.MeshLine1, skfem.MeshTri1, skfem.MeshTet1)[self.dimension - 1]
        box = kind.init_tensor(*self.dimension * [np.linspace(0, 1, cells + 1)])
        sides = SIDES[: 2 * self.dimension]
        ambient = Function(lambda x, t: self.temperature(x, t) - self.flux_along_x(x, t) / FILM)
        surfaces = dict.fromkeys(sides[2:], held(Function(self.temperature))) | {
            "left": Surface(flux=Function(self.flux_along_x)),
            "right": Surface(film=FILM, ambient=ambient),
        }
        is_steady = "t" not in self.solution.variables
        material = self.material | {"initial_field": None} if is_steady else self.material
        body = body_of(name_sides(box, sides), degree, surfaces, self.geometry, **material)
        return (
            [solve_steady(body)] if is_steady else solve_transient(body, [END], Steps(step)).fields
        )

    def study(self, degree):
        cells = {1: (8, 16, 32), 2: (4, 8, 16), 3: (4, 6, 8) if degree == 1 else (2, 3, 4)}
        steps = END / (16 if self.dimension < 3 else 4)
        planned = cells[self.dimension]
        return refinement_study(
            lambda n: SampledLevel.of(self.solve(n, degree, steps)),
            planned,
            self.exact,
            Orders.of_degree(degree),
            spare=range(planned[-1] + 1, planned[-1] + 4),
        )


def formula(dimension, transient):
    return f"1 + x/2 + {PROFILES[dimension]}" + transient * "*exp(-t)"


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("nonlinear", [False, True], ids=["constant", "nonlinear"])
@pytest.mark.parametrize("transient", [False, True], ids=["steady", "transient"])
@pytest.mark.parametrize("dimension", PROFILES)
def test_the_error_falls_at_its_theoretical_order(dimension, transient, nonlinear, degree):
    outcome = Trial(formula(dimension, transient), nonlinear).study(degree)
    assert outcome.observed_order == pytest.approx(degree + 1, abs=0.25)
    assert outcome.table["h1_order"].iloc[-1] == pytest.approx(degree, abs=0.25)


@pytest.mark.parametrize("dimension", [1, 2])
def test_so_it_does_about_an_axis(dimension):
    trial = Trial(f"1 + {PROFILES[dimension]}*exp(-t)", True, "axisymmetric")
    assert trial.study(2).observed_order == pytest.approx(3, abs=0.25)


def test_a_source_that_is_one_percent_high_fails():
    assert Trial(formula(2, True), True, slip=1.01).study(2).verdict == "fail"


@pytest.mark.parametrize("nonlinear", [False, True], ids=["constant", "nonlinear"])
def test_steps_with_data_that_change_in_time_keep_at_least_order_three(nonlinear):
    """Stiff problems with such data cost the scheme up to one of its four orders."""
    trial = Trial("2 + (1 + x)*sin(10*t)/2", nonlinear)
    outcome = refinement_study(
        lambda n: SampledLevel.of(trial.solve(2, 4, END / n), END / n),
        (16, 32, 64),
        trial.exact,
        Orders.exactly(4),
    )
    assert 2.75 < outcome.observed_order < 4.25


def test_the_nafems_t4_plate_reaches_its_published_target():
    mesh = rectangle(np.linspace(0, 0.6, 37), np.linspace(0, 1, 61), SIDES[:4])
    cooled = Surface(film=750.0, ambient=0.0)
    surfaces = {"bottom": held(100.0), "right": cooled, "top": cooled}
    field = solve_steady(body_of(mesh, 2, surfaces, conductivity=52.0))
    assert field.at(np.array([[0.6], [0.2]]))[0][0] == pytest.approx(18.25, abs=0.005)
