"""What the cases are, for a reader."""

from dataclasses import dataclass

import pandas as pd

from comparisons.cases.case_files import case_file_text, toml_value
from comparisons.studies.case import Setup
from problems.parameters import unit_of


@dataclass(frozen=True)
class Description:
    """A case with its data. `toml` is a commented case file that holds the same data."""

    case: str
    title: str
    equation: str
    conditions: tuple[str, ...]
    body: str
    citation: str
    frames: tuple[str, ...]  # how another solver's model may lie in x, y, z
    parameters: pd.DataFrame  # parameter, value, unit, description
    methods: pd.DataFrame  # method, description
    toml: str
    notes: tuple[str, ...] = ()

    @property
    def facts(self) -> dict[str, tuple[str, ...]]:
        """The statement of the problem, as lines under headings."""
        facts = {
            "Equation": (self.equation,),
            "Conditions": self.conditions,
            "Body": (self.body,),
            "Notes": self.notes,
            "Source": (self.citation,),
        }
        return {heading: lines for heading, lines in facts.items() if any(lines)}


def description_of(setup: Setup) -> Description:
    case, problem = setup.case, setup.problem
    values = problem.model_dump(exclude_none=True)
    parameters = [
        (name, toml_value(values[name]), unit_of(field) or "", field.description or "")
        for name, field in type(problem).model_fields.items()
        if name in values
    ]
    methods = [(method.name, method.summary) for method in case.methods]
    return Description(
        case.name,
        problem.title,
        problem.equation,
        problem.conditions,
        problem.describe_body(),
        problem.citation,
        tuple(frame.description for frame in case.frames(problem)),
        pd.DataFrame(parameters, columns=["parameter", "value", "unit", "description"]),
        pd.DataFrame(methods, columns=["method", "description"]),
        case_file_text(case.name, problem),
        problem.notes,
    )
