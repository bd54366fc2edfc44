"""A small solver of one's own, judged by heatproof: first as it is, and then with a mistake.

    python examples/check_your_solver.py

It solves the case `shell`, λ (T'' + T'/r) + w₀ (1 + b T) = 0, by central differences.
"""

import numpy as np

import heatproof

DATA = {
    "inner_radius": 1.0,
    "outer_radius": 1.6,
    "conductivity": 47.4,
    "source": 1000.0,
    "source_slope": 0.1,
    "inner_temperature": 100.0,
    "outer_temperature": 10.0,
}


def solve(cells: int, source: float) -> dict[str, np.ndarray]:
    """The radii of the nodes, and the temperature at each."""
    r, step = np.linspace(DATA["inner_radius"], DATA["outer_radius"], cells + 1, retstep=True)
    matrix, load = np.eye(cells + 1), np.full(cells + 1, -source)
    load[[0, -1]] = DATA["inner_temperature"], DATA["outer_temperature"]
    for node in range(1, cells):
        second = np.array([1, -2, 1]) / step**2
        first = np.array([-1, 0, 1]) / (2 * step)
        matrix[node, node - 1 : node + 2] = DATA["conductivity"] * (second + first / r[node])
        matrix[node, node] += source * DATA["source_slope"]
    return {"r": r, "T": np.linalg.solve(matrix, load)}


def judged(source: float) -> "heatproof.CheckResult":
    levels = [solve(cells, source) for cells in (10, 20, 40)]
    return heatproof.check("shell", levels, parameters=DATA)


def test_the_solver_converges() -> None:
    """All that a test suite needs."""
    judged(DATA["source"]).assert_passed()


if __name__ == "__main__":
    print("With the right source:", judged(DATA["source"]), sep="\n", end="\n\n")
    print("With a source that is 2 % too high:", judged(1.02 * DATA["source"]), sep="\n")
