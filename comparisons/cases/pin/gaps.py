"""Tables of the gap between the paper's model and the full one, at the edge of the plate."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from analytic.pin.thin_plate import heat_flows, thin_plate
from comparisons.cases.pin import methods
from fem.cases.pin import full
from problems.arrays import Array
from problems.cases.pin import Pin

TEMPERATURES = ("mean_temperature", "moment")
FLOWS = tuple(name for name in methods.FLOWS if name != "stored_in_core")
QUANTITIES = (*TEMPERATURES, *FLOWS)
UNITS = {"percent": "%"} | dict.fromkeys(["reduced", "full", "error", "mesh_change"], "K or W")

# A transient costs hundreds of solves, so it is taken on a coarser mesh.
_STEADY_LEVEL, _TRANSIENT_LEVEL = 2, 1
_ROUND_OFF = 1e-9  # as a fraction of the temperature scale
# An error is given in percent only if the value is this many times its mesh error and round-off.
_SIGNIFICANT = 3


def level_for(time: float) -> int:
    """Return the mesh level of the full model for a comparison at one time."""
    return _STEADY_LEVEL if np.isinf(time) else _TRANSIENT_LEVEL


def at_times(
    pin: Pin, times: tuple[float, ...], level: int, *, lumped: bool = False
) -> pd.DataFrame:
    """Return a row for each time and quantity. `mesh_change` is from the level before."""
    reduced = _of_reduced_model(pin, times, lumped)
    coarse, fine = (_of_full_model(pin, times, number) for number in (level - 1, level))
    change = np.abs(fine - coarse)
    is_significant = np.abs(fine) > _SIGNIFICANT * (change + _round_off(pin))
    columns = {
        "reduced": reduced,
        "full": fine,
        "error": reduced - fine,
        "percent": 100 * (reduced - fine) / np.where(is_significant, fine, np.nan),
        "mesh_change": change,
    }
    index = pd.MultiIndex.from_product([times, QUANTITIES], names=["t", "quantity"])
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)
    return table.reset_index()


def over_variants(name: str, variants: Mapping[float, Pin], refine: int) -> pd.DataFrame:
    """Return the steady gaps of each variant, or late ones if there is no steady state."""
    last = {label: methods.times_of(pin)[-1] for label, pin in variants.items()}
    return stacked(
        name,
        (
            (label, at_times(pin, (last[label],), level_for(last[label]) + refine))
            for label, pin in variants.items()
        ),
    )


def stacked(name: str, tables: Iterable[tuple[str | float, pd.DataFrame]]) -> pd.DataFrame:
    """Join labelled tables, with the labels in a first column of this name."""
    stack = pd.concat([table.assign(**{name: label}) for label, table in tables], ignore_index=True)
    return stack[[name, *stack.columns[:-1]]]


def column(table: pd.DataFrame, quantity: str, name: str) -> pd.Series:
    """Return one column of the rows of one quantity."""
    return table.loc[table["quantity"] == quantity, name]


def _of_reduced_model(pin: Pin, times: tuple[float, ...], lumped: bool) -> Array:
    """Return the paper's quantities, of shape (time, quantity)."""
    t = np.array(times)
    r, z = np.full_like(t, pin.rod_radius), np.zeros_like(t)
    at_edge = thin_plate(pin, r, z, t, lumped=lumped).extras
    flows = heat_flows(pin, t, lumped=lumped)[: len(FLOWS)]
    return np.vstack([*(at_edge[name] for name in TEMPERATURES), flows]).T


def _of_full_model(pin: Pin, times: tuple[float, ...], level: int) -> Array:
    """Return the same quantities from quadratic elements."""
    r, z = np.array([pin.rod_radius]), np.zeros(1)
    return np.array(
        [
            [
                *full.mean_and_moment(pin, field, r, z)[:, 0],
                *full.heat_flows(pin, field)[: len(FLOWS)],
            ]
            for field in methods.full_fields(pin, level, 2, times)
        ]
    )


def _round_off(pin: Pin) -> Array:
    """Return the round-off of each quantity."""
    conductance = pin.rod_conductivity * pin.rod_radius
    per_kelvin = [1.0] * len(TEMPERATURES) + [conductance] * len(FLOWS)
    return _ROUND_OFF * pin.temperature_scale * np.array(per_kelvin)
