"""The solver's tuning parameters, by the part that they tune. docs/solver.md has the method.

They change how quickly good plans and bounds are found, and never make one invalid. They are named
tuples so that compiled code can read them. Numerical tolerances stay beside their comparisons.

Three units recur. A *gap share* is a share of the money that `solver.gap` allows. *Work* is counted
in steps of very roughly a microsecond. *Effort* starts at 1, and doubles every second iteration.
"""

from typing import NamedTuple


class StrategyParams(NamedTuple):
    """Which method a day gets, and the sizes above which the model is simplified."""

    # Pricing goes by lane from so many lanes on, where tours are long and where they are short.
    min_lanes: int = 40
    min_lanes_short_tours: int = 120
    max_lanes: int = 3000  # above it, their pairs are too many to list
    max_fleets: int = 40  # by lane, each fleet is labelled by itself
    long_tour_jobs: float = 4.3  # mean jobs of a tour that counts as long
    shared_station_jobs: int = 6  # mean jobs of a station that counts as shared

    max_slots: int = 12_000  # each is a row. Above it, a lane keeps only `thinned_slots`
    thinned_slots: int = 4
    max_options: int = 40_000  # in one LP. Above it, the day is huge and is decomposed
    max_linked_options: int = 60_000  # above it, `order_needs_train` costs more than it gives
    max_listed_tours: int = 25_000  # of a fleet, in a model that has every tour

    max_effort: int = 32
    gap_range: tuple[float, float] = (1e-4, 0.01)  # `solver.gap` is clipped to it for gap shares


class SmallDayParams(NamedTuple):
    """The largest day whose tours are all listed, in Python, for one MILP."""

    lanes: int = 24
    options: int = 300
    tours: int = 1000
    extensions: int = 100_000  # of a tour by a job; an even share goes to each first job
    break_patterns: int = 4  # that one extension counts as, on a day with breaks
    nodes: int = 200  # after which the search takes over
    least_seconds: float = 5  # with a shorter time limit the search has a plan sooner


class PricingParams(NamedTuple):
    """The pricing subproblem."""

    # By station: completion bounds on a grid, then depth-first enumeration.
    max_completion_labels: int = 40_000
    refine_below: int = 10  # the grid is refined when the labels are this many times fewer
    steps: int = 30  # from each first job
    thorough_steps: int = 1_000_000  # more for a bound, divided by the square of the lanes
    steps_per_listed_tour: int = 20
    tours_per_tractor: int = 3  # in a round, for a tractor that is a fleet by itself
    # Cells of time and of driving, finest first. With long tours a fine grid has too many labels.
    grids: tuple[tuple[int, int], ...] = ((4096, 512), (2048, 64), (1024, 8), (512, 1))

    # By lane: labelling on ng-routes.
    max_labels: int = 1_000_000
    ng_size: int = 10  # of a lane's ng-neighbourhood
    min_ng_size: int = 4  # also that of a day with `many_lanes`
    ng_size_step: int = 3
    many_lanes: int = 800
    exact_steps: int = 150_000_000  # and so many for each link, before dominance is relaxed
    exact_steps_per_link: int = 100
    max_exact_steps: int = 1_000_000_000  # nothing can interrupt one labelling
    relaxations: int = 6  # of dominance, in one call
    relax_factor: float = 2.5  # on the dominance tolerance
    tighten_factor: int = 4  # on the steps, and under the tolerance
    granular_links: int = 30  # from and to each lane, in heuristic pricing
    waiting_weight: float = 0.2  # of an hour's waiting in a link's rank, beside an hour's driving
    noise_hours: float = 0.5  # breaks the ties among links at a hub


class LabelBuckets(NamedTuple):
    """How finely the labelling indexes its labels."""

    ticks: int = 4096  # of the shift: labels are settled in this order
    spans: int = 48  # of the shift, in each of which a lane's cheapest label is kept at hand
    driving: int = 256  # of the driving limit, likewise


