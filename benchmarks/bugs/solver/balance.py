"""The heat balance of a whole model, solved by Newton's method and BDF2."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from benchmarks.bugs.solver.data import Load
from benchmarks.bugs.solver.materials import MaterialTerms
from benchmarks.bugs.solver.surfaces import SurfaceTerms, contact_term, held_temperature
from benchmarks.bugs.solver.switches import Switches
from benchmarks.bugs.solver.terms import Term
from problems.arrays import Array

_TOLERANCE = 1e-7  # K, of a correction
_MOST_ITERATIONS = 60
# The Jacobian is renewed if a correction is more than this share of the one before.
_SLOW = 0.25


class Balance:
    def __init__(self, model: dict[str, Any], switches: Switches) -> None:
        self._model, self._switches = model, switches
        self._size = len(model["mesh"]["nodes"])
        materials = [MaterialTerms(model, each, switches) for each in model["materials"]]
        self._storage = [each.storage() for each in materials if model["time_steps"]]
        self._losses = [term for each in materials for term in each.losses()]
        self._losses += [contact_term(model, each, switches) for each in model["contacts"]]
        self._held: dict[str, Load] = {}
        self._on_surfaces: dict[str, dict[str, list[Term]]] = {}
        for data in model["surfaces"]:
            self._add_surface(data)
        self._free = self._free_nodes()
        self._is_linear = all(term.is_linear for term in (*self._storage, *self._losses))
        self._solvers: dict[float, Callable[[Array], Array]] = {}
        self._storing = np.zeros(self._size)  # W at each node, at the end

    def solve(self) -> Array:
        model, on = self._model, self._switches.on
        start = model["initial_temperature"]
        if not model["time_steps"]:
            return self._iterate(np.full(self._size, start), 0, 0.0, self._storing)
        u = np.full(self._size, self._switches.pick("start-at-zero", start, 0.0))
        if model.get("initial_field") and not on("initial-field-ignored"):
            u[:] = model["initial_field"]
            u = self._switches.pick("initial-field-averaged", u, np.full_like(u, u.mean()))

        lengths = np.diff([0, *model["time_steps"]])
        lengths = self._switches.pick("all-steps-as-the-first", lengths, 0 * lengths + lengths[0])
        lengths = self._switches.pick("steps-evenly-spaced", lengths, 0 * lengths + lengths.mean())
        lengths = lengths[:-1] if on("last-step-missing") else lengths
        ratios = np.append(0, lengths[1:] / lengths[:-1])  # a ratio of 0 gives backward Euler
        ratios = self._switches.pick("weights-of-equal-steps", ratios, np.sign(ratios))
        ratios = self._switches.pick("backward-euler", ratios, 0 * ratios)
        before, stored, lag = u, [self._total(self._storage, u, 0)] * 2, on("loads-of-the-old-time")
        for row, (length, ratio) in enumerate(zip(lengths, ratios, strict=True), start=1):
            rate = (1 + 2 * ratio) / (1 + ratio) / length
            past = ((1 + ratio) * stored[1] - ratio**2 / (1 + ratio) * stored[0]) / length
            before, u = u, self._iterate(u + ratio * (u - before), row - lag, rate, past)
            stored = [stored[1], self._total(self._storage, u, 0)]
            self._storing = rate * stored[1] - past
        return u

    def heat_flows(self, u: Array) -> dict[str, float]:
        on, row = self._switches.on, len(self._model["time_steps"])
        reactions, flows = self._storing + self._total(self._losses, u, row), {}
        if on("reactions-after-rows-are-replaced"):
            reactions[:] = 0
        for name, load in self._held.items():
            flows[name], reactions[load.nodes] = reactions[load.nodes].sum(), 0
        for name, terms in self._on_surfaces.items():
            kept = [kind for kind in terms if terms[kind] and not on(f"flows-lack-{kind}")]
            flows[name] = -sum(self._total(terms[kind], u, row).sum() for kind in kept)
        factor = self._switches.pick("flows-outwards", 1.0, -1.0)
        angle = {"axisymmetric": 2 * np.pi, "spherical": 4 * np.pi}.get(self._model["geometry"], 1)
        factor = self._switches.pick("flows-per-radian", factor, factor / angle)
        if on("held-flows-outwards"):
            flows |= {name: -flows[name] for name in self._held}
        return {name: float(factor * flow) for name, flow in flows.items()}

    def _add_surface(self, data: dict[str, Any]) -> None:
        model, switches = self._model, self._switches
        if data["temperature"] is not None:
            self._held[data["name"]] = held_temperature(model, data, switches)
            return
        surface = SurfaceTerms(model, data, switches)
        terms = {"flux": surface.flux(), "film": surface.film(), "radiation": surface.radiation()}
        last_film = next((each for each in reversed(model["surfaces"]) if each["film"]), None)
        if switches.on("only-the-last-film", data["film"] and data is not last_film):
            terms["film"] = []
        self._on_surfaces[data["name"]] = terms
        self._losses += [term for each in terms.values() for term in each]

    def _free_nodes(self) -> Array:
        model, on, is_free = self._model, self._switches.on, np.full(self._size, True)
        for load in self._held.values():
            is_free[load.nodes] = False
        for data in model["surfaces"]:
            is_loaded = any(self._on_surfaces.get(data["name"], {}).values())
            if on("loaded-face-frees-held-nodes", is_loaded and not is_free[data["nodes"]].all()):
                is_free[data["nodes"]] = True
        on_axis = np.array(model["mesh"]["nodes"])[:, 0] == 0
        if on("axis-is-held", model["geometry"] != "plane" and on_axis.any()):
            is_free[on_axis] = False
        return np.flatnonzero(is_free)

    def _iterate(self, u: Array, row: int, rate: float, past: Array) -> Array:
        """Solve rate·storage(u) − past + losses(u) = 0 at the free nodes."""
        on, free, u = self._switches.on, self._free, u.copy()
        for load in self._held.values():
            u[load.nodes] = load.at(row)[load.nodes]

        def residual(u: Array) -> Array:
            stored = rate * self._total(self._storage, u, row) - past
            return (stored + self._total(self._losses, u, row))[free]

        stops_early = on("one-iteration", not self._is_linear)
        tolerance = 20.0 if on("loose-iteration", not self._is_linear) else _TOLERANCE
        key = float(f"{rate:.9g}")
        if on(
            "matrix-kept-when-step-changes",
            self._is_linear and row > 2 and key not in self._solvers,
        ):
            key = list(self._solvers)[-1]
        left, previous = residual(u), np.inf
        for _ in range(_MOST_ITERATIONS):
            if key not in self._solvers:
                self._solvers[key] = self._solver(u, row, rate)
            change = np.zeros(self._size)
            change[free] = -self._solvers[key](left)
            size = np.abs(change).max()
            if self._is_linear or stops_early or not size > tolerance:
                return u + change
            if size > _SLOW * previous:
                del self._solvers[key]
            for share in 0.5 ** np.arange(8):
                after = residual(u + share * change)
                if after @ after < left @ left:
                    break
            u, left, previous = u + share * change, after, size
        return u

    def _solver(self, u: Array, row: int, rate: float) -> Callable[[Array], Array]:
        matrix: Any = sum(term.jacobian(u, row) for term in self._losses if term.jacobian)
        matrix += sum(rate * term.jacobian(u, row) for term in self._storage if term.jacobian)
        matrix = sparse.csc_array(matrix[self._free][:, self._free])
        if self._switches.on("loose-linear-solver", self._is_linear and not rate):
            return lambda right: linalg.bicgstab(matrix, right, rtol=1e-2)[0]
        if self._switches.on("linear-solver-stops-at-30", self._is_linear and not rate):
            return lambda right: linalg.cg(matrix, right, rtol=1e-12, maxiter=30)[0]
        options = {"SymmetricMode": True}
        return linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options=options).solve

    def _total(self, terms: Iterable[Term], u: Array, row: int) -> Array:
        return sum((term.heat(u, row) for term in terms), np.zeros(self._size))
