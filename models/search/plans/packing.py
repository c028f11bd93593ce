"""Plans for a fleet that is too small, where each container more that moves outweighs all costs."""

from dataclasses import dataclass

from landbridge.models.network import Ints, Tour
from landbridge.models.search.bounds.scarcity import Attempt, Headcount
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.plans.dive import dive

NODES = 300  # for an outline, at the least effort


@dataclass(frozen=True)
class Packer:
    """One turn's tries to beat the `best` plan. They may run side by side."""

    headcount: Headcount
    control: Control
    best: Draft
    tours: list[Tour]
    effort: int
    thorough: bool  # if an outline's whole orders will not pack, try its trains with any others

    def attempt(self, worth: float, pack: bool, runs: Ints | None) -> Attempt:
        """A plan within the outline that `Headcount.outline` makes of these."""
        headcount, control = self.headcount, self.control
        outline = headcount.outline(worth, self.tours, NODES * self.effort, pack, runs)
        outlined = outline.imposed_on(headcount.with_margin(worth))
        best = self._better(self.best, dive(outlined, control, outline.tours, scarce=True))
        # A dive often leaves a container more than it must, and then only a MILP will do.
        if best.objective > control.earlier_bound + control.money(5):
            most = max(headcount.fewest, headcount.waiting(best) - 1)
            draft = headcount.attempt(most, outline, self.effort).draft
            if draft is None and self.thorough and pack:
                draft = headcount.attempt(most, outline._replace(rides=None), self.effort).draft
            best = self._better(best, draft)
        return Attempt(best, impossible=False)

    def _better(self, best: Draft, draft: Draft | None) -> Draft:
        if draft is None or draft.objective >= best.objective:
            return best
        self.control.glimpse(draft)
        return draft
