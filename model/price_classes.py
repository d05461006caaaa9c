"""How each domestic price is formed, and which sectors lead (book 4.2, 5.6)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modis.model.accounts import EXPORTS, Accounts
from modis.model.arrays import Array, Codes, Index, Mask, ratio
from modis.model.codes import Vocabulary
from modis.model.economy import Economy
from modis.model.errors import Faults, InputError, listing
from modis.model.notes import Notes
from modis.model.settings import PriceClass, PriceSettings, setting

EXPOSED_FROM, PARTLY_EXPOSED_FROM = 0.5, 0.25
DEFAULT_EXPOSURE = 0.5


@dataclass(frozen=True)
class PriceFormation:
    classes: Codes
    world_weight: Array  # (n,), the weight of the import or export price
    follows_imports: Mask  # (n,); otherwise the world price is the export price
    cost_weight: Array  # (n,)
    producer: Index  # (n,), the sector whose costs count
    is_led: Mask  # (n,): the price makes its producer's sales cover its costs
    is_leader: Mask  # (m,)

    @cached_property
    def solved(self) -> Index:
        """The commodities whose prices depend on costs."""
        return np.flatnonzero(self.cost_weight)

    @cached_property
    def is_regulated(self) -> Mask:
        regulated: Mask = np.array(self.classes) == "regulated"
        return regulated


def propose_classes(accounts: Accounts) -> list[PriceClass]:
    """By the larger of two trade shares: imports in supply, and exports in use."""
    production = accounts.make.sum(axis=1)
    openness = np.maximum(
        ratio(accounts.imports, production + accounts.imports),
        ratio(accounts.use[:, EXPORTS], accounts.use.sum(axis=1) - np.minimum(accounts.margins, 0)),
    )
    openness[production <= 0] = 1.0
    return [
        "exposed" if share >= EXPOSED_FROM else "partly_exposed" if share >= PARTLY_EXPOSED_FROM else "cost_determined"
        for share in openness.round(12)
    ]


def price_formation(economy: Economy, settings: PriceSettings, notes: Notes) -> PriceFormation:
    accounts = economy.accounts
    commodities, sectors = Vocabulary("commodity", accounts.commodities), Vocabulary("sector", accounts.sectors)
    classes = np.array(propose_classes(accounts), dtype=object)
    proposed = classes.copy()
    exposure = np.full(len(classes), DEFAULT_EXPOSURE)
    producer = economy.main_producer
    faults = Faults()
    for code, chosen in settings.classes.items():
        with faults.caught(setting("prices.classes")):
            i = commodities.find(code)
            if chosen in ("cost_determined", "partly_exposed") and not economy.is_produced[i]:
                raise InputError(f"{code} is not made at home, so it has no costs; make it exposed or regulated")
            classes[i] = chosen
    for code, weight in settings.exposure.items():
        with faults.caught(setting("prices.exposure")):
            if classes[commodities.find(code)] != "partly_exposed":
                raise InputError(f"{code} is not partly_exposed")
            exposure[commodities.find(code)] = weight / 100
    for code, leader in settings.leaders.items():
        with faults.caught(setting("prices.leaders")):
            if accounts.make[commodities.find(code), sectors.find(leader)] <= 0:
                raise InputError(f"sector {leader} does not make {code}")
            producer[commodities.find(code)] = sectors.find(leader)
    faults.stop_if_any()

    world_weight = np.where(classes == "partly_exposed", exposure, 1.0 * (classes == "exposed"))
    own = (classes == "cost_determined")[:, None] & (producer[:, None] == np.arange(len(accounts.sectors)))
    is_leader = economy.follows_output & ((accounts.make * own).sum(axis=0) > accounts.output / 2)
    chosen_by_user = [code for code, differs in zip(accounts.commodities, classes != proposed, strict=True) if differs]
    notes.estimated(
        "price_classes", "from trade shares" + (f", except {listing(chosen_by_user)}" if chosen_by_user else "")
    )
    return PriceFormation(
        classes=tuple(classes),
        world_weight=world_weight,
        follows_imports=accounts.imports != 0,
        cost_weight=np.where(classes == "regulated", 0.0, 1 - world_weight),
        producer=producer,
        is_led=(own & is_leader).any(axis=1),
        is_leader=is_leader,
    )
