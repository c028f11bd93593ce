"""The manual's commands are ones that the real command line accepts."""

import re

import typer.main

from landbridge._cli import app
from landbridge._research.experiments.grid import as_overrides, points_of
from landbridge._settings import Settings, with_overrides
from support.manual import PAGES, blocks, page, prose, words

COMMANDS = typer.main.get_command(app).commands
TEXTS = {path.name: path.read_text(encoding="utf-8") for path in PAGES}


def test_every_command_line_parses_and_names_real_settings():
    lines = [
        line
        for text in TEXTS.values()
        for block in blocks(text)
        for line in re.findall(r"(?m)^(?:\$ )?landbridge (.*)", block.text.replace("\\\n", ""))
    ]
    assert lines
    for line in lines:
        print(line)  # shown if it fails
        name, *arguments = words(line)
        given = COMMANDS[name].make_context(name, arguments).params
        with_overrides(Settings(), given.get("overrides") or ())
        if given.get("vary"):
            with_overrides(Settings(), as_overrides(points_of(given["vary"])[0]))


def test_commands_named_in_a_sentence_have_the_options_given_them():
    named = rf"`(?:landbridge )?({'|'.join(COMMANDS)}) ([^`]*)`"
    mentions = [(name, *m) for name, text in TEXTS.items() for m in re.findall(named, prose(text))]
    assert mentions
    for name, command, rest in mentions:
        options = {option for parameter in COMMANDS[command].params for option in parameter.opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= options, f"{name}: {command} {rest}"


def test_every_command_is_listed():
    assert set(re.findall(r"(?m)^\| `(\w[\w-]+) [A-Z\[]", page("commands"))) == set(COMMANDS)
