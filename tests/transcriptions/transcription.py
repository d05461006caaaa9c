"""The equations of Bjerkholt and Longva (1980), one cell at a time, for the small economy.

This is a second opinion on the product: it follows the book and docs/model.md, shares no code with the product, and
solves every simultaneous system by repeated substitution. Numbers in brackets are the book's equations. Throughout,
`c` is a commodity, `s` a sector, `p` a purchaser, `g` a household group, and an activity is (main product, sector).
"""

from collections import defaultdict

import small_economy as economy
import transcription_micro as micro
import transcription_taxes as indirect
from small_economy import COMMODITIES, GROUPS, IMPORT_SHARE, MAKE, PURCHASERS, SECTORS, USE, Purchase
from small_economy import GIVEN_PRODUCTION as GIVEN
from small_economy import GOVERNMENT_SECTOR as STATE

LAG = 0.4686
PROPENSITY = {"wage_earners": 0.5378, "self_employed": 0.2693, "pensioners": 0.3273}
OMEGA = -2


def fixed_point(step, values):
    for _ in range(2000):
        previous, values = values, step(values)
        if all(abs(values[key] - previous[key]) <= 1e-14 * max(1, abs(values[key])) for key in values):
            return values
    raise AssertionError("the transcription does not converge")


# The base year

OUTPUT = {s: sum(MAKE[c, s] for c in COMMODITIES) for s in SECTORS}
INPUTS = {s: sum(USE[c, s].value for c in COMMODITIES) for s in SECTORS}
MAIN_PRODUCT = {s: max(COMMODITIES, key=lambda c: MAKE[c, s]) for s in SECTORS}
LARGEST_PRODUCER = {c: max(SECTORS, key=lambda s: MAKE[c, s]) for c in COMMODITIES}
MARKET_SECTORS = [s for s in SECTORS if s != STATE]

# What government consumes of its own sector's main product is not sold.
NON_MARKET = (MAIN_PRODUCT[STATE], "government")
SALES = MAKE | {(MAIN_PRODUCT[STATE], STATE): MAKE[MAIN_PRODUCT[STATE], STATE] - USE[NON_MARKET].value}

ITEMS = {item: sum(basket.values()) for item, basket in economy.BRIDGE.items()}
CONSUMPTION = sum(ITEMS.values())
BUDGET_SHARE = {item: ITEMS[item] / CONSUMPTION for item in ITEMS}
ENGEL = {i: economy.ENGEL[i] / sum(BUDGET_SHARE[j] * economy.ENGEL[j] for j in ITEMS) for i in ITEMS}  # (5.17)
COURNOT = {  # (5.16)
    (i, j): ENGEL[i] / OMEGA * ((i == j) - BUDGET_SHARE[j] * ENGEL[j]) - BUDGET_SHARE[j] * ENGEL[i]
    for i in ITEMS
    for j in ITEMS
}
SURPLUS = {
    s: OUTPUT[s] - INPUTS[s] - economy.WAGE_COSTS[s] - economy.SECTOR_TAXES[s] - economy.DEPRECIATION[s]
    for s in SECTORS
}


def owned(shares, owner, by_sector):
    """F'Y of (5.20)."""
    return sum(shares[s].get(owner, 0) / 100 * by_sector[s] for s in SECTORS)


TAXABLE = [kind for kind, terms in economy.TRANSFER_TERMS.items() if terms.taxable]
REIMBURSING = [kind for kind, terms in economy.TRANSFER_TERMS.items() if not terms.motivates_consumption]
TAXABLE_INCOME = {  # (5.22)
    g: owned(economy.WAGE_SHARES, g, economy.WAGES)
    + owned(economy.SURPLUS_SHARES, g, SURPLUS)
    + sum(economy.TRANSFERS[kind].get(g, 0) for kind in TAXABLE)
    for g in GROUPS
}


