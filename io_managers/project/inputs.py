"""A project's input files, read once and parsed. What is fingerprinted is what is computed from."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from modis.io_managers.project.account_files import read_published, together
from modis.io_managers.project.ledger import unread_files
from modis.io_managers.project.rule_files import read_rules
from modis.io_managers.project.scenario_sheet import SHEET_SUFFIXES, read_rows, scenario_name
from modis.io_managers.project.series_files import FOLDER, read_series
from modis.io_managers.project.settings_file import ScenarioSettings, Settings, read_settings
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.readers.year import Published
from modis.io_managers.store.codec import digest
from modis.io_managers.text.entries import Entry, warnings_of
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.basics.settings import Edition, EquationSettings, GroupSettings, Horizon, IndustrySettings, setting
from modis.model.behaviour.written import tidied
from modis.model.planning.studies import Workers
from modis.model.scenarios.resolver import OBSERVED, REFERENCE, Row, Scenario
from modis.model.series.reported import Sources

Digests = dict[str, str]  # by the name that `modis status` gives the input
_MAY_BE_UNREADABLE = (EquationSettings, Published, Sources, *map(type, read_rules({})))


@dataclass(frozen=True)
class Source:
    value: Any
    digests: Digests


@dataclass
class Inputs:
    """Whatever could be read. `faults` says what could not."""

    settings: Settings
    shared: dict[type, Source]  # by the type that stages ask for
    scenarios: dict[str, Source]  # those to be solved
    all_scenarios: tuple[str, ...]
    faults: Faults
    files: dict[str, str] = field(default_factory=dict)  # the file behind a digest's name
    entries: list[Entry] = field(default_factory=list)  # what the lines of scenarios and rules were taken as

    @property
    def warnings(self) -> list[str]:
        return warnings_of(self.entries)

    def as_far_as_read(self, *stand_ins: object) -> "Inputs":
        """For finding more faults: the same with these parts in place of its own, and without the faults found so far.

        It keeps them while a part is still missing, so that no model is built on it.
        """
        shared = self.shared | {type(part): Source(part, {}) for part in stand_ins}
        is_whole = all(kind in shared for kind in _MAY_BE_UNREADABLE)
        return replace(self, shared=shared, faults=Faults() if is_whole else self.faults)


def read_inputs(project: Path | Snapshot, only: Collection[str] | None = None, home: str = "") -> Inputs:
    """Read the settings, accounts and rules, and the scenarios in `only` (all, by default) with their parents.

    `home` is the folder of an archived base year.
    """
    snapshot = project if isinstance(project, Snapshot) else Snapshot(project)
    settings = read_settings(snapshot.settings(home))
    sections: dict[str, Any] = {
        "horizon": Horizon(base_year=settings.base_year, length=settings.horizon),
        "format": Edition(format=settings.format),
        "groups": GroupSettings(members=settings.groups),
        "industries": IndustrySettings(members=settings.industries, order=[*settings.industries]),
        **{
            name: getattr(settings, name)
            for name in (
                "accounts",
                "activities",
                "government",
                "budget",
                "finances",
                "report",
                "taxes",
                "production",
                "prices",
                "depreciation",
                "incomes",
                "emissions",
                "modag",
                "consumption",
                "uncertainty",
            )
        },
    }
    shared = {type(value): Source(value, {setting(name): digest(value)}) for name, value in sections.items()}
    shared[Workers] = Source(Workers(), {})  # where the work is done is no part of the result
    inputs = Inputs(settings, shared, {}, (), Faults(), entries=unread_files(snapshot, home))
    with inputs.faults.caught():
        equations = tidied(settings.equations)
        shared[EquationSettings] = Source(equations, {setting("equations"): digest(equations)})
    published, country = None, settings.accounts.country
    with inputs.faults.caught():
        published = read_published(snapshot, settings.base_year, settings.accounts)
        shared[Published] = _accounts(published, inputs.files)
        country = country or published.tables.base.facts.get("country")
    with inputs.faults.caught():
        by_file = read_series(snapshot.files(f"{home}{FOLDER}"), country)
        digests = {name.removeprefix(home): digest(sources) for name, sources in by_file.items()}
        shared[Sources] = Source(together(by_file), digests)
        if published and published.update:
            shared[Published].digests.update(digests)
    with inputs.faults.caught():
        parts = read_rules(snapshot.files(f"{home}rules"), inputs.entries)
        for rules, name in zip(parts, ("schedules", "taxes and transfers", "parameters"), strict=True):
            shared[type(rules)] = Source(rules, {f"rules/ ({name})": digest(rules)})
    with inputs.faults.caught():
        _scenarios(snapshot.files(f"{home}scenarios"), inputs, only)
    return inputs


def _accounts(published: Published, files: dict[str, str]) -> Source:
    years = (published.base, *published.earlier, *([published.carried] if published.carried else []))
    digests = {published.base.folder: digest([year.facts for year in years])}
    for folder, table in (
        (year.folder + "/carried" * (year is published.carried), table) for year in years for table in year.tables
    ):
        name = f"{folder}, {table.name} table"
        digests[name] = digest((digests.get(name), table))
        files[name] = f"{files[name]} or {table.source}" if name in files else table.source
    if published.update:
        for basis in (*published.update.replaced, published.update.basis):
            digests |= _accounts(basis, files).digests
        digests[published.base.folder] = digest((digests[published.base.folder], published.update.warnings))
    if published.update and (emissions := published.update.emissions):
        digests[f"the emissions of {emissions.year}"] = digest(emissions.tables)
    return Source(published, digests)


def _scenarios(files: dict[str, bytes], inputs: Inputs, only: Collection[str] | None) -> None:
    faults, sheets = inputs.faults, dict[str, tuple[str, bytes]]()
    for file, data in files.items():
        name = scenario_name(file)
        if Path(file).suffix.lower() not in SHEET_SUFFIXES:
            faults.add(f"{file}: a scenario is a .csv or .xlsx file; rename it, or move it out of scenarios/")
        elif name in sheets:
            faults.add(f"{file}: the scenario '{name}' is also in {sheets[name][0]}; remove one of them")
        else:
            sheets[name] = file, data
            inputs.files[f"scenario {name}"] = file
    if REFERENCE not in sheets:
        raise InputError(f"scenarios/{REFERENCE}.csv is missing; a header alone will do: variable,item,change")
    inputs.all_scenarios = (REFERENCE, *sorted(set(sheets) - {REFERENCE}))
    parents = {name: entry.parent for name, entry in inputs.settings.scenarios.items()}
    for name, entry in inputs.settings.scenarios.items():
        for missing in {name, entry.parent} - set(sheets):
            faults.add(f"{setting(f'scenarios.{name}')}: {unknown('scenario', missing, sheets)}")
        if name == REFERENCE and "parent" in entry.model_fields_set:
            faults.add(f"{setting(f'scenarios.{name}')}: {REFERENCE} has no parent; it builds on the base year")
    rows: dict[str, tuple[Row, ...]] = {}
    built: dict[str, Source] = {}

    def build(name: str, descendants: tuple[str, ...] = ()) -> Source:
        if name in descendants:
            raise InputError(f"{setting('scenarios')}: the parents go in a circle: {' > '.join((*descendants, name))}")
        if name not in built:
            if name not in rows:
                rows[name] = read_rows(*sheets[name], faults, inputs.entries)
            parent = parents.get(name, REFERENCE) if name != REFERENCE else None
            above = build(parent, (*descendants, name)) if parent in sheets and parent else Source(None, {})
            own = inputs.settings.scenarios.get(name, ScenarioSettings()).consistent
            consistent = (
                own if own is not None else above.value.consistent if above.value else inputs.settings.consistent
            )
            digests = {
                f"scenario {name}": digest(rows[name]),
                setting(f"scenarios.{name}"): digest((parent, consistent)),
            }
            fading = inputs.settings.corrections.fade / 100 * any(row.change == OBSERVED for row in rows[name])
            digests |= {setting("corrections"): digest(fading)} if fading else {}
            built[name] = Source(Scenario(name, rows[name], above.value, consistent, fading), above.digests | digests)
        return built[name]

    for name in inputs.all_scenarios if only is None else only:
        with faults.caught():
            if name not in sheets:
                raise InputError(f"scenarios/: {unknown('scenario', name, sheets)}")
            inputs.scenarios[name] = build(name)
