"""A correction takes no more of a commodity's production than there is."""

import pytest
from support import solve, toy

# The works make 4 of the shoes as a by-product, which stays when imports replace the cobblers' 6.
TABLES = {
    "supply": "supply,COBBLERS,WORKS,imports\nGOODS,0,994,200\nSHOES,6,4,90",
    "use": "use,households\nGOODS,1194\nSHOES,100",
}
SETTINGS = "format = 2\n[consumption]\ngiven = true\n"


def commodities(tmp_path, growth):
    views = solve(toy(tmp_path, SETTINGS, **TABLES), f"volume_growth,imports,observed,{growth}")
    return views["commodities"].xs(2021, level="year")


def test_all_import_shares_move_alike_while_production_can_give_way(tmp_path):
    assert commodities(tmp_path, 2).imports_constant.to_dict() == pytest.approx({"GOODS": 204, "SHOES": 91.8})


def test_the_other_commodities_take_what_would_make_production_negative(tmp_path):
    found = commodities(tmp_path, 10)
    assert found.imports_constant.to_dict() == pytest.approx({"GOODS": 229, "SHOES": 90})
    assert found.output_constant["SHOES"] == pytest.approx(10)
