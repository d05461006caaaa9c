"""The production and imports that meet a final demand (book 4.1, 5.1, 5.2 and 5.5, eq. 4.11)."""

import numpy as np

from modis.model.accounts import EXPORTS, GOVERNMENT, HOUSEHOLDS, INVESTMENT, NPISH, STOCKS
from modis.model.arrays import Array, pick, ratio, sum_by, times
from modis.model.assumptions import PriceAssumptions, VolumeAssumptions
from modis.model.closure import Closure
from modis.model.economy import Economy
from modis.model.errors import CaseError, listing
from modis.model.linear import Systems
from modis.model.sector_accounts import Flows, labour_index
from modis.model.valuation import basic_volume

RESIDUAL_PURCHASERS = {"stocks": STOCKS, "exports": EXPORTS}


class Supply:
    """The balances of home-made commodities, factorised.

    The unknowns are each commodity's supply as a main product (the book's Z), and then the residual of each
    commodity whose production is given. A commodity that no activity makes has imports in place of Z.
    Government's assumptions are by sector here, as `government_demand` gives them.
    Fails if the balances do not determine the unknowns, or if production uses up more than it makes.
    """

    def __init__(self, economy: Economy, closure: Closure, costs: PriceAssumptions, given: VolumeAssumptions) -> None:
        self._economy, self._closure, self._costs, self._given = economy, closure, costs, given
        activities, commodities = economy.activities, economy.accounts.commodities
        size, fixed = len(commodities), closure.given
        home = 1 - costs.import_share
        self._inputs = activities.inputs * (costs.input_coefficient * economy.follows_output)[..., activities.sector]
        used = home[..., activities.sector] * basic_volume(economy, self._inputs, activities.sector)
        made = sum_by(activities.outputs * economy.market_share, activities.commodity, size)

        matrix = np.zeros((*home.shape[:-2], size + len(fixed), size + len(fixed)))
        matrix[..., :size, :size] = made - sum_by(used * economy.market_share, activities.commodity, size)
        matrix[..., :size, :size] += np.diag(~economy.is_produced)
        matrix[..., size:, :size] = made[fixed]
        # What is left over goes to its purchaser wholly home-made, with that purchaser's margins.
        unit = np.eye(size)[:, fixed]
        purchaser = np.array([RESIDUAL_PURCHASERS.get(closure.residual[i], STOCKS) for i in fixed], dtype=np.intp)
        taken = home[..., purchaser] * basic_volume(economy, unit, purchaser)
        taken += unit * (1 - home[..., purchaser]) * economy.basic_share[:, purchaser]
        matrix[..., :size, size:] = np.where(closure.balanced_by("imports")[fixed], unit, -taken)
        singular = (
            "the closure is singular: the commodity balances do not determine {}; give the production of one "
            "of them, or choose another residual, under production.given in modis.toml"
        )
        self._systems = Systems(matrix, commodities + pick(commodities, fixed), singular)
        self._refuse_diverging(np.concatenate([made.sum(axis=0), np.zeros(len(fixed))]), matrix.shape[:-1])

    def _refuse_diverging(self, gross_output: Array, shape: tuple[int, ...]) -> None:
        """Output multipliers turn negative when the rounds of inputs do not die out."""
        economy = self._economy
        multipliers = self._systems.solve(np.broadcast_to(gross_output, shape)[..., None], transposed=True)[..., 0]
        on_demand = economy.is_produced & self._closure.balanced_by("")
        negative = (multipliers[..., : len(on_demand)] < -1e-9) & on_demand
        for case in np.argwhere(negative.any(axis=-1))[:1]:
            worst = np.argsort(multipliers[tuple(case)][: len(on_demand)] * on_demand)[: negative[tuple(case)].sum()]
            raise CaseError(
                case,
                f"production diverges: making {listing(pick(economy.accounts.commodities, worst))} uses up more "
                "home-made inputs than it yields; look at input_coefficient and import_share",
            )

    def flows(self, households: Array) -> Flows:
        """All flows when households buy `households` (n,). They are affine in it.

        Residual imports are left among the stocks, for `spread_residual_imports`.
        """
        economy, closure, given, import_share = self._economy, self._closure, self._given, self._costs.import_share
        accounts, activities = economy.accounts, economy.activities
        size, fixed = len(accounts.commodities), closure.given
        purchases = np.zeros(import_share.shape)
        scale = ratio(given.government_purchases, accounts.inputs.sum(axis=0), 1.0)
        purchases[..., :HOUSEHOLDS] = accounts.inputs * (scale * ~economy.follows_output)[..., None, :]
        purchases[..., HOUSEHOLDS] = households
        purchases[..., NPISH] = given.npish_consumption
        purchases[..., GOVERNMENT] = given.government_consumption
        purchases[..., INVESTMENT] = given.investment.sum(axis=-1)
        purchases[..., STOCKS] = given.stock_change
        purchases[..., EXPORTS] = given.exports[..., :size]

        demand = ((1 - import_share) * basic_volume(economy, purchases)).sum(axis=-1) - economy.unplaced_imports
        production = (given.production - sum_by(economy.non_market, accounts.main_commodity, size))[..., fixed]
        unknowns = self._systems.solve(np.concatenate([demand, production], axis=-1)[..., None])[..., 0]
        activity = economy.market_share * unknowns[..., activities.commodity]
        purchases[..., :HOUSEHOLDS] += sum_by(
            self._inputs * activity[..., None, :], activities.sector, len(accounts.sectors)
        )

        residual = times(np.eye(size)[:, fixed], unknowns[..., size:])
        replaced = np.zeros(purchases.shape)
        replaced[..., STOCKS] = economy.unplaced_imports + unknowns[..., :size] * ~economy.is_produced
        replaced[..., STOCKS] += residual * closure.balanced_by("imports")
        for name, purchaser in RESIDUAL_PURCHASERS.items():
            extra = residual * closure.balanced_by(name)
            purchases[..., purchaser] += extra
            replaced[..., purchaser] -= extra * economy.basic_share[:, purchaser] * import_share[..., purchaser]
        labour = labour_index(economy, activity, self._costs.productivity, given.government_employment)
        return Flows(activity, purchases, replaced, labour)


def spread_residual_imports(economy: Economy, closure: Closure, import_share: Array, flows: Flows) -> Flows:
    """Adjust home purchasers' import shares to the residual imports (book 4.3, eq. 4.27).

    More imports replace home-made purchases in proportion, and fewer imports replace imported ones.
    """
    residual = (flows.replaced[..., STOCKS] - economy.unplaced_imports) * closure.balanced_by("imports")
    bought = np.maximum(economy.basic_share * flows.purchases, 0)
    weights = bought * np.where(residual[..., None] > 0, 1 - import_share, import_share)
    weights[..., STOCKS:] = 0.0
    room = weights.sum(axis=-1)
    moved = weights * np.clip(ratio(residual, room), -1, 1)[..., None]
    moved[..., STOCKS] = -moved.sum(axis=-1)
    return Flows(flows.activity, flows.purchases, flows.replaced + moved, flows.labour)
