"""Income groups and purposes: by hand on a toy, adding up in the example, and on Norway's published tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from countries import calibrated, notes_of
from fuel_economy import fuel_economy
from support import official, solve, with_rules

import modis

# Incomes are spread evenly from 0 to 400, so the quartiles have 1, 3, 5 and 7 sixteenths of them.
EVEN = """household_group,class,lower,upper,count,income
    wage_earners,1,0,400,600,120000
    self_employed,1,0,400,200,40000
    pensioners,1,0,400,200,40000"""
BRIDGE = "bridge,CP045,CP072,CP073,CP01\nFUEL,1,3,0,0\nRIDES,0,0,1,0\nGOODS,0,0,0,1"
# The poor buy half the food, three quarters of the heating and a fifth of the transport.
BUDGETS = """income_group,purpose,amount
    rich,01,50
    rich,04,10
    rich,07,80
    poor,01,50
    poor,04,30
    poor,07,20"""


def gains(views, column="change", year=2021):
    return (
        views["winners_and_losers"]
        .reset_index()
        .query("year == @year")
        .pivot(index="item", columns="rank", values=column)
    )


def test_earnings_follow_income_and_a_dividend_is_equal_for_all(tmp_path):
    folder = with_rules(fuel_economy(tmp_path, distribution=EVEN), transfers="transfer,taxable\ndividend,no\n")
    assert gains(solve(folder, "transfers,dividend,add,8")).loc["transfers"].tolist() == pytest.approx([2] * 4)
    earnings = gains(solve(folder, "wage_rate,*,percent,1")).loc["earnings"]
    assert (16 * earnings / earnings.sum()).tolist() == pytest.approx([1, 3, 5, 7])


def test_a_top_bracket_falls_on_those_above_it(tmp_path):
    """Above 200, the third quartile has a mean of 50 and the fourth of 150."""
    rules = "year,tax,household_group,class,part,amount,up_to,rate\n"
    rules += "2020,income_tax,*,*,bracket,0,,20\n2020,income_tax,*,*,bracket,200,,20\n"
    folder = with_rules(fuel_economy(tmp_path, distribution=EVEN), income_tax=rules)
    taxes = gains(solve(folder, "income_tax_rate,income_tax:2,add,10")).loc["direct_taxes"]
    assert taxes.sum() > 0
    assert (taxes / taxes.sum()).tolist() == pytest.approx([0, 0, 0.25, 0.75], abs=1e-9)


def test_each_group_pays_for_its_own_basket(tmp_path):
    """Households' fuel costs 30 more. A quarter of it heats, and the rest drives."""
    folder = fuel_economy(tmp_path, bridge=BRIDGE, budgets=BUDGETS)
    views = solve(folder, "carbon_price,households,level,1000", "abatement,*,level,0")
    poor = 7.5 * 0.75 + 22.5 * 0.2
    assert gains(views).loc["cost_of_basket"].tolist() == pytest.approx([poor, 30 - poor])
    assert gains(views, "percent_of_spending").loc["cost_of_basket", 1] == pytest.approx(100 * poor / (60 + 11.25 + 21))
    prices = views["consumption_by_purpose"].price_index.xs(2021, level="year").to_dict()
    assert prices == pytest.approx({"CP01": 1, "CP04": 1.5, "CP07": 1 + 22.5 / 105})


@pytest.mark.parametrize(
    ("tables", "unknown", "cause"),
    [
        ({"distribution": EVEN}, {"cost_of_basket", "cost_of_saving", "net_gain"}, "no household budgets"),
        ({"distribution": EVEN, "budgets": BUDGETS}, {"cost_of_basket", "cost_of_saving", "net_gain"}, "no bridge"),
        (
            {"bridge": BRIDGE, "budgets": BUDGETS},
            {"earnings", "transfers", "other_income", "direct_taxes", "cost_of_saving", "net_gain"},
            "no income distribution",
        ),
    ],
)
def test_a_part_without_data_is_null_and_says_why(tmp_path, tables, unknown, cause):
    rows = solve(fuel_economy(tmp_path, **tables), "wage_rate,*,percent,1")["winners_and_losers"].reset_index()
    assert set(rows.item[rows.change.isna()]) == unknown
    assert rows.missing[rows.change.isna()].str.startswith(cause).all()
    assert rows.missing[rows.change.notna()].isna().all()


