import ctypes
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from fem.solver.conduction import solve_steady
from meshes.structured import rectangle
from meshes.writing import NamedMesh, write_vtu
from problems.formulas import parse_formula
from tests.fem.solver.bodies import body_of, held, in_space

SOLUTIONS = {
    "constant source": ("x^2 + 3*y", {}),
    "transient": (
        "300 + 50*sin(pi*x)*cos(2*y)*exp(z - t/3)",
        {"conductivity": "10 + T/100 + x*y", "heat_capacity": "4e6*(1 + T/1000)"},
    ),
    "axisymmetric": (
        "besselj(0, 3*x)*cos(y)*exp(-t)",
        {"conductivity": "1 + T^2/2", "axisymmetric": True},
    ),
    "advection": ("sin(x)*cos(y)", {"velocity": "2*y, atan2(t, x)", "conductivity": "1 + T, 2"}),
    "matrix": ("exp(x*y)", {"conductivity": [[2, 1], [1, 3]]}),
    "sphere": ("cos(2*x)*exp(-t)", {"spherical": True}),
    "awkward numbers": ("x^(2/3)/7 + 1e30*(x/10)^30 + 2^x + (x - 2)^-3 + e*sqrt(2)/sqrt(x)", {}),
    "underflow": ("exp(-800)*x + x^2*y + erfc(30)*y^3 + 1e-200*exp(-500)*y + 1e-320*x*y", {}),
    "every function": (
        "tan(x) + cot(y) + asin(x*y) + acos(y/2) + atan2(y, x) + sinh(x)*cosh(y) + tanh(x/y)"
        " + asinh(x) + acosh(2 + y) + atanh(x/2) + ln(x)*log10(y) + erf(x)*erfc(t) + bessely(1, y)",
        {"conductivity": "2 + atan(T) + abs(x - 0.5)"},
    ),
}
POINTS = dict(zip("xyzt", np.random.default_rng(1).uniform(0.1, 0.9, (4, 6)), strict=True))


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"{tool} is not installed")


def run(*command, folder, stdin=None):
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module", params=SOLUTIONS)
def example(request):
    """A solution, points as rows, and for each the temperature, the source and the gradient."""
    formula, options = SOLUTIONS[request.param]
    solution = heatproof.manufacture(formula, **options)
    at = {name: POINTS[name].copy() for name in solution.variables}
    if options.get("axisymmetric") or options.get("spherical"):
        at["x"][0] = 0.0
    answers = np.vstack(
        [solution.temperature(**at), solution.source(**at), solution.gradient(**at)]
    )
    assert np.isfinite(answers).all()
    return solution, np.array(list(at.values())).T, answers.T


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_the_source_balances_the_equation_by_numerical_differentiation(axisymmetric):
    solution = heatproof.manufacture(
        "2 + cos(x)*exp(y - t)",
        conductivity="T^2 + y",
        heat_capacity="3*T + x",
        axisymmetric=axisymmetric,
    )
    point = x, y, t = 0.3, 0.7, 0.2

    def temperature(x, y, t):
        return 2 + mpmath.cos(x) * mpmath.exp(y - t)

    def divergence(order):
        def flow(x, y, t):
            slope = mpmath.diff(temperature, (x, y, t), order)
            return x**axisymmetric * (temperature(x, y, t) ** 2 + y) * slope

        return mpmath.diff(flow, point, order) / x**axisymmetric

    stored = (3 * temperature(*point) + x) * mpmath.diff(temperature, point, (0, 0, 1))
    source = stored - divergence((1, 0, 0)) - divergence((0, 1, 0))
    gradient = [float(mpmath.diff(temperature, point, order)) for order in [(1, 0, 0), (0, 1, 0)]]
    assert solution.source(x=x, y=y, t=t) == pytest.approx(float(source), rel=1e-12)
    assert solution.gradient(x=x, y=y, t=t) == pytest.approx(gradient, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "options", "by_hand"),
    [
        ("sin(x)*cos(y)", {"velocity": "2,0"}, "2*cos(x)*cos(y) + 2*sin(x)*cos(y)"),
        ("x^2*y^2", {"conductivity": "2,3"}, "-4*y^2 - 6*x^2"),
        ("x^2*y^2", {"conductivity": "[[2,1],[1,3]]"}, "-4*y^2 - 6*x^2 - 8*x*y"),
        ("x*y", {"conductivity": np.array([[2, 1], [1, 3]]), "velocity": (1, 0)}, "y - 2"),
        ("x^3", {"spherical": True}, "-12*x"),
    ],
)
def test_the_sources_of_the_further_terms(formula, options, by_hand):
    source = heatproof.manufacture(formula, **options).source(**POINTS)
    assert_allclose(source, parse_formula(by_hand, "xy")(**POINTS))


