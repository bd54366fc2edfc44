"""What has been released stays: a name may be added here, and none may go."""

import ast
import inspect
from pathlib import Path
from typing import Annotated, TypedDict, Unpack

import pytest
import typer
from typer.testing import CliRunner

import heatproof
from comparisons.options.declaration import Option, takes_options
from heatproof._cli.options import with_flags

# Each function's leading arguments in order, and after "*" those that are given by name.
RELEASED = {
    "list_cases": "*",
    "describe": "case parameters *",
    "evaluate": "case at * method parameters terms refine",
    "run": "cases * parameters out jobs refine progress",
    "check": (
        "case results * exact parameters field time axisymmetric length_unit order tolerance "
        "sizes out"
    ),
    "verify": "solver tests * command degree time jobs timeout out junit force progress",
    "list_tests": "tests * degree time",
    "write_model": "case out * solver level degree time parameters force",
    "write_mesh": "case path * level degree parameters",
    "manufacture": "formula * conductivity heat_capacity axisymmetric",
    "fit_bands": "properties start stop * tolerance as_rise",
    "audit": "cases *",
    "bench": "cases * parameters out progress",
    "sweep": "case vary * parameters methods terms out jobs scheduler progress",
    "pin_edge_condition": "case s * method parameters",
    "pin_heat_flows": "case t * method parameters",
    "parameter": "default unit description *",
    "Values": "temperature * error_estimate gradient extras unknowns",
    "Method": "name summary function * terms levels degrees",
    "Case": "* name problem methods studies probes profile order_limit",
    "Study": "name summary function *",
    "Outcome": "table verdict reason *",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_arguments_are_still_taken(name):
    leading, by_name = (part.split() for part in RELEASED[name].split("*"))
    arguments = list(inspect.signature(getattr(heatproof, name)).parameters)
    assert arguments[: len(leading)] == leading
    assert set(by_name) <= set(arguments)


def test_type_checkers_see_the_names_that_exist():
    tree = ast.parse(Path(heatproof.__file__).read_text(encoding="utf-8"))
    declared = [node.asname for node in ast.walk(tree) if getattr(node, "asname", None)]
    assert sorted(declared) == heatproof.__all__
    assert [getattr(heatproof, name).__name__ for name in declared] == declared


def test_a_misspelt_option_is_refused():
    with pytest.raises(
        TypeError, match=r"check\(\) got an unexpected keyword argument 'tolerence'"
    ):
        heatproof.check("shell", [], tolerence=1)


def test_one_declaration_gives_the_keyword_the_flag_and_their_help():
    class Options(TypedDict, total=False):
        time_order: Annotated[int, Option(help="The order of the steps.", default=1)]

    @takes_options
    def function(**options: Unpack[Options]):
        """Return the options.

        Parameters
        ----------

        Returns
        -------
        """
        return options

    def command(**options: Unpack[Options]):
        print(function(**options))

    assert function() == {"time_order": 1}
    assert str(inspect.signature(function)) == "(*, time_order: int = 1)"
    assert "time_order : int\n    The order of the steps." in function.__doc__

    app = typer.Typer()
    app.command()(with_flags(command))
    assert CliRunner().invoke(app, ["--time-order", "2"]).stdout == "{'time_order': 2}\n"
    assert "The order of the steps." in CliRunner().invoke(app, ["--help"]).stdout
