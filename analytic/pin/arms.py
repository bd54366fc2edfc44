"""The arms of the rod. Each draws the heat Y·(temperature of its base) − g from the core."""

from dataclasses import dataclass

import numpy as np

from analytic.rod.span import End, Span
from problems.arrays import Array
from problems.cases.pin import Arm, Pin
from problems.errors import NotApplicableError
from problems.surfaces import INSULATED, FixedTemperature


@dataclass(frozen=True)
class FinArm:
    """An arm that obeys the rod equation (9), with any tip: conditions (20) and (26) to (28)."""

    pin: Pin
    arm: Arm

    def admittance_and_drive(self, s: Array) -> tuple[Array, Array]:
        """Return Y (W/K) and g (W)."""
        per_degree, rest = self.profile(s, 0.0)
        conductance = self.pin.rod_conductivity * self.pin.section
        return -conductance * per_degree[1], conductance * rest[1]

    def profile(self, s: Array, x: Array | float) -> tuple[Array, Array]:
        """Return T and its slope at x from the base: per degree of the base, and with it at 0."""
        pin, side = self.pin, self.arm.side
        beta = 2 * side.film / (pin.rod_conductivity * pin.rod_radius)
        gamma_squared = beta + s / pin.rod_diffusivity
        far_from_ends = beta * side.ambient / gamma_squared if beta else 0.0
        tip = End.of(self.arm.tip, pin.rod_conductivity)

        span = Span(self.arm.length, End(1.0, 0.0, 0.0), tip)
        from_base, from_tip = span.responses(gamma_squared, x)
        rest = tip.load(far_from_ends) * from_tip - far_from_ends * from_base
        rest[0] += far_from_ends
        return from_base, rest


@dataclass(frozen=True)
class LumpedArm:
    """A short arm in the condition (21): linear up to a held tip, uniform to an insulated one."""

    pin: Pin
    arm: Arm

    def admittance_and_drive(self, s: Array) -> tuple[Array, Array]:
        pin, arm = self.pin, self.arm
        film = 2 * np.pi * pin.rod_radius * arm.length * arm.side.film  # A
        loss = film + pin.rod_heat_capacity * pin.section * arm.length * s  # A + Cs
        if not isinstance(arm.tip, FixedTemperature):
            return loss, np.full_like(loss, film * arm.side.ambient)
        conductance = pin.rod_conductivity * pin.section / arm.length  # 1/R₁
        drive = (conductance - loss / 6) * arm.tip.temperature + film / 2 * arm.side.ambient
        return conductance + loss / 3, drive

    def profile(self, s: Array, x: Array | float) -> tuple[Array, Array]:
        one, tip = np.ones_like(s * x), self.arm.tip
        uniform = np.array([one, 0 * one])
        if not isinstance(tip, FixedTemperature):
            return uniform, 0 * uniform
        rising = np.array([x * one, one]) / self.arm.length
        return uniform - rising, tip.temperature * rising


def arms_of(pin: Pin, *, lumped: bool) -> list[FinArm | LumpedArm]:
    """Return the models of the upper and the lower arm."""
    if lumped and not (isinstance(pin.upper_tip, FixedTemperature) and pin.lower_tip == INSULATED):
        raise NotApplicableError(
            "the lumped condition (21) needs a held upper_tip, { temperature = … }, and an "
            "insulated lower_tip, { flux = 0 }. The method thin-plate takes any tips"
        )
    return [LumpedArm(pin, arm) if lumped else FinArm(pin, arm) for arm in pin.arms]
