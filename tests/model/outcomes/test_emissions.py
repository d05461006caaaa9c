"""Emissions, footprints and the carbon price: by hand on a toy, and against Norway's published accounts."""

import shutil

import pandas as pd
import pytest
from fuel_economy import SETTINGS, fuel_economy
from support import official, replace_in, solve, succeed, write_scenario

import modis

NO_ABATEMENT = "abatement,*,level,0"


@pytest.fixture(scope="module")
def buses(tmp_path_factory):
    return fuel_economy(tmp_path_factory.mktemp("buses"))


def ghg(views, year, view="emissions"):
    return views[view].tonnes.xs(("ghg", year), level=("gas", "year")).to_dict()


def test_carbon_dioxide_follows_fuel_and_the_rest_follows_output(buses):
    views = solve(buses, "input_coefficient,FUEL:BUS,percent,-25", "exports,GOODS,add,,100")
    assert ghg(views, 2021) == pytest.approx({"BUS": 6000 + 2000, "WORKS": 5000, "households": 30000})
    # The works makes half as much again, and so buys 20 more rides.
    assert ghg(views, 2022) == pytest.approx({"BUS": 12000, "WORKS": 7500, "households": 30000})


def test_households_follow_their_fuel_and_intensity_scales_every_gas(buses):
    views = solve(buses, "household_consumption,FUEL,percent,-10", "emission_intensity,BUS,percent,-50")
    assert ghg(views, 2021) == pytest.approx({"BUS": 5000, "WORKS": 5000, "households": 27000})
    assert views["emissions"].tonnes["BUS", "co2", 2021] == pytest.approx(4000)


def test_footprints_follow_the_rides_through_the_works(buses):
    """The works embodies its own 5,000 tonnes and 4,000 from rides, and exports two fifths of its output."""
    caused = {use: tonnes for use, tonnes in ghg(solve(buses), 2020, "footprints").items() if tonnes}
    assert caused == pytest.approx({"exports": 3600, "household_consumption": 5400 + 6000 + 30000})


def test_the_carbon_price_enters_costs_prices_and_the_budget(buses):
    """A thousand crowns a tonne is 10 million from buses, 5 from the works and 30 from households."""
    views = solve(buses, "carbon_price,*,level,1000", NO_ABATEMENT)
    prices = views["consumption"].price_index.xs(2021, level="year").to_dict()
    assert prices == pytest.approx({"RIDES": 1.1, "GOODS": 1 + (5 + 4) / 200, "FUEL": 1.5})
    taxes = views["taxes"].accrued.xs(("carbon_price", 2021), level=("tax", "year"))
    assert taxes.droplevel("account").to_dict() == pytest.approx({"quantity_trade": 30, "sector": 15})
    assert views["public_finances"].value["carbon_price", 2021] == pytest.approx(45)
    assert views["product_taxes"].borne["carbon_price", "households", 2021] == pytest.approx(30)


def test_a_tenth_of_gdp_per_tonne_halves_intensity_in_real_terms(buses):
    halving = 0.1 * 240e6 / 45000
    views = solve(buses, "price_level,*,level,1,2", f"carbon_price,*,level,{halving}", "abatement,WORKS,level,3")
    for year in (2021, 2022):
        assert ghg(views, year) == pytest.approx({"BUS": 5000, "WORKS": 1250, "households": 15000})
    assert views["public_finances"].value["carbon_price", 2022] == pytest.approx(2 * halving * 21250 / 1e6)


def test_the_halving_price_can_be_stated(tmp_path):
    views = solve(fuel_economy(tmp_path, SETTINGS + "[emissions]\nhalving_price = 100"), "carbon_price,BUS,level,25")
    assert ghg(views, 2021)["BUS"] == pytest.approx(8000)


@pytest.mark.usefixtures("quick")
def test_the_direct_effect_is_on_the_parents_tonnes(tmp_path):
    folder = fuel_economy(tmp_path)
    write_scenario(folder, "tax", "carbon_price,*,level,1000", "carbon_price,households,level,0")
    succeed("run", "--project", folder)
    query = "SELECT direct, total FROM costing WHERE item = 'carbon_price' AND year = 2022"
    assert modis.Project(folder).sql(query).iloc[0].tolist() == pytest.approx([15, 15 / (1 + 1000 / 533.33333333)])


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("exemption", ["level,0", "percent,-100,-100"])
def test_a_target_leaves_an_exemption_alone(buses, exemption, is_first):
    """A tenth of 45,000 tonnes is three tenths of the sectors', so the price is 3/7 of that which halves them."""
    rows = ["emissions,total,target_percent,-10,-10", "carbon_price,*,instrument,1,1"]
    rows.insert(0 if is_first else 2, f"carbon_price,households,{exemption}")
    prices = solve(buses, *rows)["assumptions"].value["carbon_price"].xs(2022, level="year").to_dict()
    assert prices == pytest.approx({"BUS": 1600 / 7, "WORKS": 1600 / 7, "households": 0})


def test_an_instrument_adds_the_same_to_emitters_with_and_without_a_price(buses):
    rows = "carbon_price,BUS,level,100,,500", "emissions,total,target_percent,-10", "carbon_price,*,instrument,1"
    prices = solve(buses, *rows)["assumptions"].value["carbon_price"].xs(2021, level="year")
    assert prices.BUS - 100 == pytest.approx(prices.WORKS) == prices.households
    assert prices.WORKS > 0


