"""What `explain` tells of an order across the days."""

from types import SimpleNamespace

from landbridge._ledger.accounts import Account, Container, Entry, Terms
from landbridge._ledger.statement import balance, entries
from landbridge.models.day import DepartureId
from support.workspaces import day


def test_each_kind_of_entry_is_told_once_for_all_its_containers():
    first, second = DepartureId("T1", day(1)), DepartureId("T2", day(3))
    planned = Entry(day(0), "planned", "HUB", first, "A")
    unloaded = Container(0, (planned,)).then(day(1), "unloaded")
    histories = [
        *[unloaded.and_then(Entry(day(2), "planned", "HUB", second, "A@HUB")).history] * 2,
        unloaded.then(day(2), "withdrawn").then(day(3), "reinstated").history,
        *[(planned, Entry(day(0), "stayed", train=first), Entry(day(1), "went"))] * 4,
        (Entry(day(0), "brought", "HUB"),),
    ]
    terms = Terms("TOWN", "WEST", 8)
    account = Account("A", terms, terms, [Container(*each) for each in enumerate(histories, 1)])
    assert [(date, str(message)) for date, message in entries(account)] == [
        (day(0), "1 container brought to HUB, where no train took it"),
        (day(0), "7 containers planned from TOWN on T1 of 2027-01-05"),
        (day(0), "4 containers did not go as planned, and stayed at TOWN"),
        (day(1), "3 containers came off T1 of 2027-01-05, to wait at HUB"),
        (day(1), "4 containers went from TOWN to WEST, without a plan"),
        (day(2), "2 containers planned from HUB on T2 of 2027-01-07"),
        (day(2), "1 container withdrawn at HUB"),
        (day(3), "1 container ordered again at HUB"),
    ]
    assert str(balance(account, day(3), {})) == "8 ordered: 6 gone, 2 waiting"
    doubted = {second: SimpleNamespace(status="doubted")}
    assert str(balance(account, day(3), doubted)) == "8 ordered: 4 gone, 4 waiting"