def activity_outputs():
    """W_A+ of appendix 1, without government's non-market output."""
    outputs = defaultdict(dict)
    for (c, s), value in SALES.items():
        if value:
            separate = value > economy.BY_PRODUCT_THRESHOLD * OUTPUT[s] or s in (LARGEST_PRODUCER[c], STATE)
            outputs[c if separate else MAIN_PRODUCT[s], s][c] = value
    return dict(outputs)


ACTIVITY_OUTPUTS = activity_outputs()
LEVELS = {activity: sum(outputs.values()) for activity, outputs in ACTIVITY_OUTPUTS.items()}


def input_coefficients():
    """Appendix 1, (4) and (5): each activity uses one sector's technology T, and a sector's activities add up to it."""
    technology = {}
    for product, s in LEVELS:
        if s != STATE and (product, s) not in economy.KNOWN_INPUTS:
            specialists = [other for other in SECTORS if MAIN_PRODUCT[other] == product]
            technology[product, s] = s if s in specialists or not specialists else specialists[0]

    def coefficient(t, c, activity):
        if activity in economy.KNOWN_INPUTS:
            return economy.KNOWN_INPUTS[activity].get(c, 0)
        return t[c, technology[activity]]

    def step(t):
        new = {}
        for c, s in t:
            own = [a for a in LEVELS if a[1] == s and technology.get(a) == s]
            taken = sum(coefficient(t, c, a) * LEVELS[a] for a in LEVELS if a[1] == s and a not in own)
            new[c, s] = (USE[c, s].value - taken) / sum(LEVELS[a] for a in own)
        return new

    t = fixed_point(step, {(c, s): 0 for c in COMMODITIES for s in MARKET_SECTORS})
    assert min(t.values()) >= 0, "negative inputs need Almon's method, which is not transcribed"
    return {(c, a): coefficient(t, c, a) for c in COMMODITIES for a in LEVELS if a[1] != STATE}


INPUT_COEFFICIENTS = input_coefficients()


def margin_mix(service, p):
    return economy.MARGIN_SERVICES[service, p] / sum(USE[c, p].margins for c in COMMODITIES)


def content(c, p):
    """The layers of one unit of a purchase, at base-year prices."""
    return Purchase(*(layer / USE[c, p].value for layer in USE[c, p])) if USE[c, p].value else Purchase()


CONTENT = {(c, p): content(c, p) for c, p in USE}
MARGIN_MIX = {p: {c: margin_mix(c, p) for c in COMMODITIES if economy.MARGIN_SERVICES[c, p]} for p in PURCHASERS}


def basic_flows(purchases):
    """Lambda A of (4.3) on the input side: each purchase is the commodity itself, and margin services."""
    flows = dict.fromkeys(USE, 0)
    for (c, p), volume in purchases.items():
        flows[c, p] += CONTENT[c, p].basic * volume
        for service, weight in MARGIN_MIX[p].items():
            flows[service, p] += weight * CONTENT[c, p].margins * volume
    return flows


# Prices


def unit_flows(assumed, domestic, import_shares):
    """(4.19)-(4.22) and (6.6): one unit of each purchase, before tax.

    Margins are at their services' prices in the tax bases too, as in docs/fiscal.md. Section 6.2 gives them the price
    of the commodity that they carry.
    """

    def basic_price(c, p):
        home_made = assumed.nominal("export_price", c) if p == "exports" else domestic[c]
        return import_shares[c, p] * assumed.nominal("import_price", c) + (1 - import_shares[c, p]) * home_made

    flows = {}
    for c, p in USE:
        quantity = CONTENT[c, p].basic
        imported = quantity * import_shares[c, p] * assumed.nominal("import_price", c)
        margins = CONTENT[c, p].margins * sum(w * basic_price(service, p) for service, w in MARGIN_MIX[p].items())
        flows[c, p] = indirect.Flow(quantity, imported, quantity * basic_price(c, p) - imported, margins)
    return flows


def with_taxes(flow, rates, refunds):
    return Purchase(flow.imported + flow.home_made, flow.margins, indirect.net_taxes(flow, rates, refunds))


