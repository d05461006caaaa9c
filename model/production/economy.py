"""The fixed structure that every year is solved on: who makes what, and what a purchase consists of."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from modis.model.accounts.layers import Layers
from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, STOCKS, Accounts
from modis.model.basics.arrays import Array, Index, Mask, adder, ratio, sum_by, summing
from modis.model.basics.errors import InputError
from modis.model.basics.shared_matrices import Memory
from modis.model.production.activities import Activities

# A flow this small a part of GDP is the noise of arithmetic.
NOISE = 1e-13


@dataclass(frozen=True)
class Economy:
    """Market flows. The output that government sectors do not sell is held apart, as `non_market`.

    A purchase of one unit at base-year purchasers' prices is `basic_share` of the commodity, `margin_share` of
    margin services in the purchaser's `margin_mix`, and net taxes for the rest. Imports that no share from 0 to 1 can
    hold, such as a published fall in imported stocks while all stocks rise, stay as a constant in stocks.
    """

    accounts: Accounts
    activities: Activities
    purchases: Array  # (n, k) in the base year
    basic_share: Array  # (n, k)
    margin_share: Array  # (n, k)
    margin_mix: Array  # (n, k); each column sums to one
    import_share: Array  # (n, k)
    unplaced_imports: Array  # (n,), beyond what shares from 0 to 1 can hold; they stay in stocks
    non_market: Array  # (m,), of the sector's main commodity
    market_share: Array  # (activities,): level per unit of the commodity made as a main product (book 4.1)
    seller_share: Array  # (n, m): each sector's part of the commodity's sales
    taxes_per_unit: bool  # sector taxes follow output

    @cached_property
    def is_government(self) -> Mask:
        return self.activities.is_government

    @cached_property
    def follows_output(self) -> Mask:
        """The sectors whose inputs and employment follow their output."""
        return (self.accounts.output > 0) & ~self.is_government

    @cached_property
    def per_output(self) -> Array:
        """One over each sector's base-year output, and zero where it has none."""
        return ratio(1.0, self.accounts.output)

    @cached_property
    def base_inputs(self) -> Array:
        """Each sector's, in all."""
        total: Array = self.accounts.inputs.sum(axis=0)
        return total

    @cached_property
    def variable_costs(self) -> Array:
        """Each sector's inputs and wage costs in the base year."""
        costs: Array = self.base_inputs + self.accounts.wage_costs
        return costs

    @cached_property
    def is_produced(self) -> Mask:
        return np.isin(np.arange(len(self.purchases)), self.activities.commodity)

    @cached_property
    def main_producer(self) -> Index:
        largest: Index = self.accounts.make.argmax(axis=1)
        return largest

    @cached_property
    def suppliers(self) -> Index:
        """The commodities that are margin services."""
        return np.flatnonzero(self.margin_mix.any(axis=1))

    @cached_property
    def users(self) -> Index:
        """The sector of each buyer of inputs: the activities, and then the sectors whose purchases are given."""
        return np.concatenate([self.activities.sector, np.flatnonzero(~self.follows_output)])

    @cached_property
    def sum_users(self) -> Callable[[Array], Array]:
        """By sector, along the last axis."""
        return summing(self.users, len(self.accounts.sectors))

    @cached_property
    def sum_activities(self) -> Callable[[Array], Array]:
        return summing(self.activities.sector, len(self.accounts.sectors))

    @cached_property
    def base_levels(self) -> Array:
        return np.pad(self.activities.level, (0, (~self.follows_output).sum()), constant_values=1.0)

    @cached_property
    def mix(self) -> "Mix":
        return Mix(self, self.market_share)

    @cached_property
    def fixtures(self) -> Memory:
        """For the few things that are prepared once."""
        return Memory(max(100_000_000, 100 * self.purchases.size))

    def by_user(self, levels: Array) -> Any:
        """A sparse matrix (m, users) that sums over each sector's users at these levels."""
        order, starts = self._users_by_sector
        return scipy.sparse.csr_array((levels[order], order, starts), shape=(len(starts) - 1, len(order)))

    @cached_property
    def _users_by_sector(self) -> tuple[Index, Index]:
        order = np.argsort(self.users, kind="stable")
        return order, np.searchsorted(self.users[order], np.arange(len(self.accounts.sectors) + 1))

    @cached_property
    def memory(self) -> Memory:
        """For the matrices that are prepared from this economy."""
        return Memory(max(200_000_000, 600 * self.purchases.size))


