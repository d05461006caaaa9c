"""The shipped layouts on their offices' files, and on those files as other editions have them."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases import CASES, SUPPLY, USE
from published import read
from support import ROOT, official, refusal

from modis.assets.accounts import accounts as accounts_stage
from modis.io_managers.readers import layout
from modis.io_managers.readers.completion import completed
from modis.io_managers.readers.layout_file import read_layout
from modis.io_managers.readers.year import Published, gather
from modis.io_managers.text.grids import read_grids
from modis.model.accounts import cpa
from modis.model.accounts.emissions import EmissionData
from modis.model.accounts.supply_use import PreviousPrices
from modis.model.basics.settings import AccountsSettings

LAYOUTS = ROOT / "modis/examples/layouts"
UK, SPAIN_2015, SPAIN_2016 = "uk/publicationtablesbb22.xlsx", "spain/cne_tod_15_en.xlsx", "spain/cne_tod_16_en.xlsx"


@cache
def _grids(name):
    return read_grids("a.xlsx", official(name).read_bytes())


def sheets(name, holding=""):
    """A copy to edit."""
    return {
        grid.sheet: replace(grid, rows=[[*row] for row in grid.rows]) for grid in _grids(name) if holding in grid.sheet
    }


def outcome_of(shipped, grids, year):
    stated = read_layout(shipped, (LAYOUTS / f"{shipped}.toml").read_bytes())
    documents = [each for each in layout.read(stated, "a.xlsx", [*grids.values()], None) if each.year == year]
    return accounts_stage.function(Published(completed(gather(year, documents)), ()), AccountsSettings())


def rewrite(grids, pattern, new):
    for row in (row for grid in grids for row in grid.rows):
        row[:] = [re.sub(pattern, new, cell) if isinstance(cell, str) else cell for cell in row]


def last_in_row(grid, label):
    return next([cell for cell in row if cell != ""][-1] for row in grid.rows if str(row[1]).startswith(label))


@pytest.mark.parametrize("year", range(1997, 2021))
def test_the_uk_in_every_year(year):
    grids = sheets(UK, str(year))
    outcome = outcome_of("uk", grids, year)
    use = grids[f"Table 2 - Int Con {year}"]
    taxes = next(row[9] for row in grids[f"Table 1 - Supply {year}"].rows if row[1] == "Total")
    accounts = outcome.parts[0]
    assert (len(accounts.commodities), len(accounts.sectors), outcome.notes.warnings) == (105, 105, [])
    assert accounts.gdp == pytest.approx(last_in_row(use, "Gross value") + taxes)
    assert accounts.wage_costs.sum() == last_in_row(use, "Compensation")


def test_the_uk_with_its_tables_elsewhere_on_their_sheets():
    grids = sheets(UK, "2018")
    for grid in grids.values():
        grid.rows[:] = [["A note"], [""], *(["", *row] for row in grid.rows)]
    assert outcome_of("uk", grids, 2018).parts[0].gdp == pytest.approx(2_157_410)


def test_the_uks_emissions_and_defaults_are_in_the_right_industries():
    files = {path.name: path.read_bytes() for path in [*official("uk").iterdir(), LAYOUTS / "uk.toml"]}
    found = read(files, 2018)
    accounts, tonnes = found.accounts, found.parts[EmissionData].tonnes[0, :-1]
    assert tonnes.sum() == pytest.approx(379_147_888, abs=1)
    assert tonnes[[code.startswith("D") for code in accounts.sectors]].sum() == pytest.approx(74_152_968, abs=1)
    (warning,) = found.notes.warnings
    assert "it has no emissions of households" in warning
    by_digits = [cpa.DWELLINGS if code == "L68A" else int(code[1:3]) for code in accounts.sectors]
    assert accounts.sector_divisions.tolist() == accounts.divisions.tolist() == by_digits
    assert accounts.is_nace_exact


def prices_by_label(outcome):
    current, (previous,) = outcome.parts[0], (part for part in outcome.parts if isinstance(part, PreviousPrices))
    made, volume = current.make.sum(axis=1), previous.by_groups.make.sum(axis=1)
    return {label: made[i] / volume[i] for i, label in enumerate(current.commodity_labels) if made[i] > 500}


@cache
def spain_2016():
    return prices_by_label(outcome_of("spain", sheets(SPAIN_2016), 2016))


def test_spains_products_get_the_prices_of_their_own_groups():
    grids, prices = sheets(SPAIN_2016), spain_2016()
    assert prices["Dairy products"] == pytest.approx(prices["Alcoholic beverages"], rel=0.01)
    imputed = [next(row for row in grids[name].rows if "Imputed" in str(row[1])) for name in ("Table1", "Table4")]
    current, previous = (max(row[2:60]) for row in imputed)
    assert prices["Imputed rents of owner-occupied dwellings"] == pytest.approx(current / previous, rel=1e-3)


def as_44a(grids):
    rewrite(grids.values(), "^44b$", "44a")


def moved(grids):
    for name, grid in grids.items():
        grid.rows[:] = [[""], ["", "A note"], *grid.rows] if name != "Table1" else [row[1:] for row in grid.rows[2:]]


def with_44_bis(grids):
    """The 65 products are numbered 44, 44 bis, 45 and so on."""

    def number(match):
        return "44 bis." if match[1] == "45" else f"{int(match[1]) - (int(match[1]) > 45)}."

    rewrite([grids[name] for name in ("Table3", "Table4", "Table5")], r"^(\d+) ?\.", number)


def renumbered(grids):
    """The 110 products stand and are numbered backwards."""
    for grid in (grids["Table1"], grids["Table2"]):
        grid.rows[9:119] = grid.rows[118:8:-1]
        rewrite([grid], r"^(\d+) ?\.", lambda match: f"{111 - int(match[1])}.")


def with_other_titles(grids):
    rewrite(grids.values(), r"^Table (\d)\.", lambda match: f"Table {int(match[1]) + 2}.")


@pytest.mark.parametrize("change", [as_44a, moved, with_44_bis, renumbered, with_other_titles])
def test_spain_in_another_edition(change):
    grids = sheets(SPAIN_2016)
    rewrite(grids.values(), "tables 2016", "tables 2019")
    change(grids)
    outcome = outcome_of("spain", grids, 2019)
    assert outcome.parts[0].gdp == pytest.approx(1_113_840, abs=1)
    assert prices_by_label(outcome) == pytest.approx(spain_2016())
    (warning,) = outcome.notes.warnings
    assert "the table basic is not used" in warning


def test_spain_with_a_coarser_table_of_imports():
    outcome = outcome_of("spain", sheets(SPAIN_2016) | {"Imports": sheets(SPAIN_2015)["Table5"]}, 2016)
    assert outcome.parts[0].gdp == pytest.approx(1_113_840, abs=1)
    assert ["the table imported is not used" in each for each in outcome.notes.warnings] == [False, True]


def apart_from_real_estate(grid):
    """Take imputed rent out of the row and the column before it."""

    def less(whole, part):
        return whole - part if not isinstance(whole, str) and not isinstance(part, str) else whole

    row, column = next(at for at, row in enumerate(grid.rows) if row[2] == "44 bis"), grid.rows[6].index("44a")
    grid.rows[row - 1][3:] = map(less, grid.rows[row - 1][3:], grid.rows[row][3:])
    for cells in grid.rows[7:]:
        cells[column - 1] = less(cells[column - 1], cells[column])


@pytest.mark.parametrize("says_of_which", [True, False])
@pytest.mark.parametrize("is_a_part", [True, False])
def test_the_totals_tell_whether_imputed_rent_is_a_part(is_a_part, says_of_which):
    grids = sheets(SPAIN_2015)
    real_estate = grids["Table2"].rows[84][grids["Table2"].rows[6].index("44a") - 1]
    for number in range(1, 8) if not is_a_part else ():
        apart_from_real_estate(grids[f"Table{number}"])
    if not says_of_which:
        rewrite(grids.values(), "^of which: ", "")
    outcome = outcome_of("spain", grids, 2015)
    accounts = outcome.parts[0]
    assert (accounts.gdp, outcome.notes.warnings) == (pytest.approx(1_081_165, abs=1), [])
    assert ("44a" in accounts.sectors, "44 bis" in accounts.commodities) == (not is_a_part, not is_a_part)
    assert accounts.output[np.isin(accounts.sectors, ["44", "44a"])].sum() == pytest.approx(real_estate, abs=0.5)


def test_finland_without_the_column_of_a_variable_that_has_one_value():
    files = {
        path.name: path.read_bytes() for path in [*official("finland").glob("[SU]*table*"), LAYOUTS / "finland.toml"]
    }
    basic = "Use table at basic prices_Rawdata.csv"
    files[basic] = re.sub(rb'(?m)^.*?"(Year|2014)",', b"", files[basic])
    found = read(files, 2014)
    assert (found.accounts.gdp, found.notes.warnings) == (pytest.approx(205_474, abs=1), [])


def refused(tmp_path, *files):
    return refusal("init", tmp_path / "p", "--from", *files)


def test_a_draft_says_that_it_balances(tmp_path):
    said = refused(tmp_path, CASES / "two-tables-on-a-sheet/tables.xlsx")
    assert "with the draft, the tables of 2020 balance, and GDP is 490" in said
    assert "ships with modis" not in said


@pytest.mark.parametrize(
    ("use", "expected"),
    [
        (USE, "the tables balance, and GDP is 490; they need --year"),
        (USE.replace("130", "170"), "do not balance yet: supply.csv against use.csv: commodity C does not balance"),
        (None, "do not balance yet: the use table (ESA table 1600) is missing"),
    ],
)
def test_a_draft_says_the_first_thing_that_is_wrong(tmp_path, use, expected):
    for name, text in {"supply.csv": SUPPLY, "use.csv": use}.items():
        if text:
            (tmp_path / name).write_text(text)
    assert expected in refused(tmp_path, *tmp_path.glob("*.csv"))


@pytest.mark.parametrize(("files", "shipped", "gdp"), [(UK, "uk", "2,109,594"), ("finland", "finland", "205,474")])
def test_a_refusal_fits_a_screen_and_names_the_layout_that_reads_the_files(tmp_path, files, shipped, gdp):
    lines = refused(tmp_path, official(files)).splitlines()
    assert sum(-(-len(line) // 120) for line in lines) <= 20
    (advice,) = (line for line in lines if f"give --layout {shipped}," in line)
    assert advice.endswith(f"GDP is {gdp}")
