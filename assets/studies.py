"""The stages that are computed on request, and kept up to date from then on."""

from collections.abc import Mapping, Sequence

import numpy as np

from modis.assets.assumptions import solver_for
from modis.assets.stage import Outcome, stage
from modis.model.basics.arrays import Array
from modis.model.basics.settings import GroupSettings, Horizon, ReportSettings, UncertaintySettings
from modis.model.behaviour.block import Behaviour
from modis.model.planning import explanation as attribution
from modis.model.planning import impact as model
from modis.model.planning import reckoner, sustainability
from modis.model.planning.costing import solved_parent
from modis.model.planning.policy import settle
from modis.model.planning.studies import Workers
from modis.model.planning.uncertainty import spread
from modis.model.planning.usual_shocks import with_usual_shocks
from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.resolver import Scenario
from modis.model.series.series import Series
from modis.model.solving.results import listed
from modis.warehouse import planning
from modis.warehouse.baseline import DEBT_SUSTAINABILITY
from modis.warehouse.finances import READY_RECKONER
from modis.warehouse.rows import Listed, Rows, crossed, flat


def _keys(outer: dict[str, list[object]], results: list[tuple[str, str]]) -> Mapping[str, Sequence[object]]:
    """Every result for each row of `outer`."""
    count = len(next(iter(outer.values())))
    keys = {name: [entry for entry in column for _ in results] for name, column in outer.items()}
    return {
        **keys,
        "result": [name for name, _ in results] * count,
        "result_item": [item for _, item in results] * count,
    }


def _by_year(values: Array) -> Array:
    """From (rows of outer, years, results)."""
    return flat(values.swapaxes(0, 1)[None])


@stage(bundles=(Calibration,), on_request=True)
def impact(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    calibration: Calibration,
    behaviour: Behaviour,
    workers: Workers,
) -> Outcome:
    """The effect of each group of assumptions on the main results, around a scenario."""
    solver = solver_for(calibration, behaviour, groups, horizon)
    around = settle(solver, scenarios[0]).scenario
    shocks = model.shocks(solver, around)
    levels, effects = model.impacts(solver, around, shocks, workers)
    effects[:, 0] = np.nan
    outer = {name: [getattr(row, name) for row in shocks] for name in ("variable", "item", "change")}
    values = {"effect": _by_year(effects), "baseline": _by_year(levels + 0 * effects)}
    return Outcome(
        tables={planning.IMPACT: lambda: Rows(_keys(outer, listed(calibration, True)), values, skip_missing=True)}
    )


@stage(bundles=(Calibration,), per_scenario=False, on_request=True)
def multipliers(horizon: Horizon, groups: GroupSettings, calibration: Calibration, behaviour: Behaviour) -> Outcome:
    """Output, value added, employment and imports per unit of demand for each home-made commodity."""
    found = model.multipliers(solver_for(calibration, behaviour, groups, horizon))
    keys = crossed(consumption_loop=model.LOOPS, commodity=calibration.economy.accounts.commodities)
    values = {name: each.ravel() for name, each in found.items()}
    return Outcome(tables={planning.MULTIPLIERS: lambda: Rows(keys, values, skip_missing=True)})


@stage(bundles=(Calibration,), on_request=True)
def explanation(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    calibration: Calibration,
    behaviour: Behaviour,
    workers: Workers,
) -> Outcome:
    """The difference between two scenarios, split among the assumptions that differ."""
    solver = solver_for(calibration, behaviour, groups, horizon)
    first, second = (settle(solver, scenario).scenario for scenario in scenarios)
    differing, parts = attribution.explain(solver, first, second, workers)
    parts[:, 0] = np.nan
    outer: dict[str, list[object]] = {
        "from_scenario": [first.name] * len(differing),
        "to_scenario": [second.name] * len(differing),
        "variable": [name for name, _ in differing],
        "item": [item for _, item in differing],
    }
    rows = Rows(_keys(outer, listed(calibration, False)), {"contribution": _by_year(parts)}, skip_missing=True)
    return Outcome(tables={planning.EXPLANATIONS: lambda: rows} if differing else {})


@stage(bundles=(Calibration,), on_request=True)
def uncertainty(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    calibration: Calibration,
    behaviour: Behaviour,
    settings: UncertaintySettings,
    series: Series,
    workers: Workers,
) -> Outcome:
    """Quantiles of the main results, over seeded draws around a scenario."""
    solver = solver_for(calibration, behaviour, groups, horizon)
    settings = with_usual_shocks(solver, settings, series)
    quantiles, mean, deviation = spread(solver, settle(solver, scenarios[0]).scenario, settings, workers)
    keys = _keys({"quantile": [*settings.quantiles]}, listed(calibration, True))
    values = {
        name: _by_year(each + 0 * quantiles)
        for name, each in (("value", quantiles), ("mean", mean), ("standard_deviation", deviation))
    }
    return Outcome(tables={planning.QUANTILES: lambda: Rows(keys, values, skip_missing=True)})


@stage(bundles=(Calibration,), on_request=True)
def ready_reckoner(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    calibration: Calibration,
    behaviour: Behaviour,
    series: Series,
    settings: ReportSettings,
    workers: Workers,
) -> Outcome:
    """The yield of a point on each tax rate, and the cost of 1% on each kind of spending, from the budget year on."""
    solver = solver_for(calibration, behaviour, groups, horizon)
    around, first = (
        settle(solver, scenarios[0]).scenario,
        horizon.budget_year(settings.budget_year, series.last_observed),
    )
    tried = reckoner.measures(solver, around, first)
    keys = {
        "measure": [each.title for each in tried],
        "rows": ["; ".join(f"{row.variable},{row.item},{row.change},1" for row in each.rows) for each in tried],
    }
    effects = zip(("direct", "total"), reckoner.reckon(solver, around, tried, workers), strict=True)
    values = {name: np.where(np.array(solver.years) >= first, each, np.nan).T[None] for name, each in effects}
    return Outcome(tables={READY_RECKONER: lambda: Rows(keys, values, skip_missing=True)})


@stage(bundles=(Calibration,), on_request=True)
def debt_sustainability(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    calibration: Calibration,
    behaviour: Behaviour,
    series: Series,
    settings: ReportSettings,
    draws: UncertaintySettings,
) -> Outcome:
    """The debt until ten years after the budget year: its drivers, stress tests, and a fan chart."""
    solver, opening = solver_for(calibration, behaviour, groups, horizon), calibration.finances.opening
    if opening is None:
        return Outcome()
    solved = solved_parent(solver, settle(solver, scenarios[0]).scenario)
    budget_year = horizon.budget_year(settings.budget_year, series.last_observed)
    paths = sustainability.analysis(opening, solved, series, horizon, budget_year, draws)
    rows = [
        (horizon.base_year + t, *key, 100 * figure, t > horizon.length)
        for key, path in paths.items()
        for t, figure in enumerate(path.tolist())
        if not np.isnan(figure)
    ]
    return Outcome(tables={DEBT_SUSTAINABILITY: lambda: Listed([rows])})
