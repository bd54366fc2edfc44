"""`verify` names the bug of a solver, or says what is known of it, and misleads nobody."""

import re

import pytest

import heatproof
from benchmarks.bugs.solver import Switches, solve
from problems.edits import scaled


def verified(tests, *bugs, edit=lambda model: model, spoil=lambda result, model: result):
    def solver(model):
        return spoil(solve(edit(model).as_dict(), Switches(*bugs)), model)

    return heatproof.verify(solver, *tests.split(), can="all", time_order=2, jobs=1)


@pytest.mark.parametrize(
    ("test", "datum"),
    [
        ("flux", "surfaces.*.flux"),
        ("source", "materials.*.source"),
        ("anisotropic", "materials.*.conductivity"),
        ("radiation", "surfaces.*.emissivity"),
        ("transient", "materials.*.heat_capacity"),
        ("latent-heat", "materials.*.latent_heat"),
    ],
)
def test_a_datum_that_is_two_percent_off_fails_and_is_named(test, datum):
    (row,) = verified(test, edit=lambda model: scaled(model, datum, 1.02)).table.itertuples()
    assert row.verdict == "fail"
    assert re.search(f"the {datum[-6:]}|{datum[-4:]} were (1.9|2.0|2.1) % higher", row.suspects)


def test_the_finding_names_the_cause_and_the_simplest_test():
    result = verified("quench flux film", edit=lambda model: scaled(model, "surfaces.*.film", 2))
    text = "as if the film coefficient were multiplied by 2"
    assert result.table["suspects"].tolist() == [text, "", text]
    assert result.findings == [
        f"In film, quench it is {text}. The simplest is film (a film coefficient). Run it alone "
        "with: heatproof.verify(solver, 'film', can='all', time_order=2)"
    ]
    with pytest.raises(AssertionError, match=f"quench: fail.*{text}"):
        result.assert_passed()


@pytest.mark.parametrize(
    ("bug", "tests", "words"),
    [
        ("flux-lacks-r", "flux axisymmetric-flux axis", "the flux lacked the weight r"),
        ("capacity-of-first-material", "transient layers-in-time", "heat capacity of the first"),
        ("radiation-in-celsius", "radiation radiation-in-celsius", "computed in °C"),
        ("no-source-in-transients", "source transient", ", but not in source."),
        ("flows-per-radian", "heat-flow axisymmetric-heat-flow spherical-heat-flow", "per radian"),
    ],
)
def test_a_bug_is_named(bug, tests, words):
    (finding,) = verified(tests, bug).findings
    assert words in finding


def test_each_of_two_causes_has_its_finding():
    result = verified("held flux source film-corner axis", "flux-sign", "source-sign")
    assert [finding.partition(". ")[0] for finding in result.findings] == [
        "In flux, axis it is as if the flux had the opposite sign",
        "In source, film-corner it is as if the source had the opposite sign",
    ]


@pytest.mark.parametrize(
    ("bug", "tests", "words"),
    [
        ("held-columns-in-facet-order", "held skewed", "equations on a held surface"),
        ("contact-heats-one-side-only", "layers contact", "Each has a contact"),
        ("radius-of-first-node", "held axisymmetric-flux spherical", "too slowly"),
    ],
)
def test_an_unknown_bug_gets_no_name_but_a_hint(bug, tests, words):
    result = verified(tests, bug)
    assert words in result.findings[0]
    assert not any(result.table["suspects"])


def in_millimetres(result, model):
    return {"points": 1000 * model.named_mesh.x.T, "T": result["T"]}


@pytest.mark.parametrize(
    ("test", "fault"),
    [
        ("source", {"edit": lambda model: scaled(model, "materials.*.source", 0)}),
        ("sudden-start", {"edit": lambda model: scaled(model, "materials.*.heat_capacity", 1e-4)}),
        ("source", {"spoil": in_millimetres}),
    ],
)
def test_no_advice_is_of_what_verify_chose_itself(test, fault):
    result = verified(test, **fault)
    assert result.verdict == "fail"
    assert not re.search("--|micrometres|finer level", str(result))