def unit_values(assumed, law, domestic, import_shares):
    """The layers of one unit of each purchase, in current prices."""
    return {key: with_taxes(flow, *law[key]) for key, flow in unit_flows(assumed, domestic, import_shares).items()}


def employers_rate(assumed, s):
    base = 100 * (economy.WAGE_COSTS[s] / economy.WAGES[s] - 1)
    return assumed.real("employer_contribution_rate", s, base=base) / 100


def sector_tax(assumed, s):
    return sum(indirect.sector_taxes(assumed, s).values())


def unit_cost(assumed, s, unit):
    """(5.29), with the inputs at purchasers' prices so that they include b_IT. The weights are the base year's."""
    inputs = sum(USE[c, s].value * assumed.real("input_coefficient", c, s) * unit[c, s].value for c in COMMODITIES)
    wages = economy.WAGES[s] * assumed.nominal("wage_rate", s) / assumed.real("productivity", s)
    wage_costs = (1 + employers_rate(assumed, s)) * wages  # (5.30)
    base_profit = OUTPUT[s] - INPUTS[s] - economy.WAGE_COSTS[s]
    gross_profit = base_profit * assumed.real("markup", s) * wage_costs / economy.WAGE_COSTS[s]
    # Government's sector taxes follow its output, so their indexation gives it nothing to pass on.
    new_taxes = 0 if s == STATE else sector_tax(assumed, s) - economy.SECTOR_TAXES[s] * assumed.price_level
    return (inputs + wage_costs + gross_profit + new_taxes) / OUTPUT[s]


def domestic_prices(assumed, law, import_shares, classes, leaders):
    """(4.26), by iterating on (4.23) and (4.25)."""
    producer = LARGEST_PRODUCER | leaders
    led = {s: [c for c in COMMODITIES if classes[c] == "cost_determined" and producer[c] == s] for s in SECTORS}

    def step(prices):
        unit = unit_values(assumed, law, prices, import_shares)
        new = {}
        for c in COMMODITIES:
            s = producer[c]
            imported = any(economy.IMPORTED[c, p] for p in PURCHASERS)
            world = assumed.nominal("import_price" if imported else "export_price", c)
            cost = unit_cost(assumed, s, unit)
            led_output = sum(MAKE[other, s] for other in led[s])
            if classes[c] == "regulated":
                new[c] = assumed.nominal("domestic_price", c)
            elif classes[c] == "exposed":
                new[c] = world
            elif classes[c] == "partly_exposed":
                new[c] = economy.EXPOSURE[c] / 100 * world + (1 - economy.EXPOSURE[c] / 100) * cost
            elif s != STATE and led_output > OUTPUT[s] / 2:  # (4.25): exports count at domestic prices
                other_income = sum(MAKE[other, s] * prices[other] for other in COMMODITIES if other not in led[s])
                new[c] = (cost * OUTPUT[s] - other_income) / led_output
            else:
                new[c] = cost
        return new

    return fixed_point(step, dict.fromkeys(COMMODITIES, 1))


# Depreciation (5.7)


def written_off(c, age):
    """The share of a vintage's cost that goes in one year. The year of investment is age 0."""
    life = economy.SERVICE_LIFE[c]
    return max(0, min(1, life - age)) / life


def investment(assumed, c, s):
    return assumed.real("investment", c, s, base=economy.INVESTMENT.get(c, {}).get(s, 0))


def depreciation_volumes(years, s):
    """By capital good, in the last of `years`: the assumptions from the base year on."""

    def of_history(c, year):
        history = dict(zip(economy.HISTORY_YEARS, economy.INVESTMENT_HISTORY[c][s], strict=True))
        vintages = range(economy.BASE_YEAR - 50, economy.BASE_YEAR)
        return sum(history[max(vintage, min(history))] * written_off(c, year - vintage) for vintage in vintages)

    def of_new(c, year):
        return sum(investment(then, c, s) * written_off(c, year - then.year) for then in years if then.year <= year)

    goods, base, now = economy.SERVICE_LIFE, economy.BASE_YEAR, years[-1].year
    scale = (economy.DEPRECIATION[s] - sum(of_new(c, base) for c in goods)) / sum(of_history(c, base) for c in goods)
    return {c: scale * of_history(c, now) + of_new(c, now) for c in goods}


