"""Emissions at home, attributed to the final uses that cause them."""

import numpy as np

from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, HOUSEHOLDS, STOCKS
from modis.model.basics.arrays import Array, ratio, sum_by
from modis.model.basics.assumptions import Matrices
from modis.model.basics.shared_matrices import groups
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes.emissions import Emissions
from modis.model.outcomes.national_accounts import FINAL_DEMAND
from modis.model.outcomes.product_tax_revenue import use_table
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.production.inputs import inputs_under
from modis.model.production.purchases import FINAL, basic_volume
from modis.model.quantities.commodity_balances import irregular
from modis.model.quantities.consumption import Consumption
from modis.model.quantities.quantities import Quantities


def footprints(
    economy: Economy,
    closure: Closure,
    consumption: Consumption,
    quantities: Quantities,
    sectors: SectorAccounts,
    matrices: Matrices,
    emissions: Emissions,
) -> Array:
    """(FINAL_DEMAND, gases), from each year's own supply and use of home-made commodities at base-year prices.

    Households' own emissions count with their consumption, and what visitors buy counts with exports.
    """
    accounts, flows = economy.accounts, quantities.flows
    found = np.empty((*quantities.total.shape, len(FINAL_DEMAND), emissions.tonnes.shape[-2]))
    for (import_share, structure), cases in groups([matrices.import_share, matrices.structure]):
        inputs = inputs_under(economy, structure)
        for case in zip(*cases, strict=True):
            levels = flows.production.levels[case]
            bought = use_table(economy, inputs, levels, flows.final[case])
            by_visitors = quantities.foreigners[case] * consumption.foreigners_basket[:, None]
            used = basic_volume(economy, bought) * (1 - import_share)
            used[irregular(economy, closure)] -= flows.replaced[case]
            used[closure.given, :HOUSEHOLDS] += flows.production.diverted[case][:, None] * closure.users
            to_visitors = basic_volume(economy, by_visitors, np.array([HOUSEHOLDS]))[:, 0]
            used[:, [HOUSEHOLDS, EXPORTS]] += np.outer(to_visitors * (1 - import_share[:, HOUSEHOLDS]), [-1, 1])

            activities = economy.activities
            made = sum_by(
                activities.outputs * levels[: len(activities.level)], activities.sector, len(accounts.sectors)
            )
            non_market = np.eye(len(made))[:, accounts.main_commodity] * sectors.non_market_volume[case]
            used[:, GOVERNMENT] += non_market.sum(axis=1)

            tonnes = emissions.tonnes[case]
            found[case] = _embodied(made + non_market, used, tonnes[:, :-1].T)
            found[case][HOUSEHOLDS] += tonnes[:, -1]
    return found


def _embodied(make: Array, used: Array, tonnes: Array) -> Array:
    """(final purchasers, gases), where all of a sector's products embody as much for each unit.

        embodied in a sector's output = its own emissions + what is embodied in its home-made inputs
        embodied in a commodity = the mean of its makers', by their shares of it

    Whatever is made but finds no use, and whatever a sector without output emits or uses, counts with stocks.
    """
    supply = make.sum(axis=1)
    market_shares = ratio(make, supply[:, None])
    output = supply @ market_shares
    used = used.copy()
    used[:, :HOUSEHOLDS] *= output != 0
    used[:, STOCKS] += supply - used.sum(axis=1)
    sold_to = ratio(market_shares.T @ used, output[:, None])  # (m, k): each sector's sales, as shares
    embodied = np.linalg.solve(np.eye(len(output)) - sold_to[:, :HOUSEHOLDS].T, tonnes)
    final: Array = sold_to[:, FINAL].T @ embodied
    final[STOCKS] += tonnes[output == 0].sum(axis=0)
    return final
