"""A plain finite element solver of model.json, with bugs that can be switched on.

It shares no code with heatproof's own solver, and its time scheme is of the second order.
"""

from typing import Any

import numpy as np

from benchmarks.bugs.solver.balance import Balance
from benchmarks.bugs.solver.switches import Switches


def solve(model: dict[str, Any], switches: Switches) -> dict[str, Any]:
    """Return the temperatures at the nodes, and the heat flows if the model asks for them."""
    with np.errstate(all="ignore"):  # a bug may overflow
        balance = Balance(model, switches)
        result = {"T": (temperatures := balance.solve())}
        if "heat-flow" in model["needs"]:
            return result | {"heat_flows": balance.heat_flows(temperatures)}
    return result
