"""The method error of the paper's model: its gap from the full one, at the edge of the plate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytic.pin.thin_plate import heat_flows, thin_plate
from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.verdicts import ORDER_MARGIN
from comparisons.cases.pin import methods
from comparisons.cases.pin.trust import warn_of_doubts
from comparisons.studies.outcome import Outcome, measured
from fem.cases.pin import full
from problems.cases.pin import Pin
from problems.surfaces import INSULATED, Film, FixedTemperature

# The paper gives no numbers. These examples are a Kovar pin in glass.
LONG = Pin()
SHORT = LONG.replace(
    upper_length=0.002,
    lower_length=0.0015,
    upper_tip=FixedTemperature(temperature=100.0),
    lower_side=Film(film=20.0, ambient=20.0),
)
HELD = LONG.replace(
    plate_radius=0.01,
    upper_tip=FixedTemperature(temperature=100.0),
    lower_tip=FixedTemperature(temperature=0.0),
    lower_side=INSULATED,
)
_CONFIGURATIONS = (
    ("(20)", SHORT, np.inf),
    ("(21)", SHORT, np.inf),
    ("(20)", SHORT.replace(plate_radius=0.01), 2.0),
    ("(21)", SHORT.replace(plate_radius=0.01), 2.0),
    ("(26)", LONG, 10.0),
    ("(27)", LONG, np.inf),
    ("(28)", HELD, np.inf),
)

_QUANTITIES = ("mean_temperature", "moment", *methods.FLOWS[:3])
_UNITS = {"percent": "%"} | dict.fromkeys(["reduced", "full", "error", "mesh_change"], "K or W")


def gaps(pin: Pin, times: tuple[float, ...], level: int, *, lumped: bool = False) -> pd.DataFrame:
    """A row for each time and quantity. `mesh_change` is that of `full` from the level before."""
    t = np.array(times)
    r, z = np.full_like(t, pin.rod_radius), np.zeros_like(t)
    at_edge = thin_plate(pin, r, z, t, lumped=lumped).extras
    reduced = np.vstack([*at_edge.values(), heat_flows(pin, t, lumped=lumped)[:3]]).T
    coarse, fine = (
        np.array(
            [
                [
                    *full.mean_and_moment(pin, field, r[:1], z[:1])[:, 0],
                    *full.heat_flows(pin, field)[:3],
                ]
                for field in methods.full_fields(pin, number, 2, times)
            ]
        )
        for number in (level - 1, level)
    )
    change = np.abs(fine - coarse)
    # There is no percentage of a value that cannot be told from 0.
    flow_scale = pin.rod_conductivity * pin.rod_radius
    noise = change + 1e-9 * pin.temperature_scale * np.array([1, 1, *[flow_scale] * 3])
    percent = 100 * (reduced - fine) / np.where(np.abs(fine) > 3 * noise, fine, np.nan)
    columns = {
        "reduced": reduced,
        "full": fine,
        "error": reduced - fine,
        "percent": percent,
        "mesh_change": change,
    }
    index = pd.MultiIndex.from_product([times, _QUANTITIES], names=["t", "quantity"])
    return pd.DataFrame(
        {name: values.ravel() for name, values in columns.items()}, index
    ).reset_index()


def over_time(pin: Pin, refine: int) -> Outcome:
    """The answer for the user's own data."""
    times = methods.times_of(pin)
    table = gaps(pin, times, 2 + refine)
    warn_of_doubts(pin, np.array([np.inf]))
    errors = _of(table, "mean_temperature", "error")
    worst, last = errors.abs().idxmax(), table[table["t"] == times[-1]]
    finding = (
        f"With the rod replaced by an edge condition, T(R) errs by up to {errors[worst]:.2g} K, "
        f"{when(table['t'][worst])}. {when(times[-1]).capitalize()}, T(R) is off by "
        f"{errors.iloc[-1]:.2g} K, T*(R) by {_gap(last, 'moment')} and the heat flow to the plate "
        f"by {_gap(last, 'to_plate')}."
    )
    return measured(table, finding, error=abs(errors[worst]), units=_UNITS)


def configurations(pin: Pin, refine: int) -> Outcome:
    table = _stacked(
        "condition",
        [
            (
                name,
                gaps(
                    example, (time,), (2 if np.isinf(time) else 1) + refine, lumped=name == "(21)"
                ),
            )
            for name, example, time in _CONFIGURATIONS
        ],
    )
    steady, moving = table[np.isinf(table["t"])], table[np.isfinite(table["t"])]
    finding = (
        "For a Kovar pin in glass, the paper's steady conditions miss T(R) by up to "
        f"{_of(steady, 'mean_temperature', 'error').abs().max():.2g} K of 100 K, and the heat flow "
        f"to the plate by {_of(steady, 'to_plate').abs().max():.2g} %. In the transients T(R) is "
        f"up to {_of(moving, 'mean_temperature', 'error').abs().max():.2g} K off."
    )
    return measured(table, finding, units=_UNITS)


