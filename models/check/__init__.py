"""The independent checker. It shares the `Day` with the solvers, and none of their arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from landbridge.models.check.costs import Bill, bill
from landbridge.models.check.holding import broken_promises, with_held_named
from landbridge.models.check.rules import Violation, broken_rules, unknown_references
from landbridge.models.day import Day
from landbridge.models.identity import with_containers_named
from landbridge.models.plan import Plan, Solution, money_tolerance

__all__ = ["InvalidPlan", "Verdict", "Violation", "check", "confirm"]


@dataclass(frozen=True)
class Verdict:
    """Every rule that a plan breaks, and what it costs.

    Legs and loads that name something unknown or use a closed way have no cost, and are left out.
    """

    violations: tuple[Violation, ...]
    bill: Bill = field(repr=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def terms(self) -> Mapping[str, float]:
        return self.bill.terms

    @property
    def total_cost(self) -> float:
        return sum(self.terms.values())

    @property
    def collection_cost(self) -> float:
        return sum(cost for term, cost in self.terms.items() if term != "train_cost")

    @property
    def penalty(self) -> float:
        return sum(self.bill.penalties.values(), 0.0)

    @property
    def overflow_cost(self) -> float:
        return self.bill.overflow_cost

    @property
    def onward_cost(self) -> float:
        return self.bill.onward_cost

    @property
    def objective(self) -> float:
        return self.total_cost + self.penalty + self.overflow_cost + self.onward_cost


class InvalidPlan(Exception):
    """A plan, or a solver's claim about it, did not pass the checker."""


def check(day: Day, plan: Plan) -> Verdict:
    """Work out a plan's times and costs from the day alone, and judge it."""
    unknown, known = unknown_references(day, plan)
    unknown = [with_held_named(day, violation) for violation in unknown]
    known = with_containers_named(day, known)
    broken = (*broken_rules(day, known), *broken_promises(day, known))
    return Verdict((*unknown, *broken), bill(day, known))


def confirm(day: Day, solution: Solution) -> Verdict:
    """The verdict on a solution, unless its plan is invalid or its figures are wrong."""
    verdict = check(day, solution.plan)
    faults = [violation.message for violation in verdict.violations]
    tolerance = 2 * money_tolerance(verdict.objective)
    if abs(solution.objective - verdict.objective) > tolerance:
        faults.append(f"The objective is {verdict.objective:,.2f}, not {solution.objective:,.2f}.")
    if solution.lower_bound is not None and solution.lower_bound > verdict.objective + tolerance:
        faults.append(f"The lower bound {solution.lower_bound:,.2f} is above the plan's objective.")
    if faults:
        raise InvalidPlan("The checker refused the plan. " + " ".join(faults[:10]))
    return verdict
