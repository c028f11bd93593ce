"""Reasons, notices and changes as data, and the catalogue that turns them into text.

A `Message` is a key with arguments. The arguments are values, such as ids, counts and times, and
never words. A catalogue has one language's text for each key: `en.toml` explains how to write one.
"""

import datetime as dt
import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from numbers import Integral
from string import Formatter
from typing import Any, Literal, TypeAlias

from landbridge.models.day import DepartureId

Language = Literal["en", "zh"]

# Times are on the workspace's clock.
Value: TypeAlias = "str | float | dt.date | dt.timedelta | DepartureId | Message | Sequence[Value]"


@dataclass(frozen=True, init=False)
class Message:
    """Something to tell a person. `str` gives it in English.

    Write the key and the arguments' names out in the call: a test compares them with the catalogue.
    """

    key: str
    arguments: Mapping[str, Value]

    def __init__(self, key: str, /, **arguments: Value) -> None:
        object.__setattr__(self, "key", key)
        object.__setattr__(self, "arguments", arguments)

    def __str__(self) -> str:
        return english(self)


def sentences(*parts: Message | None) -> Message:
    """One after the other, without those that are None."""
    given = [part for part in parts if part]
    return given[0] if len(given) == 1 else Message("value.sentences", parts=given)


def verbatim(text: str) -> Message:
    """Text that has no key, and so is the same in every language."""
    return Message("value.verbatim", text=text)


class Catalogue(Formatter):
    """One language's texts, from a TOML document."""

    def __init__(self, document: str) -> None:
        sections = tomllib.loads(document)
        self._separators: dict[str, str] = sections.pop("separator")
        self.phrases: dict[str, str] = sections.pop("phrase", {})
        self.texts: dict[str, str] = {
            f"{section}.{name}": text
            for section, texts in sections.items()
            for name, text in texts.items()
        }

    def text(self, message: Message) -> str:
        return self.vformat(self.texts[message.key], (), message.arguments)

    def phrase(self, english: str) -> str:
        """A heading or a short word of a hand-out."""
        return self.phrases.get(english, english)

    def format_field(self, value: Any, format_spec: str) -> str:
        match value:
            case Message():
                return self.text(value)
            case DepartureId():
                return self.text(Message("value.train", train_id=value.train_id, date=value.date))
            case dt.datetime() if not format_spec:
                return self.text(Message("value.date_and_time", at=value))
            case dt.timedelta():
                return self.text(_in_units(value))
            case list() | tuple():
                return self._separators[format_spec].join(self.format_field(v, "") for v in value)
        if "|" in format_spec:
            one, other = format_spec.split("|")
            return (one if value == 1 else other).replace("#", f"{value:,}")
        return format(value, format_spec)


@cache
def catalogue(language: Language) -> Catalogue:
    return Catalogue(files(__name__).joinpath(f"{language}.toml").read_text(encoding="utf-8"))


def english(value: Value) -> str:
    """A value as it would stand in an English message."""
    return catalogue("en").format_field(value, "")


def _in_units(duration: dt.timedelta) -> Message:
    minutes = round(duration / dt.timedelta(minutes=1))
    if minutes < 60:
        return Message("value.minutes", minutes=minutes)
    if minutes < 48 * 60:
        return Message("value.hours", hours=minutes // 60, minutes=minutes % 60)
    days, hours = divmod(round(minutes / 60), 24)
    return Message("value.days", days=days, hours=hours)


def as_columns(message: Message) -> tuple[str, str]:
    """A result table's `detail` and `message`: the English text, and the message as JSON."""
    return str(message), json.dumps(_encoded(message), ensure_ascii=False, separators=(",", ":"))


def from_columns(detail: str, stored: str | None) -> Message:
    """The message of a row in a result table.

    It is the English text as it was stored where the row has no message (formats 1 and 2), or has
    one that this release's catalogue has no text for.
    """
    if stored is None:
        return verbatim(detail)
    message: Message = _decoded(json.loads(stored))
    try:
        str(message)
    except (KeyError, TypeError, ValueError):
        return verbatim(detail)
    return message


def _encoded(value: Value) -> object:
    """What JSON has no type for becomes an object, whose members' names say what it is."""
    match value:
        case Message():
            arguments = {name: _encoded(each) for name, each in value.arguments.items()}
            return {"key": value.key, "arguments": arguments}
        case DepartureId():
            return {"train": [value.train_id, value.date.isoformat()]}
        case dt.datetime():
            return {"datetime": value.isoformat()}
        case dt.date():
            return {"date": value.isoformat()}
        case dt.timedelta():
            return {"seconds": value.total_seconds()}
        case list() | tuple():
            return [_encoded(each) for each in value]
    return int(value) if isinstance(value, Integral) else value  # NumPy's integers too


def _decoded(value: Any) -> Any:
    match value:
        case {"key": key, "arguments": arguments}:
            return Message(key, **{name: _decoded(each) for name, each in arguments.items()})
        case {"train": [train_id, date]}:
            return DepartureId(train_id, dt.date.fromisoformat(date))
        case {"datetime": text}:
            return dt.datetime.fromisoformat(text)
        case {"date": text}:
            return dt.date.fromisoformat(text)
        case {"seconds": seconds}:
            return dt.timedelta(seconds=seconds)
        case list():
            return [_decoded(each) for each in value]
    return value
