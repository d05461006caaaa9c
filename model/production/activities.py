"""Production activities and their input coefficients (book 3.2, 3.3 and appendix 1)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Array, Codes, Index, Mask, pick, ratio, sum_by
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.notes import Check, Notes, identity
from modis.model.basics.settings import ActivitySettings, GovernmentSettings, setting
from modis.model.production.technology import share_out_inputs


@dataclass(frozen=True)
class KnownInputs:
    """Activities whose whole input structure is known from elsewhere, such as engineering data."""

    sector: Index
    commodity: Index
    coefficients: Array  # (n, known), purchasers' prices per unit of output


@dataclass(frozen=True)
class NewActivities:
    """Technologies that the base year lacks. Each makes what an existing activity makes, and can take over from it."""

    names: Codes
    replaces: Index
    inputs: Array  # (new activities, n) per unit of level


@dataclass(frozen=True)
class Activities:
    """The base year's activities. An activity's level is its gross output at basic prices."""

    sector: Index
    commodity: Index  # the main product
    level: Array
    outputs: Array  # (n, activities) per unit of level, by-products included
    inputs: Array  # (n, activities) per unit of level, at purchasers' prices
    is_government: Mask  # (m,)
    new: NewActivities

    @cached_property
    def main_output(self) -> Array:
        """The main product's part of each activity's output."""
        main: Array = self.outputs[self.commodity, np.arange(len(self.level))]
        return main


def government_sectors(accounts: Accounts, settings: GovernmentSettings) -> Mask:
    """The user's choice, or the mainly non-market sectors whose main commodity government mostly consumes."""
    active = accounts.output > 0
    if settings.sectors is not None:
        chosen = Vocabulary("sector", accounts.sectors).select_all(settings.sectors, setting("government.sectors"))
        return chosen & active
    if accounts.kept_in_government is not None:
        return accounts.kept_in_government & active
    market = accounts.non_market_output <= accounts.output / 2  # false where it is not known
    government: Mask = active & accounts.consumed_by_government[accounts.main_commodity] & ~market
    return government


def with_government_of(published: Accounts, preliminary: Accounts) -> Accounts:
    """An estimated share that passes a half is no reason for a sector to enter or leave government."""
    return replace(preliminary, kept_in_government=government_sectors(published, GovernmentSettings()))


def estimate_activities(
    accounts: Accounts, known: KnownInputs, settings: ActivitySettings, government: GovernmentSettings, notes: Notes
) -> Activities:
    is_government = government_sectors(accounts, government)
    sector, commodity, outputs = _split_outputs(accounts, known, settings.threshold / 100, is_government)
    level = outputs.sum(axis=0)

    number = np.full(accounts.make.shape, -1)
    number[commodity, sector] = np.arange(len(sector))
    known_at = number[known.commodity, known.sector]
    is_known = np.isin(np.arange(len(sector)), known_at)
    constant = np.zeros(outputs.shape)
    constant[:, known_at] = known.coefficients * level[known_at]
    rest = accounts.inputs - sum_by(constant, sector, len(accounts.sectors))
    _refuse_impossible(accounts, rest, sector, is_known)

    own_technology = Vocabulary("sector", accounts.sectors).select_all(
        settings.sector_technology, setting("activities.sector_technology")
    )
    own_technology |= is_government | (settings.technology == "sector")
    free = ~is_known
    group = _technology_groups(accounts, sector[free], commodity[free], level[free], own_technology)
    inputs = constant
    rest = np.where(accounts.inputs >= 0, np.maximum(rest, 0), rest)
    inputs[:, free], method = share_out_inputs(rest, sector[free], group, level[free], accounts.sectors)
    notes.estimated(
        "input_coefficients",
        f"{len(sector)} activities: {(group != sector[free]).sum()} with another sector's commodity technology, "
        f"{is_known.sum()} with known inputs{method}",
    )
    if government.sectors is None:
        found = listing(pick(accounts.sectors, is_government), 20) or "none"
        notes.estimated("government_sectors", f"by government's share of their main commodity: {found}")
    inputs = ratio(inputs, level)
    new = _new_activities(accounts, settings, np.where(is_government, -1, number), inputs)
    return Activities(sector, commodity, level, ratio(outputs, level), inputs, is_government, new)


