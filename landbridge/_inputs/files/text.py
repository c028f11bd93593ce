"""From bytes to text: by the byte-order mark, else the setting, else the evidence."""

import codecs
import re
from typing import NamedTuple

from landbridge._messages.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_RESAVE = 'Save it as "CSV UTF-8", or name its encoding in the setting input.encoding'


class Decoded(NamedTuple):
    text: str
    encoding: str
    is_a_guess: bool


def decode(data: bytes, file: str, encoding: str = "auto") -> Decoded:
    """The text of a file, and the encoding that it turned out to have."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or (_guess(data) if encoding == "auto" else encoding)
    if chosen is None:
        cause = "is not text in UTF-8, UTF-16, GB18030, Windows-1252 or Windows-1251"
        raise InputError([Problem(file, cause, _RESAVE)])
    try:
        # Old Windows tools end a file with Ctrl-Z.
        text = data.decode(chosen).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError as error:
        cause = f"is not valid {chosen} here, so it is damaged, cut short or in another encoding"
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError([Problem(file, cause, _RESAVE, row=line)]) from None
    if control := re.search(r"[\x00-\x08\x0e-\x1b]", text):
        cause = f"holds the control character {control[0]!r}, so it is damaged or is not text"
        line = text.count("\n", 0, control.start()) + 1
        raise InputError([Problem(file, cause, "Export it again", row=line)])
    guessed = not marked and encoding == "auto" and not chosen.startswith("utf")
    return Decoded(text, chosen, guessed)


def is_garbled(text: str) -> bool:
    """Whether `text` is UTF-8 that some program has read as Windows-1252: Ã¼ for ü."""
    if text.isascii():
        return False
    try:
        # The five bytes that Windows-1252 leaves undefined pass through such programs unchanged.
        b"".join(c.encode("latin-1" if c <= "\xff" else "cp1252") for c in text).decode("utf-8")
    except UnicodeError:
        return False
    return True


def _guess(data: bytes) -> str | None:
    # General detectors are unreliable on a table that is ASCII but for a few names.
    head = data[:4096]
    if head.count(0) > len(head) / 10:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    as_utf8 = data.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    if broken == 0:
        return "utf-8"
    if _is_russian(data):
        return "cp1251"
    if _is_chinese(data):
        return "gb18030"
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) > 2 * broken:
        return "utf-8"  # with a damaged byte, which decoding will point to
    # Western words have an accent here and there; a long run of them is another script.
    return None if re.search(rb"[\xc0-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def _is_russian(data: bytes) -> bool:
    """Whether Windows-1251 gives whole words, in small letters after at most one capital."""
    runs = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data)
    words = [run for run in runs if re.fullmatch(rb"[\xa8\xc0-\xff][\xb8\xe0-\xff]*", run)]
    return len(words) > 0.8 * len(runs) and max(map(len, words)) >= 4


def _is_chinese(data: bytes) -> bool:
    """Whether GB18030 gives everyday characters, rather than rare ones inside Latin words."""
    try:
        text = data.decode("gb18030")
    except UnicodeDecodeError:
        return False
    # Four-byte codes, which spell letters such as Ł, do not arise by chance.
    if re.search(rb"\x81[0-9][\x81-\xfe][0-9]", data):
        return True
    foreign = "".join(re.findall(r"[^\x00-\x7f]+", text))
    everyday = sum(byte > 0x7F for byte in foreign.encode("gb2312", "ignore")) // 2
    inside_words = len(re.findall(r"(?<=[A-Za-z])[\u4e00-\u9fff](?=[a-z])", text))
    return everyday - inside_words > 0.7 * len(foreign)
