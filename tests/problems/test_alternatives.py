import pytest

from comparisons.cases.lookup import load
from problems.errors import InputError


@pytest.mark.parametrize(
    ("case", "part"),
    [("block", ""), ("wall", "layers.0."), ("melt", "solid."), ("sfpe-7", "materials.concrete.")],
)
def test_a_density_and_a_specific_heat_replace_the_heat_capacity(case, part):
    given = {f"{part}density": "2000 kg/m^3", f"{part}specific_heat": "0.5 kJ/(kg K)"}
    found, wanted = (load(case, each).problem for each in (given, {f"{part}heat_capacity": 1e6}))
    assert found.model_dump() == wanted.model_dump()
    with pytest.raises(InputError, match="both density and specific_heat"):
        load(case, {f"{part}density": 2000})


@pytest.mark.parametrize(
    ("specific_heat", "product"), [([[0, 1], [9, 3]], [[0, 2], [9, 6]]), ("4 + T", "8 + 2*T")]
)
def test_the_specific_heat_may_vary(specific_heat, product):
    given = {"layers.0.density": 2, "layers.0.specific_heat": specific_heat}
    found, wanted = (
        load("wall", each).problem.layers[0].heat_capacity(T=5.0)
        for each in (given, {"layers.0.heat_capacity": product})
    )
    assert found == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("case", "surface"), [("block", "x_max"), ("wall", "outer"), ("body", "surfaces.inside")]
)
def test_a_resistance_replaces_the_film(case, surface):
    given = {f"{surface}.resistance": 0.25}
    assert load(case, given).problem == load(case, {f"{surface}.film": 4}).problem
    with pytest.raises(InputError, match="not both"):
        load(case, {surface: {"film": 4, "resistance": 0.25, "ambient": 0}})
