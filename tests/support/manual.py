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


def save_files(name):
    """Saves what a page tells its reader to save, in the current folder, as it first stands."""
    for block in reversed(blocks(page(name))):
        if block.file:
            Path(block.file).parent.mkdir(exist_ok=True)
            Path(block.file).write_text(block.text, encoding="utf-8")


def commands(block):
    """Each command of a console block, as its words and what it is shown to print."""
    for step in re.split(r"(?m)^\$ ", block.text)[1:]:
        command, _, shown = step.partition("\n")
        yield words(command), shown


def assert_shows(shown, printed):
    """Each line shown is printed, in order. Three dots stand for what is left out."""
    remaining = iter(printed.splitlines())
    for line in shown.splitlines():
        pattern = ".*".join(map(re.escape, line.split("...")))
        if line != "...":
            assert any(re.fullmatch(pattern, each) for each in remaining), f"{line}\n\n{printed}"
