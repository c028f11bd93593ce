"""Seeded synthetic workspaces: the paper's families, named networks, and networks by size."""

import datetime as dt
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from landbridge._messages.problems import InputError, Problem
from landbridge._research.generate import doors, networks, paper, shuttle

PLAN_DATE = dt.date(2027, 1, 4)
MOST_ORDERS = 100_000

Shape = (
    paper.PaperShape
    | networks.NetworkShape
    | doors.DoorsShape
    | doors.AnyShape
    | shuttle.ShuttleShape
)
FAMILIES: dict[str, Shape] = {
    **paper.FAMILIES,
    **networks.FAMILIES,
    **doors.FAMILIES,
    **shuttle.FAMILIES,
}


def generate(
    directory: Path,
    family: str,
    seed: int = 1,
    date: dt.date = PLAN_DATE,
    days: int | None = None,
    notice_days: int | None = None,
) -> int:
    """Write a workspace, and give its days of orders. `family` is in `FAMILIES`, or a number."""
    family = family.lower()
    shape = shape_of(family)
    if isinstance(shape, networks.NetworkShape):
        shape = replace(shape, days=days or shape.days, notice_days=notice_days)
        if (orders := shape.days * (shape.exports + shape.road_orders)) > MOST_ORDERS:
            cause = f"would make about {orders:,} orders, and the most is {MOST_ORDERS:,}"
            raise InputError([Problem("--days", cause, "Take fewer days, or a smaller family")])
    elif days or notice_days is not None:
        remedy = f"Leave out --days and --notice, or take one of {', '.join(networks.FAMILIES)}"
        raise InputError([Problem("FAMILY", "is of a single day", remedy, value=family)])
    write_shape(directory, shape, family, seed, date)
    return shape.days if isinstance(shape, networks.NetworkShape) else 1


def write_shape(
    directory: Path, shape: Shape, name: str, seed: int = 1, date: dt.date = PLAN_DATE
) -> None:
    workspace = shape.build(date, random.Random(f"{name}/{seed}"))
    workspace.write(directory, f"Family {name}, seed {seed}", str(date))


@contextmanager
def new_folder(directory: Path) -> Iterator[None]:
    """Refuse to write over anyone's files, and put a failure to write in plain words."""
    remedy = "Name a new folder"
    try:
        if directory.exists() and any(directory.iterdir()):
            raise InputError([Problem(str(directory), "holds other files", remedy)])
        yield
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError([Problem(str(directory), cause, remedy)]) from None


def shape_of(family: str) -> Shape:
    if family in FAMILIES:
        return FAMILIES[family]
    if family.isdecimal() and len(family) < 10 and 1 <= int(family) <= MOST_ORDERS:
        return networks.of_size(int(family))
    named = ", ".join([*networks.FAMILIES, *doors.FAMILIES, *shuttle.FAMILIES])
    remedy = (
        f"Give a1, b1 to b5 and so on to e5, {named}, or a number of orders up to {MOST_ORDERS}"
    )
    raise InputError([Problem("FAMILY", "is not a family", remedy, value=family)])