# Consumption and direct taxes


def expected_growth(assumed, g):
    wages = {s: economy.WAGES[s] * assumed.nominal("wage_rate", s) for s in SECTORS}
    return (
        owned(economy.WAGE_SHARES, g, wages)
        + owned(economy.SURPLUS_SHARES, g, SURPLUS) * assumed.price_level
        + transfers(assumed, g, TAXABLE) / assumed.real("population")
    ) / TAXABLE_INCOME[g]


def transfers(assumed, g, kinds=economy.TRANSFERS):
    total = 0
    for kind in kinds:
        indexed = economy.TRANSFERS[kind].get(g, 0) * indirect.index(assumed, economy.TRANSFER_TERMS[kind].indexation)
        total += assumed.real("transfers", kind, g, base=indexed)
    return total


def given_flows(assumed, party):
    """Property income and other transfers, net received."""
    net = {"property_income": 0, "other_transfers": 0}
    for (kind, payer, receiver), base in economy.FLOWS.items():
        item, *keys = [kind] if kind == "property_income" else ["other_transfers", kind]
        net[item] += assumed.nominal(item, *keys, payer, receiver, base=base) * ((party == receiver) - (party == payer))
    return net


def disposable_income(assumed, g, taxable_income, income_taxes):
    untaxed = transfers(assumed, g) - transfers(assumed, g, TAXABLE) + sum(given_flows(assumed, g).values())
    return taxable_income + untaxed - income_taxes - sum(indirect.given_taxes(assumed, g).values())


def tax_rates(assumed):
    return {
        (tax, g): micro.macro_rates(assumed, tax, g, expected_growth(assumed, g)) for tax in micro.TAXES for g in GROUPS
    }


def base_households(base_year):
    """Each group's consumption, which is its share of disposable income, and its consumption motivating income."""
    rates, disposable, motivating = tax_rates(base_year), {}, {}
    for g in GROUPS:
        taxes = TAXABLE_INCOME[g] * sum(rates[tax, g][0] for tax in micro.TAXES)
        disposable[g] = disposable_income(base_year, g, TAXABLE_INCOME[g], taxes)
        motivating[g] = disposable[g] - transfers(base_year, g, REIMBURSING)
    return {g: CONSUMPTION * disposable[g] / sum(disposable.values()) for g in GROUPS}, motivating


def item_prices(unit):
    """(4.20)."""
    return {i: sum(v * unit[c, "households"].value for c, v in economy.BRIDGE[i].items()) / ITEMS[i] for i in ITEMS}


def consumer_price(prices):
    return sum(BUDGET_SHARE[i] * prices[i] for i in ITEMS)


def item_volumes(assumed, total, prices):
    population, overrides = assumed.real("population"), assumed.overrides()
    real_growth = total / population / CONSUMPTION - 1
    volumes, excess = {}, 0
    for i in ITEMS:
        substitution = sum(COURNOT[i, j] * (prices[j] / consumer_price(prices) - 1) for j in ITEMS)
        volumes[i] = demand = ITEMS[i] * population * (1 + ENGEL[i] * real_growth + substitution)  # (5.12)
        if i in overrides:
            change, figure = overrides[i]
            volumes[i] = {"level": figure, "add": demand + figure, "percent": demand * (1 + figure / 100)}[change]
        if i in economy.WITHIN_TOTAL:
            excess += volumes[i] - demand
    marginal_shares = {i: BUDGET_SHARE[i] * ENGEL[i] for i in ITEMS if i not in [*overrides, *economy.NOT_ADJUSTED]}
    for i, share in marginal_shares.items():
        volumes[i] -= excess * share / sum(marginal_shares.values())  # (5.18)
    return volumes


