"""A table over HTTP. A reply that may be only part of the data is an error, never a short day."""

import logging
import re
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import httpx

from landbridge._inputs.files.formats import read_grid
from landbridge._inputs.files.headers import Headers
from landbridge._inputs.grid import Grid
from landbridge._inputs.sources.faults import SourceError, check_size, paged, timed_out
from landbridge._inputs.sources.records import json_grid
from landbridge._inputs.sources.secrets import Secrets
from landbridge._settings.sources import Source

_TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_MAX_REDIRECTS = 5
_CREDENTIALS = "Check the token or password that the source sends"


def fetch(source: Source, file: str, secrets: Secrets, headers: Headers, encoding: str) -> Grid:
    reply, body = _download(source, secrets)
    start = body[:1024].removeprefix(b"\xef\xbb\xbf").lstrip()
    if start.startswith(b"<"):
        raise SourceError("sent a web page, perhaps to log in, in place of data", _CREDENTIALS)
    if start.startswith((b"[", b"{")):
        grid = json_grid(body, file, source.records, headers)
    else:
        # Servers often claim Latin-1 without looking, so only other claims are believed.
        claimed = (reply.charset_encoding or "").lower()
        if encoding == "auto" and claimed in ("gbk", "gb2312", "gb18030"):
            encoding = "gb18030"
        grid = read_grid(body, file, headers, encoding)
    # The other formats show by themselves whether they are whole.
    if grid.separator and not _marks_its_end(reply) and not source.allow_unknown_length:
        cause = "did not say how long its reply is, so a cut-off download could not be noticed"
        raise SourceError(cause, "Have it send Content-Length, or set allow_unknown_length")
    _refuse_one_page(reply, sum(map(bool, grid.rows)) - 1)
    return replace(grid, format=f"HTTP, {grid.format}")


def _download(source: Source, secrets: Secrets) -> tuple[httpx.Response, bytes]:
    deadline = time.monotonic() + source.timeout_seconds
    own_headers = {name: secrets.fill(value) for name, value in source.headers.items()}
    url = secrets.fill_address(source.url or "")
    try:
        with (
            _unlogged(),
            httpx.Client(
                timeout=source.timeout_seconds, headers={"Accept-Encoding": "gzip"}
            ) as client,
        ):
            reply = _follow(client, client.build_request("GET", url, headers=own_headers), source)
            _refuse_failure(reply)
            return reply, _body(reply, source, deadline)
    except httpx.TimeoutException:
        raise timed_out(source) from None
    except httpx.ConnectError as error:
        remedy = "Check the address, and that the server is up"
        transient = "CERTIFICATE" not in str(error)
        raise SourceError(f"cannot be reached ({error})", remedy, transient=transient) from None
    except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.ProxyError, zlib.error):
        raise _cut_off() from None
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError):
        raise SourceError("has a url or a header that is not valid", "Correct it") from None


def _follow(client: httpx.Client, request: httpx.Request, source: Source) -> httpx.Response:
    """Follow redirects, taking the source's own headers to no other server."""
    home = request.url
    for _ in range(_MAX_REDIRECTS + 1):
        reply = client.send(request, stream=True)
        if reply.next_request is None:
            return reply
        reply.close()
        request = reply.next_request
        if (request.url.scheme, request.url.netloc) != (home.scheme, home.netloc):
            for name in source.headers:
                request.headers.pop(name, None)
    raise SourceError("redirects again and again, perhaps to log in", _CREDENTIALS)


def _refuse_failure(reply: httpx.Response) -> None:
    status = reply.status_code
    if status == 206:
        raise paged("206 Partial Content")
    if status != 200:
        remedy = _CREDENTIALS if status in (401, 403) else "Check the address and the server"
        cause = f"answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        raise SourceError(cause, remedy, transient=status in _TRANSIENT_STATUSES)


def _body(reply: httpx.Response, source: Source, deadline: float) -> bytes:
    # Unpacked here, since httpx neither limits the result nor notices that it ends early.
    packed = reply.headers.get("content-encoding", "").lower() in ("gzip", "x-gzip", "deflate")
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)
    check_size(source, int(reply.headers.get("content-length", 0)))
    body = bytearray()
    for chunk in reply.iter_raw():
        body += unpacker.decompress(chunk, int(source.max_megabytes * 1e6) + 1) if packed else chunk
        check_size(source, len(body))
        if time.monotonic() > deadline:
            raise timed_out(source)
    if packed and (not unpacker.eof or unpacker.unused_data):
        raise _cut_off()
    return bytes(body)


def _cut_off() -> SourceError:
    return SourceError(
        "the download was cut off", "Check the server and the network", transient=True
    )


def _marks_its_end(reply: httpx.Response) -> bool:
    framed = "content-length" in reply.headers or "transfer-encoding" in reply.headers
    return framed or "gzip" in reply.headers.get("content-encoding", "")


def _refuse_one_page(reply: httpx.Response, records: int) -> None:
    if "next" in reply.links or "prev" in reply.links or reply.headers.get("x-next-page"):
        raise paged("it links to another page")
    if (pages := reply.headers.get("x-total-pages", "")).isdecimal() and int(pages) > 1:
        raise paged(f"of {pages} pages")
    for name in ("x-total-count", "x-total", "content-range"):
        total = re.search(r"(?:^|/)(\d+)$", reply.headers.get(name, ""))
        if total and int(total[1]) > records:
            raise paged(f"{records} of {total[1]}")


@contextmanager
def _unlogged() -> Iterator[None]:
    """httpx logs each address, secrets and all. Other threads' requests are left alone."""
    thread, logger = threading.get_ident(), logging.getLogger("httpx")

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(from_elsewhere)
    try:
        yield
    finally:
        logger.removeFilter(from_elsewhere)
