"""Reading modis.toml."""

import tomllib
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, Field, ValidationError
from pydantic_core import ErrorDetails

from modis.io_managers.decoding import decode
from modis.model.errors import InputError, unknown
from modis.model.scenarios import REFERENCE
from modis.model.settings import (
    PRESETS,
    ActivitySettings,
    BudgetSettings,
    ConsumptionSettings,
    GovernmentSettings,
    PriceSettings,
    ProductionSettings,
    Section,
    TaxSettings,
    setting,
)

NAME = "modis.toml"
FORMAT = 1
LONGEST_HORIZON = 100


class ScenarioSettings(Section):
    parent: str = REFERENCE
    consistent: bool | None = None


class Settings(Section):
    format: int = FORMAT
    base_year: int
    horizon: Annotated[int, Field(ge=1, le=LONGEST_HORIZON)] = 4
    model: str = "modis4"
    consistent: bool = False
    activities: ActivitySettings = ActivitySettings()
    government: GovernmentSettings = GovernmentSettings()
    budget: BudgetSettings = BudgetSettings()
    taxes: TaxSettings = TaxSettings()
    production: ProductionSettings = ProductionSettings()
    prices: PriceSettings = PriceSettings()
    consumption: ConsumptionSettings = ConsumptionSettings()
    groups: dict[str, list[str]] = {}
    scenarios: dict[str, ScenarioSettings] = {}


def read_settings(data: bytes) -> Settings:
    """The file's settings, laid over those of its preset."""
    try:
        written = tomllib.loads(decode(data))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{NAME}: {error}") from None
    version = written.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{setting('format')}: the project has format {version}, and this modis reads up to {FORMAT}; upgrade modis"
        )
    preset = str(written.get("model", "modis4"))
    if preset not in PRESETS:
        raise InputError(f"{setting('model')}: {unknown('preset', preset, PRESETS)}")
    for section, values in PRESETS[preset].items():
        if isinstance(written.setdefault(section, {}), dict):
            written[section] = values | written[section]
    try:
        return Settings.model_validate(written)
    except ValidationError as error:
        raise InputError(*(_fault(detail) for detail in error.errors())) from None


def _fault(detail: ErrorDetails) -> str:
    path = [str(step) for step in detail["loc"]]
    if detail["type"] == "extra_forbidden":
        section: Any = Settings
        for step in path[:-1]:
            section = get_args(section)[1] if get_origin(section) is dict else section.model_fields[step].annotation
        cause = unknown("setting", path[-1], section.model_fields if issubclass(section, BaseModel) else ())
    elif detail["type"] == "missing":
        cause = "this setting is missing"
    else:
        cause = f"{detail['msg'].replace('Input should', 'it should')}, not {detail['input']!r}"
    return f"{setting('.'.join(path))}: {cause}"
