"""Reading modis.toml."""

import tomllib
from typing import Annotated, Any

from pydantic import Field, ValidationError

from modis.io_managers.text import limits
from modis.io_managers.text.decoding import composed, decode
from modis.io_managers.text.settings_faults import described
from modis.model.basics.errors import InputError, unknown
from modis.model.basics.settings import (
    AccountsSettings,
    ActivitySettings,
    BudgetSettings,
    ConsumptionSettings,
    CorrectionSettings,
    DepreciationSettings,
    EmissionSettings,
    FinanceSettings,
    GovernmentSettings,
    IncomeSettings,
    ModagSettings,
    OwnEquation,
    PriceSettings,
    ProductionSettings,
    ReportSettings,
    Section,
    TaxSettings,
    UncertaintySettings,
    setting,
)
from modis.model.behaviour.blocks import BLOCKS
from modis.model.presets import PRESETS
from modis.model.scenarios.resolver import REFERENCE

NAME = "modis.toml"
FORMAT, FIRST_FORMAT = 2, 1  # the latest, and that of a file which states none


class ScenarioSettings(Section):
    parent: str = REFERENCE
    consistent: bool | None = None


class AutomationSettings(Section):
    cron: str = "0 3 1 12 *"
    timezone: str = "UTC"
    quiet_seconds: Annotated[float, Field(ge=0)] = 10.0


class Settings(Section):
    format: Annotated[int, Field(ge=FIRST_FORMAT)] = FIRST_FORMAT
    base_year: Annotated[int, Field(ge=1, le=9999)]
    horizon: Annotated[int, Field(ge=1, le=limits.HORIZON)] = 4
    model: str = "modis4"
    consistent: bool = False
    accounts: AccountsSettings = AccountsSettings()
    activities: ActivitySettings = ActivitySettings()
    government: GovernmentSettings = GovernmentSettings()
    budget: BudgetSettings = BudgetSettings()
    finances: FinanceSettings = FinanceSettings()
    corrections: CorrectionSettings = CorrectionSettings()
    report: ReportSettings = ReportSettings()
    taxes: TaxSettings = TaxSettings()
    production: ProductionSettings = ProductionSettings()
    depreciation: DepreciationSettings = DepreciationSettings()
    prices: PriceSettings = PriceSettings()
    incomes: IncomeSettings = IncomeSettings()
    emissions: EmissionSettings = EmissionSettings()
    modag: ModagSettings = ModagSettings()
    consumption: ConsumptionSettings = ConsumptionSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    automation: AutomationSettings = AutomationSettings()
    equations: dict[str, OwnEquation] = {}
    groups: dict[str, list[str]] = {}
    industries: dict[str, list[str]] = {}
    scenarios: dict[str, ScenarioSettings] = {}


def _composed(value: Any) -> Any:
    """TOML's escapes can spell a letter in parts, even where the file's text does not."""
    if isinstance(value, dict):
        return {composed(key): _composed(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_composed(each) for each in value]
    return composed(value) if isinstance(value, str) else value


def read_settings(data: bytes) -> Settings:
    """The file's settings, laid over those of its preset."""
    try:
        written = _composed(tomllib.loads(decode(data)))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{NAME}: {error}") from None
    except ValueError:  # tomllib leaves it to int()
        raise InputError(f"{NAME}: a number has too many digits") from None
    except RecursionError:
        raise InputError(f"{NAME}: its lists or tables are nested too deeply") from None
    version = written.get("format")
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
        settings = Settings.model_validate(written)
    except ValidationError as error:
        raise InputError(*described(NAME, Settings, error)) from None
    named = [("blocks", name) for name in settings.modag.blocks] + [("off", name) for name in settings.modag.off]
    faults = [
        f"{setting(f'modag.{key}')}: {unknown('block', name, BLOCKS)}" for key, name in named if name not in BLOCKS
    ]
    if settings.format == FIRST_FORMAT and settings.finances.model_fields_set:
        faults.append(f"{setting('finances')}: format {FIRST_FORMAT} has no such settings; run `modis upgrade`")
    if faults:
        raise InputError(*faults)
    return settings
