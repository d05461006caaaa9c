"""The variables of fiscal policy: government's purchases, taxes, transfers and other given flows."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, HOUSEHOLD_GROUPS, INVESTMENT
from modis.model.basics.arrays import Array, Codes, Mask, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.incomes.base_direct_taxes import PAYERS
from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.variables import Key, Lock, Variable, axes
from modis.model.taxes.income_distribution import TAX_CLASSES
from modis.model.taxes.product_taxes import QUANTITY_KINDS, VAT_KINDS
from modis.model.taxes.tax_definitions import OTHER

GROUP = ("household group", HOUSEHOLD_GROUPS)


def fiscal_variables(model: Calibration) -> list[Variable]:
    return [*_purchases(model), *_indirect_taxes(model), *_direct_taxes(model), *_flows(model), *_debt(model)]


def newer(model: Calibration) -> tuple[Lock, ...]:
    """For what format 1 does not have."""
    return (Lock(np.array(not model.has_finances), "the project's format does not have it; run `modis upgrade`"),)


def _on_trend(model: Calibration) -> str:
    """What the flows without a base of their own follow, besides prices."""
    return "trend" * model.has_finances


def _by_line(kind: str, names: Codes) -> Key:
    """A key that gives each position of the first axis one of `names`, which may repeat."""
    codes, positions = np.unique(np.array(names, dtype=str), return_inverse=True)
    return Key(Vocabulary(kind, tuple(codes.tolist())), 0, positions)


def _along_first(indexation: Codes, dimensions: int) -> NDArray[np.str_]:
    return np.array(indexation, dtype=str).reshape(-1, *[1] * (dimensions - 1))


def _purchases(model: Calibration) -> list[Variable]:
    economy, lines = model.economy, model.programmes.sectors
    accounts = economy.accounts
    keys: tuple[Key, ...] = (Key(Vocabulary("sector", accounts.sectors), 0, lines.code),)
    if model.programmes.has_purposes:
        keys += _by_line("purpose", lines.purposes), _by_line("account", lines.accounts)
    bought = accounts.inputs.sum(axis=0)[lines.code] * lines.share
    in_market = Lock(
        ~economy.is_government[lines.code], "it is a market sector; list it under government.sectors in modis.toml"
    )
    buys_nothing = Lock(bought == 0, "it buys nothing in the base year, so what it would buy is unknown")
    made_by_government = Lock(
        np.isin(np.arange(len(accounts.commodities)), accounts.main_commodity[economy.is_government]),
        "a government sector makes it, and its costs less its sales are the consumption; set government_purchases "
        "and government_employment, or leave the sector out of government.sectors in modis.toml",
    )
    part = ratio(economy.purchases[~made_by_government.items, GOVERNMENT].sum(), accounts.use[:, GOVERNMENT].sum())
    only_bought = (
        f"moves only what government buys from market producers, {part:.0%} of its consumption; government_purchases "
        "and government_employment move the rest"
    )
    volumes = [
        Variable(
            "government_consumption",
            "Government consumption bought from market producers",
            "volume",
            axes(("commodity", accounts.commodities)),
            economy.purchases[:, GOVERNMENT],
            locks=(made_by_government,),
            of_all=only_bought * bool(economy.is_government.any()),
            companions=("government_purchases", "government_purchases_value", "government_employment"),
        ),
        Variable(
            "government_purchases",
            "A government sector's inputs",
            "volume",
            keys,
            bought,
            locks=(in_market, buys_nothing),
            lowest=0,
        ),
    ]
    in_money = [
        replace(
            each,
            name=f"{each.name}_value",
            meaning=f"Overrides {each.name} in current prices",
            unit="money",
            nominal=True,
            overrides=True,
        )
        for each in volumes
    ]
    employment = Variable(
        "government_employment",
        "A government sector's employment",
        "index",
        keys,
        np.ones(len(bought)),
        locks=(in_market,),
        lowest=0,
    )
    return [*volumes, *in_money, employment]


def _indirect_taxes(model: Calibration) -> list[Variable]:
    economy, taxes, rules = model.economy, model.taxes, model.tax_rules
    accounts = economy.accounts
    sector, columns = ("sector", accounts.sectors), np.arange(len(accounts.purchasers)) - len(accounts.purchasers)
    is_vat, is_named = taxes.lines_of(*VAT_KINDS), (np.array(taxes.names) != OTHER)[taxes.line_tax, None]
    bought, rates, refund = (economy.purchases != 0)[taxes.line_commodity], 100 * rules.rates, 100 * rules.refund

    has_vat = model.has_finances and bool(is_vat.any())

    def keys(lines: Mask | slice) -> tuple[Key, ...]:
        return (
            Key(Vocabulary("tax", taxes.names), 0, taxes.line_tax[lines]),
            Key(Vocabulary("commodity", accounts.commodities), 0, taxes.line_commodity[lines]),
            Key(Vocabulary("purchaser", accounts.purchasers), 1, np.arange(len(columns))),
        )

    return [
        Variable(
            "product_tax_rate",
            "Rate of a tax on products, of which a subsidy's is negative; nominal for a quantity tax",
            "per cent",
            keys(slice(None)),
            rates[0],
            nominal=taxes.lines_of(*QUANTITY_KINDS)[:, None],
            indexation=_along_first(rules.indexation, 2)[taxes.line_tax],
            locks=(Lock(taxes.lines_of("investment")[:, None] & (columns != INVESTMENT), "it is a tax on investment"),),
            lowest=-100,
            usual=bought,
            exempt_if_zero=is_named,
            on_request=columns == EXPORTS,
            hint="; to extend a tax to a commodity, give it a row with the rate 0 in rules/",
            of_all="reaches every tax on products, and `other` is on every purchase; for VAT alone, name it" * has_vat,
            dated=rates,
            written=rules.written,
        ),
        Variable(
            "vat_refund",
            "The part of VAT that the purchaser gets back",
            "per cent",
            keys(is_vat),
            refund[0],
            lowest=0,
            highest=100,
            usual=bought[is_vat],
            hint="; only a tax of a VAT kind in rules/ is refunded",
            dated=refund,
        ),
        Variable(
            "sector_tax",
            "Other taxes on production; a subsidy is negative",
            "money",
            axes(("tax", rules.sector_taxes.names), sector),
            rules.sector_taxes.values,
            nominal=True,
            indexation=_along_first(rules.sector_indexation, 2),
            follows=_on_trend(model) * (not economy.taxes_per_unit),
            locks=(Lock(economy.is_government, "a government sector's taxes stay in proportion to its costs"),),
            shares=np.maximum(accounts.value_added, 0),
        ),
        Variable(
            "employer_contribution_rate",
            "Employers' contributions, on wages",
            "per cent",
            axes(sector),
            100 * model.incomes.employer_rate,
            lowest=-99,
        ),
        Variable(
            "employee_contribution_rate",
            "Employees' contributions, on wages, beside any in the schedules",
            "per cent",
            (),
            np.array(100 * model.incomes.employee_rate),
            locks=newer(model),
            lowest=-100,
            highest=100,
        ),
    ]


def _direct_taxes(model: Calibration) -> list[Variable]:
    schedules, direct = model.schedules, model.direct
    tax, tax_class = ("tax", schedules.taxes), ("class", TAX_CLASSES)
    bracket = ("bracket", tuple(str(number + 1) for number in range(schedules.rate.shape[2])))
    no_bracket = Lock(np.asarray(~schedules.in_force.any(axis=0)), "the rules have no such bracket; add it in rules/")
    no_schedule = Lock(np.asarray(no_bracket.items.all(axis=1)), "the rules have no such schedule; add it in rules/")
    no_distribution = Lock(
        np.array(not model.incomes.has_distribution), "amounts per person need an income distribution in the accounts"
    )

    def per_person(name: str, meaning: str, dated: Array) -> Variable:
        by_bracket = dated.ndim == schedules.rate.ndim
        return Variable(
            name,
            meaning,
            "money per person",
            axes(tax, bracket, GROUP, tax_class) if by_bracket else axes(tax, GROUP, tax_class),
            dated[0],
            nominal=True,
            indexation=_along_first(direct.indexation, dated.ndim - 1),
            locks=(no_distribution, no_bracket if by_bracket else no_schedule),
            lowest=0,
            dated=dated,
            written=schedules.written[:, :, None] if by_bracket else schedules.written,
            in_force=schedules.in_force if by_bracket else np.asarray(schedules.in_force.any(axis=2)),
        )

    ones = np.ones(len(HOUSEHOLD_GROUPS))
    return [
        Variable(
            "income_tax_rate",
            "Marginal rate in a bracket",
            "per cent",
            axes(tax, bracket, GROUP, tax_class),
            100 * schedules.rate[0],
            locks=(no_bracket,),
            lowest=-100,
            highest=100,
            dated=100 * schedules.rate,
            in_force=schedules.in_force,
        ),
        per_person(
            "income_tax_threshold", "Income, after the allowance, at which a bracket starts", schedules.threshold
        ),
        per_person("income_tax_allowance", "Deducted from income before the brackets", schedules.allowance),
        per_person("income_tax_floor", "Income up to which the tax is nil", schedules.floor),
        Variable(
            "taxable_income",
            "The part of income that deductions leave",
            "per cent",
            axes(tax, GROUP),
            100 * direct.taxable,
            positive=True,
        ),
        Variable(
            "taxpayers",
            "Taxpayers, relative to employment or population",
            "index",
            axes(GROUP),
            ones,
            follows=np.array(["ageing" * (group == "pensioners" and model.has_finances) for group in HOUSEHOLD_GROUPS]),
            positive=True,
        ),
        Variable(
            "expected_income",
            "Income per taxpayer in the micro model, relative to what the scenario implies",
            "index",
            axes(GROUP),
            ones,
            positive=True,
        ),
        Variable(
            "given_tax",
            "A direct tax whose revenue is given, such as corporate tax",
            "money",
            axes(("tax", direct.given.names), ("payer", PAYERS)),
            direct.given.values,
            nominal=True,
            indexation=_along_first(direct.given_indexation, 2),
            follows=_on_trend(model),
        ),
        Variable(
            "profit_tax_rate",
            "On corporations' part of the sector's net surplus",
            "per cent",
            axes(("tax", direct.profit.names), ("sector", model.economy.accounts.sectors)),
            100 * direct.profit.rates[0],
            lowest=0,
            highest=100,
            hint="; declare a tax of kind profit in rules/, or run `modis upgrade`",
            dated=100 * direct.profit.rates,
        ),
    ]


def _flows(model: Calibration) -> list[Variable]:
    budget, transfers = model.budget, model.incomes.transfers
    parties = ("payer", budget.institutions), ("receiver", budget.institutions)
    to_itself = (Lock(np.eye(len(budget.institutions), dtype=bool), "payer and receiver are the same"),)
    other = budget.other_transfers
    return [
        Variable(
            "transfers",
            "Government's transfers to households; those to the unemployed at the base year's number of them",
            "money",
            axes(("kind", transfers.kinds), GROUP),
            transfers.amounts,
            nominal=True,
            indexation=_along_first(transfers.indexation, 2),
            follows=np.array([whom * (whom in ("population", "old")) for whom in transfers.follows], dtype=str),
            shares=model.incomes.heads,
        ),
        Variable(
            "other_transfers",
            "Transfers between government accounts, with abroad, and others",
            "money",
            axes(("kind", other.names), *parties),
            other.values,
            nominal=True,
            follows=_on_trend(model),
            locks=to_itself,
            usual=other.values != 0,
        ),
        Variable(
            "property_income",
            "Interest, dividends and rent",
            "money",
            axes(*parties),
            budget.property_income,
            nominal=True,
            follows=_on_trend(model),
            locks=to_itself,
            usual=budget.property_income != 0,
        ),
        Variable(
            "tax_payment",
            "A correction of a tax paid, as when terms of payment change",
            "money",
            (_by_line("tax", budget.ledger.names), _by_line("kind", budget.ledger.kinds)),
            np.zeros(len(budget.ledger.names)),
            nominal=True,
        ),
    ]


def _debt(model: Calibration) -> list[Variable]:
    one_offs, locks = np.array([model.finances.one_offs, 0.0]), newer(model)
    return [
        Variable("stock_flow_adjustment", "Added to the debt", "money", (), np.zeros(()), nominal=True, locks=locks),
        Variable(
            "one_offs",
            "The part of the balance that the structural balance leaves out",
            "money",
            (),
            one_offs[0, ...],
            nominal=True,
            locks=locks,
            dated=one_offs,
        ),
        Variable(
            "semi_elasticity",
            "Of the balance to the output gap; by default the model's own",
            "number",
            (),
            np.zeros(()),
            locks=locks,
        ),
    ]
