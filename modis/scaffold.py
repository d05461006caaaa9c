"""Starting a project, and adding accounts to one."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from modis.assets.accounts import accounts as accounts_stage
from modis.io_managers import project_file
from modis.io_managers.inputs import input_files, read_file, read_year
from modis.io_managers.readers.recognise import read_documents
from modis.io_managers.readers.tables import Document
from modis.io_managers.readers.year import Published, Year
from modis.io_managers.store import Store
from modis.model.accounts import Accounts
from modis.model.activities import government_sectors
from modis.model.arrays import pick
from modis.model.errors import Faults, InputError, listing, unknown
from modis.model.price_classes import propose_classes
from modis.model.scenarios import REFERENCE
from modis.model.settings import PRESETS, GovernmentSettings

HORIZON = 4
EXAMPLES = Path(__file__).parent / "examples"
Say = Callable[[str], None]


def init_from_files(
    folder: Path, files: Sequence[Path], year: int | None, country: str | None, preset: str, say: Say
) -> int:
    """Start a project, and return its base year. Nothing is written unless the accounts are sound."""
    if preset not in PRESETS:
        raise InputError(f"--model: {unknown('preset', preset, PRESETS)}")
    by_year = _sort_by_year(files, year, country, say)
    if year is not None and year not in by_year:
        raise InputError(f"--year {year}: the files are for {listing(map(str, by_year))}")
    years = {each: read_year(each, contents) for each, contents in by_year.items()}
    complete = [each for each, tables in years.items() if tables.table("supply") and tables.table("use")]
    base_year = year or max(complete or years)
    accounts = _checked(years[base_year])
    with _new_project(folder) as draft:
        for each, contents in by_year.items():
            (draft / f"accounts/{each}").mkdir(parents=True)
            for name, data in contents.items():
                (draft / f"accounts/{each}" / name).write_bytes(data)
        for name in ("scenarios", "rules", "reports"):
            (draft / name).mkdir()
        header = ",".join(["variable,item,change", *(str(base_year + t + 1) for t in range(HORIZON))])
        (draft / f"scenarios/{REFERENCE}.csv").write_text(header + "\n", encoding="utf-8")
        (draft / project_file.NAME).write_text(_settings(accounts, preset), encoding="utf-8")
    return base_year


def init_from_example(folder: Path, name: str) -> None:
    examples = sorted(path.parent.name for path in EXAMPLES.glob(f"*/{project_file.NAME}"))
    if name not in examples:
        raise InputError(f"--example: {unknown('example', name, examples)}")
    with _new_project(folder) as draft:
        shutil.copytree(EXAMPLES / name, draft, dirs_exist_ok=True, copy_function=shutil.copyfile)


def add_files(root: Path, files: Sequence[Path], year: int | None, say: Say) -> None:
    """Add or revise accounts. Files that hold the same tables move to the year's folder `superseded`."""
    by_year = _sort_by_year(files, year, None, say)
    if year is not None and set(by_year) != {year}:
        raise InputError(f"--year {year}: the files are for {listing(map(str, by_year))}")
    with Store(root).locked(lambda: say("waiting for a run of this project")):
        superseded = {each: _superseded(root, each, contents) for each, contents in by_year.items()}
        for each, contents in by_year.items():
            folder = root / f"accounts/{each}"
            folder.mkdir(parents=True, exist_ok=True)
            attic = folder / "superseded" / datetime.now().strftime("%Y-%m-%dT%H%M%S.%f")
            for old in superseded[each]:
                if (folder / old).read_bytes() != contents.get(old):
                    attic.mkdir(parents=True, exist_ok=True)
                    (folder / old).rename(attic / old)
                    say(f"moved accounts/{each}/{old} to {attic.relative_to(root).as_posix()}")
            for name, data in contents.items():
                (folder / f".{name}.tmp").write_bytes(data)
                (folder / f".{name}.tmp").replace(folder / name)
                say(f"added accounts/{each}/{name}")


def shipped_rules(name: str) -> bytes:
    files = {path.stem: path for path in EXAMPLES.glob("rules/*.csv")}
    if name not in files:
        raise InputError(f"--rules: {unknown('set of rules', name, files)}")
    return files[name].read_bytes()


def add_rules(root: Path, name: str, say: Say) -> None:
    data, target = shipped_rules(name), root / "rules" / f"{name}.csv"
    if target.exists() and target.read_bytes() != data:
        raise InputError(f"rules/{target.name} exists already, and differs; move it away first")
    target.parent.mkdir(exist_ok=True)
    target.write_bytes(data)
    say(f"added rules/{target.name}; its first lines say what it leaves out")


