"""From a solver's results on several levels to a verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from os import PathLike, fspath

import pandas as pd

from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import FINER_LEVEL, ONE_LEVEL, Judgement
from comparisons.results.causes import misreadings
from comparisons.results.causes.explanation import explained, explained_on_one_mesh
from comparisons.results.causes.pooling import Suspect
from comparisons.results.errors import measure_error
from comparisons.results.evidence import Evidence
from comparisons.results.expected_order import expected_orders
from comparisons.results.mesh_size import ranked_levels, require_same_part
from comparisons.results.options import Criteria, Reading
from comparisons.results.placement import Placed, farthest_outside, place
from comparisons.results.second_opinion import NO_OPINION, SecondOpinion, passed_if_ours_agree
from comparisons.results.times import common_time, pooled_times
from comparisons.results.truth import Truth
from comparisons.results.verdict import decide
from meshes.results.reading import ResultLike, Source, open_result
from meshes.results.result import Result
from problems.errors import InputError


@dataclass(frozen=True)
class Assessment:
    """A verdict, with the measurements that it rests on."""

    judgement: Judgement
    expected: Orders
    evidence: Evidence
    suspects: list[Suspect]  # the best first. The judgement's reason names them too

    @property
    def table(self) -> pd.DataFrame:
        """A row of norms for each level, from coarse to fine."""
        return self.evidence.table(self.expected)


def assess(
    results: ResultLike | Iterable[ResultLike],
    truth: Truth,
    reading: Reading,
    criteria: Criteria,
    orders: Callable[[Evidence, Orders], Orders] | None = None,
    *,
    explains: bool = True,
) -> Assessment:
    """Read the results, measure their errors against the truth, and judge them.

    `orders` corrects the expected orders, for a caller who knows more than the results show.
    Unless it `explains`, the reason names no cause and does not ask for more levels.
    """
    named = named_results(results)
    criteria.require_sizes_for(len(named))
    sources = [open_result(result, name, reading.selection) for name, result in named]
    evidence, on_sizes = _measured(sources, truth, reading, criteria.sizes)
    expected, on_degree = expected_orders(evidence, criteria.order)
    expected = orders(evidence, expected) if orders else expected

    judgement = decide(evidence, expected, criteria.tolerance)
    if criteria.order is None:
        judgement = passed_if_ours_agree(judgement, evidence)
    suspects: list[Suspect] = []
    if explains:
        judgement, suspects = explained(judgement, evidence, expected, criteria)
    else:
        judgement = replace(judgement, reason=judgement.reason.replace(f" {FINER_LEVEL}", ""))
    if len(sources) == 1 and explains and truth.setup and truth.setup.case.truth.level_pairs:
        judgement, suspects = _on_one_mesh(judgement, evidence, criteria)
    reason = " ".join(filter(None, [judgement.reason, on_degree, on_sizes]))
    return Assessment(replace(judgement, reason=reason), expected, evidence, suspects)


def _on_one_mesh(
    judgement: Judgement, evidence: Evidence, criteria: Criteria
) -> tuple[Judgement, list[Suspect]]:
    """Add the second opinion. It gives the verdict too, unless a tolerance does."""
    if (opinion := SecondOpinion.on(evidence)) is None:
        is_open = judgement.verdict == "measured" and evidence.levels[0].result.blocks
        return replace(
            judgement, reason=f"{judgement.reason} {NO_OPINION}"
        ) if is_open else judgement, []
    cause, suspects = explained_on_one_mesh(opinion, evidence, criteria)
    own = opinion.judgement(bool(suspects))
    sentences = own.reason, cause, judgement.reason.replace(ONE_LEVEL, "").strip()
    reason = " ".join(filter(None, sentences))
    return replace(own if criteria.tolerance is None else judgement, reason=reason), suspects


def named_results(results: ResultLike | Iterable[ResultLike]) -> list[tuple[str, ResultLike]]:
    """Return one result or several as a list, each with the name that messages call it by."""
    is_one = isinstance(results, str | PathLike) or hasattr(results, "keys")
    listed = [results] if is_one or not isinstance(results, Iterable) else list(results)
    if not listed:
        raise InputError("there are no results to check: give a file for each level")
    return [
        (fspath(result) if isinstance(result, str | PathLike) else f"result {number}", result)
        for number, result in enumerate(listed, start=1)
    ]


def paths_among(sources: Iterable[object]) -> list[str | PathLike[str]]:
    """Return those of the sources that are files or folders, and not arrays."""
    return [source for source in sources if isinstance(source, str | PathLike)]


def _measured(
    sources: list[Source], truth: Truth, reading: Reading, given_sizes: Sequence[float] | None
) -> tuple[Evidence, str]:
    """Return the errors of the results, and a remark if their h is not the usual one."""
    pooled = pooled_times(sources, truth, reading)
    wanted = pooled[-1] if pooled else reading.selection.time
    last_steps = [source.read(wanted) for source in sources]
    times = [*pooled[:-1], common_time(last_steps, truth, wanted)]
    truth.expect_times(times)
    levels = [_placed_inside(result, truth, reading, times[-1]) for result in last_steps]

    source_of = {id(level): source for level, source in zip(levels, sources, strict=True)}
    levels, sizes, remark = ranked_levels(levels, given_sizes)
    for coarse, fine in pairwise(levels):
        require_same_part(coarse, fine, truth)

    # The fits serve to extrapolate the error, which takes several levels.
    polynomials = Polynomials.over(levels[-1].sites, times) if len(levels) > 1 else None
    by_time = []
    for last in levels:
        # Earlier steps are read one at a time, and only their errors are kept.
        source = source_of[id(last)]
        earlier = [
            measure_error(place(source.read(time), truth, reading), truth, time, polynomials)
            for time in times[:-1]
        ]
        by_time.append([*earlier, measure_error(last, truth, times[-1], polynomials)])
    return Evidence(levels, sizes, times, by_time, truth, reading, source), remark


def _placed_inside(result: Result, truth: Truth, reading: Reading, time: float) -> Placed:
    placed = place(result, truth, reading)
    if outside := farthest_outside(placed, truth):
        distance, x = outside
        point = ", ".join(f"{a} = {c:.6g}" for a, c in zip(placed.result.axes, x, strict=True))
        advice = misreadings.why_outside(placed, truth, reading, time)
        raise InputError(
            f"{result.name}: the point {point} is {distance:.3g} m outside the body, which is "
            f"{truth.body}. {advice.removesuffix('.')}"
        )
    return placed