class Mix:
    """How the supply of each main product is divided among its activities."""

    def __init__(self, economy: Economy, market_share: Array) -> None:
        activities, self.shares = economy.activities, market_share
        self._by_product = adder(activities.commodity, len(economy.purchases), market_share)
        others = len(economy.users) - len(market_share)
        self.outputs_per_driver = self.per_driver(np.pad(activities.outputs.T, ((0, others), (0, 0))))

    def per_driver(self, per_level: Array) -> Array:
        """Sum the activities' rows by main product, weighted by market shares. The rows of given purchases stay."""
        count = len(self.shares)
        return np.concatenate([self._by_product(per_level[:count]), per_level[count:]])


@dataclass(frozen=True)
class _MarketFlows:
    """Each (n, k), without government's non-market output."""

    purchases: Array  # at purchasers' prices
    margins: Array  # on the goods that carry them
    services: Array  # the same margins, as the trade and transport services that they are
    taxes: Array


def build_economy(accounts: Accounts, activities: Activities, layers: Layers, taxes_per_unit: bool) -> Economy:
    """Turn the base year's flows into shares."""
    is_service = (accounts.margins < 0)[:, None]
    services = np.where(is_service, -layers.margins, 0.0)
    non_market = _non_market_output(accounts, activities, layers.basic - layers.imported - services)
    purchases = accounts.use.copy()
    purchases[:, GOVERNMENT] -= sum_by(non_market, accounts.main_commodity, len(purchases))
    flows = _MarketFlows(
        purchases=_without_noise(accounts, purchases),
        margins=np.where(is_service, 0.0, layers.margins),
        services=services,
        taxes=layers.net_taxes.copy(),
    )
    _move_taxes_on_margins(accounts, flows)
    _empty_degenerate_cells(accounts, flows)

    margin_mix = _margin_mix(accounts, flows)
    margin_share = _shares(flows.margins, flows.purchases, exports=None)
    basic_share = 1 - margin_share - _shares(flows.taxes, flows.purchases, exports=0.0)
    basic = _without_noise(accounts, basic_share * flows.purchases + margin_mix * flows.margins.sum(axis=0))

    import_share = np.clip(_shares(layers.imported, basic, exports=0.0), 0, 1)
    import_share[~accounts.make.any(axis=1)] = 1.0
    unplaced_imports = accounts.imports - (import_share * basic).sum(axis=1)

    makes_main_commodity = activities.commodity == accounts.main_commodity[activities.sector]
    sold = activities.level - non_market[activities.sector] * makes_main_commodity
    by_output = _market_shares(accounts, activities, activities.level, otherwise=0.0)
    return Economy(
        accounts=accounts,
        activities=activities,
        purchases=flows.purchases,
        basic_share=basic_share,
        margin_share=margin_share,
        margin_mix=margin_mix,
        import_share=import_share,
        unplaced_imports=_without_noise(accounts, unplaced_imports),
        non_market=non_market,
        market_share=_market_shares(accounts, activities, sold, otherwise=by_output),
        seller_share=_seller_shares(accounts, activities, sold),
        taxes_per_unit=taxes_per_unit,
    )


def _without_noise(accounts: Accounts, flows: Array) -> Array:
    return np.where(np.abs(flows) < NOISE * accounts.gdp, 0.0, flows)


def _margin_mix(accounts: Accounts, flows: _MarketFlows) -> Array:
    """Each purchaser's own mix of margin services, or the whole economy's if it pays no margins."""
    paid = flows.margins.sum(axis=0)
    common_mix = ratio(flows.services.sum(axis=1, keepdims=True), flows.services.sum())
    return np.where(np.abs(paid) > NOISE * accounts.gdp, ratio(flows.services, paid), common_mix)


