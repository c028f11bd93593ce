"""JSON records: a list of objects, alone or inside an envelope."""

import json
from collections.abc import Iterator
from typing import Any

from landbridge._inputs.files.headers import Headers
from landbridge._inputs.grid import Grid, squashed, typed_grid
from landbridge._inputs.sources.faults import SourceError, paged

# How common APIs say that there is more, with case and punctuation left out.
_MORE = {
    "next", "nextpage", "nexturl", "nextlink", "nextpageurl", "nextcursor", "nexttoken",
    "nextpagetoken", "nextoffset", "nextrecordsurl", "odatanextlink", "continuationtoken",
    "hasmore", "hasnext", "hasnextpage", "more", "truncated",
}  # fmt: skip
_COMPLETE = {"done", "last", "islast", "islastpage"}
_RECORD_COUNTS = {
    "total", "count", "totalcount", "totalrecords", "totalitems", "totalrows", "totalresults",
    "totalelements", "totalsize", "odatacount",
}  # fmt: skip
_PAGE_COUNTS = {"pages", "totalpages", "totalpage", "pagecount", "lastpage"}

_Path = tuple[str, ...]


def json_grid(body: bytes, file: str, where: str | None, headers: Headers) -> Grid:
    try:
        fields = dict(_fields(json.loads(body)))
    except (ValueError, RecursionError):
        raise SourceError("sent JSON that is cut off or damaged", "Check the server") from None
    records = fields.pop(_records_path(fields, where))
    for path, value in fields.items():
        _check_envelope(path, value, len(records))
    names = list(dict.fromkeys(name for record in records for name in record))
    if not records:
        names = [column.name for column in headers.table.columns if column.required]
    return typed_grid(file, "JSON", names, (map(record.get, names) for record in records))


def _fields(value: Any, path: _Path = ()) -> Iterator[tuple[_Path, Any]]:
    """Everything in nested objects that is not itself an object."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _fields(inner, (*path, name))
    else:
        yield path, value


def _records_path(fields: dict[_Path, Any], where: str | None) -> _Path:
    lists = {
        ".".join(path): path
        for path, value in fields.items()
        if isinstance(value, list) and all(isinstance(item, dict) for item in value)
    }
    if where is None:
        found = [path for name, path in lists.items() if name not in ("errors", "warnings")]
    else:
        found = [path for name, path in lists.items() if name == where]
    if len(found) == 1:
        return found[0]
    keys = ", ".join(".".join(path) for path in list(lists.values() or fields)[:10])
    cause = f"sent JSON without one clear list of records (it has {keys or 'no keys'})"
    raise SourceError(cause, 'Check the reply, and name the list with records = "its.key"')


def _check_envelope(path: _Path, value: Any, records: int) -> None:
    name, key = ".".join(path), squashed(path[-1])
    number = int(value) if str(value).isdecimal() else 0
    if (key in ("success", "ok") and value is False) or (
        squashed(path[0]) in ("error", "errors") and value
    ):
        raise SourceError(f"reports a failure, in {name}", "Check the request and its token")
    links_on = isinstance(value, list) and any(
        isinstance(link, dict) and link.get("rel") == "next" for link in value
    )
    if links_on or (value and _MORE.intersection(map(squashed, path))):
        raise paged(f"{name} points to more")
    if (key in _COMPLETE and value is False) or (key in _PAGE_COUNTS and number > 1):
        raise paged(f"{name} is {json.dumps(value)}")
    if key in _RECORD_COUNTS and number > records:
        raise paged(f"{records} of {number}")