def _superseded(root: Path, year: int, new: dict[str, bytes]) -> list[str]:
    """The year's files that the new ones replace. Fails unless the year is sound afterwards."""

    def contents(name: str, data: bytes) -> set[str]:
        documents = read_documents(name, data)
        tables = {content for document in documents for table in document.tables for content in table.contents}
        return tables | {d.unused or "about" for d in documents if not d.tables}

    arriving = {content for name, data in new.items() for content in contents(name, data)}
    replaced, kept = [], {}
    for place, data in input_files(root, f"accounts/{year}").items():
        if Path(place).name in new:
            replaced.append(Path(place).name)
        elif (held := contents(place, data)) & arriving:
            if lost := {content.split(".")[0] for content in held} - {content.split(".")[0] for content in arriving}:
                raise InputError(
                    f"{place}: the new files revise it, but lack its {listing(sorted(lost))}; add that too"
                )
            replaced.append(Path(place).name)
        else:
            kept[place] = data
    tables = read_year(year, kept | new)
    if tables.table("supply") and tables.table("use"):
        _checked(tables)
    return replaced


def _checked(year: Year) -> Accounts:
    return next(part for part in accounts_stage.function(Published(year, ())).parts if isinstance(part, Accounts))


def _sort_by_year(
    files: Sequence[Path], year: int | None, country: str | None, say: Say
) -> dict[int, dict[str, bytes]]:
    """Each year's files by name. A file that names no year belongs to `year`, or to the year of its neighbours."""
    faults, read = Faults(), list[tuple[Path, bytes, list[Document]]]()
    for given in dict.fromkeys(files):
        for path in [given / Path(name).name for name in input_files(given, ".")] if given.is_dir() else [given]:
            if not path.name.startswith(("~$", ".")):
                with faults.caught():
                    data = read_file(path, str(path))
                    read.append((path, data, read_documents(str(path), data)))
    faults.stop_if_any()
    if not read:
        raise InputError("there are no files to read")

    def years_of(entries: list[tuple[Path, bytes, list[Document]]]) -> set[int]:
        return {document.year for _, _, documents in entries for document in documents if document.year}

    by_year: dict[int, dict[str, bytes]] = {}
    for entry in read:
        path, data, documents = entry
        neighbours = years_of([other for other in read if other[0].parent == path.parent])
        named = years_of([entry]) or (neighbours if len(neighbours) == 1 else {year} if year else years_of(read))
        if len(named) != 1:
            faults.add(f"{path}: cannot tell which year it is for; give --year")
            continue
        contents = by_year.setdefault(named.pop(), {})
        if contents.setdefault(path.name, data) != data:
            faults.add(f"{path}: another file for that year has the same name")
        for document in documents:
            stated = document.facts.get("country")
            if country and stated and stated.upper() != country.upper():
                faults.add(f"{document.source}: it is for {stated}, not for --country {country}")
            if document.unused:
                say(f"{document.source}: {document.unused} is kept, but the model does not use it")
    faults.stop_if_any()
    return dict(sorted(by_year.items()))


@contextmanager
def _new_project(folder: Path) -> Iterator[Path]:
    """A draft folder whose contents become the project. Nothing that exists is overwritten."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: it is a file, not a folder")
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary)
        yield draft
        for path in sorted(draft.iterdir(), key=lambda path: path.name != project_file.NAME):
            target = folder / path.name
            if target.is_file() or (target.is_dir() and any(target.iterdir())):
                raise InputError(f"{target} exists already; choose a new folder, or use `modis add` for new accounts")
        folder.mkdir(parents=True, exist_ok=True)
        for path in sorted(draft.iterdir(), key=lambda path: path.name == project_file.NAME):
            if path.is_dir():
                shutil.copytree(path, folder / path.name, dirs_exist_ok=True, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(path, folder / path.name)


def _settings(accounts: Accounts, preset: str) -> str:
    def quoted(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def comment(label: str) -> str:
        return " ".join("".join(c if c.isprintable() else " " for c in label).split())[:70]

    classes = zip(accounts.commodities, propose_classes(accounts), accounts.commodity_labels, strict=True)
    government = government_sectors(accounts, GovernmentSettings(**PRESETS[preset].get("government", {})))
    return (
        (Path(__file__).parent / "settings_template.toml")
        .read_text(encoding="utf-8")
        .format(
            format=project_file.FORMAT,
            base_year=accounts.year,
            horizon=HORIZON,
            preset=preset,
            government=quoted(pick(accounts.sectors, government)),
            commodity=quoted(accounts.commodities[0]),
            sector=quoted(accounts.sectors[0]),
            classes="\n".join(
                f"{f'{quoted(code)} = {quoted(kind)}':<32} # {comment(label)}" for code, kind, label in classes
            ),
        )
    )
