"""What a JSON reply says beside its records.

No list of names can know every way to say "failed" or "there is more". So a key is harmless only
where its value shows that, or the source's settings do. Any other is a doubt, which stops the run.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from landbridge._inputs.grid import squashed
from landbridge._inputs.sources.faults import SourceError, paged
from landbridge._settings.sources import Source

_GOOD = {
    "ok",
    "success",
    "successful",
    "succeeded",
    "0",
    "200",
    "true",
    "成功",
    "操作成功",
    "请求成功",
    "查询成功",
}
_OF_OUTCOME = re.compile(r"code|status|state|result|ret|success|^ok$|err|msg|message|reason|fault")
_OF_MORE = re.compile(r"next|more|continu|cursor|truncat|incomplete|partial|after|scroll")
_OF_THE_END = re.compile(r"done|^(is)?last(page)?$|complete|^end|final")
_OF_PAGES = re.compile(r"pages$|totalpage|pagecount|lastpage")
_OF_A_PAGE = re.compile(r"limit|size|perpage|max|top|take")
_OF_A_COUNT = re.compile(r"total|count|filtered|found|hits|^num|records|rows|results")
_OF_THE_CALL = re.compile(
    r"time|date|took|elapsed|duration|^ts$|id$|version|^draw$|^page"
    r"|page$|offset|start|skip|^from$|^to$|^number$"
)
_ADDRESS = re.compile(r"https?://|[/?]")


@dataclass(frozen=True)
class Envelope:
    fields: Mapping[str, Any]  # by dotted key
    source: Source

    def get(self, key: str) -> Any:
        return self.fields.get(key)

    def next_value(self) -> str | None:
        value = self.get(self.source.next or "")
        return None if value in (None, "", False) else str(value)

    def next_address(self) -> str | None:
        if self.source.next:
            return self.next_value()
        for key, value in self.fields.items():
            if isinstance(value, str) and "next" in squashed(key) and _ADDRESS.match(value):
                return value
            for link in value if isinstance(value, list) else ():
                if isinstance(link, dict) and link.get("rel") == "next":
                    return str(link.get("href") or link.get("url") or "") or None
        return None

    def refuse_failure(self) -> None:
        for key, wanted in self.source.success.items():
            if _text(found := self.get(key)) != _text(wanted):
                raise self._failure(key, found, "Check the request and its token")
        for key, value in self._unstated() if not self.source.success else ():
            name = _name(key)
            is_error = squashed(key.partition(".")[0]) in ("error", "errors") or "err" in name
            failed = (
                value and _text(value) not in _GOOD - {"true"}
                if is_error
                else value is False and name in ("success", "ok")
            )
            is_code = re.search(r"code$|status$|^ret$|state$|^result$", name) and value not in (
                None,
                "",
            )
            if failed or (is_code and _text(value) not in _GOOD):
                line = (
                    f"success = {{ {json.dumps(key)} = {json.dumps(value, ensure_ascii=False)} }}"
                )
                raise self._failure(
                    key,
                    value,
                    f"Check the request and its token; if that means success, set {line}",
                )

    def refuse_doubt(self, count: int, pages: int) -> None:
        """Where the settings do not say how to page, and no link leads on."""
        whole = any(
            _OF_A_COUNT.search(_name(key)) and "total" in _name(key) and _text(value) == str(count)
            for key, value in self.fields.items()
        )
        for key, value in self._unstated():
            name, number = _name(key), int(value) if str(value).isdecimal() else None
            if _OF_MORE.search(squashed(key)) and not _OF_THE_END.fullmatch(name):
                if value and value != "false" and not whole:
                    raise paged(f"{key} points to more")
            elif _OF_PAGES.search(name) and number is not None:
                if number > pages:
                    raise paged(f"{key} is {number}")
            elif _OF_THE_END.search(name) and isinstance(value, bool):
                if not value:
                    raise paged(f"{key} is false")
            elif number and _OF_A_COUNT.search(name) and not name.endswith("id"):
                if number > count:
                    raise paged(f"{count} of {number}")
            elif number and _OF_A_PAGE.search(name):
                if number == count and not whole and not self._says_no_more():
                    raise paged(f"it has as many as its {key}")
            elif not (whole or _OF_THE_CALL.search(name) or _OF_OUTCOME.search(name)) and (
                value is True or (number or 0) > count
            ):
                cause = (
                    f"sent {key} = {json.dumps(value)} beside its records, "
                    "which may mean that they are not all"
                )
                raise SourceError(
                    cause,
                    f"Say how to page; or, if it is harmless, set ignore = [{json.dumps(key)}]",
                )
        self.refuse_if_empty(count)

    def refuse_if_empty(self, count: int) -> None:
        """No records, and words that are not known to be good, is how most failures look."""
        for key, value in self._unstated() if not (count or self.source.success) else ():
            is_word = (
                isinstance(value, str | list)
                and value
                and not str(value)[0].isdigit()
                and not _ADDRESS.match(str(value))
            )
            is_odd = _OF_OUTCOME.search(_name(key)) and value not in (None, "", [], False)
            if (
                (is_word or is_odd)
                and _text(value) not in _GOOD
                and not _OF_THE_CALL.search(_name(key))
            ):
                remedy = (
                    "Check the request and its token; if all is well, set "
                    f"success, or ignore = [{json.dumps(key)}]"
                )
                raise self._failure(key, value, remedy, "sent no records, and may report a failure")

    def _says_no_more(self) -> bool:
        return any(
            _OF_MORE.search(squashed(key)) and not value for key, value in self.fields.items()
        )

    def _unstated(self) -> list[tuple[str, Any]]:
        stated = (*self.source.ignore, *self.source.success)
        return [
            (key, value)
            for key, value in self.fields.items()
            if not any(key == each or key.startswith(f"{each}.") for each in stated)
        ]

    def _failure(
        self, key: str, value: Any, remedy: str, what: str = "reports a failure"
    ) -> SourceError:
        words = [
            str(v)[:200]
            for k, v in self.fields.items()
            if k != key and v and re.search("msg|message", _name(k))
        ]
        said = json.dumps(value, ensure_ascii=False)[:200]
        return SourceError(
            f"{what}, in {key} = {said}" + "".join(f" ({each})" for each in words[:1]), remedy
        )


def _name(key: str) -> str:
    return squashed(key.rpartition(".")[2])


def _text(value: Any) -> str:
    """0, "0" and "000000" are one code."""
    text = str(value).casefold().rstrip(".!！。")
    return str(int(text)) if text.isdecimal() else text
