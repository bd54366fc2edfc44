"""The switches of the planted bugs."""

from typing import Any

import numpy as np


class Switches:
    """Says which bugs are on, and notes each one that could have changed the run."""

    def __init__(self, *bugs: str) -> None:
        self.bugs = frozenset(bugs)
        self.reached: set[str] = set()

    def on(self, bug: str, matters: Any = True) -> bool:
        """Return whether to make the mistake here."""
        if not matters:
            return False
        self.reached.add(bug)
        return bug in self.bugs

    def pick(self, bug: str, right: Any, wrong: Any) -> Any:
        """Return the right value, or the wrong one if the bug is on."""
        if isinstance(right, np.ndarray):
            differs = not np.allclose(right, wrong, rtol=1e-10, atol=1e-12 * np.abs(right).max())
        else:
            differs = right != wrong
        return wrong if self.on(bug, differs) else right
