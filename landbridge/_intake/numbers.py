"""Numbers, under either decimal mark."""

import math
import re

from landbridge._intake.columns import Column
from landbridge._intake.grid import Cell, UnreadableError, folded

DECIMAL_MARKS = (".", ",")

_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
# A cell may carry its own column's unit.
_UNIT = {
    "km": r"(km|公里)$",
    "hours": r"(h|hrs?|hours?|std\.?|小时)$",
    "containers": r"(箱|个|feu)$",
    "degrees": r"°$",
}
_CURRENCY_SIGNS = {"CNY": "rmb|元|¥", "EUR": "€", "USD": r"\$"}


def number_readings(cell: Cell, column: Column, currency: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it can be read with."""
    if not isinstance(cell, str):
        return dict.fromkeys(DECIMAL_MARKS, _finite(str(cell)))
    text = folded(cell).replace("−", "-").removeprefix("'")
    if column.unit == "hours" and (clock := re.fullmatch(r"(\d{1,5}):([0-5]\d)(:00)?", text)):
        return dict.fromkeys(DECIMAL_MARKS, int(clock[1]) + int(clock[2]) / 60)
    if column.unit == "money":
        signs = "|".join([re.escape(folded(currency)), _CURRENCY_SIGNS.get(currency.upper(), "")])
        text = re.sub(rf"^({signs})|({signs})$", "", text).strip()
    elif column.unit:
        text = re.sub(_UNIT[column.unit], "", text).strip()
    readings = {
        mark: _finite(re.sub(rf"[^\de+\-{mark}]", "", text).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    if not readings:
        raise UnreadableError("is not a number", "Write it in digits, such as 12 or 0.5")
    return readings


def whole(value: float) -> int | None:
    """`value` if it is whole, but for a formula's rounding."""
    return round(value) if abs(value - round(value)) < 1e-9 else None


def _finite(text: str) -> float:
    value = float(text)
    if not math.isfinite(value) or abs(value) > 1e15:
        raise UnreadableError("is far too large", "Check the value")
    return value