def test_the_source_has_its_limit_on_the_axis():
    solution = heatproof.manufacture("besselj(0, 3*x)", conductivity=2, axisymmetric=True)
    x = np.array([0, 1e-12, 0.5])
    assert_allclose(solution.source(x=x), 18 * solution.temperature(x=x))


@pytest.mark.parametrize("formula", ["x + y", "log(x)"])
def test_a_formula_that_is_not_level_on_the_axis_gets_a_warning(formula):
    with pytest.warns(heatproof.HeatproofWarning, match="away from x = 0"):
        heatproof.manufacture(formula, axisymmetric=True)


def test_the_python_agrees(example):
    solution, points, answers = example
    module = {}
    exec(solution.code("python"), module)
    found = [module[name](*points.T) for name in ("temperature", "source", "gradient")]
    assert_allclose(np.vstack(found).T, answers, rtol=1e-11)
    assert module["source"](*points[0].tolist()) == pytest.approx(answers[0, 1])


@needs("gcc")
def test_the_c_compiles_and_agrees(example, tmp_path):
    solution, points, answers = example
    Path(tmp_path, "solution.c").write_text(solution.code("c"))
    strict = ["-std=c99", "-pedantic", "-Wall", "-Werror"]
    run("gcc", *strict, "-shared", "-fPIC", "solution.c", "-o", "c.so", "-lm", folder=tmp_path)
    library = ctypes.CDLL(str(tmp_path / "c.so"))
    library.temperature.restype = library.source.restype = ctypes.c_double

    for point, expected in zip(points, answers, strict=True):
        arguments = list(map(ctypes.c_double, point))
        slope = (ctypes.c_double * (len(expected) - 2))()
        library.gradient(*arguments, slope)
        found = [library.temperature(*arguments), library.source(*arguments), *slope]
        assert_allclose(found, expected, rtol=1e-11)


@needs("gfortran")
def test_the_fortran_compiles_and_agrees(example, tmp_path):
    solution, points, answers = example
    names = ", ".join(solution.variables)
    program = f"""
        use manufactured
        double precision :: {names}
        do n = 1, {len(points)}
          read *, {names}
          print '(5es26.17e3)', temperature({names}), source({names}), gradient({names})
        end do
        end
    """
    Path(tmp_path, "main.f90").write_text(solution.code("fortran") + program)
    run("gfortran", "-std=f2008", "-Werror", "main.f90", "-o", "main", folder=tmp_path)
    rows = "".join(" ".join(map(str, point)) + "\n" for point in points)
    printed = run("./main", folder=tmp_path, stdin=rows)
    assert_allclose(np.loadtxt(printed.splitlines()), answers, rtol=1e-11)


@needs("gcc")
@needs("gfortran")
@pytest.mark.parametrize(("language", "compiler"), [("c", "gcc"), ("fortran", "gfortran")])
def test_the_code_of_a_case_file_compiles_whatever_its_names(language, compiler, tmp_path):
    Path(tmp_path, "awkward.toml").write_text(
        'case = "body"\n[materials."2-ü"]\nboxes = [{ x = [0, 1], y = [0, 1] }]\nconductivity = 2\n'
        'exact = "x*y"\n[surfaces."2-ö"]\nwhere = [{ x = 0 }]\ntemperature = "exact"\n'
        "[surfaces.top]\nwhere = [{ y = 1 }]\n",
        encoding="utf-8",
    )
    file = Path(tmp_path, "solution.c" if language == "c" else "solution.f90")
    file.write_text(heatproof.manufacture(tmp_path / "awkward.toml").code(language))
    run(compiler, "-c", file.name, folder=tmp_path)
    assert "top_flux" in file.read_text()


@needs("pdflatex")
def test_the_latex_compiles(tmp_path):
    body = "".join(
        heatproof.manufacture(formula, **options).code("latex")
        for formula, options in SOLUTIONS.values()
    )
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    Path(tmp_path, "page.tex").write_text(f"{start}\n{body}\\end{{document}}\n")
    run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex", folder=tmp_path)
    assert r"Q &= -2 \\" in body


