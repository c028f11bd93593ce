"""Read a workspace's `settings.toml`."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from landbridge._inputs.files.text import decode
from landbridge._messages.problems import InputError, Problem
from landbridge._settings import SETTINGS_FILE, Settings, validated

_MAX_BYTES = 1_000_000


def load_settings(workspace: Path, overrides: Sequence[str] = ()) -> Settings:
    """The workspace's settings, with `key=value` overrides on top."""
    if not workspace.is_dir():
        remedy = "Check the path, or make a workspace with `landbridge init`"
        raise InputError([Problem(str(workspace), "is not a folder", remedy)])
    found = sorted(path for path in workspace.iterdir() if path.name.lower() == SETTINGS_FILE)
    if len(found) > 1:
        raise InputError([Problem(found[0].name, f"{found[1].name} is there too", "Keep one")])
    return validated(_read(found[0]) if found else {}, overrides)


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
