"""Whether an order or a train is cancelled, in the user's own words."""

import json
from functools import partial

from landbridge._inputs.grid import Cell, UnreadableError, folded
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.values.words import is_blank, means_cancelled, read_yes_no

_MOST_WARNINGS = 10


def cells(sheet: Sheet) -> None:
    """Afterwards a row is cancelled exactly if its status plainly says so."""
    own = {folded(word): meaning for word, meaning in sheet.options.statuses.items()}
    words = sheet.cells("status")
    plain: dict[Cell, Cell] = {}
    unknown = []
    for word in dict.fromkeys(words):
        verdict = False if is_blank(word, is_name=True) else means_cancelled(str(word))
        if meaning := own.get(folded(word)):
            plain[word] = word if bool(verdict) == (meaning == "cancelled") else meaning
        elif verdict is None:
            unknown.append(word)
    for word in unknown[:_MOST_WARNINGS]:
        quoted = json.dumps(str(word), ensure_ascii=False)
        remedy = f'Say which it is under [input.statuses]: {quoted} = "open", or "cancelled"'
        cause = f"{quoted} is not known to mean open or cancelled, so such rows are planned"
        sheet.warn(sheet.rows[words.index(word)], "status", cause, remedy)
    if plain:
        sheet.put("status", [plain.get(word, word) for word in words])
    for flag, cancels in (("cancelled", True), ("active", False)):
        sheet.split(flag, partial(_status_of, cancels))


def _status_of(cancels: bool, flag: Cell) -> dict[str, Cell] | None:
    try:
        return {"status": "cancelled"} if read_yes_no(flag) is cancels else None
    except UnreadableError:
        return None  # and reported when its column is read
