"""A small project with every kind of input, and a call of each command that works on it."""

import shutil

from invented_series import as_text, write_series
from support import add_year, succeed, with_rules, without_dagster

from modis.examples.generator import generate, write_project

SETTINGS = """format = 2
[groups]
goods = ["C03", "C04"]
[scenarios]
reform = { parent = "boom" }
[government]
sectors = ["S02"]
[finances]
assets = 25
[consumption]
lag = 0.4
[equations.drift]
variable = "wage_rate"
change = "percent"
formula = "min(3, weight * lag(price_growth('household_consumption'), 2)) + 0.5 * lag(drift)"
parameters = { weight = 0.1 }
[uncertainty]
draws = 10
shocks.world = { variable = "exports", sd = 2.5, over_time = "random_walk" }
"""
# By the kind of input. The project's base year, 2021, is preliminary, and rests on the tables of 2020.
INPUTS = {
    "settings": "modis.toml",
    "accounts": "accounts/2020/*.csv",
    "later accounts": "accounts/2022/*.csv",
    "carried": "accounts/2021/carried/*",
    "scenarios": "scenarios/*",
    "rules": "rules/*",
    "series": "series/*",
    "views": "views/*",
    "archive": "archive/2020/**/*.*",
    "round": "rounds/spring/inputs/**/*.*",
}
# Left out are `fetch` and `ui`, which use the network, and `init`, which reads no project.
COMMANDS = (
    ("check", "--files"),
    ("run",),
    ("run", "--scenario", "boom"),
    ("run", "--base-year", "2022"),
    ("status",),
    ("sql", "from mine"),
    ("variables",),
    ("template",),
    ("add", "{folder}/more.csv"),
    ("rebase", "2022"),
    ("update",),
    ("baseline",),
    ("upgrade",),
    ("pin", "autumn"),
    ("costing",),
    ("explain", "reference", "boom"),
    ("explain", "spring", "reference"),
    ("uncertainty",),
    ("impact",),
    ("taxes",),
    ("backtest",),
    ("estimate",),
    ("report", "--format", "xlsx"),
    ("demo",),
)


def write_full_project(folder):
    write_project(folder, generate(seed=1, sectors=6), SETTINGS, horizon=3)
    write_series(folder)
    for name, rows in {
        "reference": ["wage_rate,*,growth,3,3,3", "exports,goods,growth,2,2,2"],
        "boom": ["exports,C03,percent,,5,5", "product_tax_rate,duty,add,,1,1"],
        "reform": ["income_tax_rate,*,add,,,1"],
    }.items():
        (folder / f"scenarios/{name}.csv").write_text("\n".join(["variable,item,change,2021,2022,2023", *rows, ""]))
    with_rules(
        folder,
        taxes="tax,kind,account\nduty,value_trade,\nincome_tax,income,\n",
        rates="year,tax,commodity,purchaser,rate\n2020,duty,goods,households,2\n",
        income_tax="year,tax,household_group,class,part,amount,up_to,rate\n2020,income_tax,*,*,bracket,0,,20\n",
    )
    (folder / "accounts/2020/income_distribution.csv").write_text(
        "household_group,class,lower,upper,count,income\n"
        + "".join(f"{group},1,0,,1000,300000\n" for group in ("wage_earners", "self_employed", "pensioners"))
    )
    (folder / "accounts/2020/emissions.csv").write_text("emitter,gas,tonnes\nS03,ghg,500\nhouseholds,ghg,100\n")
    (folder / "views").mkdir()
    (folder / "views/mine.sql").write_text("-- Mine\nselect year, 2 * current_value as twice from national_accounts\n")
    (folder / "more.csv").write_text(as_text({"population": dict.fromkeys(range(2019, 2023), 5)}))
    with without_dagster():
        succeed("update", 2021, "--project", folder)
        succeed("impact", "--forget", "--project", folder)
        succeed("pin", "spring", "--project", folder)
        add_year(folder, 2022, scale=1.21)
        succeed("run", "--project", folder)
    return folder


def arguments(words, folder):
    place = [folder] if words[0] == "demo" else ["--project", folder]
    return [*(word.format(folder=folder) for word in words), *place]


def restore(folder, original):
    """In the same place each time, since a project that has moved must have its catalogue made again."""
    shutil.rmtree(folder)
    shutil.copytree(original, folder, symlinks=True)
