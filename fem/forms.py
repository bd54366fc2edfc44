"""The heat equation in weak form, with one scikit-fem form for each term.

Inside each material, with the enthalpy H, the conductivity K and the heat capacity C,

    ∂H/∂t + C velocity·grad T = div(K grad T) + source + source_slope·T,

and a surface that is not held takes in

    flux + film (ambient − T) + emissivity σ [(surroundings − Z)⁴ − (T − Z)⁴].

Multiply by a test function v and integrate by parts. Each form below is then the heat that one
term takes from the body at the temperature `w.T`, and together they add up to zero. The storage
enters by its rate of change. In a body of revolution every integral has the weight 2πr or 4πr².

These forms are the only statement of the equation. `fem.solver.space.terms` derives the matrices
and Newton's Jacobians from them.
"""

from typing import Any

from skfem import DiscreteField, LinearForm
from skfem.helpers import dot, grad, mul

from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array


@LinearForm
def storage(v: DiscreteField, w: Any) -> Array:
    return w.heat_capacity * w.T * v


@LinearForm
def enthalpy(v: DiscreteField, w: Any) -> Array:
    """The storage where the capacity depends on T. Differencing H itself conserves energy."""
    return w.enthalpy * v


@LinearForm
def conduction(v: DiscreteField, w: Any) -> Array:
    return w.conductivity * dot(grad(w.T), grad(v))


@LinearForm
def anisotropic_conduction(v: DiscreteField, w: Any) -> Array:
    return dot(mul(w.conductivity, grad(w.T)), grad(v))


@LinearForm
def advection(v: DiscreteField, w: Any) -> Array:
    return w.heat_capacity * dot(w.velocity, grad(w.T)) * v


@LinearForm
def source(v: DiscreteField, w: Any) -> Array:
    return -w.source * v


@LinearForm
def source_in_temperature(v: DiscreteField, w: Any) -> Array:
    return -w.source_slope * w.T * v


@LinearForm
def flux(v: DiscreteField, w: Any) -> Array:
    return -w.flux * v


@LinearForm
def film(v: DiscreteField, w: Any) -> Array:
    return w.film * (w.T - w.ambient) * v


@LinearForm
def radiation(v: DiscreteField, w: Any) -> Array:
    surface, surroundings = w.T - w.absolute_zero, w.surroundings - w.absolute_zero
    # The fourth power keeps its sign, so that the loss rises with any trial temperature.
    return w.emissivity * STEFAN_BOLTZMANN * (surface * abs(surface) ** 3 - surroundings**4) * v


@LinearForm
def contact(v: DiscreteField, w: Any) -> Array:
    """Here `w.T` and v are the jumps from one side of the contact to the other."""
    return w.T * v / w.resistance
