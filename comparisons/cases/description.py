"""The description of a case that `show` and the reports print."""

from dataclasses import dataclass, replace

import pandas as pd

from comparisons.cases.case_files import case_file_text, named_parts, toml_value
from comparisons.cases.lookup import load
from comparisons.cases.presets import PRESETS
from comparisons.studies.case import Setup
from comparisons.studies.targets import as_entry
from problems.parameters import unit_of


@dataclass(frozen=True)
class Description:
    """The statement of a case with its data, as `describe` returns it.

    Attributes
    ----------
    case, title, equation, conditions, body, citation, notes
        The case's name and its problem in words.
    frames
        The ways in which another solver's model may lie in x, y, z.
    parameters
        A table with the columns parameter, value, unit and description.
    methods
        A table with the columns method and description. The reference is first.
    toml
        A commented case file that holds the same data.
    preset
        For a preset whose data are unchanged: what it is, and its source.
    target
        The targets, a line for each.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.describe("wall").body
    '0 ≤ x ≤ 0.15 m'
    """

    case: str
    title: str
    equation: str
    conditions: tuple[str, ...]
    body: str
    citation: str
    frames: tuple[str, ...]
    parameters: pd.DataFrame
    methods: pd.DataFrame
    toml: str
    notes: tuple[str, ...] = ()
    preset: tuple[str, ...] = ()
    target: str = ""

    @property
    def facts(self) -> dict[str, tuple[str, ...]]:
        """The statement of the problem, as lines under headings."""
        facts = {
            "Equation": (self.equation,),
            "Conditions": self.conditions,
            "Body": (self.body,),
            "Notes": self.notes,
            "Source": (self.citation,),
            "Preset": self.preset,
            "Targets": tuple(self.target.splitlines()),
        }
        return {heading: lines for heading, lines in facts.items() if any(lines)}


def description_of(setup: Setup) -> Description:
    case, problem = setup.case, setup.problem
    values = problem.model_dump(exclude_none=True)
    parameters = [
        (key, toml_value(part), unit_of(field) or "", "" if row else field.description or "")
        for name, field in type(problem).model_fields.items()
        if name in values
        for row, (key, part) in enumerate(named_parts(name, values[name]).items())
    ]
    methods = [(method.name, method.summary) for method in case.methods]
    description = Description(
        case.name,
        problem.title,
        problem.equation,
        problem.conditions,
        problem.describe_body(),
        problem.citation,
        tuple(frame.description for frame in case.frames(problem)),
        pd.DataFrame(parameters, columns=["parameter", "value", "unit", "description"]),
        pd.DataFrame(methods, columns=["method", "description"]),
        case_file_text(case.name, problem, list(map(as_entry, setup.targets))),
        problem.notes,
        target="\n".join(map(str, setup.targets)),
    )
    preset = PRESETS.get(setup.file or "")
    if preset is None or load(preset.name).problem != problem:
        return description
    lines = (f"{preset.name}: {preset.summary}", f"Source: {preset.source}")
    return replace(description, preset=lines)