class ColumnGenerationParams(NamedTuple):
    """The restricted master LP under the simplex method, and the duals that it gives."""

    stall_rounds: int = 6  # tailing off: it stops when so many together gain too little
    min_new_columns: int = 20  # for each fleet in a round, and one more for so many slots:
    slots_per_new_column: int = 2
    min_kept_columns: int = 500  # when the LP is pruned, and so many more for each slot:
    kept_columns_per_slot: int = 4
    prune_above: float = 1.5  # times what it keeps
    simplex_iterations: tuple[int, ...] = (20_000, 80_000, 320_000, 2**31 - 1)  # between checks

    rounds: int = 300  # for the duals of a bound
    gap_share: float = 0.05  # the gain below which those rounds stall
    perturbation: float = 1e-4  # of each slot's demand, so that unused slots get a useful dual
    free_repeats: int = 32  # of a lane in a tour: pricing is far easier, the LP hardly weaker
    proof_steps_factor: int = 5  # on the pricing steps, to prove that duals are feasible
    first_shift: int = 16  # infeasible duals are first lowered by the worst reduced cost over this
    # A huge day's first LP ends at a round that gains under this share of the collection cost.
    huge_first_gain: float = 0.003
    huge_gain_divisor: int = 10  # for each later LP
    repair_rounds: int = 20  # then lower the duals of tours with a negative reduced cost,
    repair_tours: int = 5000  # so many at a time


class DualAscentParams(NamedTuple):
    """The entropy-regularised master LP. Amounts are in units of the temperature unless stated."""

    # Temperatures, as shares of a typical empty leg.
    start_temperature: float = 0.1
    rounding_temperature: float = 0.03
    perturbation: float = 1e-3  # of each slot's demand, in containers

    rounds: int = 150
    full_graph_every: int = 8  # rounds; the others price on the granular graph
    sweeps: int = 20  # over the rows, in a round
    over_relaxation: float = 1.2
    max_step: float = 0.6  # of a dual, in a round
    steady_rounds: int = 10  # at that step in one direction, after which it grows each round,
    step_growth: float = 1.3
    max_growths: int = 10
    converged_step: float = 0.1  # a mean step that counts as none,
    converged_gain: float = 0.5  # and a new tour's gain that does
    # It goes on while over `unserved_share` of the demand is in rows that get under `served_share`.
    served_share: float = 0.5
    unserved_share: float = 0.003
    # By reduced cost: a tour is added below the first, has no value in a round above the second,
    # and is dropped above the third.
    add_below: float = 3.0
    inactive_above: float = 14.0
    drop_above: float = 30.0

    dominance_tolerance: float = 0.2  # of exact pricing
    rounds_between_proofs: int = 8
    repairs: int = 3  # of infeasible duals, once the work is spent
    repair_margin: float = 0.2
    negligible: float = 0.3  # one error of the bound, as a share of another
    gap_share: float = 0.1  # a smoothing error below it is small enough,
    untried_share: float = 0.05  # or below this share of the gap, while other trains are untried

    work: int = 1_000_000  # in an iteration, for each unit of effort
    nodes: int = 200  # of the train subproblem, likewise
    max_cuts: int = 6  # dual vectors in that subproblem


class BoundParams(NamedTuple):
    """The Lagrangian bound, and the proof of optimality."""

    gap_share: float = 0.2  # to which the train subproblem is solved
    nodes: int = 1000  # of its branch and bound, for each unit of effort
    first_nodes: int = 100  # at the assignment relaxation's duals
    huge_quick_effort: float = 0.05
    replan_effort: int = 5  # at least: a re-plan starts nearly right, so the bound falls short
    max_joint_terminals: int = 4  # solved together, their trees multiply
    max_cut_coefficient: float = 1e3
    tie_divisor: int = 200  # a child within the tolerance over this ties with its parent
    plunge_divisor: int = 4  # a plunge ends this part of the way up to the incumbent
    pseudo_cost_range: tuple[float, float] = (0.01, 300)  # of one rise, times the tolerance
    lot_sizes: tuple[int, ...] = (6, 3, 1)  # orders larger than each are branched on in turn

    # Where weights bind: a selection of trains that HiGHS packs counts as so many nodes,
    nodes_per_packing: int = 300
    packing_nodes: int = 10  # and gets so many of its own for each selection that may be packed

    # Sinkhorn's algorithm for the assignment relaxation, at shares of the mean link cost.
    sinkhorn_temperatures: tuple[float, float, int] = (0.1, 0.001, 9)  # first, last, how many
    sinkhorn_iterations: int = 25
    sinkhorn_perturbation: float = 1e-3  # of each lane's demand

    # Loading a huge day's trains.
    shortlist: int = 6  # options of each order, and as many more in each further attempt
    packing_attempts: int = 4
    packing_gap_share: float = 0.1
    slots_per_order: int = 4  # in the LP of the roads
    keep_slot_discount: float = 0.1  # for that LP's choice, as a share of a loaded leg

    # Route enumeration.
    enumerated_tours: int = 3000  # for each unit of effort
    enumeration_nodes: int = 500  # times the fourth power of the effort
    enumeration_gap_share: float = 0.9


