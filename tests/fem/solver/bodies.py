"""Short ways to state a Model in the solver's tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.model import Material, Model, Surface
from fem.solver.space.body import Body


def body_of(mesh, degree, surfaces=None, geometry="plane", contacts=(), **material):
    materials = {"body": Material(**{"conductivity": 1.0} | material)}
    model = Model(
        mesh=mesh,
        geometry=geometry,
        materials=materials,
        surfaces=surfaces or {},
        contacts=contacts,
    )
    return Body(model, degree)


def held(temperature):
    return Surface(temperature=temperature)


@dataclass(frozen=True)
class Function:
    """A datum from a function of the positions x, of shape (3, ...), and the time."""

    function: Any
    used: tuple = ("x", "y", "z", "t")

    def __call__(self, x, y, z, t=0.0):
        return self.function(np.array(np.broadcast_arrays(x, y, z)), t)


def in_space(function):
    return Function(lambda x, _: function(x), ("x", "y", "z"))
