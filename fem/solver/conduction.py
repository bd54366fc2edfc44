"""The steady state of a body, and its transient, in which the surfaces may switch at events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import State
from fem.solver.space.body import Body, Surfaces
from fem.solver.space.field import Field
from fem.solver.time.reduced_basis import ReducedBasisSolver
from fem.solver.time.steps import Stepper, Steps


@dataclass(frozen=True)
class Switch:
    """When `trigger` rises to 0, the body gets these surfaces."""

    trigger: Callable[[Field], float]
    surfaces: Surfaces


@dataclass(frozen=True)
class History:
    """The results of a transient."""

    fields: list[Field]  # one for each time that was asked for
    switch_times: list[float]  # of the switches that happened by the last of them


def solve_steady(body: Body, surfaces: Surfaces | None = None) -> Field:
    """Return the steady state, whose time is inf. The Model's start is the first guess."""
    surfaces = body.model.surfaces if surfaces is None else surfaces
    system = body.system(surfaces, steady=True)
    values = Newton(system, body.linear_solver(system)).solve(body.initial_values(), np.inf)
    return Field(body, surfaces, system, State(np.inf, values, np.zeros_like(values)))


def solve_transient(
    body: Body, times: Sequence[float], steps: Steps, switches: Sequence[Switch] = ()
) -> History:
    """Return the fields at rising, finite times. No step crosses a kink or a jump of a load.

    The switches happen in their order, and the steps start afresh after each.
    """
    steps = replace(steps, restarts=tuple(sorted({*steps.restarts, *body.model.breaks})))
    state = State(0.0, body.initial_values(), np.zeros(body.basis.N))
    surfaces, history, reduced = body.model.surfaces, History([], []), None

    for switch in [*switches, None]:
        system = body.system(surfaces)
        field_of = partial(Field, body, surfaces, system)
        event = None if switch is None else _on_states(switch.trigger, field_of)
        if steps.tolerance and ReducedBasisSolver.suits(system, body.mesh.dim()):
            reduced = ReducedBasisSolver(system, body.basis.doflocs, steps.tolerance, reduced)
        else:
            reduced = None
        stepper = Stepper(system, body.linear_solver(system), state, steps, event, reduced)
        history.fields.extend(map(field_of, stepper.states_at(times[len(history.fields) :])))
        if switch is None or not stepper.at_event:
            break
        state, surfaces = stepper.state, switch.surfaces
        history.switch_times.append(state.time)
    return history


def _on_states(
    trigger: Callable[[Field], float], field_of: Callable[[State], Field]
) -> Callable[[State], float]:
    return lambda state: trigger(field_of(state))