def test_pure_inflation_gains_nobody(tmp_path):
    views = solve(fuel_economy(tmp_path, distribution=EVEN, bridge=BRIDGE, budgets=BUDGETS), "price_level,*,percent,10")
    assert gains(views, "percent_of_spending").loc["cost_of_basket"].tolist() == pytest.approx([10, 10])
    assert abs(gains(views).loc["cost_of_saving"]).min() > 0.1
    assert gains(views).loc["net_gain"].tolist() == pytest.approx([0, 0], abs=1e-9)


def test_the_examples_groups_add_up_to_the_households_accounts(example):
    def table(query):
        return modis.Project(example).sql(query).set_index(["scenario", "year"]).sort_index()

    groups = table("PIVOT (SELECT scenario, year, item, change FROM winners_and_losers) ON item USING sum(change)")
    pairs = """(SELECT DISTINCT scenario, parent FROM costing) p
        JOIN {0} a USING (scenario) JOIN {0} b ON b.scenario = parent"""
    accounts = table(
        f"""PIVOT (SELECT p.scenario, a.year, a.item, a.value - b.value AS x FROM {pairs.format("household_accounts")}
        AND (a.year, a.item, a.household_group) = (b.year, b.item, b.household_group)) ON item USING sum(x)"""
    )
    cost = table(
        f"""SELECT p.scenario, a.year, sum(b.constant_value * (a.price_index - b.price_index)) AS x
        FROM {pairs.format("consumption")} AND (a.year, a.item) = (b.year, b.item) GROUP BY ALL"""
    ).x
    assert len(groups) == 5 * 5
    for own, total in (
        ("earnings", accounts.wages + accounts.operating_surplus),
        ("transfers", accounts.transfers),
        ("direct_taxes", accounts.direct_taxes),
        ("cost_of_basket", cost),
        ("net_gain", accounts.disposable_income - cost - groups.cost_of_saving),
    ):
        np.testing.assert_allclose(groups[own], total, atol=1e-4)


def test_the_examples_vat_on_food_is_regressive_and_is_charted(example):
    query = "SELECT percent_of_income FROM winners_and_losers WHERE scenario = 'tax_reform' AND year = 2027"
    cost = modis.Project(example).sql(f"{query} AND item = 'cost_of_basket' ORDER BY rank").iloc[:, 0]
    assert cost.is_monotonic_decreasing
    assert cost[0] > 1.5 * cost[4] > 0
    assert "Who gains: stimulus against export_slump" in (example / "reports/report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def borrowing(norway, tmp_path_factory):
    folder = shutil.copytree(norway, tmp_path_factory.mktemp("purposes") / "norway")
    for name in ("cpa-coicop/DK.csv", "14156.xlsx"):
        shutil.copy(official(f"bridges/{name}"), folder / "accounts/2019")
    return folder


def test_norway_borrows_denmarks_bridge_and_no_figure_moves(norway, borrowing):
    row = "import_price,R10_12,percent,10"
    views, plain = solve(borrowing, row, first=2020), solve(norway, row, first=2020)
    pd.testing.assert_frame_equal(views["national_accounts"], plain["national_accounts"], check_exact=True)
    assert notes_of(calibrated(borrowing))[0]["purpose_bridge"][0] == "estimated"
    by_purpose = views["consumption_by_purpose"].current_value.xs(2020, level="year")
    assert by_purpose.sum() == pytest.approx(plain["national_accounts"].current_value["household_consumption", 2020])
    # The survey of 2022 gives food 11.9%. It is another source and year, with far larger imputed rents.
    assert 100 * by_purpose["CP01"] / by_purpose.sum() == pytest.approx(11.9, abs=2)
    assert views["consumption_by_purpose"].price_index.xs(2020, level="year").idxmax() in ("CP01", "CP02")


def test_imputed_rent_is_divided_as_in_the_survey(borrowing):
    """Table 14156's row 04.2, by quartile."""
    model = calibrated(borrowing)
    (groups,) = (part for part in model.parts.values() if type(part).__name__ == "IncomeGroups")
    surveyed = np.array([59965, 99032, 127136, 158604])
    dwellings = model.calibration.economy.accounts.commodities.index("R68A")
    np.testing.assert_allclose(groups.bought[dwellings], surveyed / surveyed.sum())
