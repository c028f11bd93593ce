"""Boxes: their numbers (ISO 6346), and the column `box_rows`, which keeps an order's rows."""

import json
import re
import string
from collections.abc import Iterable
from typing import NamedTuple

SEPARATOR = ", "
_ISO = re.compile(r"([A-Z]{3}[UJZ])[ -]?(\d{3}) ?(\d{3})[ /-]*(\d)")
# Letters count from 10, and skip the multiples of 11.
_VALUES = dict(
    zip(
        string.digits + string.ascii_uppercase,
        (n for n in range(39) if n % 11 or not n),
        strict=True,
    )
)


class BoxRow(NamedTuple):
    """Boxes of one size from one row of the demand. One with a number stands by itself."""

    offset: int  # from the row that stands for the order
    boxes: int
    is_small: bool  # 20-foot
    container_no: str | None
    tonnes: float | None
    extra: str | None


def box_rows_text(rows: Iterable[BoxRow]) -> str:
    return json.dumps(list(rows), ensure_ascii=False, separators=(",", ":"))


def box_rows_from(text: str) -> list[BoxRow]:
    return [BoxRow(*row) for row in json.loads(text)]


def numbers_in(text: str | None) -> list[str]:
    """As they are stored."""
    return text.split(SEPARATOR) if text else []


def written_numbers(text: str) -> list[str]:
    """As people write them. One in the form of the standard loses its spaces and lower case."""
    if not _ISO.sub("", text.upper()).strip(" ,;/+&\n，、；"):
        return ["".join(parts) for parts in _ISO.findall(text.upper())]
    parts = (part.strip() for part in re.split(r"[,;\n，、；]", text))
    return ["".join(m.groups()) if (m := _ISO.fullmatch(p.upper())) else p for p in parts if p]


def is_valid_number(number: str) -> bool:
    """Whether it has the form of the standard, and its check digit is right."""
    if not (_ISO.fullmatch(number) and number.isascii() and number.isalnum()):
        return False
    return number == with_check_digit(number[:10])


def with_check_digit(stem: str) -> str:
    """`stem` is four letters and six digits."""
    return f"{stem}{sum(_VALUES[sign] << n for n, sign in enumerate(stem)) % 11 % 10}"
