"""Names of files and folders that are not UTF-8, as after unpacking an archive from Windows."""

import os
from contextlib import suppress
from pathlib import Path

from landbridge._messages.problems import InputError, Problem


def readable(name: str) -> str:
    """The name as text. One that is not UTF-8 is taken to be Chinese (GB18030)."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return os.fsencode(name).decode("gb18030", "backslashreplace")
    return name


def require_utf8(folder: Path) -> None:
    """DuckDB and Prefect take no other path."""
    if (name := readable(str(folder.resolve()))) != str(folder.resolve()):
        remedy = "Rename the folder, for example with `convmv -f gbk -t utf8`"
        raise InputError([Problem(name, "has a name that is not UTF-8", remedy)])


def replace_file(path: Path, data: bytes) -> None:
    """Put `data` in a file's place whole, or raise `InputError` and leave it as it is."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        cause, remedy = f"cannot be written ({error.strerror})", "Close it, and check its folder"
        raise InputError([Problem(str(path), cause, remedy)]) from None
