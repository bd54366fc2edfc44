"""A mesh study of result files at one time, at all their times, or at the times of the probes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from comparisons.cases.points import Probes
from comparisons.commands.estimate.fields import study_of_fields
from comparisons.commands.estimate.levels import Level, read_levels
from comparisons.commands.estimate.probes import placed_in
from comparisons.commands.estimate.quantities import OF_THE_BODY, MeshSequence, MeshStudy
from comparisons.results.options import Criteria, Reading
from comparisons.results.times import all_times
from meshes.results.reading import Source
from problems.errors import InputError, warn
from problems.progress import report_progress


def study_of_results(
    sources: Iterable[Source], reading: Reading, criteria: Criteria, probes: Probes | None
) -> tuple[MeshStudy, list[Level]]:
    """Return the study, by quantity and then by time, and the levels at the last time."""
    times, own_times = [reading.time], []
    # An open file may hold a copy of its mesh, so it is kept only if several steps are wanted.
    if reading.time == "all" or (probes and "t" in probes.points):
        sources = list(sources)
        times = all_times(sources) if reading.time == "all" else times
        own_times = _times_of(probes, sources, reading)
    steps = [*sorted(set(own_times) - set(times)), *times]
    of_body: list[list[MeshSequence]] = []
    of_probes: list[list[MeshSequence]] = [[] for _ in (probes.names if probes else ())]
    for done, time in enumerate(steps):
        report_progress(done, len(steps))
        levels, sizes, remark = read_levels(sources, reading.changed(time=time), criteria.sizes)
        due = [n for n in range(len(of_probes)) if not own_times or own_times[n] == time]
        placed = placed_in(levels[-1], probes) if probes else []
        study = study_of_fields(levels, sizes, [placed[n] for n in due], criteria.order, remark)

        stated = levels[-1].source.time if own_times or reading.time == "all" else None
        quantities = [replace(quantity, time=stated) for quantity in study.quantities]
        if time in times:
            of_body.append(quantities[: len(OF_THE_BODY)])
        for n, quantity in zip(due, quantities[len(OF_THE_BODY) :], strict=True):
            of_probes[n].append(quantity)
    histories = [*zip(*of_body, strict=True), *of_probes]
    return replace(study, quantities=list(chain.from_iterable(histories))), levels


def _times_of(probes: Probes | None, sources: Sequence[Source], reading: Reading) -> list[float]:
    """Return the time of each probe, or none if they have no times of their own."""
    if probes is None or "t" not in probes.points:
        return []
    times: list[float] = probes.points["t"].tolist()
    timeless = next((source.name for source in sources if not source.times), None)
    if timeless is None:
        return times
    if len(set(times)) > 1:
        raise InputError(
            f"the probes have several times, but {timeless} states none. Give results with all "
            "those steps, such as .pvd files, or delete the probes' column t"
        )
    if times[0] not in (np.inf, reading.time):
        warn(f"{timeless} states no time, so it is taken to be at the probes' t = {times[0]:g}")
    return []
