"""One solver on one test: solve on each level, and judge the results."""

from dataclasses import replace

import numpy as np

from comparisons.accuracy.orders import Discretisation
from comparisons.accuracy.verdicts import overall
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.heat_flows import FlowErrors
from comparisons.commands.verify.judging import Levels, judged
from comparisons.commands.verify.score import COST_OF_A_LEVEL, Score, SolverRun
from comparisons.commands.verify.solving import Solved, solved
from comparisons.commands.verify.targets import with_targets
from comparisons.results.times import START_UP
from fem.external.adapter import KnownFault
from fem.external.processes import SolverFailure
from fem.model import Model
from problems.errors import HeatproofError, InputError, NotApplicableError

# An inconclusive test gets one more level if that is expected to take less than this.
_SECONDS_FOR_AN_EXTRA_LEVEL = 30.0
_TIMES_OF_A_FRONT = 8


def score(run: SolverRun, test: SolverTest) -> Score:
    """Run a test. Whatever the solver does wrong ends up in the score, and stops no other test."""
    needs, levels = "", list[list[Solved]]()
    seconds: list[float] = []
    try:
        while len(levels) <= test.levels:
            model, before = test.model(len(levels), run.degree, run.adapter), sum(seconds)
            needs = model.needs
            run.adapter.require_statable(model)
            levels.append(_solved_level(run, test, model, levels, seconds))
            if len(levels) >= test.levels:
                found = judged(run, test, levels)
                cost = COST_OF_A_LEVEL * (sum(seconds) - before)
                if not found.needs_level or cost > min(_SECONDS_FOR_AN_EXTRA_LEVEL, run.timeout):
                    break
        found = with_targets(found, run, test, levels, seconds)
        fault = run.adapter.known_fault(model)
        found = _with_heat_flows(_with_known_fault(found, fault), test, levels, fault)
    except NotApplicableError as refusal:
        text = str(refusal).rstrip(".")
        found = Score("skipped", f"{text[:1].upper()}{text[1:]}.")
    except SolverFailure as failure:
        found = Score("fail", f"On level {len(levels)} the solver {failure}", has_crashed=True)
    except HeatproofError as error:
        found = Score("inconclusive", f"There is no reference to judge by: {error}.")
    except OSError as error:
        raise InputError(
            f"cannot run the test {test.name} in {run.folder.parent}: {error.strerror or error}. "
            "That is no fault of the solver. If the disk is full, make room, or choose another "
            "with --out or TMPDIR"
        ) from error
    reason = found.reason.replace(f"{run.folder / test.name}/", "")
    return replace(found, reason=reason, needs=needs, seconds=sum(seconds))


def _solved_level(
    run: SolverRun, test: SolverTest, model: Model, coarser: Levels, seconds: list[float]
) -> list[Solved]:
    """Solve up to the test's time, and before that up to each other time that is to be judged."""
    folder, steps = run.folder / test.name / f"level-{len(coarser)}", np.array(model.time_steps)
    last, earlier = solved(run, model, folder, seconds), list[Solved]()
    for time in _earlier_times(test, coarser[0][-1].model if coarser else model):
        ends = (*steps[: np.abs(steps - time).argmin()].tolist(), time)
        shorter = replace(model, times=(time,), time_steps=ends)
        beside = folder.with_name(f"{folder.name}-{len(earlier)}")
        earlier.append(solved(run, shorter, beside, seconds))
    return [*earlier, last]


def _earlier_times(test: SolverTest, coarsest: Model) -> list[float]:
    """Return some ends of steps if there is a front, whose error at one time has no order."""
    steps, finest = coarsest.time_steps, coarsest.cell_size / 2 ** (test.levels - 1)
    asked = Discretisation(coarsest.degree, finest, (test.time,))
    has_front = test.setup.case.orders_for(test.setup.problem, asked).roughness == "front"
    if not (steps and has_front and test.keys.refines == "mesh"):
        return []
    numbers = np.linspace(START_UP * len(steps), len(steps) - 1, _TIMES_OF_A_FRONT).astype(int)
    return [steps[number] for number in np.unique(numbers)[:-1]]


def _with_known_fault(found: Score, fault: KnownFault | None) -> Score:
    """Put a failure down to the solver's own fault, if it is no larger than that fault is."""
    if fault is None or found.verdict not in ("fail", "inconclusive"):
        return found
    order = -np.inf if found.observed_order is None else found.observed_order
    if not (found.relative_error <= fault.largest_error and order >= fault.lowest_order):
        return found
    return replace(found, verdict="known", reason=f"{_first_sentence(found.reason)} {fault.cause}")


def _with_heat_flows(
    found: Score, test: SolverTest, levels: Levels, fault: KnownFault | None
) -> Score:
    """Judge the heat flows too, if the test asks for them and the temperatures could be judged."""
    model = levels[-1][-1].model
    if not (model.wants_heat_flows and model.surfaces and found.expected):
        return found
    flows = FlowErrors.of(test, model, [level[-1].heat_flows for level in levels])
    judgement = flows.judged(min(model.degree, found.expected.lowest))
    verdict, reasons = judgement.verdict, [found.reason, judgement.reason]
    if verdict == "fail" and fault and flows.error_at_the_limit <= fault.largest_flow_error:
        verdict, reasons = "known", reasons + [fault.cause] * (found.verdict != "known")
    fails_by_flows = verdict != "pass" and found.verdict == "pass"
    if fails_by_flows:
        reasons[0] = "The temperatures pass."
    if verdict == "pass" or (verdict == "known" and found.verdict != "pass"):
        verdict = found.verdict
    elif verdict != "known":
        verdict = overall([found.verdict, verdict])
    reason = " ".join(reasons)
    return replace(
        found, verdict=verdict, reason=reason, flows=flows, fails_by_flows=fails_by_flows
    )


def _first_sentence(text: str) -> str:
    return text.partition(". ")[0].rstrip(".") + "."
