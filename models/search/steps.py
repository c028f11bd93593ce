"""The search, step by step."""

import itertools
from collections import Counter

from landbridge.models.network import Ints, Network, Tour
from landbridge.models.routes import routes_model
from landbridge.models.search import exact, scarcity
from landbridge.models.search.control import Control, in_parallel
from landbridge.models.search.dive import dive
from landbridge.models.search.greedy import first_plan, single_trips
from landbridge.models.search.huge import is_huge
from landbridge.models.search.master import Problem
from landbridge.models.search.polish import Polisher
from landbridge.models.search.prices import relax, rough_prices, safe_prices, whole_room
from landbridge.models.search.pricing import Prices
from landbridge.models.search.program import to_matrix
from landbridge.models.search.trains import Choice, choose_trains, with_choice


def search(network: Network, control: Control) -> None:
    """Improve the plan and the bound in `control` until they are close enough, or it says stop."""
    if not len(network.size):
        control.prove(control.best.objective)
        return
    control.begin("Making a first plan")
    control.offer(first_plan(network))
    control.begin("Building the model")
    state = _State(Problem(network, *to_matrix(routes_model(network)), Counter()), control)
    control.begin("Pricing routes")
    state.price_roads()
    control.begin("Choosing trains")
    state.choose_trains(pack=False, max_nodes=1000)

    # Each turn works twice as hard as the one before, up to a point.
    for turn in itertools.count():
        effort = 2 ** min(turn, 5)
        control.begin("Loading trains and routing tractors")
        state.plan_and_bound(turn, effort)
        if not (control.good_enough or network.thinned):
            control.begin("Trying for a proof")
            state.try_proof(turn)
        control.begin("Improving the plan")
        for _ in range(3 * effort):
            if control.good_enough:
                return
            state.polisher.step()


class _State:
    """What one step learns for the next."""

    choice: Choice
    polisher: Polisher

    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem, self.control = problem, control
        self.room = whole_room(problem)
        self.singles = single_trips(problem.network)
        self.pool: list[Tour] = list(control.best.tours)
        self.prices: list[Prices] = []
        self.scarce = False
        self.priced_trains: set[bytes] = set()
        self.strongest: tuple[float, Prices] | None = None  # a bound, and the prices behind it

    def tours(self) -> list[Tour]:
        return [*self.pool, *self.singles]

    def price(self, problem: Problem) -> float:
        """Solve the LP of `problem` for new prices, and return its value."""
        master = relax(problem, self.control, self.tours(), self.room)
        self.pool = master.tours
        self.prices.append(safe_prices(master))
        return master.lp.value

    def price_roads(self) -> None:
        network = self.problem.network
        if is_huge(network):
            self.prices.append(rough_prices(self.problem))
        else:
            self.price(self.problem)
        # A count proven on thinned slots would not hold for the day itself.
        self.scarce = scarcity.is_scarce(network, self.prices[0]) and not network.thinned
        to_polish = self.problem
        if self.scarce:
            self.problem = scarcity.with_fewest_left(self.problem, self.control, self.pool, self.room)
            self.price(self.problem)
            self.prices.reverse()
            to_polish = scarcity.with_margin(self.problem, 0.001)
        self.polisher = Polisher(to_polish, self.control, self.scarce, self.tours)

    def choose_trains(self, pack: bool, max_nodes: int) -> None:
        control = self.control
        self.choice = choose_trains(
            self.problem,
            control,
            self.prices if self.scarce else self.prices[-1:],
            together=self.scarce,
            pack=pack,
            tolerance=max(control.target_gap, 1e-4) * control.best.collection_cost / 5,
            max_nodes=max_nodes,
        )
        control.prove(self.choice.bound)
        if not self.scarce and (self.strongest is None or self.choice.bound > self.strongest[0]):
            self.strongest = (self.choice.bound, self.prices[-1])

    def plan_and_bound(self, turn: int, effort: int) -> None:
        """Price the chosen trains; then make a plan with them on one core, and bound on the other."""
        runs, closed = self.choice.runs, self.choice.closed
        new = runs.tobytes() not in self.priced_trains
        self.priced_trains.add(runs.tobytes())
        fixed = with_choice(self.problem, self.control, runs, self.prices[-1]) if new else None
        hopeful = fixed is not None and self.price(fixed) < self.control.best.objective

        def bound() -> None:
            if new or not closed or turn == 0:
                self.choose_trains(pack=not self.scarce, max_nodes=1000 * effort)

        def plan() -> None:
            if self.scarce:
                problem = scarcity.with_margin(self.problem, (0.01, 0.0001, 0.1)[turn % 3])
                chosen = scarcity.trains_with_roads(problem, self.control, self.tours(), 300 * effort)
                self.dive(problem.with_trains(runs if chosen is None else chosen))
            elif hopeful:
                self.dive(fixed)

        in_parallel(lambda job: job(), [bound, plan])

    def dive(self, fixed: Problem) -> None:
        self.control.offer(dive(fixed, self.control, self.tours(), scarce=self.scarce))

    def try_proof(self, turn: int) -> None:
        if self.strongest is None:
            # Cuts from several prices bound the day, but only one set of prices can rank tours.
            alone = choose_trains(
                self.problem, self.control, self.prices[:1], together=True, pack=False,
                tolerance=1.0, max_nodes=300,
            )
            self.strongest = (alone.bound, self.prices[0])
        bound, prices = self.strongest
        max_tours, max_nodes = 3000 * 2 ** min(turn, 4), 500 * 4 ** min(turn, 8)
        exact.prove(self.problem, self.control, prices, bound, max_tours, max_nodes)
