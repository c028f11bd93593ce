"""Writing a day's MILP for another solver, with a key to its names."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from landbridge._messages.problems import InputError, Problem
from landbridge._research.modelling import build_model, decided
from landbridge.models.day import Day, DepartureId, UnsupportedDay
from landbridge.models.highs import Model
from landbridge.models.master import BY_ROAD
from landbridge.models.paper import arcs_model, graph_of
from landbridge.models.solve import instance_of

_FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
_LONGEST_INDEX = 80  # a name can have two, and the formats allow 255 characters


def key_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.key.csv")


def write_model(day: Day, path: Path) -> bool:
    """Write the formulation that the day's settings name. False if some routes are missing."""
    if not day.orders:
        raise InputError([Problem("--date", f"{day.date} has no orders", "Give another date")])
    try:
        if day.parameters.solver.formulation == "routes":
            model = build_model(day)
            complete = bool(model.all_tours)
        else:
            model, complete = arcs_model(graph_of(instance_of(decided(day)))), True
    except UnsupportedDay as error:
        raise InputError([Problem(error.where, str(error), error.remedy)]) from None
    names = _Names()
    try:
        path.touch()
        model.write(str(path), _FORMATS[path.suffix.lower()], io_options={"labeler": names})
        with key_of(path).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("set", "index", "meaning"), *_key(model, names)])
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError([Problem(str(path), cause, "Choose another path")]) from None
    return complete


class _Names:
    """Such as `runs(X1_2027_01_04)`. These formats take few characters, so ids can look alike."""

    def __init__(self) -> None:
        self._texts: dict[object, str] = {}
        self._taken: set[str] = set()

    def __call__(self, item: Any) -> str:
        name = self.component(item.parent_component())
        return name if item.index() is None else f"{name}({self.index(item.index())})"

    def component(self, component: Any) -> str:
        block = component.parent_block()
        is_top = block is None or block.parent_block() is None
        return str(component.local_name) if is_top else f"{self(block)}.{component.local_name}"

    def index(self, index: object) -> str:
        if index not in self._texts:
            parts = index if isinstance(index, tuple) else (index,)
            plain = re.sub(r"[^A-Za-z0-9]", "_", "_".join(str(p) for p in parts if p is not None))
            text = stem = plain[:_LONGEST_INDEX]
            if text in self._taken:
                text = f"{stem}.{len(self._taken)}"
            self._texts[index] = text
            self._taken.add(text)
        return self._texts[index]


def _key(model: Model, names: _Names) -> Iterator[tuple[str, str, str]]:
    """A row for each variable and constraint as a whole, and then one for each of its indices."""
    for component in model.component_objects((pyo.Var, pyo.Constraint)):
        name = names.component(component)
        if len(component):
            yield name, "", component.doc
        for index in component if component.is_indexed() else ():
            yield name, names.index(index), _meaning(model, component.index_set().local_name, index)


def _meaning(model: Model, of_set: str, index: Any) -> str:
    match of_set:
        case "ORDERS":
            return f"order {index}"
        case "TRAINS":
            return f"train {DepartureId(*index)}"
        case "OPTIONS" | "ROAD_OPTIONS":
            by_road = index[1:] == BY_ROAD
            way = "by road" if by_road else f"on {_meaning(model, 'TRAINS', index[1:])}"
            return f"order {index[0]} {way}"
        case "FLEETS":
            return f"fleet {index}"
        case "SLOTS" | "EARLY_SLOTS":
            return f"{index[0]} to {index[1]}, unloading by hour {model.deadline[index]:.2f}"
        case "TOURS":
            jobs = (_meaning(model, "SLOTS", slot) for slot in model.tour_slots[index])
            return f"a tractor of fleet {index[0]} takes a container from {'; then '.join(jobs)}"
        case "SIZES" | "HUB_SIZES":
            return " from ".join((f"trains with room for {index[1]} to {index[0]}", *index[2:]))
        case "TRACTORS":
            return f"tractor {index[1]} of those whose first order is {index[0]}"
        case _:
            return " to ".join(index) if isinstance(index, tuple) else f"station {index}"
