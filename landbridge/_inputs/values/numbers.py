"""Numbers, under either decimal mark."""

import math
import re

from landbridge._inputs.grid import Cell, UnreadableError, folded
from landbridge._inputs.units import UNITS, currency_words
from landbridge._tables.columns import Column

DECIMAL_MARKS = (".", ",")

_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|(?=[{mark}]\d))"
        rf"([{mark}]\d*)?(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def number_readings(cell: Cell, column: Column, factor: float, currency: str) -> dict[str, float]:
    """The cell's value in the column's unit, under each decimal mark that it can be read with."""
    if not isinstance(cell, str):
        return dict.fromkeys(DECIMAL_MARKS, _scaled(str(cell), factor))
    text = folded(cell).replace("−", "-").removeprefix("'")
    if column.unit == "hours" and (clock := re.fullmatch(r"(\d{1,5}):([0-5]\d)(:00)?", text)):
        return dict.fromkeys(DECIMAL_MARKS, int(clock[1]) + int(clock[2]) / 60)
    digits = _without_unit(text, column, currency)
    readings = {
        mark: _scaled(
            re.sub(rf"[^\de+\-{mark}]", "", digits).replace(mark, "."),
            factor if digits == text else 1,
        )
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits)
    }
    if not readings:
        raise UnreadableError("is not a number", "Write it in digits, such as 12 or 0.5")
    # The range rules readings out too: a latitude of 30.667 is not 30,667.
    most = column.bounds[1] if column.bounds else math.inf
    return {mark: value for mark, value in readings.items() if abs(value) <= most} or readings


def _without_unit(text: str, column: Column, currency: str) -> str:
    if column.unit == "money":
        signs = "|".join(map(re.escape, currency_words(currency)))
        return re.sub(rf"^({signs})|({signs})$", "", text).strip()
    bare = re.fullmatch(r"(.*\d) ?(\D+?)\.?", text)
    if bare and column.unit and UNITS[column.unit].get(bare[2].strip()) == 1:
        return bare[1]
    return text


def _scaled(text: str, factor: float) -> float:
    value = float(text)
    if not math.isfinite(value) or abs(value) > 1e15:
        raise UnreadableError("is far too large", "Check the value")
    return value if factor == 1 else round(value * factor, 9)
