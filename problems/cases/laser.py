"""A long cylinder under a Gaussian beam, whose properties step with temperature."""

from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import PositiveFloat, model_validator
from scipy.special import erf

from problems.arrays import Array, Points
from problems.bands import Bands, check_bands
from problems.errors import InputError
from problems.parameters import parameter
from problems.problem import Problem
from problems.units import DIFFERENCE


class Laser(Problem):
    title = "Long cylinder heated by a Gaussian beam"
    equation = "(λ(T)/a) ∂T/∂t = div(λ(T) grad T) for r < b, where T is the rise in temperature"
    conditions = (
        "λ ∂T/∂r = q γ cos φ exp(−K (b² sin²φ + z²)) at r = b for |φ| < π/2",
        "∂T/∂r = 0 at r = b on the dark half",
        "γ is that of the temperature at the centre of the spot (r = b, φ = 0, z = 0)",
        "T = 0 at t = 0, and far along the axis",
    )
    citation = (
        'I. M. Makhorkin and A. P. Senyk, "Solution of the nonlinear heat conduction problem for a '
        'circular cylinder heated by a normally distributed energy flux" (in Ukrainian), 1989'
    )
    coordinates = ("r", "phi", "z", "t")

    radius: float = parameter(0.005, "m", "b, radius of the cylinder", gt=0)
    diffusivity: float = parameter(5e-6, "m²/s", "a, the same in every band", gt=0)
    concentration: float = parameter(
        2.5e5, "1/m²", "K: the beam falls to 1/e at 1/√K from its axis", gt=0
    )
    flux: float = parameter(4e7, "W/m²", "q, intensity on the axis of the beam", gt=0)
    thresholds: tuple[float, ...] = parameter(
        (300.0, 600.0, 900.0),
        DIFFERENCE,
        "rises in temperature at which one band gives way to the next",
    )
    conductivity: tuple[PositiveFloat, ...] = parameter(
        (17.0, 22.0, 26.0, 30.0), "W/(m K)", "λ in each band"
    )
    absorptivity: tuple[PositiveFloat, ...] = parameter(
        (0.30, 0.34, 0.38, 0.42), "", "γ in each band; it must not fall"
    )
    end_time: float = parameter(2.0, "s", "how long the studies follow the heating", gt=0)

    @model_validator(mode="after")
    def _has_valid_bands(self) -> Self:
        check_bands(
            self.thresholds, 0.0, conductivity=self.conductivity, absorptivity=self.absorptivity
        )
        if max(self.absorptivity) > 1:
            raise InputError(
                "absorptivity is the absorbed fraction of the beam, so it cannot be "
                f"{max(self.absorptivity):g}: give values up to 1"
            )
        steps = zip(self.thresholds, pairwise(self.absorptivity), strict=True)
        for threshold, (below, above) in steps:
            if above < below:
                raise InputError(
                    f"absorptivity falls from {below:g} to {above:g} at {threshold:g} K. The spot "
                    "would cool below that threshold as soon as it reached it, so neither value "
                    "could hold. Give values that rise or stay level"
                )
        return self

    @model_validator(mode="after")
    def _has_workable_scales(self) -> Self:
        for name in ("radius", "diffusivity", "concentration", "flux"):
            if not 1e-30 <= (value := getattr(self, name)) <= 1e30:
                raise InputError(f"{name} must be from 1e-30 to 1e30 in SI units, not {value:g}")
        return self

    @property
    def beta(self) -> float:
        """Kb², which is large for a narrow beam."""
        return self.concentration * self.radius**2

    @property
    def time_scale(self) -> float:
        """b²/a (s). Time in this unit is the Fourier number U."""
        return self.radius**2 / self.diffusivity

    @property
    def kirchhoff(self) -> Bands:
        return Bands(self.thresholds, self.conductivity)

    @property
    def intercepted_power(self) -> float:
        """The part of the beam (W) that meets the cylinder."""
        return float(self.flux * np.pi / self.concentration * erf(np.sqrt(self.beta)))

    def reach(self, time: Array | float) -> Array:
        """Return the z (m) beyond which the rise is under e⁻¹⁶ of that at z = 0."""
        return np.asarray(4 * np.sqrt(1 / self.concentration + 4 * self.diffusivity * time))

    def linearised(self) -> Self:
        """Return the same beam on a material that keeps the properties of its first band."""
        return self.replace(
            thresholds=(), conductivity=self.conductivity[:1], absorptivity=self.absorptivity[:1]
        )

    @property
    def size(self) -> float:
        """The radius of the spot, or that of the cylinder if the beam is the wider."""
        return float(min(self.radius, self.concentration**-0.5))

    def describe_body(self) -> str:
        return f"0 ≤ r ≤ {self.radius:g} m, at any phi and z"

    def nearest_inside(self, points: Points) -> Points:
        return {"r": np.clip(points["r"], 0, self.radius), "phi": points["phi"], "z": points["z"]}

    def require_steady_state(self) -> None:
        raise InputError(
            "the cylinder loses no heat, so it has no steady state: give a finite time t"
        )
