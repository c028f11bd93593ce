"""The one declaration of each result table: its row, its key and its columns.

The frames, the warehouse's comments and the manual's table follow from these. A column without a
meaning here has the one that all tables share, in sql/comments.toml.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl

_TEXT, _COUNT, _REAL, _FLAG = pl.String(), pl.Int64(), pl.Float64(), pl.Boolean()
_DATE, _TIME = pl.Date(), pl.Datetime("us")

Record = Mapping[str, object]


class ResultColumn(NamedTuple):
    name: str
    dtype: pl.DataType
    meaning: str = ""


class ResultTable:
    def __init__(
        self,
        name: str,
        one_row: str,
        key: tuple[str, ...],
        *columns: tuple[str, pl.DataType] | tuple[str, pl.DataType, str],
    ) -> None:
        """No two rows of one plan agree in all of `key`. With no key, a plan has one row."""
        self.name, self.one_row, self.key = name, one_row, key
        self.columns = [ResultColumn(*column) for column in columns]
        self.schema = pl.Schema({column.name: column.dtype for column in self.columns})

    def from_rows(self, rows: Iterable[Record]) -> pl.DataFrame:
        """Each row names every column, and no other."""
        records = list(rows)
        names = {name for record in records for name in record} or self.schema
        return self.from_columns({name: [record[name] for record in records] for name in names})

    def from_columns(self, columns: Mapping[str, Sequence[object]]) -> pl.DataFrame:
        if odd := columns.keys() ^ self.schema.keys():
            raise ValueError(f"{self.name} is not filled as it is declared: {sorted(odd)}")
        frame = pl.DataFrame({name: columns[name] for name in self.schema}, self.schema)
        if frame.height > (frame.n_unique(self.key) if self.key else 1):
            raise ValueError(f"{self.name} has two rows with the same key {self.key}")
        return frame


# fmt: off
ROUTES = ResultTable(
    "routes", "a tractor's leg", ("tractor_id", "leg"),
    ("tractor_id", _TEXT),
    ("home_hub", _TEXT),
    ("leg", _COUNT, "The leg's place in the route, from 1."),
    ("origin", _TEXT),
    ("destination", _TEXT),
    ("order_id", _TEXT, "The order whose container or empty box is hauled; NULL on an empty leg."),
    ("train_id", _TEXT, "The train that the container is brought to; NULL if none."),
    ("train_date", _DATE),
    ("km", _REAL),
    ("departs_at", _TIME, "Local time at which the tractor leaves, at confidence λ."),
    ("arrives_at", _TIME, "Local time at which it arrives, at confidence λ."),
    ("arrives_earliest", _TIME, "Its arrival if all handling and driving take the least time."),
    ("arrives_likely", _TIME, "Its arrival if all handling and driving take the likely time."),
    ("arrives_latest", _TIME, "Its arrival if all handling and driving take the most time."),
    ("cost", _REAL, "The leg's cost. A route's first leg also carries its fleet's tractor_day."),
    ("fleet_id", _TEXT),
    ("loads_at", _TIME,
     "Local time at which loading or stuffing starts; NULL with none, and in runs of format 1."),
    ("unloads_at", _TIME, "Local time at which unloading or stripping starts; NULL likewise."),
    ("done_at", _TIME, "Local time at which the tractor is free again; NULL in runs of format 1."),
    ("container_no", _TEXT),
    ("container", _COUNT,
     "Its running number, where its order's containers have numbers or differ in weight."),
    ("cargo", _TEXT, "full, empty_box, or NULL for a tractor alone."),
    ("street_turn", _FLAG,
     "Whether it takes an empty box straight to the next customer. Where that is the same station, "
     "the leg with the filled container has this."),
)
BREAKS = ResultTable(
    "breaks", "a driver's break", ("tractor_id", "leg", "starts_at"),
    ("tractor_id", _TEXT),
    ("leg", _COUNT, "The leg that it interrupts, or at whose origin or destination it is taken."),
    ("station", _TEXT, "Where it is taken; NULL on the road."),
    ("starts_at", _TIME, "Local time at which it starts, at confidence λ."),
    ("ends_at", _TIME, "Local time at which it ends."),
)
TRAIN_LOADS = ResultTable(
    "train_loads", "an order's containers on a train", ("train_id", "train_date", "order_id"),
    ("train_id", _TEXT),
    ("train_date", _DATE),
    ("order_id", _TEXT),
    ("containers", _COUNT),
    ("access", _TEXT, "How they reach the hub: road or rail; hub or terminal if they start there."),
    ("cost", _REAL,
     "Their feeder, transfer and waiting costs. Road legs and the train are costed elsewhere."),
    ("terminal", _TEXT, "The stop where they get off."),
    ("arrives_at", _TIME, "Local time at which the train is there; NULL in formats 1 and 2."),
    ("tonnes", _REAL, "Their weight; NULL in runs of formats 1 and 2."),
    ("numbers", pl.List(_COUNT), "Their running numbers, as in routes.container; else NULL."),
    ("rail_km", _REAL, "How far each goes by feeder and by this train; NULL in formats 1 and 2."),
)
TRAINS = ResultTable(
    "trains", "a departure in a plan's horizon, run or not", ("train_id", "train_date"),
    ("train_id", _TEXT),
    ("train_date", _DATE),
    ("hub", _TEXT),
    ("terminal", _TEXT, "Its last stop."),
    ("departs_at", _TIME, "Local time of departure."),
    ("closes_at", _TIME, "Local time of its cut-off."),
    ("runs", _FLAG, "Whether it is committed, or this plan or an earlier day's has loaded it."),
    ("capacity", _COUNT, "Containers that it may carry at confidence μ."),
    ("containers", _COUNT, "Containers that this plan puts on it."),
    ("booked_earlier", _COUNT, "Containers that earlier days' plans put on it."),
    ("credibility", _REAL, "Credibility that all those containers fit."),
    ("cost", _REAL,
     "Its price, on the day that first loads it or, if it is committed, on its own date; and the "
     "price_per_container of this plan's load."),
    ("committed", _FLAG, "Whether it runs and is paid, whatever is loaded."),
    ("tonnes", _REAL, "The weight aboard, earlier days' included; NULL in formats 1 and 2."),
    ("max_tonnes", _REAL, "The most that it may carry; NULL is no limit."),
    ("expected_overflow", _REAL,
     "Containers aboard that are expected not to fit; NULL in runs of formats 1 and 2."),
)
UNPLANNED = ResultTable(
    "unplanned", "an order with containers left", ("order_id",),
    ("order_id", _TEXT),
    ("containers", _COUNT, "Containers left."),
    ("reason", _TEXT, "A stable code for why."),
    ("detail", _TEXT, "A sentence with the figures and what would help."),
    ("penalty", _REAL),
    ("message", _TEXT),
)
HELD = ResultTable(
    "held", "an order with containers kept for a later train", ("order_id",),
    ("order_id", _TEXT),
    ("containers", _COUNT, "Containers held."),
    ("last_day", _DATE, "Its ready date plus max_wait_days: holding never makes it leave later."),
    ("train_id", _TEXT, "The train that it is expected to take; the last, if it is split."),
    ("train_date", _DATE),
    ("detail", _TEXT,
     "A sentence with each train that it waits for, and that train's expected load."),
    ("message", _TEXT),
)
COMING_TRAINS = ResultTable(
    "coming_trains", "a train after the plan date that a look-ahead expects to run",
    ("train_id", "train_date"),
    ("train_id", _TEXT),
    ("train_date", _DATE),
    ("hub", _TEXT),
    ("terminal", _TEXT),
    ("departs_at", _TIME),
    ("capacity", _COUNT, "Containers that it may carry at confidence μ."),
    ("booked", _COUNT, "Containers that this plan and earlier ones have put on it."),
    ("held", _COUNT, "Containers that this plan holds for it."),
    ("coming", _COUNT, "Containers of known orders that are not ready yet."),
    ("forecast", _COUNT, "Containers of orders that are not booked yet, going by the past."),
    ("containers", _COUNT, "Its expected load: the sum of those four."),
)
ORDERS = ResultTable(
    "orders", "an order that was open on the plan date", ("order_id",),
    ("order_id", _TEXT),
    ("demand_id", _TEXT),
    ("origin", _TEXT),
    ("destination", _TEXT),
    ("containers", _COUNT, "Its containers that no earlier day's plan had moved."),
    ("ready_date", _DATE, "The date on which it became ready; NULL if none was given."),
    ("due_at", _TIME, "Local time at which it is due; NULL if none was given."),
    ("cargo", _TEXT, "full, or empty_box for the boxes of a drop-and-pick order."),
)
KPIS = ResultTable(
    "kpis", "a day's plan", (),
    ("objective", _REAL, "total_cost + penalty + overflow_cost + onward_cost: what is minimised."),
    ("lower_bound", _REAL,
     "No valid plan has a lower objective, given what is held and the later trains counted on;"
     " NULL where no bound is proven."),
    ("gap", _REAL),
    ("total_cost", _REAL),
    ("collection_cost", _REAL, "total_cost - train_cost."),
    ("penalty", _REAL),
    ("loaded_leg_cost", _REAL, "Cost of legs with a container or an empty box."),
    ("empty_leg_cost", _REAL, "Cost of tractors' empty legs."),
    ("train_cost", _REAL, "The sum of trains.cost."),
    ("feeder_cost", _REAL, "Cost of feeder trains."),
    ("transfer_cost", _REAL, "Cost of putting containers from road and hub origins on trains."),
    ("tractor_cost", _REAL, "The tractor_day of each tractor used, and of each hired trip."),
    ("waiting_cost", _REAL, "Cost of containers waiting for their trains."),
    ("containers_planned", _COUNT),
    ("containers_unplanned", _COUNT),
    ("trains", _COUNT),
    ("load_factor", _REAL),
    ("tractors", _COUNT),
    ("loaded_km", _REAL),
    ("empty_km", _REAL),
    ("solve_seconds", _REAL, "Time spent in the solver, and in looking ahead."),
    ("ending", _TEXT,
     "Why the search ended: optimal, gap, time_limit, interrupted or arcs_solved; or edited."),
    ("fewest_unplanned", _COUNT,
     "Where tractors are too few: no valid plan leaves fewer containers. Else NULL."),
    ("routes_gap", _REAL,
     "There, the most that other routes for the same loads could save, over collection_cost."),
    ("hired_trips", _COUNT, "Trips by hired carriers."),
    ("containers_held", _COUNT),
    ("expected_saving", _REAL,
     "What holding is expected to save, against holding nothing on this date; NULL if the day "
     "was planned alone."),
    ("overflow_cost", _REAL,
     "costs.overflow times the expected overflow that this plan adds. It is not money."),
    ("onward_cost", _REAL,
     "An estimate for delivering this plan's loads after their trains. It is not money."),
    ("empty_boxes", _COUNT, "Empty boxes that move as orders of their own, for drop and pick."),
    ("street_turns", _COUNT, "Empty boxes that go straight from one customer to the next."),
    ("street_turn_km", _REAL, "The km that those save, against going by both depots."),
)
CHANGES = ResultTable(
    "changes", "a driver or a train whose day differs from that in the plan before",
    ("tractor_id", "train_id", "train_date"),
    ("tractor_id", _TEXT),
    ("train_id", _TEXT),
    ("train_date", _DATE),
    ("changes_at", _TIME,
     "Local time of the first leg that differs, or at which the train closes."),
    ("detail", _TEXT, "What is different."),
    ("message", _TEXT),
)
# fmt: on

RESULTS = (
    ROUTES,
    BREAKS,
    TRAIN_LOADS,
    TRAINS,
    UNPLANNED,
    HELD,
    COMING_TRAINS,
    ORDERS,
    KPIS,
    CHANGES,
)