class UnservedParams(NamedTuple):
    """Days with too few tractors, on which the number of unserved containers is settled first."""

    binding_dual: int = 10  # a fleet binds when its dual is this many times the dearest trip
    # A fleet that binds only with some trains counts too, while this share of the collection cost
    # is left as a gap, and the day has at most so many options.
    late_switch_gap: float = 0.1
    late_switch_max_options: int = 10_000

    # The bounds.
    nodes: int = 200  # for the count
    tolerance: float = 0.05  # containers
    rounds: int = 200  # of column generation
    proof_steps_factors: tuple[int, ...] = (5, 100)  # on the pricing steps, until they are enough
    listed_tours: int = 100_000  # of a fleet, for a proof
    milp_tours: int = 6000  # that differ. With more, HiGHS's first node can take a minute
    train_nodes: int = 200  # in an iteration
    whole_order_max_options: int = 2500  # of a day on which whole orders are branched on too

    # The plans. A container of slack under the cut is worth these shares of the penalty, by try.
    slack_rewards: tuple[float, ...] = (0.1, 0.01)
    lns_slack_reward: float = 0.001
    fixing_nodes: int = 60  # to fix trains and whole orders, and as many more in each further try
    fixing_rounds: int = 60
    node_rounds: int = 3
    repacked_tractors: tuple[int, ...] = (30, 45, 60, 30)  # in each MILP of a try
    repacking_tours: int = 1500
    repacking_nodes: int = 100
    milp_gap_share: float = 20  # where penalties differ. With one, any plan of the count will do
    candidate_tries: int = 2  # at trains that would only lower the collection cost
    polish_every: int = 5  # iterations, while the trains are not settled

    # By lane, in containers.
    start_temperature_divisor: int = 20
    end_temperature_divisor: int = 200
    max_smoothing_error: float = 0.01
    start_tours: int = 5000


class HeuristicParams(NamedTuple):
    """The primal heuristics that start from an LP."""

    # Diving.
    dive_gap_share: float = 0.1  # the least that a dive must promise
    backtrack_above: float = 0.1  # a rounding that costs this share of a loaded leg is tried down
    backtrack_growth: int = 4  # on that limit, after each tour that was rounded down
    stall_divisor: int = 10  # column generation stalls below that limit over this
    dive_rounds: int = 40
    step_rounds: int = 2
    whole_order_rounds: int = 3
    dive_nodes: int = 100
    dive_fix_share: float = 0.05  # of the fractional tours, in one step

    # Large neighbourhood search.
    effort_per_cycle: int = 4
    max_cycles_factor: int = 5  # a cycle that gains `lns_gap_share` is not counted, up to this
    lns_gap_share: float = 0.01
    milp_size: tuple[int, int] = (25, 100)  # orders and containers
    milp_rounds: int = 30
    milp_tours: int = 800
    milp_nodes: int = 20
    milp_tolerance_divisor: int = 20  # of what the LP promises
    dive_size: tuple[int, int] = (60, 400)
    annealed_containers: int = 250
    lns_steps_per_job: int = 30
    lns_temperatures: tuple[float, float] = (0.02, 0.2)  # drawn, as a share of a typical empty leg
    lns_cooling: float = 0.02  # the last temperature over the first
    unserved_divisor: int = 3  # at most this part of the released orders are unserved ones
    unserved_seed_chance: float = 0.5
    distance_noise: tuple[float, float] = (0.3, 1)

    # Rounding the regularised LP.
    first_fix_share: float = 0.1  # of the tractors, in one step
    fix_share: float = 0.04
    fix_above: float = 0.85  # a tour with this value is fixed at once
    value_noise: tuple[float, float] = (0.8, 1)
    min_candidates: int = 50
    candidates_per_tractor: int = 3
    rounding_rounds: int = 6  # of pricing, after each step
    smoothing_shares: tuple[float, float] = (0.1, 0.6)  # of the gap: picks the LP to round
    part_containers: int = 150
    parts_per_effort: int = 2
    rounding_steps_per_job: int = 40
    rounding_temperatures: tuple[float, float] = (4, 0.3)  # times the LP's
    steps_between_checks: int = 5000

    # Set partitioning over the tours of good plans.
    recombine_max_lanes: int = 250
    recombine_tours: int = 1000
    recombine_nodes: int = 20
    recombine_gap_share: float = 0.1
    recombine_work_share: float = 0.2