def test_a_target_beyond_reach_says_so(buses):
    with pytest.raises(modis.InputError, match="emissions,total in 2021 cannot reach 22,500"):
        solve(buses, "emissions,total,target_percent,-50", "carbon_price,WORKS,instrument,1")


def test_observed_emissions_move_intensity_and_it_lasts(buses):
    views = solve(buses, "emissions,total,observed,36000")
    assert ghg(views, 2023) == pytest.approx({"BUS": 8000, "WORKS": 4000, "households": 24000})


def test_a_formula_can_read_emissions(tmp_path):
    rule = (
        '[equations.ratchet]\nvariable = "carbon_price"\nchange = "level"\nformula = "lag(emissions(\'total\')) / 100"'
    )
    views = solve(fuel_economy(tmp_path, SETTINGS + rule))
    assert views["assumptions"].value["carbon_price", "BUS", 2021] == pytest.approx(450)


@pytest.mark.parametrize(
    ("changed", "row", "cause"),
    [
        ({"emissions": None}, "carbon_price,*,level,100", "has no emission accounts"),
        ({"about": None}, "carbon_price,*,level,100", "needs the scale of the accounts' money"),
        ({}, "carbon_price,BUS,level,-5", "must be from 0 up"),
        ({}, "exports,*,target_percent,5", "unknown result 'exports'"),
    ],
)
def test_what_cannot_be_priced_is_refused(tmp_path, changed, row, cause):
    with pytest.raises(modis.InputError, match=cause):
        solve(fuel_economy(tmp_path, **changed), row)


def test_the_accounts_change_nothing_else(buses, tmp_path):
    row = "exports,*,percent,10"
    without, with_them = solve(fuel_economy(tmp_path, emissions=None), row), solve(buses, row)
    assert set(with_them) - set(without) == {"emissions", "footprints"}
    for name in ("national_accounts", "sectors", "net_lending", "public_finances"):
        pd.testing.assert_frame_equal(with_them[name].loc[without[name].index], without[name], check_exact=True)


@pytest.fixture(scope="module")
def with_emissions(norway, tmp_path_factory):
    folder = shutil.copytree(norway, tmp_path_factory.mktemp("emissions") / "norway")
    shutil.copy(official("norway/emissions/AEA_Questionnaire_2023.xlsx"), folder / "accounts/2019")
    return folder


def test_norways_accounts_and_footprints(with_emissions):
    views = solve(with_emissions, first=2020)
    emitters, caused = (pd.Series(ghg(views, 2019, view)) / 1e6 for view in ("emissions", "footprints"))
    assert [emitters.drop("households").sum(), emitters.households] == pytest.approx([65.978, 5.060], abs=5e-4)
    assert emitters[["V19", "V21", "V68A"]].tolist() == pytest.approx([0, 4.697, 0], abs=2e-3)
    assert caused.sum() == pytest.approx(emitters.sum(), rel=1e-12)
    # The Leontief inverse of Statistics Norway's table 1850, with negative final uses kept
    caused["household_consumption"] -= emitters.households
    main = caused[["exports", "household_consumption", "fixed_investment"]].tolist()
    assert main == pytest.approx([43.163, 11.681, 7.468], rel=0.03)


@pytest.mark.parametrize("preset", ["modis4", "modis3", "modis2", "leontief", "modag", "medium_term"])
def test_each_preset_taxes_each_tonne_and_its_footprints_add_up(with_emissions, tmp_path, preset):
    folder = shutil.copytree(with_emissions, tmp_path / preset)
    replace_in(folder / "modis.toml", 'model = "modis4"', f'model = "{preset}"')
    before, after = (solve(folder, *rows, first=2020) for rows in ([], ["carbon_price,*,level,500", NO_ABATEMENT]))
    tonnes = sum(ghg(after, 2023).values())
    price = after["assumptions"].value["carbon_price", "VB", 2023]  # medium_term indexes it to consumer prices
    assert after["public_finances"].value["carbon_price", 2023] == pytest.approx(price * tonnes / 1e6)
    assert sum(ghg(after, 2023, "footprints").values()) == pytest.approx(tonnes, rel=1e-10)
    assert after["consumption"].price_index["R19", 2023] > 1.05 * before["consumption"].price_index["R19", 2023]
    assert tonnes <= sum(ghg(before, 2023).values()) * (1 + 1e-12)


def test_a_price_on_a_sector_without_output_is_refused(with_emissions):
    with pytest.raises(modis.InputError, match="cannot be set for V19: it has no output"):
        solve(with_emissions, "carbon_price,V19,level,500", first=2020)


def test_the_energy_mix_sees_the_carbon_price(with_emissions, tmp_path):
    """Builders buy both power and fuel, and only they are taxed."""
    folder = shutil.copytree(with_emissions, tmp_path / "modag")
    replace_in(folder / "modis.toml", 'model = "modis4"', 'model = "modag"')
    views = solve(folder, "carbon_price,VF,level,1000", NO_ABATEMENT, first=2020)
    coefficients = views["assumptions"].value["input_coefficient"].xs(2023, level="year")
    assert coefficients["R19:VF"] < 0.97
    assert coefficients["RD:VF"] > 1.03
    assert coefficients["R19:V24"] == pytest.approx(1, abs=0.002)
