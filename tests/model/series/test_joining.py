"""Units and overlaps, by hand."""

from dataclasses import replace
from functools import partial

import pytest
from invented_series import tables

from modis.model.basics.errors import InputError
from modis.model.basics.notes import Notes
from modis.model.series.base_figures import base_figures
from modis.model.series.currencies import stated_currency
from modis.model.series.joining import joined
from modis.model.series.linking import history
from modis.model.series.reported import Reported, Sources
from modis.model.series.unit_words import unit_of
from modis.model.series.units import Basis
from modis.model.series.vocabulary import name_of_series

TABLES = Basis(2020, 100_000.0, "million national currency")


def row(name, *figures, unit="", by="AMECO", country="NO", observed=2021, first=2020):
    by_year = {year: figure for year, figure in enumerate(figures, first) if figure is not None}
    return Reported(name_of_series(name), unit, by, country, observed, by_year)


def join(*rows, basis=TABLES):
    notes = Notes()
    return joined(Sources(rows), basis, 15.0, notes), notes.warnings


GDP = row("gdp", 102, 110, 121, unit="billion NOK")


def test_observations_go_first_and_a_forecast_continues_their_level():
    eurostat = row("gdp", 102_000, 115_000, unit="million national currency", by="Eurostat")
    imf = row("gdp", 102, 110, 118, 130, unit="billion national currency", by="IMF")
    series, warnings = join(imf, GDP, eurostat)
    assert [series.value("gdp", year) for year in range(2020, 2024)] == pytest.approx(
        [102_000, 115_000, 115_000 * 1.1, 115_000 * 1.1 * 130 / 118]
    )
    assert [series.source("gdp", year) for year in range(2021, 2024)] == ["Eurostat", "AMECO", "IMF"]
    assert series.last_observed == 2021
    assert "Eurostat and AMECO disagree by more than 1%, and Eurostat decides: gdp in 2021" in warnings[0]
    own_forecast = row("gdp", None, 120_000, by="ministry", observed=2020)
    assert join(GDP, own_forecast)[0].value("gdp", 2021) == pytest.approx(110_000)


def test_shares_growth_persons_and_euros():
    series, warnings = join(
        GDP,
        row("government_debt_share", 50, None, None, 60),
        row("gdp_volume", 200, 204),
        row("population", 5.4, unit="million persons"),
        row("currency_per_euro", 10, 11),
        row("wage_costs", 5, 5, unit="billion EUR"),
    )
    assert series.value("government_debt", 2020) == pytest.approx(51_000)
    assert series.share("government_debt", 2023) == pytest.approx(0.6)
    assert series.price_change("gdp", 2020, 2021) == pytest.approx(110 / 102 / 1.02)
    assert (series.value("population", 2020), series.value("wage_costs", 2021)) == pytest.approx((5400, 55_000))
    (warning,) = warnings
    assert warning.startswith("AMECO's figures in euros (wage_costs) are changed at each year's currency_per_euro")


def test_an_inferred_conversion_is_stated():
    series, warnings = join(row("gdp", 101, by="ministry"), row("exports", 30, by="ministry"))
    assert series.value("exports", 2020) == 30_000
    assert "ministry's money is multiplied by 1,000" in warnings[0]
    kuna = Basis(2020, 753_450_000.0, "")
    series, warnings = join(row("gdp", 100, unit="billion EUR", country="HR"), basis=kuna)
    assert series.value("gdp", 2020) == pytest.approx(kuna.gdp)
    assert "multiplied by 1,000,000" in warnings[0]
    assert "the fixed rate of 7.5345" in warnings[1]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([row("gdp", 102, unit="million NOK")], "it is of another country, currency or scale"),
        ([row("gdp", 11.5, unit="billion")], "gdp of AMECO is 11.5 billion in 2020, but the tables of 2020 have"),
        ([row("gdp", 102, 110_000, unit="billion NOK")], "its scale changes"),
        ([row("gdp", 10, unit="billion EUR")], "gdp of AMECO is in euros"),
    ],
)
def test_a_gdp_that_contradicts_the_tables_is_refused(rows, fault):
    with pytest.raises(InputError, match=fault):
        join(*rows)


