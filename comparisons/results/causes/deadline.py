"""The limit on the processor time of a search, which also drives its progress bar."""

import math
import time

from problems.progress import report_progress

_SECONDS = 12.0


class Deadline:
    def __init__(self, is_limited: bool = True) -> None:
        self.is_limited, self.was_reached, self._start = is_limited, False, time.thread_time()

    @property
    def used(self) -> float:
        """The share of the time that is used up."""
        return (time.thread_time() - self._start) / (_SECONDS if self.is_limited else math.inf)

    def allows(self, share: float = 1.0) -> bool:
        """Return whether less than this share of the time is used up."""
        used = self.used
        if self.is_limited:
            report_progress(round(100 * min(used, 1)), 100)
        self.was_reached |= used >= share
        return used < share
