"""Limits on Newton's corrections, which cycle if a node may leap over its melting range."""

from collections.abc import Sequence

import numpy as np

from fem.solver.algebra.system import MeltingRange
from problems.arrays import Array

_NEGLIGIBLE_LATENT_HEAT = 1e-9  # as a share of the whole


def phases_of(u: Array, ranges: Sequence[MeltingRange]) -> Array:
    """Return −1, 0 or 1 for each solid, melting or liquid node. Both edges count as melting."""
    return np.concatenate(
        [1 * (u[each.nodes] > each.liquidus) - (u[each.nodes] < each.solidus) for each in ranges]
    )


def stopped_at_edges(
    old: Array, new: Array, ranges: Sequence[MeltingRange], negligible: float, *, bold: bool
) -> tuple[Array, bool]:
    """Stop each node just beyond the first edge that it crosses on its way from `old` to `new`.

    Also return whether a node was stopped short by more than the `negligible` temperature.
    If `bold`, nodes that rest on an edge leave the range with the first that does. That saves an
    iteration for each of them, but can cycle.

    No node crosses the liquidus while one still crosses the solidus. That order rules out cycles:
    V. Casulli and P. Zanolli, "A nested Newton-type algorithm for finite volume methods solving
    Richards' equation in mixed form", 2010.
    """
    stopped, was_stopped = new.copy(), False
    for each in ranges:
        solidus, liquidus = each.solidus, each.liquidus
        before, wanted = old[each.nodes], stopped[each.nodes]
        is_solid, is_liquid = before < solidus, before > liquidus
        is_melting = ~(is_solid | is_liquid)
        # Within the range a node can have heat to spare, however little its temperature shows it.
        slight = _NEGLIGIBLE_LATENT_HEAT * (liquidus - solidus)
        turns_solid = (is_melting & (wanted < solidus - slight)).any()
        turns_liquid = (is_melting & (wanted > liquidus + slight)).any()
        at_solidus = turns_solid or (is_solid & (wanted > solidus + negligible)).any()
        at_liquidus = turns_liquid or (is_liquid & (wanted < liquidus - negligible)).any()
        was_stopped |= bool(at_solidus or at_liquidus)

        below, above = np.nextafter([solidus, liquidus], [-np.inf, np.inf])
        if bold and turns_solid:
            wanted[is_melting & (wanted <= solidus + slight)] = below
        if bold and turns_liquid:
            wanted[is_melting & (wanted >= liquidus - slight)] = above
        liquid_floor, melting_ceiling = (above, liquidus) if at_solidus else (liquidus, above)
        lowest = np.where(is_solid, -np.inf, np.where(is_liquid, liquid_floor, below))
        highest = np.where(is_liquid, np.inf, np.where(is_solid, solidus, melting_ceiling))
        stopped[each.nodes] = np.minimum(np.maximum(wanted, lowest), highest)
    return stopped, was_stopped
