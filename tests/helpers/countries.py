"""Real countries as projects, with AMECO's series of autumn 2024."""

import shutil
from functools import partial

from filelock import FileLock
from support import official, succeed

from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.series_addition import addition
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.series import ameco
from modis.io_managers.text.grids import read_grids
from modis.pipelines.in_memory import Model
from modis.pipelines.rebase import apply
from modis.pipelines.update import plan_move

FIVE = ("NO", "NL", "US", "FI", "ES")
REAL = {
    "NO": ("norway/iot_*_2019.xlsx",),
    "NL": ("netherlands-eurostat/*",),
    "US": ("usa/*SUM*", "--year", 2019),
    "FI": ("finland/*", "--layout", "finland"),
    "ES": ("spain/*_16_*", "--layout", "spain"),
    "HR": ("croatia/*",),
    "UK": ("uk/*", "--layout", "uk", "--year", 2018),
    "BR": ("brazil/68_tab[12]_2019.xls",),
    "NL-oecd": ("netherlands-oecd/*",),
}
_MEMBERS = "AT BE BG CY CZ DE DK EE EL ES FI FR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
STAND_INS = {f"{code}-stand-in": (f"stand-ins/{code}/*",) for code in _MEMBERS.split()}


def tables_of(name):
    """The options of `modis init`, with the files last. A name begins with its country's code."""
    pattern, *options = (REAL | STAND_INS)[name]
    return [*options, "--from", *sorted(official("").glob(pattern))]


class Countries:
    def __init__(self, folder):
        self._folder = folder
        folder.mkdir(exist_ok=True)

    def _once(self, name, make):
        target = self._folder / name
        with FileLock(self._folder / f"{name}.lock"):
            if not target.exists():
                shutil.rmtree(draft := self._folder / f"{name}.draft", ignore_errors=True)
                make(draft)
                draft.rename(target)
        return target

    def sheet(self, country):
        """What `modis add` keeps of AMECO. The workbooks are parsed once for all the countries."""

        def make(folder):
            folder.mkdir()
            paths = sorted(official("ameco/2024-autumn").iterdir())
            grids = [read_grids(path.name, path.read_bytes(), partial(ameco.shortened, None))[0] for path in paths]
            for code in {name[:2] for name in (*REAL, *STAND_INS)} - {"BR"}:
                downloads = [ameco.read(grid, grid.find_header(ameco.is_header), code) for grid in grids]
                changes = addition({}, downloads, code, None).changes
                (folder / f"{code}.csv").write_bytes(changes["series/ameco.csv"])

        return self._once("ameco", make) / f"{country}.csv"

    def published(self, country):
        """With the tables' own year as the base year."""
        return self._once(country, lambda folder: succeed("init", folder, *tables_of(country), self.sheet(country)))

    def updated(self, country):
        """Moved to 2023, but not run."""

        def make(folder):
            shutil.copytree(self.published(country), folder)
            apply(snapshot := Snapshot(folder), plan_move(snapshot, 2023))

        return self._once(f"{country}-2023", make)


def calibrated(folder):
    inputs = read_inputs(folder)
    inputs.faults.stop_if_any()
    return Model(inputs)


def notes_of(model):
    """Each input's origin and detail, and the warnings."""
    origins = {each.input: each[1:] for outcome in model.outcomes for each in outcome.notes.origins}
    return origins, [warning for outcome in model.outcomes for warning in outcome.notes.warnings]
