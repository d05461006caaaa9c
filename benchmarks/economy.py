"""A generated project of the book's size, or of any other, with named taxes and an income distribution."""

from pathlib import Path

from modis.examples.generator import generate, write_project

COMMODITIES, SECTORS, TAXES = 197, 139, 85
_KINDS = ("quantity_production", "value_production", "quantity_trade", "value_trade")
_SETTINGS = """[activities]
threshold = 3.2
[taxes]
unnamed_subsidies = 1000
"""


def write(folder: Path, commodities: int = COMMODITIES, horizon: int = 6) -> Path:
    """VAT falls on all commodities, customs duties on a fifth, and each of the other taxes on two."""
    tables = generate(1, round(commodities * SECTORS / COMMODITIES), commodities)
    codes = [str(row[0]) for row in tables["supply"][1:]]
    tables["distribution"] = [["household_group", "class", "lower", "upper", "count", "income"]] + [
        [group, tax_class, 100 * i, 100 * i + 100 if i < 9 else "", 1000 - 90 * i, (1000 - 90 * i) * (100 * i + 48)]
        for group in ("wage_earners", "self_employed", "pensioners")
        for tax_class in (1, 2)
        for i in range(10)
    ]
    write_project(folder, tables, _SETTINGS, horizon)
    excises = range(TAXES - 3)  # beside VAT, customs duties and `other`
    rules = {
        "taxes": ["tax,kind", "vat,vat", "duty,customs", *(f"t{i},{_KINDS[i % 4]}" for i in excises)],
        "rates": [
            "year,tax,commodity,rate",
            "2020,vat,*,10",
            *(f"2020,duty,{code},2" for code in codes[2::5]),
            *(f"2020,t{i},{code},3" for i in excises for code in codes[2 + 2 * i : 4 + 2 * i]),
        ],
        "income": [
            "year,tax,part,amount,rate",
            "2020,income,allowance,50,",
            *(f"2020,income,bracket,{start},{rate}" for start, rate in ((0, 20), (250, 28), (550, 40))),
            "2020,insurance,bracket,0,8",
            "2020,insurance,floor,60,25",
        ],
    }
    (folder / "rules").mkdir()
    for name, lines in rules.items():
        (folder / "rules" / f"{name}.csv").write_text("\n".join(lines))
    growth = {"price_level": 2, "wage_rate": 3.5, "productivity": 1.2, "exports": 2.5, "investment": 2}
    (folder / "scenarios/reference.csv").write_text(
        sheet(horizon, [(name, "*", "growth", [x] * horizon) for name, x in growth.items()])
    )
    return folder


def sheet(horizon: int, rows: list[tuple[str, str, str, list[float]]]) -> str:
    header = ["variable", "item", "change", *range(2021, 2021 + horizon)]
    return "\n".join(",".join(map(str, line)) for line in [header, *([*row[:3], *row[3]] for row in rows)])
