"""Emission accounts in each format, placed among the sectors without a tonne lost."""

import shutil

import numpy as np
import pandas as pd
import pytest
from countries import calibrated, notes_of
from eurostat_files import bulk, sdmx
from fuel_economy import fuel_economy
from support import official, refusal, replace_in, succeed

from modis.io_managers.readers.recognise import read_documents

QUESTIONNAIRE = "norway/emissions/AEA_Questionnaire_2023.xlsx"
# Invented, in thousand tonnes. Chemicals are confidential, and services are known only as a whole.
DUTCH = {
    "TOTAL": 1000, "TOTAL_HH": 1300, "HH": 300, "HH_HEAT": 180, "HH_TRA": 120, "G-U_X_H": 50, "A": 200, "A01": 190,
    "A02": 0, "A03": 10, "B": 20, "C": 330, "C10-C12": 30, "C19": 100, "C20": None, "D": 290, "H": 100, "H49": 40,
    "H50": 30, "H51": 30, "H52": 0, "H53": 0,
}  # fmt: skip


def emissions_of(folder, gas="ghg"):
    model = calibrated(folder)
    emitters = model.calibration.emitters
    return pd.Series(emitters.tonnes[emitters.gases.index(gas)], emitters.codes), *notes_of(model)


def dutch(figures=DUTCH):
    rows = [
        ("A", gas, code, unit, "NL", "2019", None if x is None else x * scale, "c" * (x is None))
        for code, x in figures.items()
        for gas in ("GHG", "NOX")
        for unit, scale in (("THS_T", 1), ("T", 1000))
    ]
    return pd.DataFrame(rows, columns=["freq", "airpol", "nace_r2", "unit", "geo", "time", "OBS_VALUE", "OBS_FLAG"])


@pytest.mark.parametrize("write", [lambda frame: sdmx("env_ac_ainah_r2", frame), bulk], ids=["sdmx", "bulk"])
def test_eurostats_subtotals_count_once_and_cover_what_is_secret(countries, tmp_path, write):
    folder = shutil.copytree(countries.published("NL"), tmp_path / "nl")
    replace_in(folder / "modis.toml", '# country = "NO"', 'country = "NL"')
    (tmp_path / "env.csv").write_bytes(write(dutch()))
    succeed("add", tmp_path / "env.csv", "--project", folder)
    tonnes, origins, _ = emissions_of(folder)
    assert tonnes[["A01", "C10-12", "C19", "D", "H52", "households"]].tolist() == [190e3, 30e3, 100e3, 290e3, 0, 300e3]
    assert tonnes.filter(regex="^C").sum() == pytest.approx(330e3)
    assert tonnes.sum() == pytest.approx(1300e3)
    assert tonnes.notna().all()
    assert origins["emissions"][0] == "estimated"


def test_labels_alone_give_the_same_as_codes(countries, tmp_path):
    """The questionnaire has Eurostat's labels. A subtotal has to cover the secret metals."""
    sheet = pd.read_excel(official(QUESTIONNAIRE), "GHG", header=3, engine="calamine").iloc[1:86, [1, 3, 53]]
    rows = [(code, label, None if code == "C24" else x) for code, label, x in sheet.itertuples(index=False)]
    found = []
    for column in (0, 1):
        folder = shutil.copytree(countries.published("NL"), tmp_path / str(column))
        frame = dutch({row[column]: row[2] for row in rows})
        (folder / "accounts/2019/env.csv").write_bytes(sdmx("env_ac_ainah_r2", frame))
        found.append(emissions_of(folder)[0])
    pd.testing.assert_series_equal(*found)
    assert found[1]["C24"] == pytest.approx(4265666.5)


def test_an_unknown_industry_is_refused_and_equivalents_stand_in_for_a_gas(countries, tmp_path):
    folder = shutil.copytree(countries.published("NL"), tmp_path / "nl")
    file = folder / "accounts/2019/env.csv"
    file.write_bytes(sdmx("env_ac_ainah_r2", dutch({"A01": 56}).replace({"GHG": "CH4_CO2E", "NOX": "CO2"})))
    assert [emissions_of(folder, gas)[0]["A01"] for gas in ("ch4", "ghg")] == pytest.approx([2000, 112000])
    file.write_bytes(sdmx("env_ac_ainah_r2", dutch({"TOTAL": 9, "Landbouw": 5})))
    assert "unknown emitter 'Landbouw'" in refusal("check", "--project", folder)


@pytest.mark.parametrize(
    ("lender", "total"), [("NL", 274571), ("FI", 94455), *((each, None) for each in ("DK", "ES", "HR", "SE"))]
)
def test_each_published_bridge_is_read_without_its_workings(lender, total):
    (document,) = read_documents("bridge.csv", official(f"bridges/cpa-coicop/{lender}.csv").read_bytes())
    (table,) = document.tables
    assert (table.values.shape, table.origin) == ((64, 47), lender)
    assert total is None or table.values.sum() == pytest.approx(total, abs=1)


