"""What the pin offers besides temperatures: its edge condition, and its heat flows."""

import cmath
from dataclasses import dataclass
from numbers import Complex

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analytic.pin.edge import contact, edge_condition
from analytic.pin.thin_plate import heat_flows
from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.cases.pin.methods import FLOWS, FULL_LEVELS, full_fields
from comparisons.cases.pin.trust import warn_of_doubts
from comparisons.cases.points import given_points, in_own_coordinates
from comparisons.studies.fields import distinct_times
from fem.cases.pin import full
from problems.arrays import Array
from problems.cases.pin import Pin
from problems.errors import InputError, unknown_name

_CONDITIONS = ("thin-plate", "lumped")


@dataclass(frozen=True)
class EdgeCondition:
    """`contact @ du/dr = admittance @ u - drive` at the edge r = R of the hole in a plate.

    u is (T, T*), where the temperature across the plate is T + (z/δ)T*. The first row is the heat
    (W) that the rod takes from the plate.

    Attributes
    ----------
    contact : array
        2 × 2 and diagonal, in W m/K.
    admittance : array
        2 × 2 and symmetric, in W/K.
    drive : array
        Two values, in W.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.pin_edge_condition().drive.shape
    (2,)
    """

    contact: Array
    admittance: Array
    drive: Array


def pin_edge_condition(
    case: CaseLike = "pin",
    s: complex = 0.0,
    *,
    method: str = "thin-plate",
    parameters: Overrides | None = None,
) -> EdgeCondition:
    """Return the condition that stands for the rod, to put in a plate model of your own.

    Parameters
    ----------
    case : str or path
        "pin", or a case file of it.
    s : complex
        Temperatures and loads vary as exp(st): 0 is the steady state, and iω an oscillation. In a
        Laplace transform, multiply `drive` by that of the loads' history, which is 1/s for a step.
    method : str
        "thin-plate" or "lumped".
    parameters : dict, optional
        Values that override the case's, such as {"radius": "4 mm", "top.film": 10}.

    Returns
    -------
    EdgeCondition
        The matrices of the condition at the edge of the hole.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.pin_edge_condition("pin", s=0).admittance.shape
    (2, 2)
    """
    pin = _load_pin(case, parameters)
    if method not in _CONDITIONS:
        raise unknown_name("edge condition", method, _CONDITIONS)
    if not (isinstance(s, Complex) and cmath.isfinite(s)):
        raise InputError(f"s must be one finite number, real or complex, not {s!r}")
    if s.imag == 0 and s.real < 0:
        raise InputError(f"s must not be real and negative, where the condition has its poles: {s}")
    lumped = method == "lumped"
    admittance, drive = edge_condition(pin, np.asarray(s + 0.0), lumped=lumped)
    warn_of_doubts(pin, np.array([1 / abs(s) if s else np.inf]), lumped=lumped)
    return EdgeCondition(np.diag(contact(pin)), admittance, drive)


def pin_heat_flows(
    case: CaseLike = "pin",
    t: ArrayLike = np.inf,
    *,
    method: str = "thin-plate",
    parameters: Overrides | None = None,
) -> pd.DataFrame:
    """Compute where heat goes from the core, the part of the rod that lies in the plate.

    Parameters
    ----------
    case : str or path
        "pin", or a case file of it.
    t : float or array
        The times. inf is the steady state.
    method : str
        "thin-plate", "lumped" or "fem".
    parameters : dict, optional
        Values that override the case's, such as {"radius": "4 mm", "top.film": 10}.

    Returns
    -------
    pandas.DataFrame
        A row for each time `t`. Its `to_plate`, `to_upper_arm`, `to_lower_arm` and `stored_in_core`
        are in W, and add up to 0.

    Examples
    --------
    >>> import heatproof
    >>> flows = heatproof.pin_heat_flows().drop(columns="t")
    >>> bool(abs(flows.to_numpy().sum()) < 1e-9)
    True
    """
    pin = _load_pin(case, parameters)
    times = in_own_coordinates(pin, given_points(pin, {"r": 0.0, "z": 0.0, "t": t}))["t"]
    if method in _CONDITIONS:
        flows = heat_flows(pin, times, lumped=method == "lumped").T
        warn_of_doubts(pin, times, lumped=method == "lumped")
    elif method == "fem":
        fields = full_fields(pin, FULL_LEVELS[-1], 2, distinct_times(times))
        by_time = {field.time: full.heat_flows(pin, field) for field in fields}
        flows = np.array([by_time[time] for time in times])
    else:
        raise unknown_name("method for heat flows", method, [*_CONDITIONS, "fem"])
    return pd.DataFrame(np.column_stack([times, flows]), columns=["t", *FLOWS])


def _load_pin(case: CaseLike, parameters: Overrides | None) -> Pin:
    setup = load(case, parameters)
    if not isinstance(setup.problem, Pin):
        raise InputError(f"this needs the case pin, or a case file of it, not {setup.case.name}")
    return setup.problem
