"""Processor time, with nothing carried from one repeat to the next."""

import gc
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from comparisons.runtime.memory import forget_solutions


@dataclass(frozen=True)
class Timed:
    seconds: float
    answer: Any


def timed(task: Callable[[], Any]) -> Timed:
    start = _processor_time()
    answer = task()
    return Timed(_processor_time() - start, answer)


def _processor_time() -> float:
    """Return the seconds used so far, with those of ended child processes, in which VTK reads."""
    return time.process_time() + os.times().children_user + os.times().children_system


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