def against_conductivity(pin: Pin, refine: int) -> Outcome:
    ratios = (1.0, 3.0, 10.0, 100.0, 1000.0)
    variants = [pin.replace(rod_conductivity=ratio * pin.plate_conductivity) for ratio in ratios]
    table = _over_variants(pin, "conductivity_ratio", ratios, variants, refine)
    return measured(table, _from_end_to_end(table, "λ₀/λ is"), units=_UNITS)


def against_biot(pin: Pin, refine: int) -> Outcome:
    factors = (0.01, 0.1, 1.0, 10.0, 100.0)
    variants = [_with_films(pin, dict.fromkeys(pin.surfaces, factor)) for factor in factors]
    table = _over_variants(pin, "film_factor", factors, variants, refine)
    table.insert(1, "plate_biot", table["film_factor"] * pin.plate_biot)
    table.insert(2, "rod_biot", table["film_factor"] * pin.rod_biot)
    return measured(table, _from_end_to_end(table, "every film is multiplied by"), units=_UNITS)


def thin_limit(pin: Pin, refine: int) -> Outcome:
    """The two models share nothing, and must meet as λ/λ₀ and the Biot numbers fall together."""
    factors = (1.0, 0.1, 0.01, 0.001)
    variants = [
        _with_films(HELD, {"top_face": factor, "upper_side": factor}).replace(
            rod_conductivity=HELD.rod_conductivity / factor
        )
        for factor in factors
    ]
    table = _over_variants(HELD, "smallness", factors, variants, refine)
    # In the limit the rod's conductivity shows only in the arms' heat flows, so all are judged.
    orders = {name: observed_orders(factors, _of(table, name).abs())[-1] for name in _QUANTITIES}
    flows = np.min([orders[name] for name in methods.FLOWS[:3]])
    reason = (
        f"As λ/λ₀ and the Biot numbers fall together, the gap in T(R) closes with order "
        f"{orders['mean_temperature']:.2f}, that in T*(R) with {orders['moment']:.2f}, and the "
        f"slowest of those in the heat flows with {flows:.2f}. Each should have order 1 or more."
    )
    closes = all(order >= 1 - ORDER_MARGIN for order in orders.values())
    return Outcome(table, "pass" if closes else "fail", reason, units=_UNITS)


def _with_films(pin: Pin, factors: dict[str, float]) -> Pin:
    return pin.replace(
        **{
            name: Film(film=factors[name] * surface.film, ambient=surface.ambient)
            for name, surface in pin.surfaces.items()
            if name in factors and isinstance(surface, Film)
        }
    )


def _over_variants(
    pin: Pin, name: str, labels: Sequence[float], variants: Sequence[Pin], refine: int
) -> pd.DataFrame:
    """The steady gaps, or late ones if there is no steady state."""
    times = methods.times_of(pin)[-1:]
    level = (2 if pin.has_steady_state else 1) + refine
    tables = [gaps(variant, times, level) for variant in variants]
    return _stacked(name, list(zip(labels, tables, strict=True)))


def _stacked(name: str, tables: Sequence[tuple[str | float, pd.DataFrame]]) -> pd.DataFrame:
    stack = pd.concat([table.assign(**{name: label}) for label, table in tables], ignore_index=True)
    return stack[[name, *stack.columns[:-1]]]


def _from_end_to_end(table: pd.DataFrame, phrase: str) -> str:
    """What the first and the last value of a table's first column lead to."""
    varied = table.iloc[:, 0]
    return " ".join(
        f"When {phrase} {value:g}, T*(R) is off by {_gap(table[varied == value], 'moment')} and "
        f"the heat flow to the plate by {_gap(table[varied == value], 'to_plate')}."
        for value in varied.iloc[[0, -1]]
    )


def _of(table: pd.DataFrame, quantity: str, column: str = "percent") -> pd.Series:
    return table.loc[table["quantity"] == quantity, column]


def _gap(rows: pd.DataFrame, quantity: str) -> str:
    percent, error = _of(rows, quantity).item(), _of(rows, quantity, "error").item()
    if np.isfinite(percent):
        return f"{percent:.3g} %"
    return f"{error:.2g} {'W' if quantity in methods.FLOWS else 'K'}"


def when(time: float) -> str:
    return "in the steady state" if np.isinf(time) else f"at {time:g} s"
