"""The block's reference: Green's formula, integrated by parts so that it is regular at a held face.

With A the rise of each axis's slab under its own data and S the decay of a unit start,

    T − T₀ = Σᵢ Aᵢ Πⱼ Sⱼ + ∫₀ᵗ [(Q/C) Π S − Σᵢ Aᵢ ∂/∂u Πⱼ Sⱼ] du + the beam's rise,

where j runs over the axes other than i.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from analytic.block.beam import Trail
from analytic.block.layouts import (
    Layout,
    ScatteredLayout,
    Terms,
    in_order_of,
    layouts_of,
    with_each_slope,
)
from analytic.block.panels import PRECISION, TimePanels, integrate
from analytic.block.slab import Slab, SlabResponses
from analytic.values import Values
from problems.arrays import Array
from problems.cases.block import Block
from problems.progress import report_progress
from problems.surfaces import INSULATED, FixedTemperature

# A point that is within this share of the block's length from a face lies on that face.
_ON_THE_FACE = 1e-14
# After so many time constants, what is left of the transient is under round-off.
_SETTLED = 40.0
# With fewer points at one time, it is quicker to share the panels of other times.
_WORTH_OWN_PANELS = 500


def green(
    block: Block, x: Array, y: Array, z: Array | None = None, *, t: Array, gradient: bool = False
) -> Values:
    """Return the temperature at the points, with its error estimate and, if asked, its gradient."""
    slabs = [Slab(block, axis) for axis in range(len(block.size))]
    position = _snapped_to_faces(np.array([x, y, z][: len(slabs)], dtype=float), block)
    t = _at_most_settled(np.asarray(t, dtype=float), block, slabs)

    # The rows are the error estimate, the rise, and the gradient.
    result = np.zeros((2 + gradient * len(slabs), len(t)))
    later = t > 0
    for cause in (_from_the_data, _from_the_beam):
        result[:, later] += cause(block, slabs, position[:, later], t[later], gradient)
    result[0, later] += PRECISION * _temperature_scale(block, slabs, t[later])
    temperature = block.initial_temperature + result[1]
    estimate = result[0] + np.finfo(float).eps * np.abs(temperature)
    values = Values(temperature, estimate, result[2:] if gradient else None)
    _set_held_faces(values, block, position, later)
    return values


def _snapped_to_faces(x: Array, block: Block) -> Array:
    size = np.array(block.size)[:, None]
    return np.where(x < _ON_THE_FACE * size, 0, np.where(size - x < _ON_THE_FACE * size, size, x))


def _at_most_settled(t: Array, block: Block, slabs: Sequence[Slab]) -> Array:
    """Replace later times by the one from which on nothing changes, if there is one."""
    if np.isinf(t).any():
        block.require_steady_state()
    beam_off = block.beam.times[-1] if block.beam else 0.0
    slowest_rate = sum(slab.rates[0] for slab in slabs) or min(slab.rates[1] for slab in slabs)
    settled = beam_off + _SETTLED / slowest_rate
    return np.minimum(t, settled) if block.has_steady_state else t


def _from_the_data(
    block: Block, slabs: Sequence[Slab], x: Array, t: Array, gradient: bool
) -> Array:
    """Return the error estimate, the rise and any gradient that the source and the faces cause."""
    result = np.zeros((2 + gradient * len(slabs), len(t)))
    if block.source == 0 and not any(face.datum for slab in slabs for face in slab.faces):
        return result
    heating, quiet, done = block.source / block.heat_capacity, _quiet_times(slabs, x), 0
    for part, layout, times in _parts(x, t, quiet):
        profiles = _profiles(slabs, layout, gradient)
        result[:, part] = layout.at_points(
            _formula(heating, profiles, layout, times, quiet[part].min())
        )
        done += len(part)
        report_progress(done, len(t))
    return result


def _from_the_beam(
    block: Block, slabs: Sequence[Slab], x: Array, t: Array, gradient: bool
) -> Array:
    """Return the error estimate, the rise and any gradient that the beam causes."""
    result = np.zeros((2 + gradient * len(slabs), len(t)))
    if block.beam is None:
        return result
    quiet, done = _quiet_times(slabs, x), 0
    for now in _by_time(t):
        trail = Trail(block, block.beam, t[now[0]])
        if trail.is_empty:
            continue
        for part, layout in layouts_of(x[:, now], quiet[now]):
            rise = trail.rise(_profiles(slabs, layout, gradient), layout, quiet[now[part]].min())
            result[:, now[part]] = layout.at_points(rise)
            done += len(part)
            report_progress(done, len(t))
        if gradient:
            # On the lit face itself, the slope of the Green's function is a pulse at u = 0.
            lit = now[x[2, now] == block.size[2]]
            result[-1, lit] += trail.flux(x[:2, lit]) / block.conductivities[2]
    return result


def _quiet_times(slabs: Sequence[Slab], x: Array) -> Array:
    """Return for each point the time up to which one panel is enough."""
    return np.min([slab.quiet_time(line) for slab, line in zip(slabs, x, strict=True)], axis=0)


def _profiles(slabs: Sequence[Slab], layout: Layout, gradient: bool) -> list[SlabResponses]:
    return [
        SlabResponses(slab, line, gradient) for slab, line in zip(slabs, layout.lines, strict=True)
    ]


def _by_time(t: Array) -> list[Array]:
    """Return the indices of the points at each distinct time."""
    order = np.argsort(t, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(t[order])) + 1) if len(t) else []


def _parts(x: Array, t: Array, quiet: Array) -> Iterator[tuple[Array, Layout, Array]]:
    """Yield the indices of some points, their layout, and their one time or the time of each."""
    times, counts = np.unique(t, return_counts=True)
    common = times[counts >= min(_WORTH_OWN_PANELS, len(t))]
    for time in common:
        now = np.flatnonzero(t == time)
        for part, layout in layouts_of(x[:, now], quiet[now]):
            yield now[part], layout, np.array([time])
    rest = np.flatnonzero(~np.isin(t, common))
    for part in in_order_of(np.minimum(quiet, t)[rest]):
        yield rest[part], ScatteredLayout(list(x[:, rest[part]])), t[rest[part]]


def _formula(
    heating: float, profiles: Sequence[SlabResponses], layout: Layout, t: Array, quiet_time: float
) -> Array:
    """Evaluate the formula at the top of this file, but for the beam. `heating` is Q/C."""
    panels = TimePanels.geometric(min(quiet_time, t.min()), t.max())

    def integrands(some: slice) -> list[Terms]:
        responses = [profile.responses(panels.nodes[some].ravel()) for profile in profiles]
        return [_integrand(heating, *each) for each in with_each_slope(layout, responses)]

    result = integrate(integrands, panels, layout, until=t if len(t) > 1 else None)
    responses = [profile.responses_at(t) for profile in profiles]
    for row, (leading, last) in enumerate(with_each_slope(layout, responses), 1):
        rise, decay, _, _ = _combined(leading)
        outside = layout.weighted_sums(np.ones((1, 1, 1)), [(rise, last[1]), (decay, last[0])])
        result[row] += outside.ravel()
    result[0] += PRECISION * np.abs(result[1])
    return result


def _integrand(heating: float, leading: Sequence[Array], last: Array) -> Terms:
    rise, decay, rate, coupling = _combined(leading)
    last_rise, last_decay, last_rate = last
    return [(heating * decay - coupling, last_decay), (rise, -last_rate), (rate, -last_rise)]


def _combined(responses: Sequence[Array]) -> tuple[Array, Array, Array, Array | float]:
    """Return Σ Aᵢ Sⱼ, Π S, ∂/∂u Π S and Σ Aᵢ ∂Sⱼ/∂u over one axis or two."""
    A, S, rate = responses[0]
    if len(responses) == 1:
        return A, S, rate, 0.0
    A2, S2, rate2 = responses[1]
    return A * S2 + A2 * S, S * S2, rate * S2 + rate2 * S, A * rate2 + A2 * rate


def _temperature_scale(block: Block, slabs: Sequence[Slab], t: Array) -> Array:
    """Return the size of the terms that may cancel in the rise at the times t."""
    scale = np.zeros_like(t)
    for slab in slabs:
        depth = np.minimum(np.sqrt(slab.diffusivity * t), slab.length)
        for face in slab.faces:
            scale += abs(face.datum) * (depth if face.is_flux else 1)
    if beam := block.beam:
        scale += beam.absorbed_powers.max() / (beam.radius * block.conductivities.min())
    return scale


def _set_held_faces(values: Values, block: Block, x: Array, later: Array) -> None:
    """Give the points on held faces their temperature, which the integral cannot tell there.

    Where two held temperatures meet, the value is their mean and its error estimate their jump.
    On an edge of a held face the gradient is in general infinite, and is given as NaN.
    """
    on_held, temperatures, disturbing = [], [], np.zeros(len(later), dtype=int)
    for number, (name, surface) in enumerate(block.surfaces.items()):
        axis, is_far = divmod(number, 2)
        on_face = later & (x[axis] == is_far * block.size[axis])
        if surface != INSULATED or (name == "z_max" and block.beam):
            disturbing += on_face
        if isinstance(surface, FixedTemperature):
            on_held.append(on_face)
            temperatures.append([surface.temperature])
            if values.gradient is not None:
                values.gradient[np.ix_(np.arange(len(x)) != axis, on_face)] = 0
    if not on_held:
        return
    is_held = np.any(on_held, axis=0)
    meeting = np.where(np.array(on_held)[:, is_held], temperatures, np.nan)
    assert values.error_estimate is not None
    values.temperature[is_held] = np.nanmean(meeting, axis=0)
    values.error_estimate[is_held] = np.nanmax(meeting, axis=0) - np.nanmin(meeting, axis=0)
    if values.gradient is not None:
        values.gradient[:, is_held & (disturbing > 1)] = np.nan
