"""Processor time, with nothing carried from one repeat to the next."""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from comparisons.commands.bench.timing import processor_time
from comparisons.runtime.memory import forget_solutions


@dataclass(frozen=True)
class Timed:
    seconds: float
    answer: Any


def timed(task: Callable[[], Any]) -> Timed:
    start = processor_time()
    answer = task()
    return Timed(processor_time() - start, answer)


def race(*tasks: Callable[[], Any], repeats: int) -> list[Timed]:
    """The best time of each task. They take turns, so a busy spell slows them alike."""
    best: dict[int, Timed] = {}
    for _ in range(repeats):
        for lane, task in enumerate(tasks):
            forget_solutions()
            gc.collect()
            latest = timed(task)
            best[lane] = min(best.get(lane, latest), latest, key=lambda each: each.seconds)
    return list(best.values())
