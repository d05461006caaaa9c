import numpy as np

from modis.io_managers.stage import Outcome, stage
from modis.model.assumptions import PARTS
from modis.model.catalogue import Calibration, list_variables
from modis.model.closure import Closure
from modis.model.consumption import Consumption
from modis.model.depreciation import Capital
from modis.model.economy import Economy
from modis.model.errors import Faults
from modis.model.incomes import Incomes
from modis.model.price_classes import PriceFormation
from modis.model.product_taxes import ProductTaxes
from modis.model.scenarios import Paths, Resolver, Scenario, as_used, part
from modis.model.settings import GroupSettings, Horizon
from modis.model.tax_schedules import Schedules
from modis.model.variables import Variable
from modis.warehouse.rows import Rows
from modis.warehouse.tables import ASSUMPTIONS


@stage(*PARTS)
def assumptions(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    economy: Economy,
    formation: PriceFormation,
    closure: Closure,
    taxes: ProductTaxes,
    capital: Capital,
    incomes: Incomes,
    schedules: Schedules,
    consumption: Consumption,
) -> Outcome:
    """A path for every variable, from the scenario and its parents: a separate part for each stage that reads them."""
    model = Calibration(economy, formation, closure, taxes, capital, incomes, schedules, consumption)
    variables = list_variables(model, groups.members)
    resolver, faults, resolved = Resolver(variables, groups.members, horizon.years), Faults(), []
    for scenario in scenarios:
        with faults.caught():
            resolved.append(resolver.resolve(scenario))
    faults.stop_if_any()
    paths = [alternative.paths for alternative in resolved]
    return Outcome(
        [part(kind, variables, paths) for kind in PARTS],
        {ASSUMPTIONS: lambda: _rows(variables, paths)},
        warnings=[alternative.warnings for alternative in resolved],
    )


def _rows(variables: dict[str, Variable], alternatives: list[Paths]) -> Rows:
    names, items, values = [], [], []
    for variable in variables.values():
        for listed in zip(*(as_used(variable, paths[variable.name]) for paths in alternatives), strict=True):
            figures = np.stack([path for _, path in listed])
            kept = np.asarray(~np.isnan(figures).all(axis=(0, 1)))
            names += [listed[0][0]] * int(kept.sum())
            items += variable.item_names(kept)
            values.append(figures[:, :, kept])
    return Rows({"variable": names, "item": items}, {"value": np.concatenate(values, axis=-1)}, skip_missing=True)
