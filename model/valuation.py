"""From volumes and basic prices to purchasers' values (book 3.4, eq. 4.17)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import EXPORTS
from modis.model.arrays import Array, Index
from modis.model.economy import Economy
from modis.model.product_taxes import Components


@dataclass(frozen=True)
class BasicPrices:
    """The three price indices of each commodity, (n,)."""

    domestic: Array
    imports: Array
    exports: Array


def _home_price(prices: BasicPrices, purchasers: int) -> Array:
    price = np.repeat(prices.domestic[..., None], purchasers, axis=-1)
    price[..., EXPORTS] = prices.exports
    return price


def mixed_price(prices: BasicPrices, import_share: Array) -> Array:
    """The basic price (n, k) of each purchaser's mix of home-made and imported."""
    return (1 - import_share) * _home_price(prices, import_share.shape[-1]) + import_share * prices.imports[..., None]


def components(
    economy: Economy, prices: BasicPrices, import_share: Array, volume: Array | float, replaced: Array | float = 0.0
) -> Components:
    """What purchases of `volume` (n, k) consist of, at current basic prices.

    `replaced` is the home-made volume that imports replace, beyond the import share.
    """
    margin_price = (economy.margin_mix * mixed_price(prices, import_share)).sum(axis=-2)
    quantity = economy.basic_share * volume
    imported = import_share * quantity + replaced
    return Components(
        home_made=(quantity - imported) * _home_price(prices, import_share.shape[-1]),
        imported=imported * prices.imports[..., None],
        margins=economy.margin_share * volume * margin_price[..., None, :],
        quantity=quantity,
    )


def purchasers_value(flows: Components, wedge: Components) -> Array:
    return np.asarray(
        wedge.home_made * flows.home_made
        + wedge.imported * flows.imported
        + wedge.margins * flows.margins
        + wedge.quantity * flows.quantity
    )


def basic_volume(economy: Economy, volume: Array, purchaser: slice | Index = slice(None)) -> Array:
    """The commodities and margin services, at base-year basic prices, in columns of purchases by `purchaser`."""
    margins = (economy.margin_share[:, purchaser] * volume).sum(axis=-2, keepdims=True)
    basic: Array = economy.basic_share[:, purchaser] * volume + economy.margin_mix[:, purchaser] * margins
    return basic
