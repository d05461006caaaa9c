"""What a stage is. It asks for its inputs by their types, so its fingerprint covers all that it can read."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from inspect import getdoc
from typing import Any, get_type_hints

from modis.model.accounts.supply_use import Accounts
from modis.model.basics.errors import CaseError, InputError
from modis.model.basics.notes import Check, Notes
from modis.model.basics.precision import refuse_huge_figures
from modis.model.basics.threads import one_thread
from modis.model.production.economy import Economy
from modis.model.scenarios.resolver import Scenario
from modis.model.solving.steps import Provide, Step
from modis.warehouse.columns import Table
from modis.warehouse.rows import Listed, Rows

SCENARIOS: Any = list[Scenario]  # the type by which a stage asks for the batch's scenario sheets
SMALL = 500  # commodities, up to which the linear algebra's threads would mostly wait for each other


@dataclass
class Outcome:
    """A stage's result for a batch of alternatives, or for the base year."""

    parts: Sequence[object] = ()
    tables: Mapping[Table, Callable[[], Rows | Listed]] = field(default_factory=dict)  # made only when asked for
    checks: Sequence[Check] = ()
    notes: Notes = field(default_factory=Notes)
    warnings: Sequence[Sequence[str]] = ()  # for each alternative
    # More rows of a table, for each alternative. Those that share a function share its rows, which are stored once.
    blocks: Mapping[Table, Callable[[], Sequence[Sequence[Callable[[], Rows]]]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Stage:
    name: str
    description: str
    function: Callable[..., Outcome]
    parameters: Mapping[str, Any]
    bundles: tuple[type, ...]  # dataclasses whose fields are parts, asked for as one
    makes: tuple[type, ...]
    checks: tuple[str, ...]
    per_scenario: bool
    on_request: bool  # its "scenario" is the names of those that it studies, joined by a slash
    step: Step | None = None  # of the chain. It is run first, and `function` is given its part
    only_with: str = ""  # an optional table of the accounts, without which a run passes it over

    @property
    def is_optional(self) -> bool:
        return self.on_request or bool(self.only_with)

    @cached_property
    def needs(self) -> list[Any]:
        asked = [part for kind in self.parameters.values() for part in self._parts(kind)]
        if self.step is None:
            return asked
        return [kind for kind in dict.fromkeys([*self.step.needs, *asked]) if kind != self.step.makes]

    def _parts(self, kind: Any) -> list[Any]:
        return [each.type for each in fields(kind)] if kind in self.bundles else [kind]

    def compute(self, provide: Provide, base_year: int, scenarios: Sequence[str | None]) -> Outcome:
        try:
            with one_thread() if self._is_small(provide) else nullcontext():
                outcome = self._solved(self.step, provide) if self.step else self._called(provide)
        except CaseError as error:
            if not self.per_scenario or not error.case:
                raise InputError(*(f"accounts/{base_year}: {fault}" for fault in error.faults)) from None
            alternative, year = error.case
            raise InputError(f"scenario '{scenarios[alternative]}', year {base_year + year}: {error}") from None
        self._refuse_huge_figures(outcome, provide, base_year, scenarios)
        return outcome

    def _refuse_huge_figures(
        self, outcome: Outcome, provide: Provide, base_year: int, scenarios: Sequence[str | None]
    ) -> None:
        failed = [name for check in outcome.checks for name, ok in zip(scenarios, check.passed, strict=False) if not ok]
        if not failed:
            return
        parts = [*map(provide, self.needs), *outcome.parts]
        place = f"scenario '{failed[0]}'" if self.per_scenario else f"accounts/{base_year}"
        accounts = (part.accounts if isinstance(part, Economy) else part for part in parts)
        if gdp := next((each.gdp for each in accounts if isinstance(each, Accounts)), None):
            refuse_huge_figures(place, outcome.checks, gdp, parts)

    def _is_small(self, provide: Provide) -> bool:
        """A stage that reads neither the economy nor its accounts has no large system to solve."""
        if Economy in self.needs:
            return len(provide(Economy).accounts.commodities) <= SMALL
        return Accounts not in self.needs or len(provide(Accounts).commodities) <= SMALL

    def _called(self, provide: Provide) -> Outcome:
        arguments = {
            name: kind(*map(provide, self._parts(kind))) if kind in self.bundles else provide(kind)
            for name, kind in self.parameters.items()
        }
        return self.function(**arguments)

    def _solved(self, step: Step, provide: Provide) -> Outcome:
        parts = {kind: provide(kind) for kind in self.needs}
        parts[step.makes] = step.run(parts.__getitem__)
        outcome = self._called(parts.__getitem__)
        return replace(outcome, parts=[parts[kind] for kind in self.makes], checks=step.checks(parts.__getitem__))


def stage(
    *makes: type,
    checks: tuple[str, ...] = (),
    per_scenario: bool = True,
    bundles: tuple[type, ...] = (),
    on_request: bool = False,
    only_with: str = "",
) -> Callable[[Callable[..., Outcome]], Stage]:
    def define(function: Callable[..., Outcome]) -> Stage:
        needs = {name: kind for name, kind in get_type_hints(function).items() if name != "return"}
        name, description = function.__name__, getdoc(function) or ""
        return Stage(
            name, description, function, needs, bundles, makes, checks, per_scenario, on_request, None, only_with
        )

    return define


def with_step(shown: Stage, step: Step, is_read: bool) -> Stage:
    """The stage that runs a step of the chain, and then shows its part. That is stored if another stage reads it."""
    return replace(shown, step=step, makes=(step.makes,) * is_read, checks=step.identities)
