"""Time and memory of a task that has a process to itself."""

import gc
import re
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.timing import timed
from comparisons.runtime.memory import forget_solutions

Task = Callable[[], Any]


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak: int  # bytes, of the whole process
    growth: int  # bytes by which the task raised that peak
    answer: Any


def cost_of(task: Task, warm_up: Task, repeats: int = 1) -> Cost:
    """The quickest of some fresh processes. `warm_up` is the task in small, to load its modules."""
    spawn = get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as processes:
        costs = [processes.submit(_measure, task, warm_up).result() for _ in range(repeats)]
    return min(costs, key=lambda cost: cost.seconds)


def _measure(task: Task, warm_up: Task) -> Cost:
    warm_up()
    forget_solutions()
    gc.collect()
    before = _peak()
    run = timed(task)
    return Cost(run.seconds, _peak(), _peak() - before, run.answer)


def _peak() -> int:
    if sys.platform == "linux":
        # There, getrusage would report the parent's peak if that was the higher.
        (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        return 1024 * int(kibibytes)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # macOS counts in bytes
