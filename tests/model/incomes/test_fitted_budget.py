"""The base year's budget against the series, and the defaults that stand in for them."""

import csv
import shutil

import pytest
from budget_economy import MONEY, budget_economy
from countries import FIVE, calibrated, notes_of
from support import official, refusal, replace_in, succeed, with_rules

from modis.model.incomes.income_shares import GROUPS
from modis.model.scenarios.resolver import Scenario

ITEMS = (
    "indirect_taxes", "direct_taxes", "social_contributions", "government_wages", "government_purchases",
    "benefits_in_kind", "social_benefits", "interest", "subsidies", "government_investment",
)  # fmt: skip
SERIES = {name: name for name in ITEMS} | {
    name: f"government_{name}" for name in ("revenue", "expenditure", "balance", "debt")
}
ONLY_GDP = dict.fromkeys(MONEY.keys() - {"gdp"})


def base_year(model):
    """The items in per cent of GDP, and households' gross saving ratio."""
    flat = model.solver.resolver.resolve(Scenario("", (), None)).paths
    solved = model.solver.lazily([{name: path[:1] for name, path in flat.items()}])
    total, accounts = solved.totals.value, solved.institutions.items
    saving = (accounts["saving"] + accounts["depreciation"])[..., GROUPS].sum()
    consumption = total("household_consumption").item() + total("npish_consumption").item()
    shares = {name: 100 * value.item() / total("gdp").item() for name, value in solved.finances.items.items()}
    return shares | {"saving_ratio": 100 * saving / (saving + consumption)}


def without_series(source, target, *others):
    return shutil.copytree(source, target, ignore=shutil.ignore_patterns("series", "warehouse", *others))


