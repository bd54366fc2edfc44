"""The terms of one material."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.bugs.solver.cells import Patch, scaled_rows
from benchmarks.bugs.solver.data import Load, Table
from benchmarks.bugs.solver.switches import Switches
from benchmarks.bugs.solver.terms import Term, linear, pointwise, supplied
from problems.arrays import Array

_MELTING = ("latent_heat", "melting_temperature", "melting_range")


class MaterialTerms:
    def __init__(self, model: dict[str, Any], data: dict[str, Any], switches: Switches) -> None:
        self._model, self._data, self._switches = model, data, switches
        self._first, self._start = model["materials"][0], model["initial_temperature"]
        self._is_transient = bool(model["time_steps"])
        cells = np.array(model["mesh"]["cells"])[data["cells"]]
        self._patch = Patch(model, model["mesh"]["cell_type"], cells, switches)

    def losses(self) -> Iterator[Term]:
        yield self._conduction()
        yield from self._sources()
        if any(self._data.get("velocity") or ()) and not self._switches.on("velocity-ignored"):
            yield self._advection()

    def storage(self) -> Term:
        on, pick, patch, data = self._switches.on, self._switches.pick, self._patch, self._data
        capacity, weights = self._capacity(), patch.weights("capacity-lacks-r")
        melting = max(self._model["materials"], key=lambda each: each["latent_heat"])
        data = (
            melting
            if on("all-materials-melt", melting["latent_heat"] > data["latent_heat"])
            else data
        )
        latent, solidus, width = (data[key] for key in _MELTING)
        if latent and on("latent-heat-only-on-heating", self._start > solidus + width):
            latent = 0
        if latent and on("no-latent-heat-with-capacity-in-T", capacity.varies):
            latent = 0
        if not (latent or capacity.varies):
            mass = patch.mass(capacity.values[0] * weights)
            return linear(sparse.diags_array(mass.diagonal()) if on("lumped-by-diagonal") else mass)
        sensible: Callable[[Array], Array] = capacity.integral
        if on("enthalpy-is-c-times-T", capacity.varies):
            sensible = lambda T: capacity(T) * T  # noqa: E731
        top, latent_weights = 1.0, weights
        if latent:
            solidus = pick("melting-range-centred", solidus, solidus - width / 2)
            solidus = pick("melting-point-is-liquidus", solidus, solidus - width)
            latent = pick("latent-heat-in-kilojoules", latent, latent / 1000)
            top = pick("melted-share-not-clipped", top, np.inf)
            latent_weights = patch.weights("latent-heat-lacks-r")

        def stored(T: Array) -> Array:
            melted = np.clip((T - solidus) / (width or 1), 0, top)
            return weights * sensible(T) + latent_weights * latent * melted

        return pointwise(patch, lambda T, row: stored(T))

    def _capacity(self) -> Table:
        on, datum = self._switches.on, self._data["heat_capacity"]
        datum = self._switches.pick(
            "capacity-of-first-material", datum, self._first["heat_capacity"]
        )
        table = Table(datum, self._switches)
        if on("capacity-lacks-density"):
            table.values /= 7800
        if on("capacity-at-initial-T", table.varies):
            table.freeze(self._start)
        if on("capacity-table-in-kelvin", table.varies):
            table.places -= 273.15
        return table

    def _conduction(self) -> Term:
        on, patch = self._switches.on, self._patch
        datum = self._data["conductivity"]
        datum = self._switches.pick(
            "conductivity-of-first-material", datum, self._first["conductivity"]
        )
        weights, gradients = patch.weights("conduction-lacks-r"), patch.gradients
        if isinstance(datum, list):
            tensor = self._tensor(np.array(datum))
            fluxes = [
                sum(k * each for k, each in zip(row, gradients, strict=True) if k) for row in tensor
            ]
            pairs = zip(gradients, fluxes, strict=True)
            return linear(sum(scaled_rows(test, weights).T @ flux for test, flux in pairs))
        table = Table(datum, self._switches)
        if table.varies and on("one-table-for-all-layers", len(self._model["materials"]) > 1):
            tables = [each["conductivity"] for each in self._model["materials"]]
            table = Table([each for each in tables if isinstance(each, dict)][-1], self._switches)
        if on("conductivity-at-initial-T", table.varies):
            table.freeze(self._start)
        if on("conductivity-table-in-kelvin", table.varies):
            table.places -= 273.15
        if on("conductivity-frozen-in-transients", table.varies and self._is_transient):
            table.freeze(self._start)
        tests = [each.T.tocsr() for each in gradients]
        to_points = (
            patch.first_node if on("conductivity-of-first-node", table.varies) else patch.values
        )

        def stiffness(factors: Array) -> sparse.csr_array:
            return sum(
                test @ scaled_rows(each, factors)
                for test, each in zip(tests, gradients, strict=True)
            )

        if not table.varies:
            return linear(stiffness(table.values[0] * weights))
        if on("conductivity-outside-divergence"):
            unit = stiffness(weights)
            return Term(
                lambda u, row: table(u) * (unit @ u),
                lambda u, row: sparse.diags_array(table(u)) @ unit,
            )

        def heat(u: Array, row: int) -> Any:
            factors = weights * table(to_points @ u)
            return sum(
                test @ (factors * (each @ u)) for test, each in zip(tests, gradients, strict=True)
            )

        return Term(heat, lambda u, row: stiffness(weights * table(to_points @ u)))

    def _tensor(self, given: Array) -> Array:
        pick, size = self._switches.pick, len(given)
        if given.ndim == 1:
            given = pick("kz-is-ky", given, given[[0, 1, 1][:size]])
            given = pick("conductivities-in-reverse", given, given[::-1])
            given = pick("kx-along-every-axis", given, given[[0] * size])
            return np.diag(pick("conductivities-averaged", given, np.full(size, given.mean())))
        diagonal = np.diag(np.diag(given))
        given = pick("matrix-cut-to-diagonal", given, diagonal)
        given = pick("matrix-upper-triangle", given, np.triu(given))
        given = pick("matrix-turned-backwards", given, 2 * diagonal - given)
        if self._switches.on("matrix-xz-and-yz-exchanged", size == 3):
            given[[0, 1], 2] = given[2, [0, 1]] = given[[1, 0], 2]
        return given

    def _sources(self) -> Iterator[Term]:
        switches, patch, data = self._switches, self._patch, self._data
        on, datum = switches.on, data["source"]
        if not isinstance(self._first["source"], dict):
            datum = switches.pick("source-of-first-material", datum, self._first["source"])
        source = Load(self._model, data, datum).with_bugs(
            switches, "source-frozen", "source-uniform"
        )
        if source and not on("no-source-in-transients", self._is_transient):
            weights = patch.weights("source-lacks-r") * switches.pick("source-sign", 1, -1)
            weights *= switches.pick("source-3-percent-high", 1, 1.03)
            if on("source-not-divided-by-k", isinstance(data["conductivity"], float)):
                weights *= data["conductivity"]
            if on("source-columns-in-cell-order", source.in_space):
                source.nodes = np.array(list(dict.fromkeys(patch.rows.ravel())))
            at_one_node = on("source-of-first-node", source.in_space)
            matrix = patch.tests @ scaled_rows(
                patch.first_node if at_one_node else patch.values, weights
            )
            yield supplied(lambda row: matrix @ source.at(row))

        slope = data["source_slope"]
        if slope and not on("no-slope-in-transients", self._is_transient):
            slope = switches.pick("slope-sign", slope, -slope)
            matrix_of_slope = patch.mass(slope * patch.weights("slope-lacks-r"))
            everywhere = partial(np.full, matrix_of_slope.shape[0])
            if on("slope-times-kelvin", self._model["absolute_zero"]):
                yield supplied(lambda row: matrix_of_slope @ everywhere(273.15))
            if on("slope-at-initial-T"):
                yield supplied(lambda row: matrix_of_slope @ everywhere(self._start))
            else:
                yield linear(-matrix_of_slope)

    def _advection(self) -> Term:
        switches, patch, data = self._switches, self._patch, self._data
        on, capacity = switches.on, self._capacity()
        velocity = [Load(self._model, data, each) for each in data["velocity"]]
        velocity = [each.with_bugs(switches, "velocity-frozen") for each in velocity]
        if on("velocity-x-and-y-exchanged"):
            velocity[:2] = velocity[1::-1]
        if on("velocity-lacks-z", len(velocity) == 3):
            velocity.pop()
        weights = patch.weights("advection-lacks-r") * switches.pick("velocity-sign", 1, -1)
        if on("advection-lacks-capacity"):
            capacity.values[:] = 1
        is_by_parts = on("advection-by-parts-without-outflow")

        def factors(u: Array, row: int) -> list[Array]:
            carried = weights * capacity(patch.values @ u)
            return [carried * (patch.values @ each.at(row)) for each in velocity]

        def jacobian(u: Array, row: int) -> sparse.csr_array:
            matrix = patch.tests @ sum(map(scaled_rows, patch.gradients, factors(u, row)))
            return -matrix.T if is_by_parts else matrix

        def heat(u: Array, row: int) -> Any:
            pairs = list(zip(patch.gradients, factors(u, row), strict=False))
            if is_by_parts:
                return -sum(each.T @ (factor * (patch.values @ u)) for each, factor in pairs)
            return patch.tests @ sum(factor * (each @ u) for each, factor in pairs)

        if capacity.varies or any(each.in_time for each in velocity):
            return Term(heat, jacobian)
        return linear(jacobian(np.zeros(patch.values.shape[1]), 0))
