"""Whichever input is damaged, and however, a command does its work or refuses. It never ends in a traceback."""

import shutil
from itertools import cycle
from random import Random
from unittest import mock

import pytest
from damage import damage
from full_project import COMMANDS, INPUTS, arguments, restore, write_full_project
from support import add_settings, command, refusal, replace_in, succeed

from modis import cli
from modis.warehouse import catalogue

pytestmark = [pytest.mark.usefixtures("quick"), pytest.mark.filterwarnings("ignore::RuntimeWarning")]
SLIP = "series,unit,last_observed,2020,2021\nshort_interest_rate,per cent,2021,2.9,2.8p\n"
# They read no series and no formulas, or only in a project that is not in the latest format.
NEED_NO_MODEL = ("sql", "upgrade", "backtest")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The catalogue for other clients is left empty. No command reads it, and writing it would take half the time."""
    with mock.patch.object(catalogue, "write", lambda path, _: path.write_bytes(b"empty")):
        folder = write_full_project(tmp_path_factory.mktemp("full") / "project")
        yield folder, shutil.copytree(folder, folder.with_name("original"), symlinks=True)


@pytest.fixture
def full(made):
    restore(*made)
    return made[0]


def test_no_command_is_left_out():
    every = {each.callback.__name__ for each in cli.app.registered_commands}
    assert every - {words[0] for words in COMMANDS} == {"init", "fetch", "ui"}


@pytest.mark.parametrize(
    ("words", "kind"),
    [*zip(COMMANDS, cycle(INPUTS))],
    ids=lambda each: each if isinstance(each, str) else " ".join(each),
)
def test_every_command_ends_with_0_or_2(full, words, kind):
    random = Random(repr((words, kind)))
    path = random.choice(sorted(full.glob(INPUTS[kind])))
    way = damage(path, random)
    finished = command(*arguments(words, full))
    assert finished.status in (0, 2), f"{path} {way}: {finished.err}"
    assert ("error: " in finished.err) == (finished.status == 2)


@pytest.mark.parametrize("kind", ["settings", "accounts", "carried", "scenarios", "rules", "series"])
def test_many_damages_to_what_the_model_is_built_from(made, full, kind):
    shutil.rmtree(full / "views")  # checking them takes longer than all the rest
    shutil.rmtree(full / "warehouse")
    statuses = set()
    for seed in range(8):
        random = Random(f"{kind} {seed}")
        path = random.choice(sorted(full.glob(INPUTS[kind])))
        whole, way = path.read_bytes(), damage(path, random)
        finished = command("check", "--project", full)
        assert finished.status in (0, 2), f"{seed}: {path} {way}: {finished.err}"
        statuses.add(finished.status)
        path.write_bytes(whole)
    assert 2 in statuses


@pytest.mark.parametrize("fault", ["series", "formula"])
def test_every_command_names_a_slip(full, fault):
    if fault == "series":
        (full / "series/mine.csv").write_text(SLIP)
    else:
        add_settings(full, '[equations.square]\nformula = "price_level^2"')
    for words in (words for words in COMMANDS if words[0] not in NEED_NO_MODEL):
        finished = command(*arguments(words, full))
        assert finished.status == 2, (words, finished)
        assert ("2.8p" if fault == "series" else "a power is written **") in finished.err, words


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("modis.toml", "assets = 25", "assets = 1e30", "too large to compute with beside a GDP of"),
        (
            "modis.toml",
            "assets = 25",
            "assets = " + "[" * 5000,
            "modis.toml: its lists or tables are nested too deeply",
        ),
        ("modis.toml", "assets = 25", "assets = " + "9" * 5000, "modis.toml: a number has too many digits"),
        ("modis.toml", "base_year = 2021", "base_year = " + "9" * 400, "base_year: it should be less than or equal"),
        ("accounts/2020/emissions.csv", "500", "1e308", "emissions.csv, line 2"),
        ("warehouse/manifest.json", '"sources": {"', '"sources": {"x', "manifest.json is damaged"),
    ],
    ids=lambda text: text[:20],
)
def test_what_once_crashed_is_named(full, file, old, new, message):
    replace_in(full / file, old, new)
    assert message in refusal("run", "--project", full, "--scenario", "reference")


@pytest.mark.parametrize("text", ["[" * 5000, '{"format": 1, "results": {}}'], ids=["nested", "empty"])
def test_a_damaged_round_is_left_out(full, text):
    (full / "rounds/spring/round.json").write_text(text)
    assert succeed("sql", "select count(*) n from rounds", "--format", "csv", "--project", full) == "n\n0\n"