@pytest.mark.slow
@pytest.mark.parametrize("tables", ["published", "updated"])
@pytest.mark.parametrize("country", FIVE)
def test_a_country_has_the_published_shares(countries, country, tables):
    model = calibrated(getattr(countries, tables)(country))
    year, found = str(model.solver.years[0]), base_year(model)
    rows = csv.DictReader(countries.sheet(country).read_text(encoding="utf-8-sig").splitlines()[1:])
    ameco = {row["series"]: float(row[year]) for row in rows if row[year]}
    published = {item: 100 * ameco[name] / ameco["gdp"] for item, name in SERIES.items()}
    assert {item: found[item] for item in SERIES} == pytest.approx(published, abs=0.01)
    if (country, year) == ("NO", "2023"):
        assert "the series end in 2021" in notes_of(model)[0]["without:saving_ratio"][1]
    else:
        saving = ameco["household_saving"]
        assert found["saving_ratio"] == pytest.approx(100 * saving / (saving + ameco["private_consumption"]), abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("country", ["NO", "NL", "US"])
def test_without_series_the_defaults_make_sense_and_are_labelled(countries, tmp_path, country):
    model = calibrated(without_series(countries.published(country), tmp_path / country, "nasa*"))
    found, origins = base_year(model), notes_of(model)[0]
    assert 0 < found["saving_ratio"] < 20
    assert abs(found["balance"]) < 1 < min(found["vat"], found["corporate_taxes"])
    names = ("vat", "profit_tax", "income_tax_rules", "transfers", "household_saving", "government_debt")
    assert {origins[name][0] for name in names} == {"default"}


@pytest.mark.slow
def test_the_outlook_alone_gives_the_totals(countries, tmp_path):
    folder = without_series(countries.published("US"), tmp_path / "us")
    succeed("add", official("series/imf/WEOApr2025_from_xlsx.tsv.gz"), "--project", folder)
    found = base_year(calibrated(folder))
    published = {"revenue": 30.0, "expenditure": 35.8, "balance": -5.8, "debt": 108.2, "assets": 108.2 - 81.1}
    assert {item: found[item] for item in published} == pytest.approx(published, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_dutch_pension_premiums_are_not_revenue(countries, tmp_path, version):
    """Taxes and contributions were 39% of GDP in 2019. Pension funds and insurers got some 9% more."""
    folder = without_series(countries.published("NL"), tmp_path / "nl")
    replace_in(folder / "modis.toml", "format = 2", f"format = {version}")
    found = base_year(calibrated(folder))
    assert found["direct_taxes"] + found["social_contributions"] == pytest.approx(12.63 + 14.34, abs=0.2)


@pytest.mark.parametrize("missing", ["government_revenue", "government_expenditure", "government_balance"])
def test_two_of_the_totals_give_the_third(tmp_path, missing):
    totals = {name: MONEY[name] for name in ("government_revenue", "government_expenditure", "government_balance")}
    found = base_year(calibrated(budget_economy(tmp_path, "", **ONLY_GDP | totals | {missing: None})))
    assert [found["revenue"], found["expenditure"], found["balance"]] == pytest.approx([33, 35, -2])


def test_saving_counts_without_a_series_of_consumption(tmp_path):
    assert base_year(calibrated(budget_economy(tmp_path, household_saving=150)))["saving_ratio"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("setting", "net_debt", "assets"), [("", -700, 120), ("assets = 200", None, 200), ("assets = 0", None, 0)]
)
def test_assets_that_are_known_give_the_income_that_is_not(tmp_path, setting, net_debt, assets):
    series = ONLY_GDP | {"government_debt": 500, "government_net_debt": net_debt}
    found = base_year(calibrated(budget_economy(tmp_path, setting, **series)))
    assert [found["assets"], found["property_income"]] == pytest.approx([assets, 0.03 * assets])


def test_the_rules_come_first_and_the_series_fill_the_rest(tmp_path):
    folder = with_rules(
        budget_economy(tmp_path, ""),
        taxes="tax,kind\ncompany,profit\n",
        rates="year,tax,commodity,purchaser,rate\n2020,company,*,MINE,40\n",
        income="year,tax,part,amount,rate\n2020,income,bracket,0,10\n2020,insurance,bracket,0,5\n",
    )
    (folder / "accounts/2020/transfers.csv").write_text("kind,wage_earners,self_employed,pensioners\nchild,30,,")
    model = calibrated(folder)
    found = base_year(model)
    assert {item: 10 * found[item] for item in SERIES} == pytest.approx({item: MONEY[SERIES[item]] for item in SERIES})
    assert model.calibration.direct.profit.names == ("company",)
    assert model.calibration.direct.revenue.sum() == pytest.approx(0.15 * 780)
    assert model.calibration.incomes.employee_rate == pytest.approx((100 - 0.05 * 780) / 650)


@pytest.mark.parametrize(("rate", "is_warned_of"), [(17, False), (20, True)])
def test_a_schedule_that_gives_much_more_than_the_series_is_warned_of(tmp_path, rate, is_warned_of):
    """20% of 780 is 26 more than the published 130."""
    folder = with_rules(budget_economy(tmp_path), income=f"year,tax,part,amount,rate\n2020,income,bracket,0,{rate}\n")
    said = [warning for warning in notes_of(calibrated(folder))[1] if "more than is published" in warning]
    assert ["households give 26 more" in warning for warning in said] == [True] * is_warned_of


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("maturity = 0", "finances.maturity"),
        ("indexed = 101", "finances.indexed"),
        ("surplus_saved = -1", "finances.surplus_saved"),
        ("assets = inf", "finances.assets"),
        ("assets = 0", "finances.assets"),
        ("tax_elasticity = nan", "finances.tax_elasticity"),
        ("maturty = 5", "maturity"),
        ("owned = { MINES = 5 }", "MINE"),
        ("owned = { MINE = 150 }", "finances.owned"),
        ('contributions = ["dues"]', "finances.contributions"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, setting, said):
    assert said in refusal("check", "--project", budget_economy(tmp_path, setting))
