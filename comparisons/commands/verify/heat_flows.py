"""The verdict on the heat flows that a solver reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from comparisons.accuracy.verdicts import Judgement
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.studies.quantities import reference_quantities
from fem.model import Model
from problems.arrays import Array
from problems.quantities import Quantity

# These errors are fractions of the exact flows. One below the first needs no order.
_NEGLIGIBLE = 1e-6
# Flows from the gradients in the cells are right, and yet their limit errs by up to 0.7 %.
_MOST_AT_THE_LIMIT = 0.02
_ORDER_MARGIN = 0.5


@dataclass(frozen=True)
class FlowErrors:
    """A solver's heat flows on the three finest levels, beside the exact ones."""

    groups: list[list[str]]  # the names of the surfaces whose flows are added up
    by_level: Array  # (level, group)
    exact: Array
    uncertainty: float  # of the exact flows, as a fraction of them

    @classmethod
    def of(
        cls, test: SolverTest, model: Model, levels: Sequence[Mapping[str, float]]
    ) -> "FlowErrors":
        groups = _groups(model)
        parts = [sorted({name.partition(".")[0] for name in group}) for group in groups]
        quantities = [Quantity(f"heat_flow:{name}", test.time) for own in parts for name in own]
        starts = np.cumsum([0, *map(len, parts[:-1])])
        exact, estimates = (
            test.share_of_the_body * np.add.reduceat(each, starts)
            for each in reference_quantities(test.setup, quantities)
        )
        found = [[sum(flows[name] for name in group) for group in groups] for flows in levels[-3:]]
        return cls(groups, np.array(found), exact, _relative(estimates, exact))

    @property
    def limit(self) -> Array:
        """The flows at h = 0, without their errors in h and h²."""
        return np.array([1, -6, 8]) @ self.by_level / 3

    @property
    def error_at_the_limit(self) -> float:
        return _relative(self.limit - self.exact, self.exact)

    @property
    def table(self) -> pd.DataFrame:
        columns = dict(zip(("coarse", "medium", "fine"), self.by_level, strict=True))
        surfaces = [" + ".join(group) for group in self.groups]
        return pd.DataFrame(
            {"surface": surfaces, **columns, "limit": self.limit, "reference": self.exact}
        )

    def judged(self, order: float) -> Judgement:
        """Return the verdict, for a solver whose gradients converge at this order."""
        if not np.isfinite(self.by_level).all():
            return Judgement("fail", "A heat flow is not finite.")
        if not self.uncertainty < _MOST_AT_THE_LIMIT / 2:
            return Judgement("inconclusive", "The reference's heat flows are 0, or too uncertain.")
        _, before, last = (_relative(flows - self.exact, self.exact) for flows in self.by_level)
        size = f"The heat flows are {_percent(last)} off"
        if last < max(_NEGLIGIBLE, 2 * self.uncertainty):
            return Judgement("pass", f"{size}, which is too little to have an order.")
        if self.error_at_the_limit > _MOST_AT_THE_LIMIT:
            worst = self.table.iloc[np.abs(self.limit - self.exact).argmax()]
            return Judgement(
                "fail",
                f"{size}, and {_percent(self.error_at_the_limit)} at h = 0. That into the body "
                f"through {worst.surface} tends to {worst.limit:.4g}, and should be "
                f"{worst.reference:.4g}.",
            )
        found = float(np.log2(max(before, np.finfo(float).tiny) / last))
        if found >= order - _ORDER_MARGIN:
            return Judgement("pass", f"{size}, at the order {found:.2f}.")
        return Judgement("fail", f"{size}, at the order {found:z.2f}: expected {order:g} or more.")


def _groups(model: Model) -> list[list[str]]:
    """Return the surfaces that count as one: the pieces of a surface, and held ones that meet.

    The heat of a node that two held surfaces share may be split between them in any way.
    """
    names, facets = list(model.surfaces), model.named_mesh.boundaries

    def count_as_one(first: str, second: str) -> bool:
        are_held = model.surfaces[first].is_held and model.surfaces[second].is_held
        are_pieces = first.partition(".")[0] == second.partition(".")[0]
        return are_pieces or (are_held and bool(np.isin(facets[first], facets[second]).any()))

    links = np.array([[count_as_one(first, second) for second in names] for first in names])
    count, labels = connected_components(links, directed=False)
    return [[names[n] for n in np.flatnonzero(labels == label)] for label in range(count)]


def _relative(errors: Array, exact: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.linalg.norm(errors) / np.linalg.norm(exact))


def _percent(fraction: float) -> str:
    return f"{float(f'{100 * fraction:.2g}'):g} %"
