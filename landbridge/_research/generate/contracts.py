"""A network's trains as an operator buys them: commitments, slots, two stops and weight limits."""

import random
from collections import defaultdict
from dataclasses import replace

from landbridge._research.generate.workspace import Row, Workspace

_BOX_TONNES = (9, 14, 18, 22, 26, 28)
_TRAIN_TONNES = (600, 800, 800, 1300, 1300)
_LIGHT_FLEET_TONNES = 26
_COMMITTED_PRICE = 1_400_000
_SLOTS, _SLOT_PRICES = 6, (62_000, 70_000)
_TWO_STOP_SHARE, _FIRST_STOP_HOURS = 0.3, 260


def with_contracts(workspace: Workspace, draw: random.Random) -> Workspace:
    """Each hub gets a committed train, and slots on another. Some of the rest get a second stop."""
    by_hub = defaultdict(list)
    for row in workspace.timetable:
        by_hub[row["hub"]].append({**row, "max_tonnes": draw.choice(_TRAIN_TONNES)})
    timetable = list[Row]()
    for trains in by_hub.values():
        committed, slots, *others = draw.sample(trains, len(trains))
        committed |= {"committed": "yes", "price": _COMMITTED_PRICE}
        slots |= {f"capacity_{end}": _SLOTS for end in ("min", "likely", "max")}
        slots["price_per_container"] = draw.choice(_SLOT_PRICES)
        timetable += trains
        terminals = sorted({str(row["terminal"]) for row in trains})
        for row in others[: round(_TWO_STOP_SHARE * len(trains))]:
            stop = draw.choice([each for each in terminals if each != row["terminal"]])
            timetable.append(row | {"terminal": stop, "transit_hours": _FIRST_STOP_HOURS})
    return replace(
        workspace,
        timetable=sorted(timetable, key=lambda row: str(row["train_id"])),
        demand=[{**row, "tonnes": draw.choice(_BOX_TONNES)} for row in workspace.demand],
        fleet=[
            {**row, "max_tonnes": _LIGHT_FLEET_TONNES}
            if str(row["fleet_id"]).endswith("-early")
            else row
            for row in workspace.fleet
        ],
    )
