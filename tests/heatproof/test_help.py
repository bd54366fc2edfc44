"""`help()` on each public name says what goes in and what comes out, with an example that runs."""

import doctest
import inspect
import re

import pytest

import heatproof

PUBLIC = {name: getattr(heatproof, name) for name in heatproof.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
# Errors and warnings need only their sentence.
CLASSES = [
    name
    for name, value in PUBLIC.items()
    if inspect.isclass(value) and not issubclass(value, Exception)
]


def sections(name):
    """The numpy-style sections of a docstring, by title."""
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(PUBLIC[name]), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_help_begins_with_a_sentence(name):
    assert inspect.getdoc(PUBLIC[name]).split("\n\n")[0].endswith(".")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_each_argument_and_its_result(name):
    entries = re.findall(r"^\S[^:\n]*", sections(name).get("Parameters", ""), flags=re.MULTILINE)
    explained = re.findall(r"\w+", " ".join(entries))
    assert sorted(explained) == sorted(inspect.signature(PUBLIC[name]).parameters)
    assert sections(name).get("Returns", "").strip()


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_what_it_holds(name):
    assert sections(name).keys() & {"Parameters", "Attributes"}


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = sections(name).get("Examples", ""), {"__name__": "example"}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted > 0
    assert failed == 0