UNUSABLE = [
    ("exports", (30,), "billion USD", "is in USD, but the tables are in NOK"),
    ("exports", (3,), "billion EUR", "is in euros"),
    ("exports", (30,), "million", "is 0.029412% of GDP in 2020"),
    ("exports", (3,), "crore", "has the unit 'crore', which has no scale"),
    ("exports", (3,), "5 million", "has the unit '5 million', which has no scale"),
    ("exports", (30, 0), "billion NOK", "is 0 in 2021, which is not positive"),
    ("exports", (30, 3), "billion NOK", "its scale changes"),
    ("fixed_investment_volume", (20, 200), "", "its scale changes"),
    ("government_debt", (38, 410), "billion NOK", "its scale changes"),
    ("interest", (400,), "billion NOK", "it is of another scale"),
    ("government_debt", (45.9, 46), "million NOK", "is 0.045% of GDP in 2020"),
    ("government_balance", (-3, 2, 5), "million NOK", "it is of another scale"),
    ("unemployment_rate", (4, 140), "", "lies between 0 and 100"),
]


@pytest.mark.parametrize(("name", "figures", "unit", "cause"), UNUSABLE)
def test_what_cannot_be_used_is_an_error_in_the_users_sheet_and_set_aside_in_a_download(name, figures, unit, cause):
    with pytest.raises(InputError, match=f"{name} of ministry .*{cause}"):
        join(GDP, row(name, *figures, unit=unit, by="ministry"))
    series, (warning,) = join(GDP, row(name, *figures, unit=unit))
    assert (name.replace("_volume", "_growth") in series, series.value("gdp", 2020)) == (False, 102_000)
    assert warning.startswith(f"{name}: set aside from AMECO")
    assert cause in warning


@pytest.mark.parametrize(
    ("published", "own"),
    [
        (row("government_debt", 45, 50, unit="billion"), row("government_debt_share", None, 0.45, by="ministry")),
        (row("unemployment_rate", 3, 3), row("unemployment_rate", None, 0.03, by="ministry")),
        (row("government_balance", -2, -3, unit="billion"), row("government_balance", -3, -3.5, by="ministry")),
    ],
)
def test_a_fraction_or_another_scale_shows_beside_a_publishers_figure(published, own):
    with pytest.raises(InputError, match="check its unit"):
        join(GDP, published, own)


def test_the_user_is_told_when_own_levels_are_moved():
    own = row("gdp", None, 100, 105, unit="billion NOK", by="ministry", observed=2020)
    series, (warning,) = join(GDP, own)
    assert series.value("gdp", 2022) == pytest.approx(115_500)
    assert "gdp of ministry is moved by +10.0% in 2022" in warning


def test_an_old_download_does_not_set_the_level_of_newer_observations():
    old = replace(row("gdp", 100, unit="billion", by="Eurostat"), published="2021-10-21")
    assert join(GDP, old)[0].value("gdp", 2021) == 110_000
    assert join(GDP, replace(old, published="2022-04-21"))[0].value("gdp", 2020) == 100_000


def test_items_that_begin_later_keep_their_first_share_and_the_totals_follow():
    parts = {"indirect_taxes": 10, "direct_taxes": 15, "social_contributions": 8, "capital_revenue": 1}
    rows = [row(f"{name}_share", share) for name, share in (parts | {"government_balance": -5}).items()]
    later = {"other_current_revenue": 3, "government_revenue": 40, "government_expenditure": 42, "government_wages": 9}
    series, _ = join(GDP, *rows, *(row(f"{name}_share", None, share) for name, share in later.items()))
    figures = base_figures(series, accounts := tables().accounts, notes := Notes())
    assert [100 * figures[name] / accounts.gdp for name in later] == pytest.approx([3, 37, 42, 9])
    assert "the series begin in 2021" in notes.warnings[0]


def test_another_source_stands_in():
    series, (warning,) = join(GDP, row("exports", 30, unit="million", by="Eurostat"), row("exports", 31, unit="bn"))
    assert series.value("exports", 2020) == 31_000
    assert warning.endswith("AMECO's series stands in")