class LocalSearchParams(NamedTuple):
    """Ruin and recreate under simulated annealing, and the worker that runs it."""

    first_fit_passes: int = 3
    mean_removed: int = 10
    max_string: int = 10
    # Chances, in a step.
    blink: float = 0.01  # that an insertion position is skipped
    tail_swap: float = 0.3  # of a 2-opt* move in place of ruin and recreate
    split_string: float = 0.3
    new_seed: float = 0.3  # that the next string is sought near a removed job
    reassign: float = 0.03  # that a removed job's lot chooses its train again
    insert_unserved: float = 0.5
    seed_at_unserved: float = 0.5
    # Sampling the seed's neighbours.
    time_weight: float = 0.4
    max_stride: int = 7
    min_sample: int = 4
    max_sample: int = 200
    sample_divisor: int = 3
    sort_rules: int = 8  # five of them sort the removed jobs, and the others shuffle them

    # The worker. Each run is longer than the last, and starts from the best plan so far.
    first_steps: int = 4000
    growth: float = 1.6
    max_steps_per_job: int = 3000
    start_temperature: float = 0.6  # as a share of a typical empty leg
    end_temperature: float = 0.01
    full_temperature_steps: int = 400  # for each job; a shorter run starts cooler
    first_runs: int = 3  # that pricing by lane waits for
    restart_gap_share: float = 0.5  # it restarts from an incumbent that is better by this
    pause_ratio: int = 7  # to its working time, where the other steps want both cores
    work_between_checks: int = 100_000
    lots_between_checks: int = 1000  # of the first insertion

    # Moving loads to earlier trains at the same cost, once the search has ended.
    tie_tries: int = 1500
    tie_reroutings: int = 12
    tie_steps: int = 1000
    tie_temperatures: tuple[float, float] = (0.1, 0.005)


class LookaheadParams(NamedTuple):
    """Looking ahead. Unlike the others, these decide what is held, and so what the weeks cost.

    Amounts are in *places*: the cost of one place on the terminal's cheapest full train.
    """

    later_place: float = 1.03  # on a train beyond the horizon, which will not be quite full
    discount: float = 0.8  # a day, on a later train's waste: later plans will avoid some of it
    last_day_margin: float = 0.01  # for leaving on it; half as much with a day in hand, and so on
    open_option: float = 1.0  # for not yet having booked a later train
    crowding: float = 2.0  # for each container that trains beyond the horizon may have no room for
    big_m_factor: float = 1.5  # on the cost of a train for one container
    busy_share: float = 0.6  # of the timetable's room
    free_place: float = 0.8  # on a later train, where tractors are short and little is held
    pooled_tonnes: float = 5.0  # containers are pooled within bands of weight this wide
    closing_priority: float = 2.0  # penalties added for each group of orders that can wait longer
    forecast_steps: int = 4
    max_forecast_chance: float = 0.95  # a forecast must never push a known order off a train
    own_share: float = 0.5  # of a direct trip's empty legs and tractor, in a real tour
    urgency: float = (
        1.15  # on a penalty: by default, more than a day of waiting adds, less than two
    )

    nodes: int = 300  # of each MILP
    tolerance: float = 0.002  # of what the terminal's containers cost in places
    packing_tolerance: float = 0.02  # of that
    packing_loss: int = 4  # that whole orders may cost before other trains are tried
    time_share: float = 0.5  # of the solver's time limit, at most
    terminals_per_time_share: int = 3  # one terminal gets at least this part of the time left
    second_pass_time_share: float = 0.25  # a first pass that took longer leaves too little
    hindsight_cut_days: int = 21  # the longest span of a rounding cut in the hindsight bound


class WorkParams(NamedTuple):
    """What each operation counts as work. Counting it in place of time makes a search repeat."""

    lp_call: int = 100
    pivot: int = 10  # and one more for so many nonzeros:
    nonzeros_per_pivot_work: int = 1000
    milp_factor: int = 8  # cuts and heuristics take most of a MILP's time
    add_columns: int = 1000
    column: int = 8
    nonzeros_per_sweep_work: int = 300
    label_steps_per_work: int = 100
    worker_step: int = 10  # and one more for so many jobs:
    jobs_per_step_work: int = 40
    rounding_step: int = 15


STRATEGY = StrategyParams()
SMALL_DAYS = SmallDayParams()
PRICING = PricingParams()
BUCKETS = LabelBuckets()
COLUMNS = ColumnGenerationParams()
ASCENT = DualAscentParams()
BOUND = BoundParams()
UNSERVED = UnservedParams()
HEURISTICS = HeuristicParams()
LOCAL_SEARCH = LocalSearchParams()
LOOKAHEAD = LookaheadParams()
WORK = WorkParams()
