"""A count as the trade writes it: 2x40HQ, 20GP*3 + 1x40, 4 TEU."""

import re

from landbridge._inputs.grid import Cell, folded

_KIND = r"(?P<size>20|40|45) ?(?:['′’]|ft|feet|英?尺)? ?(?:[a-wyz]{2})?"
_TIMES = r" ?[x×*х个] ?"
_COUNTED = (
    re.compile(rf"(?P<count>\d{{1,5}}){_TIMES}{_KIND}"),
    re.compile(rf"{_KIND}{_TIMES}(?P<count>\d{{1,5}})"),
)
_TEU = re.compile(r"(\d{1,5}) ?(?:teus?|标准?箱)")


def boxes_in(cell: Cell) -> dict[str, Cell] | None:
    """The cell as the columns that it fills; None if it is written otherwise."""
    if not isinstance(cell, str) or cell.isdecimal():
        return None
    text = folded(cell)
    if teu := _TEU.fullmatch(text):
        return {"containers": None, "teu": int(teu[1])}
    counts = {"boxes_20": 0, "boxes_40": 0}
    for part in re.split(r" ?(?:[+,;&/]|and) ?", text):
        if not (found := _COUNTED[0].fullmatch(part) or _COUNTED[1].fullmatch(part)):
            return None
        counts["boxes_20" if found["size"] == "20" else "boxes_40"] += int(found["count"])
    return {"containers": None, **counts}