@pytest.mark.parametrize(
    ("unit", "scale", "currency"),
    [
        ("1,000 million crowns", 1e9, ""),
        ("thousand million", 1e9, ""),
        ("1 000 mill. kr", 1e9, ""),
        ("100 million yen", 1e8, "JPY"),
        ("Mrd WON", 1e9, "KRW"),
        ("MNOK", 1e6, "NOK"),
        ("million nok", 1e6, "NOK"),
        ("MLN EUR", 1e6, "EUR"),
        ("MIO_EUR", 1e6, "EUR"),
        ("€bn", 1e9, "EUR"),
        ("£m", 1e6, "GBP"),
        ("EUR '000", 1e3, "EUR"),
        ("10^6 INR", 1e6, "INR"),
        ("million euro, 2015 prices", 1e6, "EUR"),
        ("million units of national currency", 1e6, ""),
        ("1000 persons", 1e3, ""),
        ("million dollars", 1e6, "AUD"),
        ("million US dollars", 1e6, "USD"),
        ("Billionen", None, ""),
    ],
)
def test_units_in_their_sources_words(unit, scale, currency):
    assert (unit_of(unit).scale, stated_currency(unit, "AU")) == (scale, currency)


def test_each_series_has_its_own_currency():
    leva = Basis(2020, 100_000.0, "million BGN")
    bulgarian = partial(row, country="BG")
    series, _ = join(
        bulgarian("gdp", 100, unit="billion BGN"),
        bulgarian("wage_costs", 20, unit="billion ECU/EUR"),
        replace(
            bulgarian("government_debt", 10_000, unit="million national currency", by="Eurostat"), published="2026-04"
        ),
        replace(bulgarian("interest", 900, unit="million national currency", by="Eurostat"), published="2025-10-21"),
        basis=leva,
    )
    found = [series.value(name, 2020) for name in ("wage_costs", "government_debt", "interest")]
    assert found == pytest.approx([39_116.6, 19_558.3, 900])
    won = join(row("gdp", 100, unit="billion WON", country="KR"), basis=Basis(2020, 100_000.0, "million KRW"))
    assert (won[0].value("gdp", 2020), won[1]) == (100_000, [])


def test_euros_at_market_rates_before_a_changeover():
    """The kuna was 7 and then 8 to the euro, so GDP in kuna grew from 700 to 800."""
    kuna, croatian = Basis(2020, 700.0, "million HRK"), partial(row, country="HR")
    gdp = croatian("gdp", 100, 100, unit="million EUR", by="Eurostat")
    for rates in ((7, 8), (7 / 7.5345, 8 / 7.5345)):
        series, _ = join(gdp, croatian("currency_per_euro", *rates), basis=kuna)
        assert [series.value("gdp", year) for year in (2020, 2021)] == pytest.approx([700, 800])
    with pytest.raises(InputError, match="download it in national currency"):
        join(gdp, basis=kuna)


def test_gdps_edition_sets_the_years_and_money_stays_as_it_is_published():
    gdp = replace(GDP, edition=2022, last_observed=2020)
    series, (warning,) = join(gdp, replace(row("government_debt", 50, 51, 52, 53, unit="billion NOK"), edition=2023))
    assert (series.years("government_debt"), series.years("government_debt", observed=True)) == (
        [2020, 2021, 2022],
        [2020],
    )
    assert (series.value("government_debt", 2022), series.mixes_editions) == (52_000, True)
    assert "chapters are of different editions" in warning


def test_without_saving_it_is_what_income_leaves_of_consumption():
    series, _ = join(GDP, row("household_income", 50, unit="billion"), row("private_consumption", 55, unit="billion"))
    assert base_figures(series, tables().accounts, Notes())["saving_ratio"] == pytest.approx(-5 / 50)


def test_published_tables_keep_their_level_and_take_only_growth():
    series, _ = join(row("gdp", 96, 102, unit="billion NOK", first=2019), row("gdp_growth", 2))
    items = dict.fromkeys(("household_consumption", "npish_consumption", "government_consumption"), 1.0)
    items |= {"fixed_investment": 1.0, "exports": 1.0, "imports": 1.0, "gdp": 100_000.0}
    base, before = history(series, items, 2020)
    assert (base.current_value, before.current_value) == pytest.approx((100_000, 100_000 * 96 / 102))
    assert base.previous_price_value == pytest.approx(before.current_value * 1.02)
