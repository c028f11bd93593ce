"""Opening hours: from what people type to OpenStreetMap's notation, and from that to times."""

import datetime as dt
import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

from opening_hours import OpeningHours, State, validate

from landbridge._inputs.grid import Cell, UnreadableError, folded, shown
from landbridge._inputs.values.times import read_time_of_day
from landbridge._inputs.values.words import NEVER, read_weekdays

Span = tuple[int, int]  # minutes from 00:00; one that ends on the next day passes `_DAY`

_NOON, _DAY = 12 * 60, 24 * 60
_WEEK = "1234567"
_NAMES = dict(zip(_WEEK, ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"), strict=True))
_EXAMPLE = "Write it like Mon-Fri 8:00-12:00, 13:00-17:00; Sat 8:00-12:00, or 24/7, or closed"

_TIME = (
    r"(?:[上下中]午|[早晚]上|凌晨)? ?(?:\d{3,4}|\d\d?(?:[:.h时点]\d\d分?|点半|[h时点])?)"
    r" ?(?:[ap]\.?m\b\.?)?|noon|midnight"
)
_TIME_WORDS = {"noon": "12:00", "midnight": "24:00", "点半": "点30", "早上": "上午", "中午": "下午"}
_STATE = re.compile(
    rf"(?P<opens>{_TIME}) ?(?:[-–—−~〜至到]+|to|bis|until|till) ?(?P<next>次日|翌日)?"
    rf"(?P<closes>{_TIME})(?!\d)"
    r"|(?P<always>24 ?[/x*×] ?7|7 ?[/x*×] ?24(?: ?小时|h)?|24 ?(?:hours|hrs|h|stunden|std|小时)"
    r"|^24$|always|all day|a?round the clock|rund um die uhr|durchgehend|ganztägig|immer|全天候?)"
    r"|\b(?:closed|off|geschlossen|ruhetag)\b|休息|关闭|不营业|不开放|停业|休"
)
_FILLERS = re.compile(r"\b(open|from|on|von|geöffnet)\b|(?<!die )uhr\b|(?<!不)(营业|开放)")
_GAP = " ,;/&、和.。:()"
# A rule for certain dates, which only OpenStreetMap's notation can state.
_DATED = re.compile(r"(20\d\d )?(Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)|PH|week|easter")
# The notation has these too, but they name no certain time; nor does the 5:00 of 8:00-5:00.
_VAGUE = re.compile(r'["+]|unknown|sunrise|sunset|dawn|dusk|\bSH\b|\b\d:')


@dataclass
class _Rule:
    days: str | None  # as ISO digits
    spans: list[Span]  # none: closed
    replaces: bool = False  # it follows a semicolon


def open_spans(text: str, start: dt.datetime, end: dt.datetime) -> list[tuple[dt.datetime, ...]]:
    """When a station is open between two local times, in order."""
    intervals = OpeningHours(text).intervals(start, end)
    return [(first, last or end) for first, last, state, _ in intervals if state == State.OPEN]


def read_opening_hours(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", shown(cell))
    if re.fullmatch(r"\d{4}-\d\d-\d\d(T00:00:00)?|\d{5}", text):
        remedy = "Type it again as 8:00-17:00 or 24h, which a spreadsheet leaves alone"
        raise UnreadableError("is a date, perhaps a spreadsheet's reading of 8-17 or 24/7", remedy)
    rules = [rule.strip() for rule in text.split(";")]
    if _is_notation(text) and not _repeats_days(rules):
        # In the notation, a day off with nothing before it closes every other day too.
        only_off = all(re.search(r". (off|closed)$", rule) for rule in rules)
        return "24/7; " * only_off + text
    dated: list[str] = []
    while rules[1:] and _DATED.match(rules[-1]) and _is_notation(rules[-1]):
        dated.insert(0, rules.pop())
    return "; ".join([_notation(_week(_rules(folded(";".join(rules))))), *dated])


def _unreadable() -> UnreadableError:
    return UnreadableError("cannot be read as opening hours", _EXAMPLE)


def _is_notation(text: str) -> bool:
    has_state = re.search(r"\d\d:\d\d-|. (off|closed)", text)
    return bool(has_state) and not _VAGUE.search(text) and validate(text)


def _repeats_days(rules: list[str]) -> bool:
    """The notation would keep only the afternoon of 08:00-12:00; 13:00-17:00."""
    days = [re.split(r" ?\d\d:\d\d", rule)[0] for rule in rules]
    return len(set(days)) < len(days) or "" in days[1:]


def _rules(text: str) -> list[_Rule]:
    """Days may stand before their hours or after them."""
    text = re.sub(r"\b(and|und)\b", ",", _FILLERS.sub("", text))
    text = re.sub(r"(?<=[nsir]day)s\b", "", text)
    rules: list[_Rule] = []
    at = 0
    for state in _STATE.finditer(text):
        gap, at = text[at : state.start()], state.end()
        days, spans, last = _days(gap), _spans(state), rules[-1] if rules else None
        if last and days and last.days is None and gap.strip()[0] not in ",;":
            last.days, days = days, None
        elif last and last.spans and spans and not days:
            if spans[0][0] < last.spans[-1][1] and state["opens"] and _is_bare(state["opens"]):
                raise _half_unclear(state)
            last.spans += spans
            continue
        rules.append(_Rule(days, spans, ";" in gap))
    if days := _days(text[at:]):
        if not rules or rules[-1].days:
            raise _unreadable()
        rules[-1].days = days
    if not rules or any(rule.days is None for rule in rules[1:]):
        raise _unreadable()
    return rules


def _days(gap: str) -> str | None:
    if not (words := gap.strip(_GAP)):
        return None
    # A stray digit is more likely part of a time than a weekday.
    if not re.search(r"(?<![周期])\d", words):
        with suppress(UnreadableError):
            if (days := read_weekdays(words)) != NEVER:
                return days
    raise _unreadable()


def _spans(state: re.Match[str]) -> list[Span]:
    if not state["opens"]:
        return [(0, _DAY)] if state["always"] else []
    opens, closes = _minutes(state["opens"]), _minutes(state["closes"])
    if not state["next"]:
        # 1-5pm and 下午1:00-5:00 name the afternoon once, for both ends.
        if _is_bare(state["opens"]) and "p" in state["closes"] and opens + _NOON < closes:
            opens += _NOON
        if _is_bare(state["closes"]) and re.search("[p下晚]", state["opens"]):
            closes += _NOON * (opens < closes + _NOON <= _DAY)
        if _is_bare(state["closes"]) and (closes < opens <= _NOON or closes <= 7 * 60 > opens):
            raise _half_unclear(state)
    opens %= _DAY
    return [(opens, closes if closes > opens else closes + _DAY)]


def _is_bare(time: str) -> bool:
    """Whether it could be in either half of the day: 5 and 5:30, but not 05:30 or 5pm."""
    return re.fullmatch(r"([1-9]|1[0-2])([:.]\d\d|[点时]\S*)?", time.strip()) is not None


def _half_unclear(state: re.Match[str]) -> UnreadableError:
    cause = f"does not say whether {state[0].strip()} is by day or by night"
    return UnreadableError(cause, "Use the 24-hour clock with two digits, as in 05:00 and 17:00")


def _minutes(time: str) -> int:
    for word, plain in _TIME_WORDS.items():
        time = time.replace(word, plain)
    try:
        return round(read_time_of_day(re.sub(r"^(\d\d?)$", r"\1:00", time.strip())) * 60)
    except UnreadableError:
        raise _unreadable() from None


def _week(rules: list[_Rule]) -> dict[str, list[Span]]:
    """A later rule changes a day's hours; one that only adds a part of the day is added."""
    all_off = not any(rule.spans for rule in rules)
    week: dict[str, list[Span]] = {day: [(0, _DAY)] if all_off else [] for day in _WEEK}
    for before, rule in zip([None, *rules], rules, strict=False):
        may_add = rule.spans and (not rule.replaces or (before and before.days == rule.days))
        for day in rule.days or _WEEK:
            overlaps = any(a < d and c < b for a, b in week[day] for c, d in rule.spans)
            week[day] = sorted({*rule.spans, *(week[day] if may_add and not overlaps else ())})
    return week


def _notation(week: dict[str, list[Span]]) -> str:
    days_with = defaultdict(list)
    for day in _WEEK:
        if week[day]:
            days_with[tuple(week[day])].append(day)
    rules = [f"{_selector(days)} {_times(spans)}".strip() for spans, days in days_with.items()]
    # After a semicolon, a day's rule would cut off the night before it.
    overnight = any(closes > _DAY for spans in days_with for _, closes in spans)
    text = (", " if overnight else "; ").join(rules)
    return {"": "off", "00:00-24:00": "24/7"}.get(text, text)


def _selector(days: list[str]) -> str:
    runs = "".join(day if day in days else " " for day in _WEEK).split()
    names = ("-".join(dict.fromkeys((_NAMES[run[0]], _NAMES[run[-1]]))) for run in runs)
    return "" if runs == [_WEEK] else ",".join(names)


def _times(spans: tuple[Span, ...]) -> str:
    def clock(minutes: int) -> str:
        return "{:02}:{:02}".format(*divmod(minutes - _DAY * (minutes > _DAY), 60))

    return ",".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in spans)
