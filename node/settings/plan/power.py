"""The supplies that outputs share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from node.settings.model import Settings
from node.settings.plan.output import OutputPlan
from node.settings.problems import KeyPath, Problems, quoted, unknown
from outputs.findings import Finding


@dataclass(frozen=True)
class SupplyPlan:
    name: str
    max_current_a: float
    outputs: Sequence[OutputPlan]

    @property
    def idle_ma(self) -> float:
        return sum(output.idle_ma for output in self.outputs)

    @property
    def budget_ma(self) -> float:
        """What is left for light."""
        return 1000 * self.max_current_a - self.idle_ma

    @property
    def warnings(self) -> Iterator[Finding]:
        if not self.outputs:
            message = f"No output names supply {self.name}, so its limit protects nothing."
            yield Finding("no_effect", message, f"Add supply = {quoted(self.name)} to the outputs that it feeds.")

    def share(self, output: OutputPlan) -> float:
        """An output's part of the light when all are white."""
        return output.white_ma / (self._white_ma or 1)

    @cached_property
    def _white_ma(self) -> float:
        return sum(output.white_ma for output in self.outputs)


def own_supply(output: OutputPlan) -> SupplyPlan | None:
    limit_a = output.settings.max_current_a
    return SupplyPlan(output.name, limit_a, [output]) if limit_a else None


def plan_supplies(settings: Settings, outputs: Sequence[OutputPlan], problems: Problems) -> Iterator[SupplyPlan]:
    names = [supply.name.casefold() for supply in settings.supplies if supply]
    for output in outputs:
        if own := own_supply(output):
            _check_idle(own, output.path, problems)
        if (name := output.settings.supply) and name.casefold() not in names and None not in settings.supplies:
            none = (f"There is no supply {quoted(name)}.", "Add a [[supplies]] table with its name and max_current_a.")
            problems.add((*output.path, "supply"), *(unknown(name, names) if names else none))
    for index, supply in enumerate(settings.supplies):
        if not supply:
            continue
        if names.count(supply.name.casefold()) > 1:
            problems.add(("supplies", index, "name"), "Another supply has this name.", "Give each its own.")
        fed = [output for output in outputs if (output.settings.supply or "").casefold() == supply.name.casefold()]
        planned = SupplyPlan(supply.name, supply.max_current_a, fed)
        _check_idle(planned, ("supplies", index), problems)
        yield planned


def _check_idle(supply: SupplyPlan, path: KeyPath, problems: Problems) -> None:
    if supply.budget_ma < 0:
        cause = f"{supply.max_current_a:g} A is under the {supply.idle_ma / 1000:g} A that its pixels draw when dark."
        problems.add((*path, "max_current_a"), cause, "Use a larger supply, or put fewer pixels on it.")
