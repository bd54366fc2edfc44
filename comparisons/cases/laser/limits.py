"""What is known without a mesh: the heat balance, the half-space and the linear material."""

import numpy as np
import pandas as pd

from analytic.laser.kernel import kernel, switching_times
from analytic.laser.series import series
from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import LevelErrors, judge
from comparisons.cases.laser.elements import FRACTIONS, LEVELS, at_centre, run
from comparisons.studies.case import grid
from comparisons.studies.columns import limit_study
from comparisons.studies.kirchhoff import kirchhoff_study
from comparisons.studies.outcome import Outcome, measured, within
from meshes.spacing import gauss_rule, graded, joined
from problems.arrays import Array
from problems.cases.laser import Laser
from problems.errors import NotApplicableError

# Of the heat absorbed: ten times the tolerance at which the kernel is integrated over the body.
_ENERGY_TOLERANCE = 1e-4


def energy(laser: Laser, refine: int) -> Outcome:
    """Check that each method stores the heat that it absorbed, by its own switching times."""
    elements = run(laser, LEVELS[-1] + refine)
    rows = [
        ("fem", time, _absorbed(laser, elements.switch_times, time), stored)
        for time, stored in zip(laser.end_time * FRACTIONS, elements.stored_heat, strict=True)
    ]
    absorbed = _absorbed(laser, switching_times(laser), laser.end_time)
    rows.append(("kernel", laser.end_time, absorbed, _stored_by_kernel(laser)))
    table = pd.DataFrame(rows, columns=["method", "t", "absorbed", "stored"])
    table["imbalance"] = table["stored"] / table["absorbed"] - 1
    what = f"Of {absorbed:.4g} J absorbed, the largest fraction that is unaccounted for"
    return within(
        table, table["imbalance"], _ENERGY_TOLERANCE, what, units={"absorbed": "J", "stored": "J"}
    )


def half_space(laser: Laser, refine: int) -> Outcome:
    """Check that two terms in 1/√β leave a remainder of order 2, in the linear material."""
    s, beta = 4.0, np.array([1e2, 1e3, 1e4])  # s is the time, as 4Kat
    time = s / (4 * laser.concentration * laser.diffusivity)
    radii = np.sqrt(beta / laser.concentration)
    cylinders = [laser.linearised().replace(radius=radius, end_time=time) for radius in radii]
    found = np.concatenate(
        [at_centre(kernel, cylinder, np.array([time])) for cylinder in cylinders]
    )

    scale = laser.flux * laser.absorptivity[0] * radii / laser.conductivity[0]
    flat = scale * np.arctan(np.sqrt(s)) / np.sqrt(np.pi * beta)
    curved = flat + scale * (np.log1p(s) + s / (1 + s)) / (16 * beta)
    sizes, remainders = beta**-0.5, np.abs(found - curved)
    temperatures = {"kernel": found, "half_space": flat, "with_curvature": curved}
    table = pd.DataFrame(
        {"radius": radii, "beta": beta, **temperatures, "excess_percent": 100 * (found / flat - 1)}
        | {"remainder": remainders, "order": observed_orders(sizes, remainders)}
    )
    expected = Orders.exactly(2)
    judgement = judge(LevelErrors(sizes.tolist(), remainders.tolist(), remainders[-1]), expected)
    reason = (
        f"A cylinder of 100 spot radii is {table['excess_percent'].iloc[-1]:.3g} % hotter than the "
        f"half-space. What the curvature leaves unexplained falls with order "
        f"{table['order'].iloc[-1]:.2f}, expected {expected}."
    )
    units = {"radius": "m", "remainder": "K"} | dict.fromkeys(temperatures, "K")
    return Outcome(
        table, judgement.verdict, reason, remainders[-1], judgement.observed_order, expected, units
    )


def kirchhoff_map(laser: Laser, refine: int) -> Outcome:
    return kirchhoff_study(laser.kirchhoff, 0.0, laser.thresholds, laser.conductivity)


def series_limit(laser: Laser, refine: int) -> Outcome:
    """Hold the series to the kernel where it converges fast: inside a body with no switch."""
    linear = Laser().linearised()
    r, phi, z, t = grid(r=[linear.radius / 2], phi=[0, 1], z=[0], t=[linear.end_time]).values()
    summed = {"series": series(linear, r, phi, z, t)}
    return limit_study(kernel(linear, r, phi, z, t), summed, "Halfway to the axis")


def linear_material(laser: Laser, refine: int) -> Outcome:
    if not laser.thresholds:
        raise NotApplicableError("the material is linear already")
    times, bands = laser.end_time * FRACTIONS, len(laser.conductivity)
    materials = {
        "banded": laser,
        "constant_conductivity": laser.replace(conductivity=laser.conductivity[:1] * bands),
        "constant_absorptivity": laser.replace(absorptivity=laser.absorptivity[:1] * bands),
        "linear": laser.linearised(),
    }
    centres = {name: at_centre(kernel, material, times) for name, material in materials.items()}
    table = pd.DataFrame({"t": times, **centres})
    table["linear_percent"] = 100 * (table["linear"] / table["banded"] - 1)

    last = table.iloc[-1] - centres["banded"][-1]
    finding = (
        f"With the first band's properties throughout, the centre ends {last['linear']:+.3g} K "
        f"from its {centres['banded'][-1]:.4g} K. A constant conductivity alone makes that "
        f"{last['constant_conductivity']:+.3g} K, and a constant absorptivity "
        f"{last['constant_absorptivity']:+.3g} K."
    )
    error = float(np.abs(centres["linear"] - centres["banded"]).max())
    return measured(table, finding, error=error, units=dict.fromkeys(centres, "K"))


def _absorbed(laser: Laser, switch_times: Array, time: float) -> float:
    durations = np.diff(np.minimum([0, *switch_times, time], time))
    return laser.intercepted_power * float(durations @ laser.absorptivity[: len(durations)])


def _stored_by_kernel(laser: Laser) -> float:
    """Integrate the heat over the body. The capacity is λ/a, so its density is ∫λ dT over a."""
    b, time = laser.radius, laser.end_time
    skin = min(laser.size, np.sqrt(laser.diffusivity * time)) / 8
    lit = graded(0, np.pi / 2, laser.size / b, 1, 0)
    rules = {
        "r": gauss_rule(graded(b, 0, skin, 1, 0), 8),
        "phi": gauss_rule(joined(lit, np.pi * np.array([0.5, 0.6, 1])), 8),
        "z": gauss_rule(graded(0, float(laser.reach(time)), laser.concentration**-0.5, 0.7, 0), 8),
    }
    points = grid(**{name: nodes for name, (nodes, _) in rules.items()}, t=[time])
    volumes = np.einsum("i,j,k->ijk", *(weights for _, weights in rules.values())).ravel()
    temperature = kernel(laser, *points.values(), tolerance=1e-5).temperature
    density = laser.kirchhoff.integral(temperature) / laser.diffusivity
    return 4 * float((points["r"] * volumes) @ density)
