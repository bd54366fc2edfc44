"""The error of the paper's two rod equations."""

import numpy as np
import pandas as pd

from analytic.rod import bessel, fin
from comparisons.accuracy.convergence import observed_orders
from comparisons.studies.case import grid
from comparisons.studies.columns import limit_study
from comparisons.studies.outcome import Outcome, measured
from problems.cases.rod import Rod
from problems.surfaces import INSULATED, Film, FixedTemperature

_REFINED = {"fin": False, "fin-refined": True}
_BIOT_NUMBERS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_THIN_BIOT = 1e-4


def times_of(rod: Rod) -> list[float]:
    """Return an early, a middle and a late time, and the steady state if there is one."""
    moving = [float(f"{share * rod.time_scale:.2g}") for share in (0.1, 0.5, 2.0)]
    return [*moving, np.inf] if rod.has_steady_state else moving


def model_errors(rod: Rod, refine: int) -> Outcome:
    z = np.linspace(-rod.half_length, rod.half_length, 201)
    rows = []
    for time in times_of(rod):
        points = grid(r=[rod.radius], z=z, t=[time])
        exact = bessel.bessel(rod, points["r"], points["z"], points["t"])
        for method, refined in _REFINED.items():
            mean = fin.fin(rod, **points, refined=refined).temperature
            mean_error = np.abs(mean - exact.extras["mean_temperature"]).max()
            rows.append((time, method, mean_error, np.abs(mean - exact.temperature).max()))
    table = pd.DataFrame(rows, columns=["t", "method", "mean_error", "surface_error"])
    first, second = table.groupby("method")["mean_error"].max()
    finding = (
        f"At Bi = {rod.biot:.3g} the mean temperature of a section errs by up to {first:.2g} K "
        f"with equation (9), and {second:.2g} K with (10). Taken for the temperature of the side, "
        f"it is up to {table['surface_error'].max():.2g} K off."
    )
    return measured(table, finding, error=first, units={"mean_error": "K", "surface_error": "K"})


def against_biot(rod: Rod, refine: int) -> Outcome:
    """Measure the errors on a fin that is held 1 K above its surroundings at one end."""
    tables = []
    for method, refined in _REFINED.items():
        table = pd.DataFrame(
            {"method": method, "biot": biot} | _errors(_standard_fin(rod, biot), refined)
            for biot in _BIOT_NUMBERS
        )
        orders = {
            name.replace("error", "order"): observed_orders(_BIOT_NUMBERS, table[name].abs())
            for name in table.columns[2:]
        }
        tables.append(table.assign(**orders))
    first, second = (table.iloc[-1] for table in tables)
    finding = (
        f"As Bi falls, the error at the tip has order {first['tip_order']:.2f} with equation (9) "
        f"and {second['tip_order']:.2f} with (10). That of the heat flow at the held end has "
        f"orders {first['flow_order']:.2f} and {second['flow_order']:.2f}."
    )
    units = {"tip_error": "K", "transient_error": "K", "flow_error": "relative"}
    return measured(pd.concat(tables, ignore_index=True), finding, units=units)


def fin_limit(rod: Rod, refine: int) -> Outcome:
    """Both rod equations must meet the exact solution as the Biot number vanishes."""
    thin = _standard_fin(rod, _THIN_BIOT)
    z = np.linspace(0, thin.half_length, 3)
    r, z, t = grid(r=[thin.radius / 2], z=z, t=times_of(thin)[1:]).values()
    fins = {name: fin.fin(thin, r, z, t, refined=refined) for name, refined in _REFINED.items()}
    return limit_study(bessel.bessel(thin, r, z, t), fins, f"At Bi = {_THIN_BIOT:g}")


def _standard_fin(rod: Rod, biot: float) -> Rod:
    """Return a fin of length R/√Bi, on which equation (9) has the same solution for every Bi."""
    return rod.replace(
        half_length=rod.radius / (2 * np.sqrt(biot)),
        initial_temperature=0.0,
        side=Film(film=biot * rod.conductivity / (2 * rod.radius), ambient=0.0),
        bottom=FixedTemperature(temperature=1.0),
        top=INSULATED,
    )


def _errors(rod: Rod, refined: bool) -> dict[str, float]:
    r, z, t = np.zeros(2), np.full(2, rod.half_length), np.array([np.inf, 2 * rod.time_scale])
    exact = bessel.bessel(rod, r, z, t).extras["mean_temperature"]
    steady, transient = fin.fin(rod, r, z, t, refined=refined).temperature - exact
    flow_ratio = fin.heat_flow(rod, -z, t, refined=refined) / bessel.heat_flow(rod, -z, t)
    return {"tip_error": steady, "transient_error": transient, "flow_error": flow_ratio[0] - 1}
