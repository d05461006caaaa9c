"""Codes of NACE and CPA as offices write them, and what is placed by them."""

from dataclasses import replace

import numpy as np
import pytest
from published import case, read

from modis.model.accounts import cpa
from modis.model.accounts.emissions import EmissionData
from modis.model.accounts.nace_codes import parse, union
from modis.model.basics.errors import InputError
from modis.model.basics.notes import Notes
from modis.model.outcomes.purposes import from_cpa
from modis.model.series.groupings import groupings
from modis.model.series.joining import joined
from modis.model.series.reported import PUBLISHERS, Reported, Sources
from modis.model.series.units import Basis
from modis.model.series.vocabulary import name_of_series

DIVISIONS = {
    "C101": {10}, "CPA_C101": {10}, "cpa_c101": {10}, " c 10.1 ": {10}, "10.11": {10}, "CPA_10.11.1": {10},
    "C102_3": {10}, "C241T243": {24}, "D352_3": {35}, "C20A": {20}, "C23OTHER": {23}, "P851": {85}, "R931": {93},
    "C11.01-6 & C12": {11, 12}, "B06 & B07": {6, 7}, "F41, F42  & F43": {41, 42, 43}, "F41, 42 and 43": {41, 42, 43},
    "C10-C12": {10, 11, 12}, "C10T12": {10, 11, 12}, "10 \u2013 12": {10, 11, 12}, "10 to 12": {10, 11, 12},
    "D10T12": {10, 11, 12}, "R10_12": {10, 11, 12}, "C31_C32": {31, 32}, "59/60": {59, 60}, "C13-5": {13, 14, 15},
    "VB": {5, 6, 7, 8, 9}, "d": {35}, "D+E": {35, 36, 37, 38, 39}, "A_D_F": {1, 2, 3, 35, 41, 42, 43},
    "L": {68, 100}, "L68A": {100}, "l68a": {100}, "68B": {68}, "L68BXL683": {68}, "L683": {68}, "68.2": {68, 100},
    "G-I_X_H": {45, 46, 47, 55, 56}, "GTI": {45, 46, 47, 49, 50, 51, 52, 53, 55, 56}, "NACE 351": {35},
}  # fmt: skip


@pytest.mark.parametrize("code", DIVISIONS)
def test_the_divisions_of_a_code(code):
    assert cpa.span(code) == DIVISIONS[code]


@pytest.mark.parametrize(
    ("code", "parts"),
    [
        ("C102_3", "10.2 10.3"),
        ("H493T495", "49.3 49.4 49.5"),
        ("C11.01-3 & C12", "11.01 11.02 11.03 12"),
        ("11.01-03", "11.01 11.02 11.03"),
        ("K65.1-2 & K65.3", "K651 K652 K653"),
        ("10.2-10.4;10.6", "C102 C103 C104 C106"),
        ("33.11-12/17", "C3311 C3312 C3317"),
        ("30.2/4/9", "C302 C304 C309"),
        ("C101, 105", "10.1 10.5"),
        ("G-U_X_H", "G I-U"),
        ("B-N_S95", "B-N 95"),
        ("L", "L68BXL683 L683 L68A"),
    ],
)
def test_a_range_or_list_is_its_parts(code, parts):
    assert parse(code) == union(map(parse, parts.split()))
    assert all(parse(part) and parse(part) < parse(code) for part in parts.split())


def test_parts_of_one_division_are_told_apart():
    spans = [*map(parse, ["C203", "C204", "C20A", "C20B", "L68BXL683", "L683", "L68A", "10.11.1", "10.11.2"])]
    assert [sum(one.overlaps(other) for other in spans) for one in spans] == [1] * len(spans)


TRANSACTIONS = "B1G P118 P51G P51C D21X31 D29X39 D21_M_D31 P3_S14 P52+P53 S1311 B2A3G D211 d21 p51 P132R"
OTHER_CLASSIFICATIONS = "1 101 110 44a 45b 0191 1091 211 311FT 3361MV 48A 4A0 111CA GSLG HS ETS TOTAL 2019-20"
SLIPS = "C341 D361 C103_2 C10_1 10,11 C10_X_C11 C101&"


@pytest.mark.parametrize("code", [*f"{TRANSACTIONS} {OTHER_CLASSIFICATIONS} {SLIPS}".split(), "10 11", ""])
def test_other_codes_are_not_taken_for_nace(code):
    assert not parse(code)


def test_bare_digits_are_codes_where_the_classification_is_stated():
    files = {name: data.replace(b"CPA_", b"") for name, data in case("nace-groups").items()}
    for code, bare in {b"C101": b"101", b"C241_3": b"241", b"D351": b"351"}.items():
        files = {name: data.replace(code, bare) for name, data in files.items()}
    assert tonnes(files)["351"] == 5000
    accounts = read(files, 2018).accounts
    assert accounts.divisions[:3].tolist() == accounts.sector_divisions[:3].tolist() == [10, 24, 35]


