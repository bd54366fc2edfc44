"""The conduction solver: a body and its surface conditions go in, fields come out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import State
from fem.solver.space.body import Body
from fem.solver.space.coefficients import Data, at
from fem.solver.space.conditions import Conditions
from fem.solver.space.field import Field
from fem.solver.time.steps import Stepper, Steps


@dataclass(frozen=True)
class Switch:
    """When `trigger` rises to 0, the surface conditions become `conditions`."""

    trigger: Callable[[Field], float]
    conditions: Conditions


@dataclass(frozen=True)
class History:
    """The results of a transient."""

    fields: list[Field]  # one for each time that was asked for
    switch_times: list[float]  # of the switches that happened by the last of them


def solve_steady(body: Body, conditions: Conditions, guess: float = 0.0) -> Field:
    """Return the steady state, whose time is inf."""
    system = body.system(conditions, steady=True)
    values = Newton(system, tolerance=0.0).solve(np.full(body.basis.N, guess), np.inf)
    return Field(body, conditions, system, State(np.inf, values, np.zeros_like(values)))


def solve_transient(
    body: Body,
    conditions: Conditions,
    initial: Data,
    times: Sequence[float],
    steps: Steps,
    switches: Sequence[Switch] = (),
) -> History:
    """Return the fields at rising times. A last time of inf is the steady state.

    The switches happen in their order, and the steps start afresh after each.
    """
    finite_times = [time for time in times if time < np.inf]
    values = at(initial, body.basis.doflocs, 0.0).astype(float)
    state = State(0.0, values, np.zeros_like(values))
    history = History([], [])
    stepper = None

    for switch in [*switches, None]:
        system = body.system(conditions)
        field_of = partial(Field, body, conditions, system)
        event = None if switch is None else _on_states(switch.trigger, field_of)
        stepper = Stepper(system, state, steps, event, before=stepper)
        history.fields.extend(map(field_of, stepper.states_at(finite_times[len(history.fields) :])))
        if switch is None or not stepper.at_event:
            break
        state, conditions = stepper.state, switch.conditions
        history.switch_times.append(state.time)

    if len(finite_times) < len(times):
        history.fields.append(solve_steady(body, conditions, guess=float(values.mean())))
    return history


def _on_states(
    trigger: Callable[[Field], float], field_of: Callable[[State], Field]
) -> Callable[[State], float]:
    return lambda state: trigger(field_of(state))
