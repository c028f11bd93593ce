"""Messages: the catalogue against the code, the English of each kind of value, and storage."""

import ast
import datetime as dt
from collections import defaultdict
from pathlib import Path
from string import Formatter

import numpy as np
import pytest

from landbridge.models.day import DepartureId
from landbridge.models.explain.quantities import time_of_day
from landbridge.models.messages import (
    Catalogue,
    Message,
    as_columns,
    catalogue,
    english,
    from_columns,
    sentences,
    verbatim,
)
from support.days import make_day

ROOT = Path(__file__).parents[2]
SOURCES = ("landbridge", "models", "flows", "tasks", "expectations")
TRAIN = DepartureId("X1", dt.date(2027, 1, 4))
MORNING = dt.datetime(2027, 1, 4, 6, 5)


@pytest.fixture(scope="module")
def calls():
    """For each key, the arguments' names in each place where the product makes its message."""
    found = defaultdict(set)
    for file in (file for folder in SOURCES for file in (ROOT / folder).rglob("*.py")):
        if "Message(" not in (source := file.read_text(encoding="utf-8")):
            continue
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Message":
                key = ast.unparse(node.args[0]).strip("'")
                found[key].add(frozenset(keyword.arg for keyword in node.keywords))
    assert found.pop("key") == {frozenset([None])}  # the one call that reads a stored message
    return found


def fields(text):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None]


def test_every_key_has_a_text_and_every_text_a_key(calls):
    assert calls.keys() == catalogue("en").texts.keys()


def test_each_text_uses_exactly_its_arguments(calls):
    texts = catalogue("en").texts
    assert calls == {key: {frozenset(dict(fields(text)))} for key, text in texts.items()}


def test_each_format_in_the_catalogue_suits_some_kind_of_value():
    def suits(value, spec):
        try:
            return catalogue("en").format_field(value, spec) != spec  # as a time would echo a typo
        except (KeyError, ValueError):
            return False

    specs = {spec for text in catalogue("en").texts.values() for _, spec in fields(text) if spec}
    assert [s for s in specs if not any(suits(v, s) for v in (3, ["a", "b"], MORNING))] == []


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (TRAIN, "X1 of 2027-01-04"),
        (MORNING, "2027-01-04 06:05"),
        (MORNING.date(), "2027-01-04"),
        (dt.timedelta(minutes=59), "59 min"),
        (dt.timedelta(minutes=65), "1 h 05 min"),
        (dt.timedelta(hours=50, minutes=40), "2 days 3 h"),
        (Message("order.withdrawn", containers=1), "Withdrawn: 1 container."),
        (Message("order.withdrawn", containers=1200), "Withdrawn: 1,200 containers."),
        (
            Message("remedy.offer", who=TRAIN, needs=["a", "b"]),
            "Have X1 of 2027-01-04 offer a and b.",
        ),
        (sentences(None, verbatim("One."), Message("train.empty")), "One. Nothing is on it."),
        (Message("order.cancelled", order="{order} #|"), "Order {order} #| is cancelled."),
    ],
)
def test_values_in_english(value, text):
    assert english(value) == text


def test_a_time_has_its_date_only_beyond_the_plan_date():
    day = make_day({}, [])
    times = [str(time_of_day(day, hours)) for hours in (-1, 0, 23.5, 24, 25)]
    assert times == ["2027-01-03 23:00", "00:00", "23:30", "24:00", "2027-01-05 01:00"]


def test_another_catalogue_needs_nothing_but_the_stored_message():
    other = Catalogue(
        """
        separator = { space = "" }
        value = { sentences = "{parts:space}", train = "{date:%m月%d日}的{train_id}" }
        train = { cancelled = "{train}已取消。" }
        order = { withdrawn = "撤回{containers}箱。" }
        """
    )
    parts = Message("train.cancelled", train=TRAIN), Message("order.withdrawn", containers=2)
    stored = from_columns(*as_columns(sentences(*parts)))
    assert other.text(stored) == "01月04日的X1已取消。撤回2箱。"


def test_every_kind_of_value_is_stored_as_it_is():
    late = dt.timedelta(minutes=90)
    message = sentences(
        Message("reason.misses_cutoff", hub="西安", at=MORNING, late=late, train=TRAIN),
        Message("reason.no_fleet_offers", needs=["a", "b"], date=TRAIN.date),
        Message("remedy.driving_hours", fleet="2027-01-04", old=np.int64(9), new=np.float64(9.5)),
    )
    assert from_columns(*as_columns(message)) == message


@pytest.mark.parametrize(
    "stored",
    [
        None,
        '{"key":"reason.of_another_release","arguments":{}}',
        '{"key":"order.cancelled","arguments":{"id":"A"}}',
    ],
)
def test_a_row_without_a_known_message_keeps_its_english(stored):
    assert str(from_columns("As it was {stored}.", stored)) == "As it was {stored}."


def test_the_chinese_texts_have_the_same_keys_and_arguments():
    def arguments(language):
        return {key: set(dict(fields(text))) for key, text in catalogue(language).texts.items()}

    assert arguments("zh") == arguments("en")
