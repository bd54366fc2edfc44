"""The bands through time: they appear at the front face, and vanish at either face."""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from analytic.plate.collocation import CollocationRule
from analytic.plate.linear_slab import in_first_band
from analytic.plate.moving_bands import BandStep, Stack, take_step
from analytic.plate.scaling import Scaled
from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.progress import report_progress

# A step may pass an event by this much in θ. It is also the width of a new band.
_NEAR = 1e-9
# An event counts as reached this near before it, since θ can be sensitive to its time.
_REACHED = 3e-11
# The first step after an event, as a fraction of the time.
_FIRST_STEP = 1e-7
# A step is this fraction of the time since the last event, or more just after the event.
_GROWTH = 0.5
# A step is between these fractions of the time to the next event.
_APPROACH = 0.4, 0.99
_MOST_STEPS_PER_BAND = 2000


class _Event(IntEnum):
    FRONT_RISES = 0
    FRONT_FALLS = 1
    BACK_RISES = 2


@dataclass
class PlateHistory:
    """The solution up to some time. Before the first step it is that of the linear slab."""

    scaled: Scaled
    scheme: CollocationRule
    steps: list[BandStep] = field(default_factory=list)
    events: list[tuple[str, float]] = field(default_factory=list)

    @property
    def error_of_events(self) -> float:
        """The error in θ from taking each event a little early or late."""
        return _NEAR * len(self.events)

    def profile(self, z: Array, t: Array) -> Array:
        """Return θ and ∂θ/∂z."""
        step_of_point = np.searchsorted([step.start for step in self.steps], t) - 1
        result = np.empty((2, len(z)))
        for index in np.unique(step_of_point):
            now = step_of_point == index
            if index < 0:
                result[:, now] = in_first_band(self.scaled, z[now], t[now])[:2]
            else:
                result[:, now] = self.steps[index].profile(self.scheme, z[now], t[now])
        return result


def end_of_linear_phase(scaled: Scaled) -> float:
    """Return a time shortly before a face first reaches a threshold, or inf if none ever does."""
    times = np.geomspace(1e-20, 1e20, 1000)
    faces = [in_first_band(scaled, np.full_like(times, z), times)[0] for z in (0.0, 1.0)]
    # The margin catches a peak that only touches the threshold between two of the times.
    near = np.max(faces, axis=0) > 0.98 * scaled.ceilings[0]
    return float(times[max(int(np.argmax(near)) - 1, 0)]) if near.any() else np.inf


def track(scaled: Scaled, scheme: CollocationRule, start: float, end: float) -> PlateHistory:
    """Follow the bands from `start`, when the plate is still in its first band, to `end`."""
    history, time = PlateHistory(scaled, scheme), start
    if time >= end:
        return history
    theta = in_first_band(scaled, scheme.nodes, np.full_like(scheme.nodes, time))[0]
    stack = Stack(np.array([0]), np.array([0.0, 1.0]), theta[None])
    last_event, length, speeds, forecast = 0.0, 0.01 * time, np.zeros(2), np.inf

    for _ in range(_MOST_STEPS_PER_BAND * len(scaled.c)):
        if time >= end:
            return history
        step = take_step(scaled, scheme, stack, time, length, speeds)
        is_shortest = length < 1e-12 * time
        if step is None:
            if is_shortest:
                break
            length /= 2
            continue
        distances, waits = _distances_to_events(scaled, scheme, stack, step)
        if distances.min() < -_NEAR and not is_shortest:
            length /= 2
            continue

        history.steps.append(step)
        time += length
        report_progress(min(int(100 * time / end), 100), 100)
        stack = replace(stack, edges=step.edges[-1], theta=step.theta[-1])
        speeds = scheme.rates[-1] @ (step.edges[1:] - step.edges[0]) / length
        reached = (distances < _REACHED) & np.isfinite(waits) | (distances < -_NEAR)
        if reached.any():
            event = _Event(int(np.argmax(reached)))
            stack, speeds, description = _after(event, scaled, scheme, stack, step, speeds)
            history.events.append((description, time))
            last_event, length, forecast = time, _FIRST_STEP * min(time, 1.0), np.inf
        else:
            wait = float(waits.min())
            drift = abs(time + wait - forecast) / length if forecast < np.inf else np.inf
            length, forecast = _next_length(length, time, last_event, wait, drift), time + wait
    raise UnsolvedError(
        f"front tracking cannot follow the bands past t = {time * scaled.time_unit:.6g} s. "
        "Use the method fem"
    )


