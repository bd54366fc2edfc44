"""A form with its data on some cells or facets: its heat at the nodes, its matrix, its Jacobian."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from skfem import DiscreteField, LinearForm
from skfem.assembly.form.form import FormExtraParams

from fem.model.data import AXES, NORMAL, value_of, variables_of
from problems.arrays import Array

_DIFFERENCE_STEP = 1e-6  # for derivatives by T, as a fraction of 1 + |T|


class Region(Protocol):
    """Cells or facets with a quadrature rule. The integrands take the shape functions v and u."""

    @property
    def places(self) -> Mapping[str, ArrayLike]:
        """The coordinates of the quadrature points, and on facets their normals."""

    def interpolate(self, u: Array) -> Array: ...

    def gradient(self, u: Array) -> Array: ...

    def vector(self, integrand: Callable[[Any], Array]) -> Array: ...

    def matrix(self, integrand: Callable[[Any, Any], Array]) -> sparse.csr_array: ...


@dataclass(frozen=True)
class Term:
    """A form in the value of T. `data` has a datum, or a tuple of them, for each coefficient."""

    form: LinearForm
    region: Region
    data: Mapping[str, Any]
    time: float = 0.0
    is_nonlinear_form: bool = False

    @property
    def is_symmetric(self) -> bool:
        """Whether its Jacobian is a symmetric matrix."""
        return True

    @cached_property
    def variables(self) -> set[str]:
        return variables_of(*self.data.values())

    @property
    def is_constant(self) -> bool:
        """Whether one matrix can stand for it at all times and temperatures."""
        return not (self.is_nonlinear_form or self.variables & {"t", "T"})

    def at(self, time: float) -> "Term":
        return replace(self, time=time) if "t" in self.variables else self

    def __call__(self, u: Array) -> Array:
        return self.region.vector(self.integrand(self._field(u)))

    def matrix(self) -> sparse.csr_array:
        """Return the matrix of a constant term."""
        return self._matrix_with(self._known)

    def jacobian(self, u: Array) -> sparse.csr_array:
        """Return the derivative by the value of T, from a difference at each quadrature point."""
        field = self._field(u)
        step = _DIFFERENCE_STEP * (1 + np.abs(field))
        gradient = getattr(field, "grad", None)
        above = self.integrand(DiscreteField(field + step, gradient))
        below = self.integrand(DiscreteField(field - step, gradient))
        return self.region.matrix(lambda u, v: (above(v) - below(v)) / (2 * step) * u)

    def load(self, time: float) -> Array:
        """Return the heat that the term brings to a body at T = 0."""
        if self.variables & {*AXES, *NORMAL}:
            return -self.region.vector(self.at(time).integrand(0.0))
        return -self.at(time).integrand(0.0)(1.0) * self._unit_load

    def integrand(self, temperature: Any) -> Callable[[Any], Array]:
        """Return the form at this temperature, as a function of the test function alone."""
        w = FormExtraParams(self._coefficients(temperature), T=temperature)
        return lambda v: self.form.form(v, w)

    def _field(self, u: Array) -> Array:
        return self.region.interpolate(u)

    def _matrix_with(self, coefficients: dict[str, Any]) -> sparse.csr_array:
        return self.region.matrix(
            lambda u, v: self.form.form(v, FormExtraParams(coefficients, T=u))
        )

    def _coefficients(self, temperature: Any) -> dict[str, Any]:
        if "T" not in self.variables:
            return self._known
        variables = {**self.region.places, "t": self.time, "T": np.asarray(temperature)}
        unknown = self.data.keys() - self._known.keys()
        return self._known | {name: value_of(self.data[name], variables) for name in unknown}

    @cached_property
    def _known(self) -> dict[str, Any]:
        """The values of the data that do not depend on T."""
        variables = {**self.region.places, "t": self.time}
        return {
            name: _values_of(datum, variables)
            for name, datum in self.data.items()
            if "T" not in variables_of(datum)
        }

    @cached_property
    def _unit_load(self) -> Array:
        return self.region.vector(lambda v: 1.0 * v)


@dataclass(frozen=True)
class GradientTerm(Term):
    """A form that is linear in the gradient of T. Its coefficients may depend on T."""

    is_symmetric_form: bool = False

    @property
    def is_symmetric(self) -> bool:
        return self.is_symmetric_form and "T" not in self.variables

    def jacobian(self, u: Array) -> sparse.csr_array:
        by_gradient = self._matrix_with(self._coefficients(self.region.interpolate(u)))
        return by_gradient + super().jacobian(u) if "T" in self.variables else by_gradient

    def _field(self, u: Array) -> Array:
        return DiscreteField(self.region.interpolate(u), self.region.gradient(u))


@dataclass(frozen=True)
class NodalTerm:
    """matrix · f(T), where f is taken at the nodes and not at quadrature points.

    Across a melting front this keeps the equations monotone, which quadrature points do not.
    """

    function: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    matrix: sparse.csr_array
    nodes: Array  # of the cells that the matrix was assembled on
    is_symmetric: bool

    def at(self, time: float) -> "NodalTerm":
        return self

    def __call__(self, u: Array) -> Array:
        return self.matrix @ self._at_nodes(self.function, u)

    def jacobian(self, u: Array) -> sparse.csr_array:
        matrix = self.matrix
        entries = matrix.data * self._at_nodes(self.slope, u)[matrix.indices]
        return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)

    def _at_nodes(self, function: Callable[[Array], Array], u: Array) -> Array:
        values = np.zeros(len(u))
        values[self.nodes] = function(u[self.nodes])
        return values


def _values_of(datum: Any, variables: Mapping[str, ArrayLike]) -> Any:
    """Evaluate a datum. The components of a vector come first, as scikit-fem has them."""
    if isinstance(datum, tuple):
        return np.array(np.broadcast_arrays(*(value_of(each, variables) for each in datum)))
    return value_of(datum, variables)
