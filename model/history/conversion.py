"""Assumptions and rules, converted to a new base year's prices and codes."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from modis.model.basics.arrays import Array, Codes, Mask, ratio
from modis.model.basics.codes import Groups, Vocabulary
from modis.model.basics.errors import InputError
from modis.model.behaviour.parameters import SHIPPED, WRITTEN, Parameter
from modis.model.history.concordance import Concordance
from modis.model.history.revaluation import Revaluation
from modis.model.scenarios.resolver import CHANGES, FROM_PARENT, REFERENCE, Paths, Row
from modis.model.scenarios.variables import Variable
from modis.model.solving.results import FREE_OF_BASE, list_results
from modis.model.solving.solver import Solver
from modis.model.taxes.product_taxes import QUANTITY_KINDS
from modis.model.taxes.tax_definitions import Archive, RateRule
from modis.model.taxes.tax_schedules import Rule


class Converter:
    """`old` is the old base year's solver. `remarks` collects what the user should look at."""

    def __init__(self, change: Revaluation, commodities: Concordance, sectors: Concordance, old: Solver) -> None:
        self._change, self._variables, self._groups = change, old.variables, old.groups
        self._equations = old.behaviour.equations
        self.by_kind = {"commodity": commodities, "sector": sectors, "purchaser": sectors, "emitter": sectors}
        if change.old.consumption.items == commodities.old.codes:
            self.by_kind["consumption item"] = commodities
        self.remarks: list[str] = []

    def renamed(self, kind: str, name: str, statement: Hashable, place: str) -> Codes:
        """What a code has become. Groups, `*` and the keys of other kinds stay."""
        concordance = self.by_kind.get(kind)
        if concordance is None or concordance.old.get(name) is None:
            return (name,)
        if not concordance.successors(name):
            self.remarks.append(f"{place}: {name} is left out, as the concordance says")
        return concordance.successors(name) if statement is None else concordance.rename(name, statement, place)

    def kinds_of_keys(self, variable: str) -> list[str]:
        return [key.vocabulary.kind for key in self._variables[variable].keys] if variable in self._variables else []

    def depends_on_base_year(self, name: str) -> bool:
        """Whether a variable or a result is an index, or in base-year prices."""
        if name in self._variables:
            return self._variables[name].unit in ("index", "volume")
        return name in list_results(self._change.old) and name not in FREE_OF_BASE

    def kind_of_block(self, block: str) -> str:
        """Of the codes that it has an equation for."""
        return self._equations[block].kind if block in self._equations else ""

    def amounts(self, kind: str, by_code: Mapping[str, float], place: str) -> dict[str, float]:
        """They add up in a merger, of which every part must be named, and are divided in a split."""
        concordance, converted = self.by_kind[kind], dict[str, float]()
        for code, amount in by_code.items():
            self.renamed(kind, code, place, place)
            parts = concordance.successors(code)
            sizes = concordance.new_size[[concordance.new.find(part) for part in parts]]
            for part, share in zip(parts, ratio(sizes, sizes.sum()).tolist(), strict=True):
                converted[part] = converted.get(part, 0.0) + amount * share
        return converted

    def parameter_items(self, row: Parameter) -> Codes:
        """An estimate is of one code's past, so it is left out where that code is merged or gone."""
        kind = self.kind_of_block(row.equation)
        concordance = self.by_kind.get(kind)
        if row.origin == SHIPPED or concordance is None or (old := concordance.old.get(row.item)) is None:
            return (row.item,)
        if row.origin == WRITTEN:
            return self.renamed(kind, row.item, (row.equation, row.variable, row.first_year, row.long_run), row.place)
        successors = concordance.links[:, old]
        if not successors.any() or (concordance.links[successors].sum(axis=1) > 1).any():
            self.remarks.append(f"rules/: the estimates for {row.item} are left out, since it is merged or gone")
            return ()
        return concordance.successors(row.item)

    def row(self, row: Row, scenario: str, paths: Paths, new: Mapping[str, Variable], new_groups: Groups) -> list[Row]:
        """Growth and per cent stay with their calendar years. Levels and additions move to the new prices."""
        year = self._change.new.year
        figures = tuple((when, figure) for when, figure in row.figures if when > year)
        if row.variable not in self._variables:
            return self._goal(replace(row, figures=figures)) if figures else []
        if row.variable == "carbon_price" and row.change in CHANGES and figures and self._carbon_price_paid.any():
            parts = self._beyond_what_is_paid(row, paths)
            return [each for part in parts for each in self._converted(part, scenario, paths, new, new_groups)]
        return self._converted(row, scenario, paths, new, new_groups)

    @property
    def _carbon_price_paid(self) -> Array:
        """(emitters,): by the reference, in the new base year."""
        paid: Array = self._change.reference["carbon_price"][self._change.years]
        return paid

    def _beyond_what_is_paid(self, row: Row, paths: Paths) -> list[Row]:
        """The reference's carbon price has become one of today's taxes. Rows of level give what comes on top of it."""
        variable, start, year = self._variables[row.variable], self._change.years, self._change.new.year
        chosen, level = variable.select(row.item, self._groups), paths["price_level"]
        on_top = (paths[row.variable] - np.outer(level / level[start], self._carbon_price_paid))[start + 1 :, chosen]
        self.remarks.append(
            f"{row.place}: the accounts of {year} are taken to hold the reference's carbon price of that year, so the "
            "row now gives only what comes on top of it" + ", and never less than zero" * bool((on_top < -1e-6).any())
        )
        own = [tuple(enumerate(path.tolist(), year + 1)) for path in np.maximum(on_top, 0).round(6).T]
        usual = max(own, key=own.count, default=())
        others = [pair for pair in zip(variable.item_names(chosen), own, strict=True) if pair[1] != usual]
        return [replace(row, item=item, change="level", figures=path) for item, path in [(row.item, usual), *others]]

    def _converted(
        self, row: Row, scenario: str, paths: Paths, new: Mapping[str, Variable], new_groups: Groups
    ) -> list[Row]:
        variable, year = self._variables[row.variable], self._change.new.year
        figures = tuple((when, figure) for when, figure in row.figures if when > year)
        lasts = row.change == "level" or (row.change == "growth" and scenario != REFERENCE)
        is_policy = scenario != REFERENCE or variable.unit.startswith(("per cent", "money per")) or variable.overrides
        if lasts and is_policy and len(figures) < len(row.figures) and year + 1 not in dict(figures):
            self.remarks.append(
                f"{row.place}: what {row.variable},{row.item} set up to {year} no longer carries on, since that is "
                "the base year now; if it still holds, write it again or in rules/"
            )
        if not figures:
            return []
        if row.variable == "new_technology":
            self.remarks.append(
                f"{row.place}: the accounts of {year} may hold a part of {row.item} already; restate its share, and "
                "its inputs under activities.new in modis.toml"
            )
        is_absolute, converted = row.change in ("level", "add"), []
        is_sum = is_absolute and variable.is_amount
        for names, factor in self._revalued(variable, row, paths) if is_absolute else [(self._names(row), 1.0)]:
            options = []
            for position, (key, name) in enumerate(zip(variable.keys, names, strict=False)):
                others = names[:position] + names[position + 1 :]
                statement: Hashable = (scenario, row.variable, row.change, figures, others)
                if is_sum:  # additions add up in a merger, but one part's level says nothing of the whole
                    statement = None if row.change == "add" else row.place
                options.append(self.renamed(key.vocabulary.kind, name, statement, row.place))
            items = [":".join(codes) or row.item for codes in product(*options)]
            shares = np.ones(len(items))
            if is_sum and len(items) > 1:
                after = new[row.variable]
                sizes = np.array([abs(after.base[after.select(item, new_groups)].sum()) for item in items])
                shares = ratio(sizes, sizes.sum(), 1 / len(items))
            converted += [
                replace(row, item=item, figures=tuple((when, x * factor * share) for when, x in figures))
                for item, share in zip(items, shares.tolist(), strict=True)
            ]
        return converted

    def _goal(self, row: Row) -> list[Row]:
        """Rates of growth, shares of GDP and current prices mean the same in any base year."""
        if row.variable in FREE_OF_BASE or row.change == FROM_PARENT:
            return [row]
        raise InputError(
            f"a {row.change} for {row.variable} is in the old base year's prices or codes; state it as a rate of "
            "growth, or remove it and write it anew after the rebasing"
        )

    def _names(self, row: Row) -> Codes:
        return tuple(name.strip() for name in row.item.split(":"))

    def _revalued(self, variable: Variable, row: Row, paths: Paths) -> list[tuple[Codes, float]]:
        """A sum has one mean factor. An index or a rate gets a row for each item, if their factors differ."""
        chosen = variable.applying(variable.select(row.item, self._groups), paths[variable.name])
        factors, names = self._change.factor(variable), self._names(row)
        if not chosen.any() or np.ptp(factors[chosen]) <= 1e-12:
            return [(names, float(factors[chosen][0]) if chosen.any() else 1.0)]
        if variable.is_amount:
            weights = np.abs(variable.base[chosen])
            return [(names, float(ratio(weights @ factors[chosen], weights.sum(), factors[chosen].mean())))]
        names += ("*",) * (len(variable.keys) - len(names))
        differs = [_varies(factors, chosen, key.axis) for key in variable.keys]
        by_item = {
            tuple(
                code if own else name for code, name, own in zip(item.split(":"), names, differs, strict=True)
            ): factor
            for item, factor in zip(variable.item_names(chosen), factors[chosen].tolist(), strict=True)
        }
        return list(by_item.items())

    def rate(self, rule: RateRule, archive: Archive) -> list[RateRule]:
        """A quantity tax is in per cent of base-year prices, so its rate changes with them."""
        parts = [(rule.commodity, rule.rate)]
        if rule.rate and rule.tax in archive.named(*QUANTITY_KINDS):
            commodities: Vocabulary = self.by_kind["commodity"].old
            chosen = np.flatnonzero(commodities.select(rule.commodity, self._groups))
            rate = rule.rate * self._change.indexed(archive.indexation(rule.tax), rule.year)
            parts = [(commodities.codes[i], rate / float(self._change.basic_prices[i])) for i in chosen]
        return [
            replace(rule, commodity=commodity, purchaser=purchaser, rate=rate)
            for code, rate in parts
            for commodity, purchaser in product(
                self.renamed(
                    "commodity", code, (rule.year, rule.tax, rule.purchaser, rule.rate, rule.refund), rule.place
                ),
                self.renamed(
                    "purchaser", rule.purchaser, (rule.year, rule.tax, code, rule.rate, rule.refund), rule.place
                ),
            )
        ]

    def schedules(self, rules: tuple[Rule, ...], archive: Archive) -> Iterator[tuple[Rule, Rule]]:
        """Each line that is in force in the new base year without being written for it, and that line indexed."""
        year, latest = self._change.new.year, dict[tuple[str, str, str], int]()
        for rule in sorted((rule for rule in rules if rule.year <= year), key=lambda rule: rule.year):
            latest |= dict.fromkeys(product([rule.tax], rule.groups, rule.classes), rule.year)
        for rule in (rule for rule in rules if rule.year < year):
            factor = self._change.indexed(archive.indexation(rule.tax), rule.year)
            amounts = replace(rule, year=year, amount=rule.amount * factor, up_to=rule.up_to and rule.up_to * factor)
            due = [pair for pair in product(rule.groups, rule.classes) if latest[rule.tax, *pair] == rule.year]
            if len(due) == len(rule.groups) * len(rule.classes):
                yield rule, amounts
            else:
                yield from ((rule, replace(amounts, groups=(group,), classes=(each,))) for group, each in due)


def _varies(factors: Array, chosen: Mask, axis: int) -> bool:
    spread = np.where(chosen, factors, -np.inf).max(axis=axis) - np.where(chosen, factors, np.inf).min(axis=axis)
    return bool((spread > 1e-12).any()) or factors.ndim == 1