def _next_length(length: float, time: float, last_event: float, wait: float, drift: float) -> float:
    """Return the length of the next step, given the `wait` that is forecast for the next event.

    `drift` is the rate at which that forecast changes. It is small if the approach is smooth.
    """
    since_event = time - last_event
    # The disturbance from an event starts small, so at first it needs few correct digits.
    growth = _GROWTH * max(1.0, 1e-2 * min(time, 1.0) / since_event) ** 0.2
    # Only an event that is both near and smoothly approached can be reached in a few steps.
    approach = float(np.clip(1 - 4 * drift - 10 * wait / since_event, *_APPROACH))
    return min(growth * since_event, approach * wait, max(2, 1 + growth) * length)


def _distances_to_events(
    scaled: Scaled, scheme: CollocationRule, stack: Stack, step: BandStep
) -> tuple[Array, Array]:
    """Return how far off each event is at the end of a step, and how soon it comes at this rate."""
    top, bottom = stack.bands[0], stack.bands[-1]
    front, last_band = step.theta[-2:, 0, 0], step.theta[-2:, -1]
    distances = np.ones((len(_Event), 2))  # an event that cannot happen stays this far off
    if np.isfinite(scaled.ceilings[top]):
        distances[_Event.FRONT_RISES] = scaled.ceilings[top] - front
    if top > bottom:
        distances[_Event.FRONT_FALLS] = front - scaled.floors[top]
    if stack.held:
        outflow = -last_band @ scheme.derivative[-1] / np.diff(step.edges[-2:])[:, -1]
        distances[_Event.BACK_RISES] = scaled.outflow(bottom, scaled.floors[bottom]) - outflow
    elif np.isfinite(edge := scaled.ceilings[bottom]):
        # Without cooling the last band closes at infinite speed. Ending it a little early
        # misplaces only the heat in its width and its outflow, so that is what has to be small.
        misplaced = min(np.diff(step.edges[-1])[-1] + abs(scaled.outflow(bottom, edge)), 1.0)
        distances[_Event.BACK_RISES] = (edge - last_band[:, -1]) * misplaced

    earlier, now = distances.T
    rate = (earlier - now) / (step.length * (1 - scheme.step_nodes[-2]))
    return now, np.divide(now, rate, out=np.full_like(now, np.inf), where=rate > 0)


def _after(
    event: _Event,
    scaled: Scaled,
    scheme: CollocationRule,
    stack: Stack,
    step: BandStep,
    speeds: Array,
) -> tuple[Stack, Array, str]:
    """Return the stack after an event, the speeds of its edges, and what happened."""
    bands, edges, held = stack.bands, stack.edges, stack.held
    if event is _Event.FRONT_RISES:
        warming = scheme.rates[-1] @ (step.theta[1:, 0, 0] - step.theta[0, 0, 0]) / step.length
        bands = np.insert(bands, 0, bands[0] + 1)
        edges, speeds = np.insert(edges, 1, _NEAR), np.insert(speeds, 1, warming)
        description = f"front face enters band {bands[0] + 1}"
    elif event is _Event.FRONT_FALLS:
        bands, edges, speeds = bands[1:], np.delete(edges, 1), np.delete(speeds, 1)
        description = f"front face enters band {bands[0] + 1}"
    elif held:
        held, description = False, f"back face enters band {bands[-1] + 1}"
    else:
        edge = scaled.ceilings[bands[-1]]
        outflow = scaled.outflow(bands[-1], edge)
        if outflow < -_NEAR or len(bands) == 1:
            raise UnsolvedError(
                "front tracking needs a temperature that falls with depth, and this coolant heats "
                "the back face past a threshold. Use the method fem"
            )
        bands, edges, speeds = bands[:-1], np.delete(edges, -2), np.delete(speeds, -2)
        # If the cooling steps up, the face stays on the edge until the plate can feed it.
        held = bool(scaled.outflow(bands[-1], edge) > outflow + 100 * _NEAR)
        description = (
            f"back face {'sticks at the start of' if held else 'enters'} band {bands[-1] + 1}"
        )

    z = edges[:-1, None] + np.diff(edges)[:, None] * scheme.nodes
    now = np.full(z.size, step.start + step.length)
    theta = step.profile(scheme, z.ravel(), now)[0].reshape(z.shape)
    theta[1:, 0] = theta[:-1, -1] = scaled.floors[bands[:-1]]
    if event is _Event.FRONT_RISES:
        theta[0] = scaled.floors[bands[0]] + _NEAR - z[0]
    if held:
        theta[-1, -1] = scaled.floors[bands[-1]]
    return Stack(bands, edges, theta, held), speeds, description
