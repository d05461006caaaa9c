"""Rolling a base year's optional inputs forward to a later one, for use where that has none of its own."""

from dataclasses import replace

import numpy as np

from modis.model.accounts.emissions import EmissionData, fuel_of_households
from modis.model.accounts.supply_use import HOUSEHOLDS, INVESTMENT, STOCKS
from modis.model.basics.arrays import Array, Codes, pick, ratio
from modis.model.history.concordance import Concordance
from modis.model.history.revaluation import Revaluation
from modis.model.history.supplements import Supplements, is_missing
from modis.model.incomes.base_budget import FlowData
from modis.model.incomes.government_purchases import Division, PurposeData
from modis.model.incomes.income_shares import TRANSACTIONS, WAGE_EARNERS, IncomeData
from modis.model.outcomes.emissions import Emissions
from modis.model.outcomes.income_groups import HouseholdData
from modis.model.outcomes.national_accounts import ITEMS
from modis.model.production.activities import KnownInputs
from modis.model.production.capital import CapitalData
from modis.model.quantities.consumption import ConsumptionData
from modis.model.taxes.income_distribution import IncomeDistribution
from modis.model.taxes.tax_definitions import Named, TaxData


class Roller:
    """Shares stay. Taxes and transfers keep the share of GDP that the old reference gave them in the new year."""

    def __init__(self, change: Revaluation, commodities: Concordance, sectors: Concordance) -> None:
        self._change, self._commodities, self._sectors = change, commodities, sectors
        self._old, self._new = change.old.economy.accounts, change.new
        self._growth = self._new.gdp / self._old.gdp
        self._surprise = change.surprise(0)

    def roll(self, old: Supplements, new: Supplements) -> Supplements:
        sectors, bought = old.purposes.sectors, old.purposes.commodities
        flows: FlowData = replace(old.flows, amounts=old.flows.amounts * self._growth)
        return Supplements(
            self._known_inputs(old.known),
            self._capital(old.capital, new.capital),
            self._incomes(old.incomes),
            self._consumption(old.consumption),
            self._taxes(old.taxes),
            PurposeData(_division(sectors, self._sectors), _division(bought, self._commodities)),
            flows,
            self._emissions(old.emissions),
            self._households(old.households),
        )

    def _both(self, matrix: Array) -> Array:
        return self._sectors.amounts(self._commodities.amounts(matrix, -2))

    def _known_inputs(self, known: KnownInputs) -> KnownInputs:
        sector, product = self._sectors.links[:, known.sector], self._commodities.links[:, known.commodity]
        kept = (sector.sum(axis=0) == 1) & (product.sum(axis=0) == 1)
        kept &= self._new.make[product.argmax(axis=0), sector.argmax(axis=0)] > 0
        prices = self._change.prices
        coefficients = known.coefficients * prices.purchasers[:, [STOCKS]] / prices.output[known.commodity]
        return KnownInputs(
            sector.argmax(axis=0)[kept],
            product.argmax(axis=0)[kept],
            self._commodities.amounts(coefficients, 0)[:, kept],
        )

    def _capital(self, old: CapitalData, new: CapitalData) -> CapitalData:
        """The old base year joins the history, and so do the years between, by the series or the reference."""
        change, capital = self._change, self._change.old.capital
        recent = change.investment()[::-1]
        earlier = np.zeros((len(capital.history), *capital.investment.shape))
        earlier[:, capital.goods] = capital.history
        history = self._both(np.concatenate([recent, earlier]) * change.prices.purchasers[:, [INVESTMENT]])
        goods = np.flatnonzero(history.any(axis=(0, 2)))
        by_sector = self._both(capital.investment)
        is_structure_lost = is_missing(new.sector_investment) and not (
            is_missing(old.investment) and is_missing(old.sector_investment)
        )
        usual = ratio(by_sector.sum(axis=0), by_sector.sum())
        investment = ratio(by_sector, by_sector.sum(axis=1, keepdims=True), usual) * self._new.use[:, [INVESTMENT]]
        return replace(
            new,
            investment=investment if is_structure_lost else None,
            service_life=self._commodities.means(old.service_life),
            history_goods=goods,
            history=history[:, goods],
            has_history=np.asarray(history.any(axis=(0, 1))),
            past_growth=self._sectors.means(capital.past_growth),
        )

    def _planned(self, variable: str, codes: Codes, given: Named) -> Named:
        """The named amounts, and any that the reference has brought in."""
        amounts = self._change.reference[variable][self._change.years] * self._surprise
        was_zero = ~self._change.reference[variable][0].any(axis=1)
        kept = np.isin(np.array(codes), given.names) | (was_zero & amounts.any(axis=1))
        return Named(pick(codes, kept), amounts[kept])

    def _incomes(self, old: IncomeData) -> IncomeData:
        means, before, new = self._sectors.means, self._old, self._new
        sector_accounts = old.sector_accounts * self._growth
        sector_accounts[[TRANSACTIONS.index("net_lending"), TRANSACTIONS.index("gdp")]] = np.nan
        return IncomeData(
            wages=new.wage_costs * means(ratio(old.wages, before.wage_costs, np.nan)),
            mixed_income=new.value_added * means(ratio(old.mixed_income, before.value_added, np.nan)),
            wage_shares=means(old.wage_shares),
            surplus_shares=means(old.surplus_shares),
            transfers=old.transfers
            and self._planned("transfers", self._change.old.incomes.transfers.kinds, old.transfers),
            distribution=old.distribution and self._distribution(old.distribution),
            sector_accounts=sector_accounts,
        )

    def _distribution(self, old: IncomeDistribution) -> IncomeDistribution:
        """Incomes follow wages per employee. Wage earners follow employment, and the others the population."""
        change, wages = self._change, self._change.wage_rate
        people = np.where(old.group == WAGE_EARNERS, change.employment, change.population)
        return replace(
            old, lower=old.lower * wages, upper=old.upper * wages, mean=old.mean * wages, count=old.count * people
        )

    def _consumption(self, old: ConsumptionData) -> ConsumptionData:
        change, amounts = self._change, self._commodities.amounts
        last_year = change.projection.totals.constant[0, change.years - 1, ITEMS.index("household_consumption")]
        growth = change.series.volume_change("private_consumption", self._new.year - 1, self._new.year)
        observed = (self._new.use[:, HOUSEHOLDS].sum() - self._new.foreigners) / growth
        before = float(last_year) * change.consumer_prices if np.isnan(observed) else float(observed)
        purposes = old.purposes and replace(
            old.purposes, purchases=amounts(old.purposes.purchases * change.prices.purchasers[:, [HOUSEHOLDS]], 0)
        )
        basket = amounts(np.nan_to_num(old.foreigners_basket))
        return ConsumptionData(
            purposes,
            np.where(basket > 0, basket, np.nan),
            np.nan if np.isnan(old.previous_total) else before,
        )

    def _emissions(self, old: EmissionData) -> EmissionData:
        """As the old reference projected them, times any surprise in each emitter's volume."""
        if not old.gases:
            return old
        change, year, new = self._change, self._change.years, self._new
        solution, projected = change.projection, change.projection[Emissions].tonnes[0, year]
        heating = old.heating * ratio(projected[:, -1], old.tonnes[:, -1])
        tonnes = np.where(np.isnan(old.tonnes), np.nan, projected)
        rolled = EmissionData(old.gases, tonnes, heating).regrouped(self._sectors.amounts)
        expected = np.append(
            self._sectors.amounts(solution.sectors.output_volume[0, year]),
            fuel_of_households(new, self._commodities.amounts(solution.quantities.flows.final[0, year, HOUSEHOLDS])),
        )
        if not change.is_observed:
            volume = change.series.volume_change("gdp", self._old.year, new.year) * self._old.gdp
            surprise = np.nan_to_num(volume / solution.totals.constant[0, year, ITEMS.index("gdp")], nan=1.0)
            return rolled.moved(np.full(len(expected), surprise))
        made, bought = (
            np.nan_to_num(self._commodities.means(prices), nan=change.consumer_prices)
            for prices in (change.prices.output, change.prices.purchasers[:, HOUSEHOLDS])
        )
        actual = np.append((1 / made) @ new.make, fuel_of_households(new, new.use[:, HOUSEHOLDS] / bought))
        return rolled.moved(ratio(actual, expected, 1.0))

    def _households(self, old: HouseholdData) -> HouseholdData:
        bridge = old.bridge and replace(old.bridge, purchases=self._commodities.amounts(old.bridge.purchases, 0))
        return replace(old, bridge=bridge)

    def _taxes(self, old: TaxData) -> TaxData:
        change, model = self._change, self._change.old
        rates = self._commodities.means(ratio(old.by_commodity.values, self._old.supply))
        by_sector = self._planned("sector_tax", model.tax_rules.sector_taxes.names, old.by_sector)
        accrued = change.projection.institutions.revenue.accrued[0]
        accrued = accrued[:, [model.budget.ledger.names.index(name) for name in old.revenue.names]]
        revenue = np.column_stack(
            [accrued[change.years] * self._surprise, accrued[change.years - 1] * change.surprise(1)]
        )
        return TaxData(
            Named(old.by_commodity.names, np.nan_to_num(rates) * self._new.supply),
            Named(by_sector.names, self._sectors.amounts(by_sector.values)),
            self._planned("given_tax", model.direct.given.names, old.by_payer),
            Named(old.revenue.names, np.where(np.isnan(old.revenue.values), np.nan, revenue)),
        )


def _division(old: Division, concordance: Concordance) -> Division:
    lines = sorted({*zip(old.purposes, old.accounts, strict=True)})
    shares = np.full((len(lines), len(concordance.old.codes)), np.nan)
    shares[:, old.code] = 0.0
    shares[[lines.index(line) for line in zip(old.purposes, old.accounts, strict=True)], old.code] = old.share
    shares = concordance.means(shares)
    line, code = np.nonzero(shares > 0)
    return Division(code, tuple(lines[i][0] for i in line), tuple(lines[i][1] for i in line), shares[line, code])