def economy(*sectors, emissions=""):
    """The case's eight sectors, the first of them under other codes."""
    files = case("nace-groups")
    text = {name: data.decode() for name, data in files.items() if name != "emissions.csv"}
    for number, old in enumerate(("A01", "C101", "C241_3", "D351", "E36")[: len(sectors)]):
        text = {name: each.replace(old, f"<{number}>") for name, each in text.items()}
    for number, new in enumerate(sectors):
        text = {name: each.replace(f"<{number}>", new) for name, each in text.items()}
    if emissions:
        text["emissions.csv"] = "emitter,gas,tonnes\n" + "".join(
            f"{row.replace('=', ',ghg,')}\n" for row in emissions.split()
        )
    return {name: each.encode() for name, each in text.items()}


def tonnes(files):
    found = read(files, 2018)
    return dict(zip(found.accounts.sectors, found.parts[EmissionData].tonnes[0], strict=False))


def test_emissions_reach_sectors_that_are_finer_than_divisions():
    expected = {"A01": 400, "C101": 300, "C19": 300, "C241_3": 300, "D351": 5000, "E36": 100, "G47": 50, "O84": 40}
    assert tonnes(case("nace-groups")) == pytest.approx(expected)
    assert read(case("nace-groups"), 2018).notes.warnings == []


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("C20=90 20.3=50 D=70 35.1=60", [50, 20, 20, 60, 10]),
        ("C203=50 C201=30 C206=10 D351=60 D352=4 D353=6", [50, 20, 20, 60, 10]),
        ("C20=90 C20A=10 C20B=30 D35=70", [50, 10, 30, 35, 35]),
    ],
)
def test_the_finest_emitters_count_and_a_subtotal_covers_the_rest(given, expected):
    sectors = ("C203", "C20A", "C20B", "D351", "D352_3")
    found = tonnes(economy(*sectors, emissions=given))
    assert [found[code] for code in sectors] == pytest.approx(expected)


def matched(accounts, industries, publisher=PUBLISHERS[0], notes=None):
    names = [name_of_series(f"value_added:{code}") for code in industries]
    sources = Sources(tuple(Reported(name, "", publisher, "", 2018, {2018: 60.0}) for name in names))
    series = joined(sources, Basis(2018, accounts.gdp, ""), 15.0, Notes())
    found = groupings(series, accounts, "value_added", accounts.output > 0, notes or Notes())
    return {
        " + ".join(name.partition(":")[2] for name in own): (np.array(accounts.sectors)[members].tolist(), is_whole)
        for own, members, is_whole in found
    }


def test_series_by_industry_reach_their_sectors():
    accounts = read(economy("C1101T1106 & C12", "C1107", "C20A", "D351", "D352_3"), 2018).accounts
    assert matched(accounts, ["D", "35.1", "C11", "C12", "C20", "G-U_X_H", "D352", "D353"]) == {
        "D": (["D351", "D352_3"], True),
        "35.1": (["D351"], True),
        "D352 + D353": (["D352_3"], True),
        "C11 + C12": (["C1101T1106 & C12", "C1107"], True),
        "C20": (["C20A"], True),
        "G-U_X_H": (["G47", "O84"], True),
    }
    assert matched(accounts, ["C201", "D352"]) == {"C201": (["C20A"], False), "D352": (["D352_3"], False)}


def test_a_strange_industry_is_an_error_only_in_the_users_own_sheet():
    accounts, notes = read(economy(), 2018).accounts, Notes()
    for _ in range(2):
        assert matched(accounts, ["ICT", "D", "NRG"], notes=notes) == {"D": (["D351"], True)}
    (warning,) = notes.warnings
    assert "ICT, NRG are not used" in warning
    with pytest.raises(InputError, match="value_added:ICT: it is no code of NACE"):
        matched(accounts, ["ICT"], publisher="own")


def test_a_bridge_is_matched_below_the_division_and_gives_purchases_abroad_no_purpose():
    accounts = read(economy("D352_3", "C33"), 2018).accounts
    abroad = accounts.commodities.index("CPA_G47")
    accounts = replace(
        accounts,
        commodities=tuple(code.replace("CPA_G47", "RN33") for code in accounts.commodities),
        divisions=np.where(np.arange(8) == abroad, cpa.ABROAD, accounts.divisions),
    )
    purchases = from_cpa(accounts, ("CPA_D351", "CPA_D352", "CPA_C33"), ("CP0451", "CP0452", "CP053"), np.eye(3))
    by_code = dict(zip(accounts.commodities, purchases.tolist(), strict=True))
    assert [by_code[code] for code in ("CPA_D351", "CPA_D352_3", "CPA_C33")] == np.eye(3).tolist()
    assert by_code["RN33"] == [0, 0, 0]