def test_heating_follows_mains_gas_too(countries, tmp_path):
    folder = shutil.copytree(countries.published("NL"), tmp_path / "nl")
    (folder / "accounts/2019/env.csv").write_bytes(sdmx("env_ac_ainah_r2", dutch()))
    model = calibrated(folder).calibration
    accounts = model.economy.accounts
    tonnes = pd.Series(model.emitters.of_households[0] * accounts.use[:, -6], accounts.commodities)
    assert tonnes.sum() == pytest.approx(300e3)
    assert 0 < tonnes["CPA_D"] < 180e3
    assert tonnes["CPA_C19"] > 120e3


@pytest.mark.parametrize("country", ["US", "FI", "ES"])
def test_industries_are_placed_in_any_offices_sectors(countries, tmp_path, country):
    """Norway's figures stand in, under their codes of NACE."""
    folder = shutil.copytree(countries.published(country), tmp_path / country)
    sheet = (
        pd.read_excel(official(QUESTIONNAIRE), "GHG", header=3, engine="calamine")
        .iloc[1:86, [1, 53]]
        .set_axis(["emitter", "tonnes"], axis=1)
    )
    year = max(folder.glob("accounts/*"))
    sheet.assign(gas="ghg").query("emitter != 'L68A'").to_csv(year / "emissions.csv", index=False)
    shutil.copy(official("bridges/cpa-coicop/FI.csv"), year)
    tonnes, origins, warnings = emissions_of(folder)
    assert tonnes.sum() == pytest.approx(65978.11, abs=0.01)
    assert tonnes[{"US": "483", "FI": "50", "ES": "43"}[country]] == pytest.approx(17630.77, abs=0.01)
    assert any("inferred" in warning for warning in warnings) == (country != "FI")
    assert origins["purpose_bridge"][0] == "estimated"


def test_the_questionnaire_says_what_it_moved(norway, tmp_path):
    folder = shutil.copytree(norway, tmp_path / "norway")
    assert "accounts/2019/AEA" in succeed("add", official(QUESTIONNAIRE), "--project", folder)
    tonnes, _, warnings = emissions_of(folder, "ch4")
    assert tonnes["VB"] == pytest.approx(21554.43, abs=0.01)
    assert [sum(words in each for each in warnings) for words in ("C19 to V21", "M69-M71 (0 against 55,683)")] == [1, 1]


def test_own_codes_without_output_are_moved_and_merged_sectors_add_up(norway, tmp_path):
    folder = shutil.copytree(norway, tmp_path / "norway")
    (folder / "accounts/2019/own.csv").write_text("emitter,gas,tonnes\nV19,ghg,7\nV21,ghg,1\nVU,ghg,2\nV50,ghg,5\n")
    (folder / "accounts/2019/merged.csv").write_text("aggregate,sector\nSEA_AIR,V50\nSEA_AIR,V51\n")
    tonnes, _, warnings = emissions_of(folder)
    assert tonnes[tonnes > 0].to_dict() == {"SEA_AIR": 5, "V21": 8, "VT": 2}
    assert any("V19 to V21, VU to VT" in warning for warning in warnings)


def test_gases_are_summed_and_an_unlisted_emitter_is_unknown(tmp_path):
    table = "Emitter,Gas,Tonnes\nbus,CO2,100\nbus,CH4,2\nbus,N2O,1\nbus,NOx,9\nHouseholds,CO2,5"
    tonnes, _, warnings = emissions_of(fuel_economy(tmp_path, emissions=table))
    np.testing.assert_array_equal(tonnes, [100 + 56 + 265, np.nan, 5])
    assert any("no emissions of WORKS" in warning for warning in warnings)
    assert any("CO2 equivalent of ch4, co2, n2o alone" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("table", "rows", "fault"),
    [
        ("emissions", "BUSS,ghg,1", "line 2: unknown emitter 'BUSS'"),
        ("emissions", "BUS,ghg,", "line 2: tonnes are missing"),
        ("emissions", "BUS,ghg,-1", "line 2: tonnes are missing or negative"),
        ("emissions", "BUS,ghg,1\nbus,ghg,2", "line 3: bus, ghg stands twice"),
        ("emissions", "BUS,nox,1", "it has no greenhouse gas"),
        ("emissions", "BUS,ghg,10\nBUS,co2,8000", "ghg is far less than the gases that it sums"),
        ("emissions", "C19,ghg,1", "line 2: the emissions of C19 cannot be placed"),
        ("budgets", "poor,FUEL,1\nrich,FULE,2\npoor,FULE,1\nrich,FUEL,2", "unknown purpose 'FULE'"),
        ("budgets", "poor,FUEL,1\nrich,FUEL,2\nrich,RIDES,2", "poor has no row for RIDES"),
        ("budgets", "poor,FUEL,1\nAll households,FUEL,2", "line 3: all households are no income group"),
        ("budgets", "poor,FUEL,1\nrich,FUEL,2\nrich,RIDES,2\npoor,RIDES,", "an amount of poor is missing"),
        ("budgets", "poor,FUEL,1", "it takes two income groups or more"),
    ],
)
def test_a_fault_names_its_place_and_cause(tmp_path, table, rows, fault):
    header = {"emissions": "emitter,gas,tonnes", "budgets": "income_group,purpose,amount"}[table]
    assert fault in refusal("check", "--project", fuel_economy(tmp_path, **{table: f"{header}\n{rows}"}))
