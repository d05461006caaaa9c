"""The stage that finds domestic prices, and the purchasers' prices that go with them (book 4.2 and 5.6)."""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, INVESTMENT
from modis.model.basics.arrays import Array, Index, pick, ratio, weigh
from modis.model.basics.assumptions import Matrices, PriceAssumptions
from modis.model.basics.errors import CaseError, listing
from modis.model.basics.notes import Check, identity
from modis.model.basics.shared_matrices import MANY, by_group
from modis.model.prices.carbon import Charges, charges, paid_by_sectors
from modis.model.prices.cost_calculation import CostCalculation, given_part, labour_cost, own_given_part, primary_costs
from modis.model.prices.price_classes import PriceFormation
from modis.model.prices.purchasers_prices import PurchasersPrices, quantity_taxes_per_unit, taxed_units
from modis.model.prices.valuation import BasicPrices
from modis.model.production.economy import Economy
from modis.model.production.emitters import Emitters
from modis.model.production.inputs import inputs_under
from modis.model.production.purchases import FINAL
from modis.model.taxes.product_taxes import ProductTaxes


@dataclass(frozen=True)
class Prices:
    """Purchasers' prices are at the assumed import shares: the book's preliminary estimates."""

    basic: BasicPrices
    final: Array  # (final purchasers, n)
    inputs: Array  # (users,): what their inputs cost per unit of level
    outputs: Array  # (activities,): what their outputs fetch at home
    margins: Array  # (k,), of each purchaser's margin services
    labour: Array  # (m,), the index of wage costs per employee
    carbon: Charges  # `final` includes those on households


@dataclass(frozen=True)
class _QuantityTaxes:
    """What they add, with the value taxes on top of them."""

    in_unit_costs: Array  # (m,)
    in_inputs: Array  # (users,)
    in_final_prices: Array  # (final purchasers, n)


def solve_prices(
    economy: Economy,
    formation: PriceFormation,
    taxes: ProductTaxes,
    emitters: Emitters,
    given: PriceAssumptions,
    matrices: Matrices,
) -> Prices:
    """Solve the `CostCalculation` of each case. Fails where costs feed on each other without end."""

    def group(regime: list[Array], known: Array, other_costs: Array, imports: Array, exports: Array) -> list[Array]:
        calculation = _calculation(economy, formation, taxes, regime, keep=len(known) >= MANY)
        domestic = calculation.domestic_prices(known, other_costs, imports)
        basic = BasicPrices(domestic, imports, exports if formation.by_sector is None else domestic)
        paid = calculation.purchasers_prices
        margins = paid.of_margins(basic)
        return [domestic, paid.of_final_uses(basic, margins), paid.of_inputs(basic, margins), margins]

    labour, carbon = labour_cost(given), charges(economy, emitters, given, matrices)
    other_costs = primary_costs(economy, formation, given, labour) + carbon_costs(economy, carbon) * economy.per_output
    if excises := _quantity_taxes(economy, formation, taxes, matrices):
        other_costs = other_costs + excises.in_unit_costs
    domestic, final, inputs, margins = by_group(
        matrices.regime, group, given_part(formation, given), other_costs, given.import_price, given.export_price
    )
    _refuse_negative(economy, domestic)
    if excises:
        final += excises.in_final_prices
        inputs += excises.in_inputs
    if carbon.exist:
        final[..., HOUSEHOLDS, :] += carbon.on_households

    basic = BasicPrices(domestic, given.import_price, given.export_price)
    prices = Prices(basic, final, inputs, weigh(domestic, economy.activities.outputs), margins, labour, carbon)
    if formation.by_sector is None:
        return prices
    by_sector = _sector_prices(economy, formation, given, prices, formation.by_sector.main)
    return replace(prices, basic=replace(basic, exports=domestic), outputs=by_sector[..., economy.activities.sector])


