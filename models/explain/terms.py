"""What an order asks for besides its way: appointments, empty boxes, needs and pins."""

import math
from collections.abc import Iterator

from landbridge.models.day import Day, Order
from landbridge.models.explain.quantities import time_of_day
from landbridge.models.messages import Message


def pin(order: Order) -> Message | str | None:
    if order.pin_train and order.pin_hub:
        return Message("value.train_at_hub", train_id=order.pin_train, hub=order.pin_hub)
    return order.pin_train or order.pin_hub


def terms(day: Day, order: Order) -> Iterator[tuple[Message, Message | str]]:
    """Each with its label."""
    if math.isfinite(order.pickup_by):
        yield Message("term.pickup_by"), time_of_day(day, order.pickup_by)
    if order.deliver_from and day.stations[order.destination].is_on_road:
        yield Message("term.deliver_from"), time_of_day(day, order.deliver_from)
    for depot, label in (
        (order.empty_from, Message("term.empty_from")),
        (order.empty_to, Message("term.empty_to")),
    ):
        if depot:
            yield (
                label,
                Message("term.live", depot=depot)
                if order.live
                else Message("term.drop_and_pick", depot=depot),
            )
    if order.box_pool:
        yield Message("term.box_pool"), order.box_pool
    if order.needs:
        yield Message("term.needs"), Message("term.needs_list", needs=sorted(order.needs))
    if pinned := pin(order):
        yield Message("term.pinned"), pinned
