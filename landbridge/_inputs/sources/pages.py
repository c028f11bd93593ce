"""A table over HTTP, page by page. What may be only part of it is an error, never a short day."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import httpx

from landbridge._inputs.files.formats import read_grids, unpacked
from landbridge._inputs.files.headers import Headers
from landbridge._inputs.grid import Grid
from landbridge._inputs.sources import web
from landbridge._inputs.sources.envelope import Envelope
from landbridge._inputs.sources.faults import SourceError, check_size, paged, with_retries
from landbridge._inputs.sources.records import json_page, records_grid
from landbridge._inputs.sources.secrets import Secrets
from landbridge._settings.sources import Source


def fetch(
    source: Source, file: str, secrets: Secrets, headers: Headers, encoding: str
) -> list[Grid]:
    try:
        url: httpx.URL | None = httpx.URL(secrets.fill_address(source.url or ""))
    except httpx.InvalidURL:
        raise web.invalid() from None
    grids: list[Grid] = []
    records: list[dict[str, Any]] = []
    seen: set[object] = set()
    count = size = pages = 0
    while url is not None:
        reply, body = with_retries(partial(web.download, url, source, secrets), source)
        check_size(source, size := size + len(body))
        body = unpacked(body, file)
        if body[:1024].removeprefix(b"\xef\xbb\xbf").lstrip().startswith((b"[", b"{")):
            page, envelope = json_page(body, source, headers)
            records += page
            content: object = repr(page)
            on_page = len(page)
        else:
            found = _grids(reply, body, source, file, headers, encoding)
            envelope, content = Envelope({}, source), body
            on_page = sum(sum(map(any, grid.rows)) - 1 for grid in found)
            grids += found if on_page or not grids else []
        if on_page and content in seen:
            raise SourceError("sent the same page twice", "Check the keys that say how to page")
        seen.add(content)
        count, pages = count + on_page, pages + 1
        envelope.refuse_failure()
        url = _next(url, reply, envelope, source, count, on_page)
        if url is None:
            _refuse_part(reply, envelope, source, count, pages)
        elif pages == source.max_pages:
            raise SourceError(
                f"has more than {pages:,} pages", "Ask for larger ones, or raise max_pages"
            )
    if not grids:
        grids = [records_grid(records, file, headers)]
    elif len(grids) > 1 and pages > 1:
        grids = [replace(grid, file=f"{file}[page {n}]") for n, grid in enumerate(grids, start=1)]
    about = f"HTTP, {pages} pages" if pages > 1 else "HTTP"
    return [replace(grid, format=f"{about}, {grid.format}") for grid in grids]


def _grids(
    reply: httpx.Response, body: bytes, source: Source, file: str, headers: Headers, encoding: str
) -> list[Grid]:
    if body[:1024].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
        raise SourceError("sent a web page, perhaps to log in, in place of data", web.CREDENTIALS)
    # Servers often claim Latin-1 without looking, so only other claims are believed.
    claimed = (reply.charset_encoding or "").lower()
    if encoding == "auto" and claimed in ("gbk", "gb2312", "gb18030"):
        encoding = "gb18030"
    grids = read_grids(body, file, headers, encoding)
    # The other formats show by themselves whether they are whole.
    if grids[0].separator and not web.marks_its_end(reply) and not source.allow_unknown_length:
        cause = "did not say how long its reply is, so a cut-off download could not be noticed"
        raise SourceError(cause, "Have it send Content-Length, or set allow_unknown_length")
    return grids


def _next(
    url: httpx.URL,
    reply: httpx.Response,
    envelope: Envelope,
    source: Source,
    count: int,
    on_page: int,
) -> httpx.URL | None:
    if source.next and source.page_parameter:
        cursor = envelope.next_value()
        return url.copy_set_param(source.page_parameter, cursor) if cursor else None
    if source.page_parameter or source.offset_parameter:
        if not on_page or count == _total(reply, envelope, source):
            return None
        if source.offset_parameter:
            return url.copy_set_param(source.offset_parameter, count)
        number = url.params.get(source.page_parameter or "", "1")
        return url.copy_set_param(
            source.page_parameter or "", int(number) + 1 if number.isdecimal() else 2
        )
    address = reply.links.get("next", {}).get("url") or envelope.next_address()
    if not address:
        return None
    try:
        following = reply.url.join(address)
    except httpx.InvalidURL:
        raise paged("its link to the next is not an address") from None
    if (following.scheme, following.netloc) != (url.scheme, url.netloc):
        raise paged("the next is on another server, which is not sent the source's headers")
    # A token in the first address is rarely repeated in the links.
    return (
        following.copy_with(params=url.params.merge(following.params), userinfo=url.userinfo)
        if url.params or url.userinfo
        else following
    )


def _total(reply: httpx.Response, envelope: Envelope, source: Source) -> int | None:
    if not source.total:
        return None
    said = str(reply.headers.get(source.total, envelope.get(source.total)))
    if not said.isdecimal():
        raise SourceError(f"has no count of its records in {source.total}", "Correct total")
    return int(said)


def _refuse_part(
    reply: httpx.Response, envelope: Envelope, source: Source, count: int, pages: int
) -> None:
    """After the last page that could be found."""
    if (total := _total(reply, envelope, source)) not in (None, count):
        raise paged(f"{count} of {total}")
    # A count that is met, or numbered pages up to an empty one, leave no doubt.
    if source.total or source.offset_parameter or (source.page_parameter and not source.next):
        envelope.refuse_if_empty(count)
        return
    if pages == 1 and "prev" in reply.links:
        raise paged("it links to an earlier page")
    for name, value in reply.headers.items():
        number = re.search(r"(?:^|/)(\d+)$", value)
        if (
            name in source.ignore
            or name.title() in source.ignore
            or re.search("limit|quota|time|length|size", name)
        ):
            continue
        if (value and re.search("next|continu|cursor", name)) or (
            "more" in name and value == "true"
        ):
            raise paged(f"{name} points to more")
        if number and re.search("total|count|range|pages", name):
            of_pages = "pages" in name or name.endswith("page-count")
            if int(number[1]) > (pages if of_pages else count):
                raise paged(
                    f"{pages} of {number[1]} pages" if of_pages else f"{count} of {number[1]}"
                )
    envelope.refuse_doubt(count, pages)
