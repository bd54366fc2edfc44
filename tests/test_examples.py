import re
import runpy
from pathlib import Path

EXAMPLE = str(Path(__file__).parents[1] / "examples" / "check_your_solver.py")


def test_the_example_passes_its_solver_and_fails_its_mistake(capsys):
    names = runpy.run_path(EXAMPLE, run_name="__main__")
    printed = capsys.readouterr().out
    assert re.findall(r"^(\w+): Order", printed, re.MULTILINE) == ["pass", "fail"]
    assert "The error stalls" in printed
    names["test_the_solver_converges"]()


def test_the_differences_on_a_block_pass_and_their_wrong_film_is_named(capsys):
    runpy.run_path(str(Path(EXAMPLE).with_name("block_differences.py")), run_name="__main__")
    printed = capsys.readouterr().out
    assert re.findall(r"^(\w+): Order", printed, re.MULTILINE) == ["pass", "fail"]
    assert "y_max.film were 2.0 % higher" in printed