class Year:
    """One year's solution. `years` are the assumptions from the base year up to it, and `previous` the year before."""

    def __init__(self, years, previous, residual, classes, leaders):
        self.assumed = assumed = years[-1]
        self.residual = residual
        self.import_shares = {
            (c, p): assumed.real("import_share", c, p, base=100 * IMPORT_SHARE[c, p]) / 100 for c, p in USE
        }
        self.law = indirect.product_tax_law(assumed)
        self.domestic = domestic_prices(assumed, self.law, self.import_shares, classes, leaders)
        self.unit = unit_values(assumed, self.law, self.domestic, self.import_shares)
        self.rates = tax_rates(assumed)
        self.worn = {s: depreciation_volumes(years, s) for s in SECTORS}
        self.base_consumption, self.base_motivating = base_households(years[0])
        self.lagged_weights = previous.consumption_weights() if previous else self.base_consumption
        induced = sum(PROPENSITY[g] * self.base_motivating[g] for g in GROUPS)
        constant = CONSUMPTION - LAG * economy.PREVIOUS_CONSUMPTION - induced  # a_0, with which the base year holds
        lagged = previous.total_consumption if previous else economy.PREVIOUS_CONSUMPTION
        self.autonomous = constant + assumed.real("consumption_constant", base=0) + LAG * lagged
        solution = fixed_point(self.step, LEVELS | {"consumption": CONSUMPTION, "residual": 0})  # (4.11)
        self.total_consumption = solution["consumption"]
        self.step(solution)
        if residual == "imports":
            self.spread_imports(solution["residual"])
            self.value()

    def step(self, guess):
        """Go once round the loop of demand, production, incomes and consumption."""
        self.levels = {activity: guess[activity] for activity in LEVELS}
        self.items = item_volumes(self.assumed, guess["consumption"], item_prices(self.unit))
        self.purchases = self.demand()
        self.extra = dict.fromkeys(USE, 0)  # residual stocks or exports, at purchasers' prices
        if self.residual != "imports":
            self.extra[GIVEN, self.residual] = guess["residual"] / CONTENT[GIVEN, self.residual].basic
        self.flows = basic_flows({key: self.purchases[key] + self.extra[key] for key in USE})
        self.imports = {key: self.import_shares[key] * self.flows[key] for key in USE}  # (5.25)
        if self.residual != "imports":
            self.imports[GIVEN, self.residual] -= self.import_shares[GIVEN, self.residual] * guess["residual"]
        self.value()

        home_demand = {c: sum(self.flows[c, p] - self.imports[c, p] for p in PURCHASERS) for c in COMMODITIES}
        given = self.assumed.real("production", GIVEN, base=sum(MAKE[GIVEN, s] for s in SECTORS))
        residual = given - home_demand[GIVEN] + (0 if self.residual == "imports" else guess["residual"])  # (4.5)
        price = consumer_price(item_prices(self.unit))
        total = self.autonomous + sum(PROPENSITY[g] * self.motivating[g] / price for g in GROUPS)  # (5.10)
        return self.supply(home_demand | {GIVEN: given}) | {"consumption": total, "residual": residual}

    def demand(self):
        """All purchases, at base-year purchasers' prices. Households' include those of foreigners."""
        assumed, purchases = self.assumed, {}
        self.foreigners = assumed.real("exports", "foreigners", base=sum(economy.FOREIGNERS.values()))
        government_purchases = assumed.real("government_purchases", STATE, base=INPUTS[STATE])
        for c in COMMODITIES:
            for s in MARKET_SECTORS:
                required = sum(INPUT_COEFFICIENTS[c, a] * self.levels[a] for a in LEVELS if a[1] == s)
                purchases[c, s] = required * assumed.real("input_coefficient", c, s)
            purchases[c, STATE] = government_purchases * USE[c, STATE].value / INPUTS[STATE]
            residents = sum(economy.BRIDGE[i].get(c, 0) / ITEMS[i] * self.items[i] for i in ITEMS)
            visitors = economy.FOREIGNERS.get(c, 0) / sum(economy.FOREIGNERS.values()) * self.foreigners
            purchases[c, "households"] = residents + visitors
            purchases[c, "investment"] = sum(investment(assumed, c, s) for s in SECTORS)  # (5.1)
            for p, variable in (
                ("npish", "npish_consumption"),
                ("government", "government_consumption"),
                ("exports", "exports"),  # (5.2)
                ("stocks", "stock_change"),  # (5.3)
            ):
                purchases[c, p] = assumed.real(variable, c, base=USE[c, p].value)
        purchases[NON_MARKET] = 0
        return purchases

    def made(self, c, activity):
        return ACTIVITY_OUTPUTS[activity].get(c, 0) / LEVELS[activity] * self.levels[activity]

    def supply(self, production):
        """(5.6): activities with the same main product share what by-products leave of its production."""
        levels = {}
        for c, s in LEVELS:
            net_supply = production[c] - sum(self.made(c, a) for a in LEVELS if a[0] != c)
            levels[c, s] = LEVELS[c, s] * net_supply / sum(ACTIVITY_OUTPUTS[a][c] for a in LEVELS if a[0] == c)
        return levels

    def spread_imports(self, excess_supply):
        """(4.27) and (4.28): once the quantities are known, one factor adjusts the row so that the commodity balances.

        The book does not say whether B or P takes the factor, and (4.16) lets only one of them. Here it is the one
        that shrinks, which keeps every share from 0 to 1.
        """
        home = [(GIVEN, p) for p in PURCHASERS if p not in ("exports", "stocks") and self.flows[GIVEN, p]]
        shrinking = {
            key: self.imports[key] if excess_supply > 0 else self.flows[key] - self.imports[key] for key in home
        }
        for key in home:
            self.imports[key] -= excess_supply * shrinking[key] / sum(shrinking.values())
            self.import_shares[key] = self.imports[key] / self.flows[key]
        self.unit = unit_values(self.assumed, self.law, self.domestic, self.import_shares)

    def value(self):
        """Put current prices on the volumes, and derive the sectors' and the households' incomes."""
        home_made = self.import_shares | {(GIVEN, self.residual): 0}
        ordinary = unit_flows(self.assumed, self.domestic, self.import_shares)
        residual = unit_flows(self.assumed, self.domestic, home_made)
        self.volume = {key: self.purchases[key] + self.extra[key] for key in USE}
        self.before_tax = {
            key: indirect.Flow(
                *(
                    self.purchases[key] * a + self.extra[key] * b
                    for a, b in zip(ordinary[key], residual[key], strict=True)
                )
            )
            for key in USE
        }
        self.paid = {key: with_taxes(self.before_tax[key], *self.law[key]) for key in USE}
        self.sectors = {s: self.sector_account(s) for s in SECTORS}
        self.households = {g: self.household_income(g) for g in GROUPS}
        self.motivating = {  # (5.21) and (5.11)
            g: self.households[g]["disposable_income"] - transfers(self.assumed, g, REIMBURSING) for g in GROUPS
        }

    def sales(self, s):
        """(4.19), the output side, in current and in constant prices."""
        current = constant = 0
        for c in COMMODITIES:
            if SALES[c, s]:
                made = sum(self.made(c, a) for a in LEVELS if a[1] == s)
                exports = self.flows[c, "exports"] - self.imports[c, "exports"]
                exported = exports * SALES[c, s] / sum(SALES[c, other] for other in SECTORS)
                current += (made - exported) * self.domestic[c] + exported * self.assumed.nominal("export_price", c)
                constant += made
        return current, constant

    def sector_account(self, s):
        assumed = self.assumed
        inputs = sum(self.paid[c, s].value for c in COMMODITIES)
        inputs_constant = sum(self.volume[c, s] for c in COMMODITIES)
        depreciation = sum(volume * self.unit[c, "investment"].value for c, volume in self.worn[s].items())
        output, output_constant = self.sales(s)
        if s == STATE:  # (5.8)
            labour = assumed.real("government_employment", s)
        else:
            labour = output_constant / OUTPUT[s] / assumed.real("productivity", s)
        wages = economy.WAGES[s] * assumed.nominal("wage_rate", s) * labour  # (5.23)
        wage_costs = wages + employers_rate(assumed, s) * wages  # (6.2)
        taxes = sector_tax(assumed, s)
        if s == STATE:  # section 5.7: output is measured by costs
            base_costs = INPUTS[s] + economy.WAGE_COSTS[s] + economy.DEPRECIATION[s]
            costs_constant = inputs_constant + economy.WAGE_COSTS[s] * labour + sum(self.worn[s].values())
            output = OUTPUT[s] * (inputs + wage_costs + depreciation) / base_costs
            output_constant = OUTPUT[s] * costs_constant / base_costs
            taxes = economy.SECTOR_TAXES[s] * output / OUTPUT[s]
        return {
            "output_current": output,
            "output_constant": output_constant,
            "value_added_current": output - inputs,
            "value_added_constant": output_constant - inputs_constant,
            "wages": wages,
            "wage_costs": wage_costs,
            "net_production_taxes": taxes,
            "depreciation": depreciation,
            "operating_surplus": output - inputs - wage_costs - taxes - depreciation,  # (5.24)
            "employment": economy.EMPLOYMENT[s] * labour,
        }

    def by_sector(self, name):
        return {s: self.sectors[s][name] for s in SECTORS}

    def earnings(self, g):
        return {
            "wages": owned(economy.WAGE_SHARES, g, self.by_sector("wages")),
            "operating_surplus": owned(economy.SURPLUS_SHARES, g, self.by_sector("operating_surplus")),
        }

    def taxable_income(self, g):
        """(5.22)."""
        return sum(self.earnings(g).values()) + transfers(self.assumed, g, TAXABLE)

    def income_taxes(self, g):
        income = self.taxable_income(g)
        if g == "wage_earners":
            taxpayers = sum(self.by_sector("employment").values()) / sum(economy.EMPLOYMENT.values())
        else:
            taxpayers = self.assumed.real("population")
        anchor, taxes = TAXABLE_INCOME[g] * self.assumed.price_level, {}
        for tax in micro.TAXES:
            average, marginal = self.rates[tax, g]
            taxes[tax] = (average * anchor + marginal * (income / taxpayers - anchor)) * taxpayers  # (6.1)
        return taxes

    def consumption_weights(self):
        """(5.10) for each group, as changes from the base year. The groups share the total in these proportions.

        The book has no consumption by group, and docs/fiscal.md leaves the groups' constants open. This follows the
        product: each group starts at rest, so `previous_consumption` and `consumption_constant` move only the total.
        """
        price = consumer_price(item_prices(self.unit))
        return {
            g: self.base_consumption[g]
            + LAG * (self.lagged_weights[g] - self.base_consumption[g])
            + PROPENSITY[g] * (self.motivating[g] / price - self.base_motivating[g])
            for g in GROUPS
        }

    def household_income(self, g):
        """(5.20), with the given flows and taxes of docs/fiscal.md."""
        assumed, taxes = self.assumed, sum(self.income_taxes(g).values())
        return {
            **self.earnings(g),
            **given_flows(assumed, g),
            "transfers": transfers(assumed, g),
            "direct_taxes": taxes + sum(indirect.given_taxes(assumed, g).values()),
            "disposable_income": disposable_income(assumed, g, self.taxable_income(g), taxes),
        }


def project(years, residual, classes, leaders):
    """Solve the years in turn, from the base year on."""
    solved = []
    for count in range(1, len(years) + 1):
        solved.append(Year(years[:count], solved[-1] if solved else None, residual, classes, leaders))
    return solved
