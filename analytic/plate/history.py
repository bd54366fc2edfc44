"""Following the bands through time, as they are born at the front face and die at either."""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from analytic.plate.linear_slab import in_first_band
from analytic.plate.moving_bands import Scheme, Stack, Step, take_step
from analytic.plate.scaling import Scaled
from problems.arrays import Array
from problems.errors import UnsolvedError

# An event counts as reached this near to it. It is also the width of a newborn band.
_NEAR = 1e-9
# Steps grow with the time since the last event, and shrink with the time to the next.
_GROWTH = 0.5
_APPROACH = 0.4
_MOST_STEPS_PER_BAND = 2000


class _Event(IntEnum):
    FRONT_RISES = 0
    FRONT_FALLS = 1
    BACK_RISES = 2


@dataclass
class Track:
    """The solution up to some time. Before the first step it is that of the linear slab."""

    scaled: Scaled
    scheme: Scheme
    steps: list[Step] = field(default_factory=list)
    events: list[tuple[str, float]] = field(default_factory=list)

    @property
    def error_of_events(self) -> float:
        return _NEAR * len(self.events)

    def profile(self, z: Array, t: Array) -> Array:
        """θ and ∂θ/∂z."""
        owner = np.searchsorted([step.start for step in self.steps], t) - 1
        result = np.empty((2, len(z)))
        for index in np.unique(owner):
            now = owner == index
            if index < 0:
                result[:, now] = in_first_band(self.scaled, z[now], t[now])[:2]
            else:
                result[:, now] = self.steps[index].profile(self.scheme, z[now], t[now])
        return result


def end_of_linear_phase(scaled: Scaled) -> float:
    """A time shortly before a face first reaches a threshold; inf if none ever does."""
    times = np.geomspace(1e-20, 1e20, 1000)
    faces = [in_first_band(scaled, np.full_like(times, z), times)[0] for z in (0.0, 1.0)]
    # The margin catches a peak that only touches the threshold between two of the times.
    near = np.max(faces, axis=0) > 0.98 * scaled.ceilings[0]
    return float(times[max(int(np.argmax(near)) - 1, 0)]) if near.any() else np.inf


def track(scaled: Scaled, scheme: Scheme, end: float) -> Track:
    result = Track(scaled, scheme)
    time = end_of_linear_phase(scaled)
    if time >= end:
        return result
    theta = in_first_band(scaled, scheme.nodes, np.full_like(scheme.nodes, time))[0]
    stack = Stack(np.array([0]), np.array([0.0, 1.0]), theta[None])
    last_event, length, speeds = 0.0, 0.01 * time, np.zeros(2)

    for _ in range(_MOST_STEPS_PER_BAND * len(scaled.c)):
        if time >= end:
            return result
        step = take_step(scaled, scheme, stack, time, length, speeds)
        shortest = length < 1e-12 * time
        if step is None and shortest:
            break
        if step is None or (
            _distances(scaled, scheme, stack, step)[0].min() < -_NEAR and not shortest
        ):
            length /= 2
            continue

        result.steps.append(step)
        time += length
        stack = replace(stack, edges=step.edges[-1], theta=step.theta[-1])
        speeds = scheme.rates[-1] @ (step.edges[1:] - step.edges[0]) / length
        distances, waits = _distances(scaled, scheme, stack, step)
        reached = (distances < _NEAR) & np.isfinite(waits) | (distances < -_NEAR)
        if reached.any():
            event = _Event(int(np.argmax(reached)))
            stack, speeds, description = _after(event, scaled, scheme, stack, step, speeds)
            result.events.append((description, time))
            last_event, length = time, 1e-7 * min(time, 1.0)
        else:
            length = min(_GROWTH * (time - last_event), _APPROACH * waits.min(), 2 * length)
    raise UnsolvedError(
        f"front tracking cannot follow the bands past t = {time * scaled.time_unit:.6g} s. "
        "Use the method fem"
    )


def _distances(scaled: Scaled, scheme: Scheme, stack: Stack, step: Step) -> tuple[Array, Array]:
    """How far off each event is at the end of a step, and how soon it comes at this pace."""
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
        at_stake = min(np.diff(step.edges[-1])[-1] + abs(scaled.outflow(bottom, edge)), 1.0)
        distances[_Event.BACK_RISES] = (edge - last_band[:, -1]) * at_stake

    earlier, now = distances.T
    pace = (earlier - now) / (step.length * (1 - scheme.moments[-2]))
    return now, np.divide(now, pace, out=np.full_like(now, np.inf), where=pace > 0)


def _after(
    event: _Event, scaled: Scaled, scheme: Scheme, stack: Stack, step: Step, speeds: Array
) -> tuple[Stack, Array, str]:
    """The stack after an event, the speeds of its edges, and what happened."""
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