def _new_activities(accounts: Accounts, settings: ActivitySettings, number: Index, inputs: Array) -> NewActivities:
    """The inputs that are not listed are those of the activity that is replaced."""
    commodities, sectors = Vocabulary("commodity", accounts.commodities), Vocabulary("sector", accounts.sectors)
    names, faults = tuple(sorted(settings.new)), Faults()
    replaces, own = np.zeros(len(names), dtype=np.intp), np.zeros((len(names), len(inputs)))
    for k, new in enumerate(settings.new[name] for name in names):
        with faults.caught(setting(f"activities.new.{names[k]}")):
            j = sectors.find(new.sector)
            i = accounts.main_commodity[j] if new.product is None else commodities.find(new.product)
            if number[i, j] < 0:
                raise InputError(f"no market activity of sector {new.sector} has {commodities.codes[i]} as its product")
            replaces[k], own[k] = number[i, j], inputs[:, number[i, j]]
            own[k, [commodities.find(code) for code in new.inputs]] = list(new.inputs.values())
            if max(new.inputs.values()) > 1:
                raise InputError("an input is per unit of output, so 0.2 for a fifth; one above 1 cannot be meant")
    faults.stop_if_any()
    return NewActivities(names, replaces, own)


def check_activities(accounts: Accounts, activities: Activities) -> Check:
    """The activities add up to their sectors (appendix 1, eq. 3 and 4), and have no negative input of their own."""
    sectors = len(accounts.sectors)
    inputs = activities.inputs * activities.level
    return identity(
        "activities_add_up",
        accounts.gdp,
        (sum_by(activities.outputs * activities.level, activities.sector, sectors) - accounts.make)[None],
        (sum_by(inputs, activities.sector, sectors) - accounts.inputs * (accounts.output > 0))[None],
        (np.minimum(activities.inputs, 0) * activities.level * (accounts.inputs >= 0)[:, activities.sector])[None],
    )


def _split_outputs(
    accounts: Accounts, known: KnownInputs, threshold: float, is_government: Mask
) -> tuple[Index, Index, Array]:
    """Give each important output an activity, and lump the others with the sector's main activity."""
    make, main = accounts.make, accounts.main_commodity
    commodities, sectors = (np.arange(size) for size in make.shape)
    separate = (make > threshold * accounts.output) | is_government
    separate[main, sectors] = True
    # Demand can only steer a commodity that some activity has as its main product.
    separate[commodities, make.argmax(axis=1)] = True
    separate[known.commodity, known.sector] = True
    separate &= make > 0
    if threshold == 0:
        separate |= (make < 0) & (make.sum(axis=1) > 0)[:, None]
    sector, commodity = np.nonzero(separate.T)
    outputs = np.where(separate, 0.0, make)[:, sector] * (commodity == main[sector])
    outputs[commodity, np.arange(len(sector))] = make[commodity, sector]
    return sector, commodity, outputs


def _technology_groups(
    accounts: Accounts, sector: Index, commodity: Index, level: Array, own_technology: Mask
) -> Index:
    """For each activity, the sector whose technology it has: the book's matrix theta.

    A sector's largest activity defines its technology. A smaller one borrows the technology of the sector that
    has the same commodity as its largest, if there is one.
    """
    size = np.zeros(accounts.make.shape)
    size[commodity, sector] = np.maximum(accounts.make[commodity, sector], 0)
    characteristic = np.arange(len(size))[:, None] == size.argmax(axis=0)
    lenders = size * characteristic
    borrows = lenders.any(axis=1)[commodity] & ~characteristic[commodity, sector]
    borrows &= ~own_technology[sector] & (level > 0)
    return np.where(borrows, lenders.argmax(axis=1)[commodity], sector)


def _refuse_impossible(accounts: Accounts, rest: Array, sector: Index, is_known: Mask) -> None:
    faults = Faults()
    for j in np.setdiff1d(sector[is_known], sector[~is_known]):
        faults.add(
            f"known inputs: every activity of sector {accounts.sectors[j]} is listed; leave one out, to take "
            "the rest of the sector's inputs"
        )
    for i, j in np.argwhere(rest < np.minimum(accounts.inputs, 0) - 1e-12 * accounts.gdp):
        faults.add(
            f"known inputs: sector {accounts.sectors[j]} would use {accounts.inputs[i, j] - rest[i, j]:,.6g} of "
            f"{accounts.commodities[i]}, but the use table gives it only {accounts.inputs[i, j]:,.6g}"
        )
    faults.stop_if_any()
