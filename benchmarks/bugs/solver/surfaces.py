"""The terms of the surfaces and the contacts."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.bugs.solver.cells import Patch
from benchmarks.bugs.solver.data import Load, Table
from benchmarks.bugs.solver.switches import Switches
from benchmarks.bugs.solver.terms import Term, linear, pointwise, supplied
from problems.arrays import Array


class SurfaceTerms:
    """A surface that is not held."""

    def __init__(self, model: dict[str, Any], data: dict[str, Any], switches: Switches) -> None:
        self._model, self._data, self._switches = model, data, switches
        self._patch = Patch(model, model["mesh"]["facet_type"], data["facets"], switches)

    def flux(self) -> list[Term]:
        switches, on = self._switches, self._switches.on
        flux = self._load("flux").with_bugs(switches, "flux-frozen", "flux-uniform")
        if not flux or on("film-replaces-flux", self._data["film"]):
            return []
        weights = self._patch.weights("flux-lacks-r") * switches.pick("flux-sign", 1, -1)
        conductivity = self._model["materials"][0]["conductivity"]
        if on("flux-taken-as-gradient", isinstance(conductivity, float)):
            weights *= conductivity
        if on("flux-final-from-the-start", flux.in_time):
            flux.values = flux.values[-1:]
        mass = self._patch.mass(weights)
        return [supplied(lambda row: mass @ flux.at(row))]

    def film(self) -> list[Term]:
        if not self._data["film"]:
            return []
        switches, patch = self._switches, self._patch
        weights, film = patch.weights("film-lacks-r"), self._coefficient("film", "film-frozen")
        ambient = self._load("ambient").with_bugs(switches, "ambient-frozen")
        last = [each["ambient"] for each in self._model["surfaces"] if each["film"]][-1]
        if switches.on("ambient-of-last-film", last != self._data["ambient"]):
            ambient.values = Load(self._model, self._data, last).values[:, :1]
        if switches.on("ambient-left-out"):
            ambient.values = np.zeros((1, 1))
        if not isinstance(self._data["film"], dict):
            mass = patch.mass(weights * self._data["film"])
            return [linear(mass), supplied(lambda row: mass @ ambient.at(row))]
        is_stale = switches.on("film-matrix-not-rebuilt", "t" in self._data["film"]["variables"])
        at_mean = switches.on("film-at-mean-temperature", _is_in_T(self._data["film"]))

        def density(T: Array, row: int) -> Array:
            outside = patch.values @ ambient.at(row)
            h = film((T + outside) / 2 if at_mean else T, row)
            return weights * ((film(T, 0) if is_stale else h) * T - h * outside)

        return [pointwise(patch, density)]

    def radiation(self) -> list[Term]:
        data, on, pick = self._data, self._switches.on, self._switches.pick
        if not data["emissivity"] or on("film-replaces-radiation", data["film"]):
            return []
        patch, emissivity = self._patch, self._coefficient("emissivity")
        weights = patch.weights("radiation-lacks-r") * self._model["stefan_boltzmann"]
        uses_ambient = on(
            "radiation-to-ambient", data["film"] and data["ambient"] != data["surroundings"]
        )
        outside = self._load("ambient" if uses_ambient else "surroundings")
        outside.with_bugs(self._switches, "surroundings-frozen")
        zero = pick("radiation-in-celsius", self._model["absolute_zero"], 0.0)
        zero = pick(
            "radiation-always-adds-273",
            zero,
            -273.15 if zero == self._model["absolute_zero"] else zero,
        )
        outer_zero = pick("surroundings-in-celsius", zero, 0.0)
        power = pick("emissivity-squared", pick("black-body", 1, 0), 2)
        start = self._model["initial_temperature"] - zero
        is_linearised = on("radiation-linearised-once")

        def density(T: Array, row: int) -> Array:
            inner, outer = T - zero, patch.values @ outside.at(row) - outer_zero
            difference = inner * np.abs(inner) ** 3 - outer**4
            if is_linearised:
                difference = (start**2 + outer**2) * (start + outer) * (inner - outer)
            return weights * emissivity(T, row) ** power * difference

        return [pointwise(patch, density)]

    def _load(self, key: str) -> Load:
        return Load(self._model, self._data, self._data[key])

    def _coefficient(self, key: str, frozen: str = "") -> Callable[[Array, int], Array]:
        if _is_in_T(self._data[key]):
            table = Table(self._data[key], self._switches)
            if self._switches.on(f"{key}-at-initial-T"):
                table.freeze(self._model["initial_temperature"])
            return lambda T, row: table(T)
        load = self._load(key).with_bugs(self._switches, frozen)
        at_points = lru_cache(2)(lambda row: self._patch.values @ load.at(row))
        return lambda T, row: at_points(row)


def _is_in_T(datum: Any) -> bool:
    return isinstance(datum, dict) and "T" in datum["variables"]


def held_temperature(model: dict[str, Any], data: dict[str, Any], switches: Switches) -> Load:
    load = Load(model, data, data["temperature"]).with_bugs(switches, "held-frozen", "held-uniform")
    if switches.on("held-one-step-late", load.in_time):
        load.values = np.vstack([load.values[:1], load.values[:-1]])
    if switches.on("held-in-space-or-time-not-both", load.in_space and load.in_time):
        load.values = load.values[:, :1]
    if switches.on("held-columns-in-facet-order", load.in_space):
        load.nodes = np.array(list(dict.fromkeys(np.ravel(data["facets"]))))
    return load


def contact_term(model: dict[str, Any], data: dict[str, Any], switches: Switches) -> Term:
    near, far = (Patch(model, model["mesh"]["facet_type"], f, switches) for f in data["facets"])
    conductance = switches.pick(
        "resistance-as-conductance", 1 / data["resistance"], data["resistance"]
    )
    conductance = switches.pick("contact-counted-twice", conductance, 2 * conductance)
    if switches.on("contact-perfect-in-transients", model["time_steps"]):
        conductance *= 1e6
    weights = sparse.diags_array(conductance * near.weights("contact-lacks-r"))
    jump = near.values - far.values
    if switches.on("contact-facets-in-reverse", len(near.rows) > 1):
        jump = near.values - far.values[::-1]
    tests = -far.tests if switches.on("contact-heats-one-side-only") else jump.T
    return linear(tests @ weights @ jump)
