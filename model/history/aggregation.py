"""Merging commodities and sectors, with all totals kept."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from modis.model.accounts.emissions import EmissionData
from modis.model.accounts.layers import Evidence, LayerEvidence
from modis.model.accounts.supply_use import FINAL_PURCHASERS, GOVERNMENT, INVESTMENT, Accounts
from modis.model.basics.arrays import Array, Codes, Index, Mask, pick, ratio, sum_by
from modis.model.basics.notes import Notes
from modis.model.incomes.government_purchases import Division, PurposeData
from modis.model.incomes.income_shares import IncomeData
from modis.model.outcomes.income_groups import HouseholdData
from modis.model.production.activities import KnownInputs
from modis.model.production.capital import CapitalData
from modis.model.quantities.consumption import ConsumptionData
from modis.model.taxes.tax_definitions import Named, TaxData


@dataclass(frozen=True)
class Grouping:
    codes: Codes
    labels: Codes
    group: Index  # for each detailed code

    def total(self, values: Array, axis: int = -1) -> Array:
        """A total with an unknown part is unknown."""
        return np.moveaxis(sum_by(np.moveaxis(values, axis, -1), self.group, len(self.codes)), -1, axis)

    def mean(self, values: Array, weights: Array) -> Array:
        """Over the last axis. Members without weight do not count, unless none has any."""
        weights = np.where(self.total(np.abs(weights))[self.group] > 0, np.abs(weights), 1.0)
        return self.total(np.where(weights > 0, values, 0.0) * weights) / self.total(weights)

    @property
    def is_alone(self) -> Mask:
        alone: Mask = np.bincount(self.group)[self.group] == 1
        return alone


class Aggregator:
    """Aggregates what the accounts stage has read."""

    def __init__(self, detail: Accounts, commodities: Grouping, sectors: Grouping, notes: Notes) -> None:
        self._detail, self._commodities, self._sectors, self._notes = detail, commodities, sectors, notes
        final = len(sectors.codes) + np.arange(len(FINAL_PURCHASERS))
        self._purchasers = Grouping(sectors.codes + FINAL_PURCHASERS, (), np.concatenate([sectors.group, final]))
        notes.estimated(
            "aggregation", f"merged into {len(commodities.codes)} commodities and {len(sectors.codes)} sectors"
        )

    def __call__(self, part: Any) -> Any:
        methods: dict[type, Any] = {
            Accounts: self.accounts,
            LayerEvidence: self._evidence,
            KnownInputs: self._known_inputs,
            CapitalData: self._capital,
            IncomeData: self._incomes,
            ConsumptionData: self._consumption,
            TaxData: self._taxes,
            PurposeData: self._purposes,
            EmissionData: self._emissions,
            HouseholdData: self._households,
        }
        return methods[type(part)](part) if type(part) in methods else part

    def _both(self, matrix: Array, columns: Grouping) -> Array:
        return columns.total(self._commodities.total(matrix, axis=-2))

    def accounts(self, detail: Accounts) -> Accounts:
        commodities, sectors = self._commodities, self._sectors
        by_size = np.argsort(detail.make.sum(axis=1) + detail.imports, kind="stable")
        divisions = np.zeros(len(commodities.codes), dtype=np.intp)
        divisions[commodities.group[by_size]] = detail.divisions[by_size]  # the largest member's
        by_sector = ("wage_costs", "net_production_taxes", "employment", "non_market_output")
        totals: dict[str, Any] = {name: sectors.total(getattr(detail, name)) for name in by_sector}
        totals |= {name: commodities.total(getattr(detail, name)) for name in ("imports", "margins", "net_taxes")}
        totals["margins"][np.abs(totals["margins"]) < 1e-14 * detail.gdp] = 0.0
        largest = np.zeros(len(sectors.codes), dtype=np.intp)
        largest[sectors.group[np.argsort(detail.output, kind="stable")]] = np.argsort(detail.output, kind="stable")
        return replace(
            detail,
            nace=pick(detail.nace, largest) if detail.nace else (),
            is_nace_exact=detail.is_nace_exact and bool(sectors.is_alone.all()),
            commodities=commodities.codes,
            commodity_labels=commodities.labels,
            divisions=divisions,
            sectors=sectors.codes,
            sector_labels=sectors.labels,
            make=self._both(detail.make, sectors),
            use=self._both(detail.use, self._purchasers),
            **totals,
        )

    def _evidence(self, evidence: LayerEvidence) -> LayerEvidence:
        def merged(matrix: Array | None) -> Array | None:
            return None if matrix is None else self._both(matrix, self._purchasers)

        margins, net_taxes, imported = (
            Evidence(merged(layer.matrix), layer.year, self._purchasers.total(layer.column_totals))
            for layer in (evidence.margins, evidence.net_taxes, evidence.imported)
        )
        return LayerEvidence(margins, net_taxes, imported, merged(evidence.basic))

    def _known_inputs(self, known: KnownInputs) -> KnownInputs:
        kept = self._sectors.is_alone[known.sector] & self._commodities.is_alone[known.commodity]
        if not kept.all():
            self._notes.warnings.append("known inputs of activities whose sector or product is merged are not used")
        coefficients = self._commodities.total(known.coefficients[:, kept], axis=0)
        return KnownInputs(
            self._sectors.group[known.sector[kept]], self._commodities.group[known.commodity[kept]], coefficients
        )

    def _capital(self, data: CapitalData) -> CapitalData:
        commodities, sectors = self._commodities, self._sectors
        lacks_history = np.where(data.has_history, 0.0, self._detail.output)
        goods, good = np.unique(commodities.group[data.history_goods], return_inverse=True)
        return CapitalData(
            depreciation=sectors.total(data.depreciation),
            sector_investment=sectors.total(data.sector_investment),
            investment=None if data.investment is None else self._both(data.investment, sectors),
            service_life=commodities.mean(data.service_life, self._detail.use[:, INVESTMENT]),
            history_goods=goods,
            history=sectors.total(Grouping(pick(commodities.codes, goods), (), good).total(data.history, axis=1)),
            has_history=(sectors.total(lacks_history) == 0) & data.has_history.any(),
            past_growth=sectors.mean(data.past_growth, self._detail.output),
        )

    def _incomes(self, data: IncomeData) -> IncomeData:
        detail, sectors = self._detail, self._sectors
        return replace(
            data,
            wages=sectors.total(data.wages),
            mixed_income=sectors.total(data.mixed_income),
            wage_shares=sectors.mean(data.wage_shares, detail.wage_costs),
            surplus_shares=sectors.mean(data.surplus_shares, detail.value_added - detail.wage_costs),
        )

    def _consumption(self, data: ConsumptionData) -> ConsumptionData:
        basket = self._commodities.total(np.nan_to_num(data.foreigners_basket))
        purposes = data.purposes and replace(
            data.purposes, purchases=self._commodities.total(data.purposes.purchases, 0)
        )
        return replace(data, purposes=purposes, foreigners_basket=np.where(basket > 0, basket, np.nan))

    def _emissions(self, data: EmissionData) -> EmissionData:
        return data.regrouped(self._sectors.total)

    def _households(self, data: HouseholdData) -> HouseholdData:
        bridge = data.bridge and replace(data.bridge, purchases=self._commodities.total(data.bridge.purchases, 0))
        return replace(data, bridge=bridge)

    def _taxes(self, data: TaxData) -> TaxData:
        by_commodity = Named(data.by_commodity.names, self._commodities.total(data.by_commodity.values))
        return replace(
            data,
            by_commodity=by_commodity,
            by_sector=Named(data.by_sector.names, self._sectors.total(data.by_sector.values)),
        )

    def _purposes(self, data: PurposeData) -> PurposeData:
        def merged(division: Division, grouping: Grouping, size: Array) -> Division:
            """Members that the table leaves out are divided like the others."""
            amounts: dict[tuple[int, str, str], float] = {}
            for code, purpose, account, share in zip(
                division.code, division.purposes, division.accounts, division.share, strict=True
            ):
                key = int(grouping.group[code]), purpose, account
                amounts[key] = amounts.get(key, 0.0) + share * (abs(size[code]) or 1e-12)
            code, shares = np.array([key[0] for key in amounts], dtype=np.intp), np.array([*amounts.values()])
            purposes, accounts = (tuple(str(key[part]) for key in amounts) for part in (1, 2))
            return Division(code, purposes, accounts, ratio(shares, sum_by(shares, code, len(grouping.codes))[code]))

        bought = self._detail.use[:, GOVERNMENT]
        return PurposeData(
            merged(data.sectors, self._sectors, self._detail.output),
            merged(data.commodities, self._commodities, bought),
        )
