"""Processor time, with nothing carried from one repeat to the next."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from comparisons.runtime.caches import forget_solutions


@dataclass(frozen=True)
class Timed:
    seconds: float
    answer: Any


def timed(task: Callable[[], Any]) -> Timed:
    start = time.process_time()
    answer = task()
    return Timed(time.process_time() - start, answer)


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
