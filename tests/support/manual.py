"""Reading the README and the pages under docs/."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_FENCE = re.compile(r"^```(\w*) ?([^\n]*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    language: str
    file: str  # where the reader is told to save it, if anywhere
    text: str


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(text):
    return [Block(*found) for found in _FENCE.findall(text)]


def prose(text):
    return _FENCE.sub("", text)


def examples(name, language):
    found = [block.text for block in blocks(page(name)) if block.language == language]
    assert found
    return found


def words(command):
    return shlex.split(command, comments=True)
