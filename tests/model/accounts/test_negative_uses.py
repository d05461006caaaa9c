"""Sales that exceed home production replace imports, so that production does not turn negative."""

import pytest
from support import solve, toy

SETTINGS = "format = 2\n[consumption]\ngiven = true\n"


def output(views, commodity):
    return views["commodities"].output_constant[commodity, 2021]


def test_purchases_by_non_residents_come_out_of_imports(tmp_path):
    """As in the USA's row for the rest of the world: 5 of a supply of 250 is home-made."""
    supply = "supply,A,imports\nGOODS,995,0\nOTHER,5,245"
    use = "use,A,households,exports\nGOODS,100,800,95\nOTHER,150,-100,200"
    views = solve(toy(tmp_path, SETTINGS, supply=supply, use=use), "exports,OTHER,add,-50")
    assert output(views, "OTHER") == pytest.approx(5 - 50 * 5 / 250, abs=0.01)


def test_sales_from_stocks_of_what_government_consumes_whole_come_out_of_imports(tmp_path):
    supply = "supply,A,STATE,imports\nGOODS,1000,0,0\nORDER,0,100,10"
    use = "use,A,households,government,stocks\nGOODS,100,900,0,0\nORDER,0,8,103,-1"
    folder = toy(tmp_path, SETTINGS, supply=supply, use=use, sectors="sector,wage_costs\nA,500\nSTATE,100")
    views = solve(folder, "stock_change,ORDER,add,-2")
    assert output(views, "ORDER") == pytest.approx(100)
    assert views["commodities"].imports_constant["ORDER", 2021] == pytest.approx(8)
