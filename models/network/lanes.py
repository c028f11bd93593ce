"""The road side of the network: what tractors can reach, and the lanes and slots they serve."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.entities import SLACK_HOURS
from landbridge.models.instance import Instance, Job, Stop
from landbridge.models.network.arrays import Floats, Ints, Roads
from landbridge.models.network.boxes import BoxAt
from landbridge.models.network.matrices import RoadMatrices
from landbridge.models.tuning import STRATEGY


class RoadMove(NamedTuple):
    """A job that an order may need, with the latest unloading for each of its options."""

    job: Job
    deadlines: Floats
    order: int | None = None  # its position in the instance


class _Lane(NamedTuple):
    origin: int
    destination: int
    ready: float
    pickup_by: float
    deliver_from: float
    needs: tuple[str, ...]
    owner: str  # blank, unless the previous plan gave the order's jobs to tractors
    load_hours: float
    unload_hours: float
    tractor_id: str  # blank, unless only this one may serve it
    tonnes: float
    stations: tuple[str, ...]  # of its stops, where some fleet has a territory


class _Window(NamedTuple):
    """No loading starts before `ready`; no unloading before `earliest` or after `latest`."""

    ready: float
    earliest: float
    latest: float


class LaneBuilder:
    def __init__(
        self, instance: Instance, stations: Collection[str], jobs: Iterable[Job] = ()
    ) -> None:
        """For jobs among the hubs and these `stations`, and for `jobs` that have empty boxes."""
        self._instance, self._vehicles = instance, instance.vehicles
        boxes = {end for job in jobs for end in _ends(job) if isinstance(end, BoxAt)}
        self._matrices = RoadMatrices(instance.roads, instance.vehicles, stations, boxes)
        self.nodes = self._matrices.names
        self._has_territories = any(group.territory is not None for group in self._vehicles)
        self._previous_fleets: dict[str, list[int]] = defaultdict(list)  # by a lane's owner
        for fleet, orders in enumerate(instance.previous_jobs):
            for order in orders:
                self._previous_fleets[str(order)].append(fleet)
        self._staffed = np.array([group.count != 0 for group in self._vehicles], bool)
        self._allowed = cache(self._allowed_fleets)
        self._window = cache(self._window_of)

    def earliest_unloading(self, job: Job, order: int | None = None) -> float:
        """A time before which no tractor can deliver; infinite if none can at all."""
        return self._window(self._lane(job, order)).earliest

    def _lane(self, job: Job, order: int | None) -> _Lane:
        node, (pickup, delivery) = self._matrices.node, job.stops
        origin, destination = _ends(job)
        return _Lane(
            *(node[origin], node[destination]),
            *(pickup.earliest, pickup.latest, delivery.earliest),
            needs=tuple(sorted(job.needs)),
            owner=str(order) if str(order) in self._previous_fleets else "",
            load_hours=pickup.hours,
            unload_hours=delivery.hours,
            tractor_id=job.tractor_id or "",
            tonnes=job.tonnes,
            stations=_stations(job) if self._has_territories else (),
        )

    def _allowed_fleets(
        self, needs: tuple[str, ...], tractor_id: str, tonnes: float, stations: tuple[str, ...]
    ) -> NDArray[np.bool_]:
        allowed = [
            (f.offers is None or f.offers.issuperset(needs))
            and tractor_id in ("", f.tractor_id)
            and tonnes <= f.max_tonnes
            and (f.territory is None or f.territory.issuperset(stations))
            for f in self._vehicles
        ]
        return np.array(allowed, bool)

    def _window_of(self, lane: _Lane) -> _Window:
        matrices, fleets, (i, j) = self._matrices, self._matrices.fleets, lane[:2]
        hours = float(matrices.loaded_hours(i, j))
        out = matrices.outbound[:, i]
        back = matrices.inbound[:, j]
        if np.isinf(hours):
            return _Window(np.inf, np.inf, -np.inf)
        rule = self._instance.roads.breaks
        breaks = max(0, math.ceil((hours - SLACK_HOURS) / rule.after_hours) - 1)
        on_road = hours + breaks * rule.hours
        ready = matrices.opens(i, np.maximum(lane.ready, fleets["start"] + out))
        earliest = matrices.opens(
            j, np.maximum(ready + lane.load_hours + on_road, lane.deliver_from)
        )
        latest = fleets["end"] - back - lane.unload_hours
        able = (
            self._staffed
            & self._allowed(lane.needs, lane.tractor_id, lane.tonnes, lane.stations)
            & (out + hours + back <= fleets["max_driving"] + SLACK_HOURS)
            & (ready <= lane.pickup_by + SLACK_HOURS)
            & (earliest <= latest + SLACK_HOURS)
        )
        return _Window(
            float(ready.min(where=able, initial=np.inf)),
            float(earliest.min(where=able, initial=np.inf)),
            float(latest.max(where=able, initial=-np.inf)),
        )

    def with_slots(
        self, moves: list[RoadMove | None], containers: int
    ) -> tuple[Roads, list[Ints | None], list[Ints | None]]:
        """The roads with a slot for each deadline, and each move's `slot` and `last_slot`.

        No fleet needs more tractors than there are `containers`.
        """
        on_lane: dict[_Lane, list[tuple[int, Floats]]] = defaultdict(list)
        for i, move in enumerate(moves):
            if move is not None:
                window = self._window(lane := self._lane(move.job, move.order))
                lane = lane._replace(ready=window.ready)
                on_lane[lane].append((i, np.minimum(move.deadlines, window.latest)))
        lanes = sorted(on_lane)
        deadlines = [np.unique(np.concatenate([d for _, d in on_lane[lane]])) for lane in lanes]
        if sum(map(len, deadlines)) > STRATEGY.max_slots:
            deadlines = [_thin(times) for times in deadlines]
        first_slot = np.cumsum([0, *map(len, deadlines)], dtype=np.int64)

        slots: list[Ints | None] = [None] * len(moves)
        last_slots = slots.copy()
        for lane, times, first in zip(lanes, deadlines, first_slot, strict=False):
            for i, wanted in on_lane[lane]:
                slots[i] = first + np.searchsorted(times, wanted, "right") - 1
                last_slots[i] = first + np.searchsorted(times, wanted, "left")
        return self._roads(lanes, deadlines, first_slot, containers), slots, last_slots

    def _roads(
        self, lanes: list[_Lane], deadlines: list[Floats], first_slot: Ints, containers: int
    ) -> Roads:
        matrices, rule = self._matrices, self._instance.roads.breaks
        origin, destination = (np.array([lane[k] for lane in lanes], np.int64) for k in (0, 1))
        haul_cost = matrices.haul_cost(origin, destination)
        previous, change = np.zeros(haul_cost.shape, np.int64), self._instance.guidance.change
        for k, lane in enumerate(lanes):
            if lane.owner:
                np.add.at(previous[:, k], self._previous_fleets[lane.owner], 1)
                haul_cost[previous[:, k] == 0, k] += change
            haul_cost[
                ~self._allowed(lane.needs, lane.tractor_id, lane.tonnes, lane.stations), k
            ] = np.inf
        sizes = [containers if f.count is None else f.count for f in self._vehicles]
        return Roads(
            fleet=np.minimum(np.array(sizes, np.int64), containers),
            fleets=matrices.fleets,
            break_after=rule.after_hours,
            break_hours=rule.hours,
            handling_is_rest=rule.handling_is_rest,
            opening=matrices.opening,
            empty_hours=matrices.links.hours,
            empty_cost=matrices.links.cost,
            has_boxes=bool(len(matrices.links.depots)),
            depots=matrices.links.depots,
            links=matrices.links.links,
            surcharge=matrices.links.surcharge,
            outbound=matrices.outbound,
            inbound=matrices.inbound,
            origin=origin,
            destination=destination,
            ready=np.array([lane.ready for lane in lanes], np.float64),
            pickup_by=np.array([lane.pickup_by for lane in lanes], np.float64),
            deliver_from=np.array([lane.deliver_from for lane in lanes], np.float64),
            load_hours=np.array([lane.load_hours for lane in lanes], np.float64),
            loaded_hours=matrices.loaded_hours(origin, destination),
            unload_hours=np.array([lane.unload_hours for lane in lanes], np.float64),
            haul_cost=np.ascontiguousarray(haul_cost),
            loaded_cost=haul_cost[self._staffed].min(axis=0, initial=np.inf),
            previous_jobs=previous,
            change_cost=change if self._previous_fleets else 0.0,
            first_slot=first_slot,
            lane=np.repeat(np.arange(len(lanes), dtype=np.int64), np.diff(first_slot)),
            deadline=np.concatenate([np.empty(0), *deadlines]),
        )


def _ends(job: Job) -> tuple[str | BoxAt, str | BoxAt]:
    def end(stop: Stop, is_supply: bool) -> str | BoxAt:
        return BoxAt(stop.node, stop.box, is_supply) if stop.box else stop.node

    return end(job.stops[0], True), end(job.stops[-1], False)


def _stations(job: Job) -> tuple[str, ...]:
    return *(stop.node for stop in job.stops), *(stop.box.depot for stop in job.stops if stop.box)


def _thin(deadlines: Floats) -> Floats:
    """A few deadlines spread over the day. With the first and the last, no option is lost."""
    marks = np.linspace(deadlines[0], deadlines[-1], STRATEGY.thinned_slots)
    return deadlines[np.unique(np.searchsorted(deadlines, marks, "right") - 1)]
