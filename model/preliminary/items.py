"""The national totals as sums of the tables' cells."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, HOUSEHOLDS, INVESTMENT, NPISH, STOCKS, Accounts
from modis.model.basics.arrays import Array
from modis.model.series.vocabulary import COMPONENTS

_COLUMNS = {
    "gdp": (HOUSEHOLDS, NPISH, GOVERNMENT, INVESTMENT, STOCKS, EXPORTS),
    "private_consumption": (HOUSEHOLDS, NPISH),
    "household_consumption": (HOUSEHOLDS,),
    "npish_consumption": (NPISH,),
    "government_consumption": (GOVERNMENT,),
    "fixed_investment": (INVESTMENT,),
    "gross_investment": (INVESTMENT, STOCKS),
    "exports": (EXPORTS,),
    "goods_exports": (EXPORTS,),
    "services_exports": (EXPORTS,),
    "net_exports": (EXPORTS,),
}
SIGNS = dict.fromkeys(COMPONENTS, 1.0) | {"imports": -1.0}  # in GDP
_IMPORTS = {"gdp": -1.0, "net_exports": -1.0, "imports": 1.0, "goods_imports": 1.0, "services_imports": 1.0}


@dataclass(frozen=True)
class Item:
    """The weight of each cell in a total."""

    use: Array  # (n, k)
    foreigners: float
    imports: Array  # (n,)

    def of(self, accounts: Accounts) -> float:
        purchases = (self.use * accounts.use).sum() + self.foreigners * accounts.foreigners
        return float(purchases + self.imports @ accounts.imports)


def item(name: str, accounts: Accounts) -> Item:
    """What foreigners buy in the country is an export of services, and no part of residents' consumption."""
    kind, columns = name.partition("_")[0], _COLUMNS.get(name, ())
    counts = {"goods": accounts.is_good, "services": ~accounts.is_good}.get(kind, np.ones(len(accounts.imports)))
    use = np.zeros(accounts.use.shape)
    use[:, list(columns)] = np.asarray(counts)[:, None]
    foreigners = (EXPORTS in columns and kind != "goods") - (HOUSEHOLDS in columns)
    return Item(use, float(foreigners), _IMPORTS.get(name, 0.0) * np.asarray(counts))
