import numpy as np

from modis.io_managers.stage import Outcome, stage
from modis.model.assumptions import PARTS
from modis.model.calibration import Calibration
from modis.model.catalogue import list_variables
from modis.model.errors import CaseError, Faults
from modis.model.scenarios import Paths, Resolver, Scenario, as_used, part
from modis.model.settings import GroupSettings, Horizon
from modis.model.solve import HEADLINES, make_consistent
from modis.model.tax_rates import with_built_in
from modis.model.variables import Variable
from modis.warehouse.rows import Rows
from modis.warehouse.tables import ASSUMPTIONS, CONSISTENCY_GAP


@stage(*PARTS, bundles=(Calibration,))
def assumptions(scenarios: list[Scenario], horizon: Horizon, groups: GroupSettings, model: Calibration) -> Outcome:
    """A path for every variable, from the scenario and its parents: a separate part for each stage that reads them.

    A consistent scenario is iterated here, and hands its solved paths on to the ordinary stages.
    """
    variables = list_variables(model, groups.members)
    resolver, faults, resolved = (
        Resolver(variables, with_built_in(groups.members, model.economy), horizon.years),
        Faults(),
        [],
    )
    for scenario in scenarios:
        with faults.caught():
            resolved.append(resolver.resolve(scenario))
    faults.stop_if_any()
    paths = [alternative.paths for alternative in resolved]
    staged, consistent = np.full((2, len(paths), len(horizon.years), len(HEADLINES)), np.nan)
    for index in (index for index, scenario in enumerate(scenarios) if scenario.consistent):
        try:
            paths[index], staged[index], consistent[index] = make_consistent(model, variables, paths[index])
        except CaseError as error:
            raise CaseError((index, *error.case[1:]), str(error)) from None
    tables = {ASSUMPTIONS: lambda: _rows(variables, paths)}
    gaps = {"staged": staged, "consistent": consistent, "gap": consistent - staged}
    tables[CONSISTENCY_GAP] = lambda: Rows({"item": HEADLINES}, gaps, skip_missing=True)
    warnings = [alternative.warnings for alternative in resolved]
    return Outcome([part(kind, variables, paths) for kind in PARTS], tables, warnings=warnings)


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
