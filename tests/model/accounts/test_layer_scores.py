"""Estimated layers against published ones: half the sum of absolute errors, over the sum of absolute values."""

import shutil

import openpyxl
import pandas as pd
import pytest
from support import ROOT, keyed, official, succeed

import modis

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("quick")]


def layers(folder, *arguments, earlier=()):
    succeed("init", folder, "--from", *arguments)
    for year, path in earlier:
        (folder / f"accounts/{year}").mkdir(exist_ok=True)
        shutil.copy(path, folder / f"accounts/{year}")
    project = modis.Project(folder)
    project.run()
    flows = keyed(project.sql("SELECT * EXCLUDE (base_year) FROM base_flows"))
    origins = project.sql("FROM provenance").set_index("input").detail
    # Purchases abroad and the adjustment from cif to fob are known, so they do not count.
    return flows.drop(["P33S14", "P34S14", "abroad", "cif_fob", "foreigners"], errors="ignore"), origins


def score(name, estimate, truth):
    misplaced = 100 * (estimate - truth).abs().sum() / 2 / truth.abs().sum()
    print(f"{name}: {misplaced:.1f}%")
    return misplaced


def proportional(flows, layer, base, truth):
    """The better score of one rate for each commodity, on all its purchasers or on those at home."""
    at_home = base.where(base.index.get_level_values("purchaser") != "exports", 0)
    totals = flows[layer].groupby("commodity").sum()
    spreads = {"all": base, "home use": at_home}
    return min(
        score(f"in proportion to {name}", (b * (totals / b.groupby("commodity").sum())).fillna(0), truth)
        for name, b in spreads.items()
    )


def published_long(file, **where):
    table = pd.read_csv(official(f"netherlands-oecd/{file}"))
    for column, value in where.items():
        table = table[table[column] == value]
    final = {
        "UP3S14": "households",
        "UP3S15": "npish",
        "UP3S13": "government",
        "UP51": "investment",
        "UP52": "stocks",
        "UP53": "stocks",
        "UP6": "exports",
    }
    purchaser = table.TRANSACT.replace(final).str.removeprefix("UP2").rename("purchaser")
    return table.Value.groupby([table.PRODUCT.str.removeprefix("B").rename("commodity"), purchaser]).sum()


def test_dutch_layers_from_supply_and_use_alone(tmp_path):
    flows, _ = layers(tmp_path, *(official(f"netherlands-oecd/table{number}.csv") for number in (30, 40, 41)))
    taxes = published_long("table44.csv", VALUATION="VD21_D31").reindex(flows.index, fill_value=0)
    margins = published_long("table44.csv", VALUATION="VTTM").reindex(flows.index, fill_value=0)
    imports = published_long("table43_imports.csv").reindex(flows.index, fill_value=0)
    assert taxes.sum() == pytest.approx(88_095)
    paid = flows.basic + flows.margins + flows.net_taxes
    assert score("net taxes", flows.net_taxes, taxes) < 25 < proportional(flows, "net_taxes", paid, taxes)
    assert score("imports", flows.imported, imports) < 18 < proportional(flows, "imported", flows.basic, imports)
    score("margins", flows.margins, margins)


def test_american_import_shares_of_2016_updated_to_2019(tmp_path):

    tables, matrices = sorted(official("usa").glob("[SU]*SUM*")), next(official("usa").glob("Import*SUM*"))
    workbook = openpyxl.load_workbook(matrices)
    published = pd.DataFrame(workbook["2019"].values).set_index(0)
    for name in set(workbook.sheetnames) - {"2016"}:
        del workbook[name]
    workbook.save(tmp_path / "imports.xlsx")
    flows, origins = layers(tmp_path / "usa", *tables, tmp_path / "imports.xlsx", "--year", 2019)
    assert origins["import_shares"] == "the matrix of 2016, updated by GRAS"
    final = {"F010": "households", "F030": "stocks", "F040": "exports"}
    published.columns = [
        final.get(code, "government" if code[-1] == "C" else "investment")
        if code[0] == "F" and code[1] in "01" and code != "F050"
        else code
        for code in map(str, published.iloc[5])
    ]
    truth = published.iloc[7:, 1:].replace("...", 0).astype(float).T.groupby(level=0).sum().T.rename(index=str).stack()
    truth = truth.rename_axis(["commodity", "purchaser"]).reindex(flows.index, fill_value=0)
    assert score("USA, updated", flows.imported, truth) < proportional(flows, "imported", flows.basic, truth)


def test_spanish_import_shares_of_2010_updated_to_2015(tmp_path):
    old, new, layout = (
        official("spain/cne_tod_10_en.xlsx"),
        official("spain/cne_tod_15_en.xlsx"),
        ROOT / "modis/examples/layouts/spain.toml",
    )
    truth = layers(tmp_path / "all", new, layout, "--year", 2015)[0].imported
    (tmp_path / "layout.toml").write_text(layout.read_text().replace("Table *. Imports use table*", "none"))
    flows, origins = layers(
        tmp_path / "spain", new, tmp_path / "layout.toml", "--year", 2015, earlier=[(2010, old), (2010, layout)]
    )
    assert origins["import_shares"] == "the matrix of 2010, updated by GRAS"
    assert score("Spain, updated", flows.imported, truth) < proportional(flows, "imported", flows.basic, truth)
