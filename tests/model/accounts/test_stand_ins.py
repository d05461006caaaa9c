"""Figures such as 1e-30 in place of zero."""

import re

import pytest
from published import case, read
from support import solve, succeed

from modis.model.accounts.emissions import EmissionData


def with_stand_ins(figure):
    """In every empty cell, and in the dormant sector's other figures."""
    files = {
        name: re.sub(r"(?<=,)(0|1e-30)(?=[,\r\n])", figure, data.decode())
        for name, data in case("dormant-product").items()
    }
    files["emissions.csv"] = (
        f"emitter,gas,tonnes\nA,ghg,5\nB,ghg,5\nC,ghg,5\nZ,ghg,{figure.lstrip('-')}\nhouseholds,ghg,3\n"
    )
    return {name: text.encode() for name, text in files.items()}


@pytest.mark.parametrize("figure", ["1e-300", "1e-30", "-1e-30", "1e-15", "1e-11"])
def test_a_dormant_product_and_its_sector_are_empty(figure):
    found = read(with_stand_ins(figure))
    accounts = found.accounts
    z, sector = accounts.commodities.index("z"), accounts.sectors.index("Z")
    assert accounts.gdp == pytest.approx(490)
    assert not (accounts.make[z].any() or accounts.use[z].any() or accounts.imports[z] or accounts.use[:, sector].any())
    assert (accounts.output[sector], accounts.wage_costs[sector]) == (0, 0)
    assert found.parts[EmissionData].tonnes[0].tolist() == [5, 5, 5, 0, 3]


def test_a_small_product_is_kept():
    files = {name: data.replace(b"1e-30", b"0.001") for name, data in case("dormant-product").items()}
    files["supply.csv"] = files["supply.csv"].replace(b"10,300,", b"10,300.001,")
    assert read(files).accounts.make[-1, -1] == 0.001


def test_the_model_is_solved_with_a_dormant_product(tmp_path):
    for name, data in case("dormant-product").items():
        (tmp_path / name).write_bytes(data)
    succeed("init", tmp_path / "p", "--from", *tmp_path.glob("*.csv"))
    assert solve(tmp_path / "p")["national_accounts"].constant_value["gdp", 2020] == pytest.approx(490)
