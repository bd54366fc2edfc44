"""Finer and finer runs until two agree. Their difference gives the error estimate."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analytic.batches import in_batches
from analytic.values import Values
from analytic.wall.panels import Panels
from analytic.wall.spectral.balance import Balance
from analytic.wall.spectral.energy import energy_error
from analytic.wall.spectral.grid import Grid
from analytic.wall.spectral.loads import Schedule, before_breaks, reachable_range
from analytic.wall.spectral.modes import follow_modes, suits_modes
from analytic.wall.spectral.radau import march
from analytic.wall.spectral.solution import Solution
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.cases.wall.validity import require_valid_loads
from problems.errors import UnsolvedError, warn
from problems.peaks import spans_a_peak, steep_peaks


@dataclass(frozen=True)
class Resolution:
    degree: int
    splits: int  # each panel is cut into this many
    step_tolerance: float


@dataclass(frozen=True)
class Plan:
    tolerance: float  # as a fraction of the largest rise
    runs: tuple[Resolution, ...]


_SMOOTH = Plan(
    1e-8,
    (
        Resolution(12, 1, 3e-8),
        Resolution(18, 1, 3e-9),
        *(Resolution(18, 2**n, 3e-9 / 3**n) for n in range(1, 6)),
    ),
)
# The kinks of a table in T travel through the panels, so more panels beat a higher degree.
_KINKED = Plan(1e-6, tuple(Resolution(8, 2**n, 3e-6 / 3**n) for n in range(1, 8)))
# A front of melting is far thinner than any panel, so close control of the steps would be wasted.
_WITH_A_FRONT = Plan(3e-3, tuple(Resolution(4, 2**n, 16e-3 / 2**n) for n in range(3, 9)))
_ROUGH = Resolution(4, 2, 1e-2)

# With kinks the error falls unevenly, and two runs can differ by less than the finer one's error.
_SAFETY = 3
# No further run is started after one that took this many unknowns times steps.
_MOST_WORK = 400_000
_MOST_COMPARED_TIMES = 200


@dataclass(frozen=True)
class Converged:
    """The finest run, and the estimate of its largest error at some of the times."""

    solution: Solution
    times: Array
    errors: Array

    def at(self, x: Array, t: Array) -> Array:
        """Return the rise, the heat flux and the error estimate at the points."""
        before, after = np.searchsorted(self.times, t, "right") - 1, np.searchsorted(self.times, t)
        error = np.maximum(self.errors[before], self.errors[after])
        return np.vstack([in_batches(self.solution.at, x, t), error])


def spectral(
    wall: Wall, x: Array, t: Array, *, gradient: bool = False, tolerance: float | None = None
) -> Values:
    """Return the temperature, and the heat flux towards greater x.

    `tolerance` is relative to the largest rise up to the last time. It is 1e-8 unless a property is
    a table, and then 1e-6. A warning tells if it is not reached, as with a front of melting.
    """
    plan = _KINKED if wall.has_kinks else _SMOOTH
    plan = Plan(tolerance or plan.tolerance, plan.runs)

    rise, flux, error = answer = np.zeros((3, len(x)))
    largest = 0.0
    for part in ((t > 0) & (t < np.inf), t == np.inf):
        if part.any():
            times = t[part]
            if np.isinf(times[0]):
                wall.require_steady_state()
                times = np.full_like(times, _settling_time(wall, plan))
            else:
                times = before_breaks(wall, times)
            distinct = np.unique(times).astype(float)
            is_rough = not tolerance and has_front(wall, distinct)
            converged = _converge(wall, distinct.tobytes(), _WITH_A_FRONT if is_rough else plan)
            answer[:, part] = converged.at(x[part], times)
            largest = max(largest, converged.solution.largest_rise)
    if error.max(initial=0) > plan.tolerance * largest:
        warn(f"spectral may err by over {plan.tolerance:g} of the largest rise: see error_estimate")

    temperature = wall.initial_temperature + rise
    slope = -flux / wall.conductivity_at(x, temperature)
    # The edges of the layers are sums, and so are rounded.
    rounding = np.finfo(float).eps * (abs(temperature) + np.abs(wall.edges).max() * abs(slope))
    return Values(
        temperature,
        error_estimate=error + 4 * rounding,
        gradient=slope[None] if gradient else None,
        extras={"heat_flux": flux},
    )


def has_front(wall: Wall, times: Array) -> bool:
    """Tell whether a steep peak of heat capacity makes a front at any of the times."""
    peaks = [steep_peaks(layer.heat_capacity, wall.initial_temperature) for layer in wall.layers]
    times = np.unique(times[(times > 0) & (times < np.inf)])
    if not (any(peaks) and len(times)):
        return False
    rough = _converge(wall, times.tobytes(), Plan(1.0, (_ROUGH, _ROUGH)))
    grid = rough.solution.balance.grid
    for time in rough.times:
        rise = rough.solution.at(grid.x.ravel(), np.full(grid.x.size, time))[0]
        on_panels = wall.initial_temperature + rise.reshape(grid.x.shape)
        if any(spans_a_peak(each, on_panels[grid.layers == n]) for n, each in enumerate(peaks)):
            return True
    return False


@lru_cache(maxsize=8)
def _converge(wall: Wall, packed_times: bytes, plan: Plan, by_modes: bool = True) -> Converged:
    """Refine until two runs agree. The times come as bytes, so that the result can be cached."""
    times = np.frombuffer(packed_times)
    schedule = None
    if times[-1] < np.inf:
        require_valid_loads(wall, until=times[-1])
        schedule = Schedule.of(wall, times)
    by_modes = by_modes and schedule is not None and suits_modes(wall, schedule)
    reachable = reachable_range(wall, times[-1])
    breaks = Panels.at_time(wall, schedule.shortest_wait if schedule else np.inf).breaks
    compared = times[np.unique(np.linspace(0, len(times) - 1, _MOST_COMPARED_TIMES).astype(int))]

    def step_tolerance(resolution: Resolution) -> float:
        return max(resolution.step_tolerance, 1e-3 * plan.tolerance)

    def run(resolution: Resolution) -> Solution:
        balance = Balance(
            Grid(wall, _split(breaks, resolution.splits), resolution.degree), reachable
        )
        if schedule is None:
            return Solution.steady(balance)
        if by_modes:
            return Solution.transient(balance, schedule, follow_modes(balance, schedule))
        steps = march(balance, schedule, step_tolerance(resolution))
        return Solution.transient(balance, schedule, steps)

    fine = run(plan.runs[0])
    for resolution in plan.runs[1:]:
        coarse, fine = fine, run(resolution)
        # At one point two runs may agree by chance, so the whole wall is compared.
        x = _split(coarse.balance.grid.breaks, coarse.balance.grid.degree + 1)
        differences = [
            np.abs(fine.at(x, now)[0] - coarse.at(x, now)[0]).max()
            for now in np.outer(compared, np.ones_like(x))
        ]
        floor = 0.1 * step_tolerance(resolution) * fine.largest_rise
        errors = _SAFETY * np.array(differences) + floor
        agree = errors.max() <= plan.tolerance * fine.largest_rise
        if by_modes and not agree:  # A very stiff grid leaves round-off in its modes.
            return _converge(wall, packed_times, plan, by_modes=False)
        if agree or fine.work > _MOST_WORK:
            break
    return Converged(fine, compared, errors + energy_error(fine))


def _split(breaks: Array, parts: int) -> Array:
    cuts = breaks[:-1, None] + np.outer(np.diff(breaks), np.arange(parts) / parts)
    return np.append(cuts, breaks[-1])


def _settling_time(wall: Wall, plan: Plan) -> float:
    """Return inf, or a time by which a floating wall has settled: its history decides its level."""
    if not wall.ends_floating:
        return np.inf
    last_change = max([0.0, *wall.breaks])
    thicknesses = np.diff(wall.edges)
    contacts = sum(layer.contact_resistance for layer in wall.layers)
    wait = (
        20
        * (thicknesses @ (1 / wall.conductivities) + contacts)
        * (thicknesses @ wall.heat_capacities)
    )
    for _ in range(8):
        times = last_change + np.array([wait, 2 * wait])
        solution = _converge(wall, times.tobytes(), plan).solution
        earlier, later = (solution.at(wall.edges, np.full_like(wall.edges, t))[0] for t in times)
        if np.abs(later - earlier).max() <= 0.1 * plan.tolerance * solution.largest_rise:
            return float(times[1])
        wait *= 10
    raise UnsolvedError("spectral finds no steady state for these data: ask for a finite time")