def _calculation(
    economy: Economy, formation: PriceFormation, taxes: ProductTaxes, regime: list[Array], keep: bool
) -> CostCalculation:
    def factorised() -> CostCalculation:
        import_share, structure, value_tax_rate, refund = regime
        inputs = inputs_under(economy, structure)
        prices = PurchasersPrices(economy, taxed_units(economy, taxes, value_tax_rate, refund), inputs, import_share)
        return CostCalculation(economy, formation, prices, inputs.weights)

    return economy.memory.recall("cost calculation", [formation, taxes, *regime], factorised, keep)


def _quantity_taxes(
    economy: Economy, formation: PriceFormation, taxes: ProductTaxes, matrices: Matrices
) -> _QuantityTaxes | None:
    """They follow the price level, and so are kept out of the regime and its factorisation."""

    def levied(structure: Array, value_tax_rate: Array, refund: Array, quantity_tax_rate: Array) -> list[Array]:
        inputs, units = inputs_under(economy, structure), taxed_units(economy, taxes, value_tax_rate, refund)
        per_unit = quantity_taxes_per_unit(economy, taxes, units, quantity_tax_rate)
        in_unit_costs = np.einsum("nm,nm->m", inputs.weights, per_unit[:, :HOUSEHOLDS])
        if formation.capital is not None:
            in_unit_costs += per_unit[:, INVESTMENT] @ formation.capital
        return [in_unit_costs, inputs.total(per_unit), per_unit[:, FINAL].T.copy()]

    def group(shared: list[Array], cases: Index) -> list[Array]:
        found = economy.memory.recall(
            "quantity taxes", [formation, taxes, *shared], lambda: levied(*shared), len(cases) >= MANY
        )
        return [np.broadcast_to(each, (len(cases), *each.shape)) for each in found]

    if not matrices.quantity_tax_rate.values[0].size:
        return None
    keys = [matrices.structure, matrices.value_tax_rate, matrices.vat_refund, matrices.quantity_tax_rate]
    return _QuantityTaxes(*by_group(keys, group, matrices.structure.index))


def _refuse_negative(economy: Economy, domestic: Array) -> None:
    if not domestic.min() <= 0:
        return
    case = np.argwhere((domestic <= 0).any(axis=-1))[0]
    raise CaseError(
        case,
        f"the prices of {listing(pick(economy.accounts.commodities, domestic[tuple(case)] <= 0))} have no positive "
        "solution: their costs diverge, or subsidies or other sales exceed them; look at input_coefficient, "
        "product_tax_rate, sector_tax and the given prices",
    )


def _sector_prices(
    economy: Economy, formation: PriceFormation, given: PriceAssumptions, prices: Prices, main: Index
) -> Array:
    """(m,), where each sector has one price, which is formed like that of its `main` commodity."""
    from_costs = formation.cost_weight[main] * _unit_costs(economy, formation, given, prices)
    price: Array = own_given_part(formation, given)[..., main] + from_costs
    return price


def _unit_costs(economy: Economy, formation: PriceFormation, given: PriceAssumptions, prices: Prices) -> Array:
    bought = input_costs(economy, prices) + carbon_costs(economy, prices.carbon)
    costs = bought * economy.per_output + primary_costs(economy, formation, given, prices.labour)
    return costs if formation.capital is None else costs + weigh(prices.final[..., INVESTMENT, :], formation.capital)


def input_costs(economy: Economy, prices: Prices) -> Array:
    """What each sector's base-year inputs, moved by the input coefficients, cost now: (m,)."""
    return economy.sum_users(prices.inputs * economy.base_levels)


def carbon_costs(economy: Economy, carbon: Charges) -> Array:
    """The carbon price that each sector would pay at its base-year output: (m,)."""
    return paid_by_sectors(economy, carbon, economy.base_levels)


def check_prices(economy: Economy, formation: PriceFormation, given: PriceAssumptions, prices: Prices) -> list[Check]:
    """Substitute the prices back into the cost calculation, by way of the activities."""
    accounts, domestic = economy.accounts, prices.basic.domestic
    cost = formation.passed_on(_unit_costs(economy, formation, given, prices))
    sales = weigh(domestic, ratio(accounts.make, accounts.output))[..., formation.producer]
    gap = np.where(formation.is_led, sales, domestic) - cost - given_part(formation, given)
    return [identity("prices_cover_costs", 1.0, gap / domestic)]