def _market_shares(accounts: Accounts, activities: Activities, level: Array, otherwise: Array | float) -> Array:
    """Each activity's level, over what all activities make of its main product as such (see eq. 4.4)."""
    made = sum_by(level * activities.main_output, activities.commodity, len(accounts.commodities))
    return ratio(level, _without_noise(accounts, made)[activities.commodity], otherwise)


def _seller_shares(accounts: Accounts, activities: Activities, sold: Array) -> Array:
    """Each sector's part of a commodity's sales; or of its output, if none is sold."""
    sales = sum_by(activities.outputs * sold, activities.sector, len(accounts.sectors))
    total_sales = _without_noise(accounts, sales.sum(axis=1, keepdims=True))
    by_output = ratio(accounts.make, accounts.make.sum(axis=1, keepdims=True), _unit_rows(accounts.make))
    return ratio(sales, total_sales, by_output)


def _unit_rows(make: Array) -> Array:
    """One for each commodity's largest producer."""
    return np.where(np.arange(make.shape[1]) == make.argmax(axis=1)[:, None], 1.0, 0.0)


def _non_market_output(accounts: Accounts, activities: Activities, home_made: Array) -> Array:
    """What government consumes of each government sector's main commodity, up to the sector's output of it."""
    main = accounts.main_commodity
    made = accounts.make[main, np.arange(len(main))] * activities.is_government
    by_government = sum_by(made, main, len(home_made))
    consumed = np.clip(home_made[:, GOVERNMENT], 0, by_government)
    output: Array = made * ratio(consumed, by_government)[main]
    return output


def _shares(layer: Array, flows: Array, exports: float | None) -> Array:
    """The layer's share of each flow. An empty cell gets the average of home use, or `exports`."""
    home = np.maximum(flows[:, :STOCKS], 0)
    shares = ratio(layer, flows)
    average = ratio((shares[:, :STOCKS] * home).sum(axis=1), home.sum(axis=1))
    default = np.repeat(average[:, None], flows.shape[1], axis=1)
    if exports is not None:
        default[:, EXPORTS] = exports
    return np.where(flows != 0, shares, default)


def _move_taxes_on_margins(accounts: Accounts, flows: _MarketFlows) -> None:
    """Tax on a service that is only bought as a margin becomes tax on the goods that carry the margin, in place."""
    paid = flows.margins.sum(axis=0)
    only_margin = (accounts.margins < 0)[:, None] & (flows.purchases == 0) & (paid != 0)
    on_services = np.where(only_margin, flows.taxes, 0.0)
    on_goods = flows.margins * ratio(on_services.sum(axis=0), paid)
    flows.taxes[:] += on_goods - on_services
    flows.margins[:] -= on_goods
    flows.services[:] -= on_services


def _empty_degenerate_cells(accounts: Accounts, flows: _MarketFlows) -> None:
    """Move layers that have no flow to follow, in place, leaving all purchasers' values and supply as they are.

    Published matrices have a few such cells: a tax with no base, or a margin on a purchase of nothing.
    """
    purchases, margins, services, taxes = flows.purchases, flows.margins, flows.services, flows.taxes
    noise = NOISE * accounts.gdp
    no_flow = (purchases == 0) & (np.abs(margins) + np.abs(taxes) > noise)
    no_base = (purchases != 0) & (np.abs(purchases - taxes) <= noise)
    for i, k in np.argwhere(no_flow | no_base):
        largest = int(np.abs(np.where(no_base[i], 0, purchases[i])).argmax())
        if purchases[i, largest] == 0 or no_base[i, largest]:
            raise InputError(
                f"commodity {accounts.commodities[i]} has margins or net taxes, but no purchase that could carry "
                "them; merge it with a related commodity"
            )
        with_margin = services[:, k] * ratio(margins[i, k], margins[:, k].sum())
        services[:, k] -= with_margin
        services[:, largest] += with_margin
        for layer in (margins, taxes):
            layer[i, largest] += layer[i, k]
            layer[i, k] = 0.0
