"""Read a workspace's `settings.toml`, and add to it."""

import re
import shutil
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from landbridge._inputs.files.text import decode
from landbridge._inputs.inputs import Unread
from landbridge._messages.paths import require_utf8
from landbridge._messages.problems import InputError, Problem
from landbridge._process.ownership import keep_owner
from landbridge._settings import SETTINGS_FILE, Settings, validated

_MAX_BYTES = 1_000_000


def load_settings(
    workspace: Path, overrides: Sequence[str] = (), scenario: Path | None = None
) -> Settings:
    """The workspace's settings, with those of a `scenario` and `key=value` overrides on top."""
    values = _values_in(workspace)
    return validated(_merged(values, _values_in(scenario)) if scenario else values, overrides)


def _merged(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return values | {
        key: _merged(old, new) if isinstance(old, dict) and isinstance(new, dict) else new
        for key, new in changes.items()
        for old in [values.get(key)]
    }


def _values_in(workspace: Path) -> dict[str, Any]:
    require_utf8(workspace)
    if not workspace.is_dir():
        remedy = "Check the path, or make a workspace with `landbridge init`"
        raise InputError([Problem(str(workspace), "is not a folder", remedy)])
    found = sorted(path for path in workspace.iterdir() if path.name.lower() == SETTINGS_FILE)
    if len(found) > 1:
        raise InputError([Problem(found[0].name, f"{found[1].name} is there too", "Keep one")])
    return _read(found[0]) if found else {}


def dismiss(workspace: Path, unread: Sequence[Unread]) -> Path:
    """Add a line for each to the workspace's settings, whose comments and layout are kept."""
    import tomlkit

    found = (path for path in workspace.iterdir() if path.name.lower() == SETTINGS_FILE)
    path = next(found, workspace / SETTINGS_FILE)
    try:
        text = decode(path.read_bytes(), path.name).text if path.exists() else ""
        document: Any = tomlkit.parse("\n".join([*text.replace("\xa0", " ").splitlines(), ""]))
        section = document.setdefault("input", tomlkit.table())
        for each in unread:
            if each.header is None:
                section["ignore"] = [*section.get("ignore", []), re.sub(r"[*?]", "?", each.file)]
                continue
            line = tomlkit.string("")
            meant = " or ".join(f'"{name}"' for name in each.could_be)
            line.comment(f"holds {each.holds}" + (f"; perhaps {meant}" if meant else ""))
            columns = section.setdefault("columns", tomlkit.table(is_super_table=True))
            columns.setdefault(each.table, tomlkit.table())[each.header] = line
        validated(tomllib.loads(text := tomlkit.dumps(document)), ())
        draft = path.with_name(f".{path.name}.draft")
        draft.write_text(text, encoding="utf-8")
        if path.exists():
            shutil.copymode(path, draft)
            keep_owner(path, draft)
        draft.replace(path)
    except (OSError, tomllib.TOMLDecodeError) as error:
        cause = f"cannot be written ({getattr(error, 'strerror', error)})"
        raise InputError([Problem(path.name, cause, "Add the lines by hand")]) from None
    return path


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError([Problem(path.name, "is over 1 MB", "Check that it holds settings")])
        text = decode(path.read_bytes(), path.name).text
        # Text copied from a web page brings non-breaking spaces with it.
        return tomllib.loads("\n".join(text.replace("\xa0", " ").splitlines()))
    except OSError as error:
        problem = Problem(path.name, f"cannot be read ({error.strerror})", "Check its permissions")
    except tomllib.TOMLDecodeError as error:
        remedy = 'Write key = value, with text in "straight quotes" and decimals with a point'
        problem = Problem(path.name, f"is not valid TOML: {error}", remedy)
    raise InputError([problem])