@needs("sh")
def test_the_printed_command_judges_a_solver_that_uses_the_printed_code(cli):
    formula = "-cos(2 * x)\n * exp(y)"
    printed = cli("manufacture", "--conductivity", "3", "--axisymmetric", "--", formula).out
    module, sides = {}, ("axis", "rim", "bottom", "top")
    exec(printed, module)
    source = in_space(lambda x: module["source"](*x[:2]))
    surfaces = dict.fromkeys(sides[1:], held(in_space(lambda x: module["temperature"](*x[:2]))))
    for cells in (8, 16, 32):
        grid = rectangle(*2 * [np.linspace(0, 1, cells + 1)], sides)
        field = solve_steady(
            body_of(grid, 1, surfaces, "axisymmetric", conductivity=3.0, source=source)
        )
        mesh = NamedMesh.of(grid, 1)
        write_vtu(Path(f"n{cells}.vtu"), mesh.x, [mesh.cells], {"T": field.values})

    (line,) = (line for line in printed.splitlines() if "heatproof check" in line)
    program = f'heatproof() {{ {shlex.quote(sys.executable)} -m heatproof "$@"; }}'
    script = f"{program}; {line.removeprefix('#').replace('FILE...', 'n*.vtu')}"
    done = subprocess.run(["sh", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "pass" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sin(x"], "malformed"),
        (["x*r"], "unknown variable 'r'"),
        (["__import__('os').getcwd()"], "only numbers"),
        (["abs(x - 1/2)"], "two derivatives"),
        (["x", "--conductivity", "2 + sign(x)"], "kinks and jumps"),
        (["sin(1e200*x)"], "enormous"),
        (["x", "--conductivity", "1 + t"], "conductivity: cannot use"),
        (["x", "--conductivity", "0"], "must be positive"),
        (["x*t", "--heat-capacity", "-1 - T^2"], "heat capacity must be positive"),
        (["0", "--conductivity", "1/T"], "not finite, like 1/0"),
        (["x^2*z", "--axisymmetric"], "leave out z"),
        (["x*y", "--spherical"], "leave out y and z"),
        (["x", "--spherical", "--axisymmetric"], "choose one"),
        (["x*y", "--velocity", "1,2,3"], "the velocity has 3 components"),
        (["x*y", "--conductivity", "1,2,3"], "one for each of those axes"),
        (["x*y", "--conductivity", "1,-2"], "must be positive"),
        (["x*y", "--conductivity", "[[2,1],[0,3]]"], "must be symmetric"),
        (["x*y", "--conductivity", "[[1,2],[2,1]]"], "positive definite"),
        (["x*y", "--conductivity", "[[1,0],[0]]"], "must be square"),
        (["body.toml", "--spherical"], "leave out the option spherical"),
        (["x", "--language", "fortan"], "Did you mean 'fortran'"),
        (["besseli(0, x)", "--language", "c"], "C has no besseli"),
        (["besselj(0.3, x)", "--language", "fortran"], "whole orders"),
    ],
)
def test_bad_input_gets_one_clear_message(refuses, arguments, words):
    refuses(["manufacture", *arguments], words)


def test_a_forgotten_time_is_an_error():
    with pytest.raises(heatproof.InputError, match="takes x, t by name"):
        heatproof.manufacture("x*t").source(x=1.0)


@pytest.mark.parametrize(
    "formula", ["((x+y+2)^24+1)^24", "((((((x+2)^24+1)^24+1)^24+1)^24+1)^24+1)^24"]
)
def test_towers_of_powers_are_not_expanded(formula):
    with pytest.warns(heatproof.HeatproofWarning, match="on the axis"):
        heatproof.manufacture(formula, axisymmetric=True)


@pytest.mark.filterwarnings("error")
def test_a_slope_that_cancels_on_the_axis_is_level():
    solution = heatproof.manufacture("x*((y+1)^2 - y^2 - 2*y - 1) + x^2", axisymmetric=True)
    assert solution.source(x=0, y=0.3) == pytest.approx(-4)


def test_an_enormous_source_is_refused(refuses):
    product = "*".join(f"sin({number}*x + y)" for number in range(1, 100))
    refuses(["manufacture", product], "100,000 symbols")
