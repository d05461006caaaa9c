"""Taxes on products: each class on its legal base (book 6.2, eq. 6.3-6.6)."""

from dataclasses import dataclass

import numpy as np

from modis.model.arrays import Array, Codes, Index, Mask, sum_by

VAT_KINDS = ("vat_production", "vat_trade", "vat")
QUANTITY_KINDS = ("quantity_production", "quantity_trade")

Amount = Array | float


@dataclass(frozen=True)
class ProductTaxes:
    """A line is one tax on one commodity, with a rate for each purchaser."""

    names: Codes
    kinds: Codes
    line_tax: Index
    line_commodity: Index
    coverage: Array  # (lines,): the part of the statutory tax that is collected

    def lines_of(self, *kinds: str) -> Mask:
        return np.isin(np.array(self.kinds), kinds)[self.line_tax]

    def gross_rates(self, statutory: Array) -> Array:
        return statutory * self.coverage[:, None]

    def net_rates(self, statutory: Array, refund: Array) -> Array:
        """What purchasers bear, (lines, k). `refund` has the lines of VAT alone."""
        rates = self.gross_rates(statutory)
        rates[..., self.lines_of(*VAT_KINDS), :] *= 1 - refund
        return rates


@dataclass(frozen=True)
class Components:
    """What taxes are levied on. As a wedge: how much of each goes into the purchasers' value."""

    home_made: Amount  # at current basic prices
    imported: Amount  # at current basic prices
    margins: Amount  # at current basic prices
    quantity: Amount  # at base-year basic prices


def rates_by_kind(taxes: ProductTaxes, rates: Array, commodities: int) -> dict[str, Array]:
    """The sum of each class's rates, (n, k)."""
    by_kind = {}
    for kind in dict.fromkeys(taxes.kinds):
        lines = taxes.lines_of(kind)
        summed = sum_by(rates[..., lines, :].swapaxes(-1, -2), taxes.line_commodity[lines], commodities)
        by_kind[kind] = summed.swapaxes(-1, -2)
    return by_kind


def bases(rates: dict[str, Array], flows: Components) -> dict[str, Amount]:
    """Each class's base. Duties and excises are in the bases of later stages, and all of them in that of VAT."""
    base: dict[str, Amount] = {"customs": flows.imported} | dict.fromkeys(QUANTITY_KINDS, flows.quantity)

    def with_taxes(value: Amount, *kinds: str) -> Amount:
        for kind in kinds:
            value = value + rates[kind] * base[kind] if kind in rates else value
        return value

    base["value_production"] = with_taxes(flows.home_made + flows.imported, "customs")
    base["vat_production"] = with_taxes(base["value_production"], "quantity_production", "value_production")
    base["value_trade"] = base["vat_production"] + flows.margins
    base["vat_trade"] = with_taxes(flows.margins, "quantity_trade", "value_trade")
    base["vat"] = base["investment"] = base["vat_production"] + base["vat_trade"]
    return base


def with_all_taxes(rates: dict[str, Array], flows: Components) -> Array:
    """The purchasers' value."""
    base = bases(rates, flows)
    return np.asarray(
        sum((rate * base[kind] for kind, rate in rates.items()), flows.home_made + flows.imported + flows.margins)
    )


def wedge(taxes: ProductTaxes, rates: Array, commodities: int) -> Components:
    """The purchasers' value per unit of each component, (n, k). It is linear in them."""
    by_kind = rates_by_kind(taxes, rates, commodities)
    return Components(*(with_all_taxes(by_kind, Components(*unit)) for unit in np.eye(4).tolist()))


def line_bases(taxes: ProductTaxes, rates: Array, flows: Components) -> Array:
    """Each line's base for each purchaser, (lines, k). Revenue is the rate times this."""
    shape = np.shape(flows.home_made)
    base = bases(rates_by_kind(taxes, rates, shape[-2]), flows)
    result = np.empty((*shape[:-2], len(taxes.line_tax), shape[-1]))
    for kind in dict.fromkeys(taxes.kinds):
        lines = taxes.lines_of(kind)
        result[..., lines, :] = np.broadcast_to(base[kind], shape)[..., taxes.line_commodity[lines], :]
    return result
