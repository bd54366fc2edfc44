"""What a run of `verify` is told, and what it finds for one test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import Verdict
from comparisons.commands.verify.heat_flows import FlowErrors
from comparisons.results.causes.pooling import Suspect
from comparisons.results.causes.trace import Trace
from fem.external.adapter import Adapter
from meshes.results.result import Result

# A transient 2-D level has four times the cells and four times the steps of the one before.
COST_OF_A_LEVEL = 16


@dataclass(frozen=True)
class SolverRun:
    """The solver and the settings, which are the same for all the tests."""

    adapter: Adapter
    degree: int
    timeout: float  # s, for each level
    folder: Path  # holds a folder TEST/level-N for each solve
    # Whether to write each level's input and result there, for a solver that has no files.
    writes_files: bool = False
    tolerance: float | None = None  # K: an rms error that passes, whatever its order


@dataclass(frozen=True)
class Score:
    """How a solver did on one test."""

    verdict: Verdict
    reason: str
    needs: str = ""
    seconds: float = 0.0  # of the solver, over all levels
    observed_order: float | None = None
    expected: Orders | None = None
    error: float = math.nan  # rms, on the finest level
    relative_error: float = math.nan  # that, as a fraction of the range of the exact temperature
    levels: pd.DataFrame = field(default_factory=pd.DataFrame)
    quantities: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row for each target
    finest: Result | None = None  # the solver's result on the finest level
    trace: Trace | None = None  # for the diagnosis, which finds the suspects
    suspects: Sequence[Suspect] = ()
    flows: FlowErrors | None = None
    fails_by_flows: bool = False  # whether the temperatures alone would pass
    needs_level: bool = False  # whether a finer level could settle the verdict
    has_crashed: bool = False  # whether the solver gave no result
    blows_up: bool = False  # whether its temperatures grow without bound in time
