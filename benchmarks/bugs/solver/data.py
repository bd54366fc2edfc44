"""The loads and the properties of model.json."""

from typing import Any

import numpy as np

from benchmarks.bugs.solver.switches import Switches
from problems.arrays import Array


class Load:
    """A number, or values with a row for each time and a column for each node of its owner."""

    def __init__(self, model: dict[str, Any], owner: dict[str, Any], datum: Any) -> None:
        self.values = np.atleast_2d(datum["values"] if isinstance(datum, dict) else float(datum))
        self.nodes, self._size = np.array(owner["nodes"]), len(model["mesh"]["nodes"])
        self.in_time, self.in_space = (count > 1 for count in self.values.shape)

    def __bool__(self) -> bool:
        return bool(self.values.any())

    def with_bugs(self, switches: Switches, frozen: str = "", uniform: str = "") -> "Load":
        """Apply the bugs of these names, which read only the first row or the first column."""
        if frozen and switches.on(frozen, self.in_time):
            self.values = self.values[:1]
        if uniform and switches.on(uniform, self.in_space):
            self.values = self.values[:, :1]
        return self

    def at(self, row: int) -> Array:
        """Return a value for each node of the mesh."""
        values = np.zeros(self._size)
        values[self.nodes] = self.values[min(row, len(self.values) - 1)]
        return values


class Table:
    """A property that is linear in T between its rows, and constant beyond them."""

    def __init__(self, datum: Any, switches: Switches) -> None:
        self.varies = isinstance(datum, dict)
        rows = np.array(datum["table"] if self.varies else [[0, datum]], dtype=float)
        if switches.on("table-first-two-rows", len(rows) > 2):
            rows = rows[:2]
        if switches.on("table-end-rows-only", len(rows) > 2):
            rows = rows[[0, -1]]
        if switches.on("table-read-as-steps", self.varies):
            rows = np.column_stack([rows[:, 0].repeat(2)[1:], rows[:, 1].repeat(2)[:-1]])
        if switches.on("table-extrapolated", self.varies):
            rows = np.vstack([_beyond(rows[0], rows[1]), rows, _beyond(rows[-1], rows[-2])])
        self.places, self.values = rows.T.copy()

    def freeze(self, temperature: float) -> None:
        self.places, self.values = np.zeros(1), self(np.array([temperature]))

    def __call__(self, temperature: Array) -> Array:
        return np.interp(temperature, self.places, self.values)

    def integral(self, temperature: Array) -> Array:
        places, values = self.places, self.values
        areas = np.cumsum([0, *(np.diff(places) * (values[1:] + values[:-1]) / 2)])
        row = np.maximum(np.searchsorted(places, temperature) - 1, 0)
        return areas[row] + (temperature - places[row]) * (values[row] + self(temperature)) / 2


def _beyond(end: Array, neighbour: Array) -> Array:
    """Continue a table's line for ten of its lengths, or until the value is nearly 0."""
    change = end - neighbour
    return end + change * (min(10, -0.95 * end[1] / change[1]) if change[1] < 0 else 10)
