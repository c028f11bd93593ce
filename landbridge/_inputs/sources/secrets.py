"""Put secrets into a source's settings, and keep them out of everything that is said about it."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import quote

from landbridge._inputs.sources.faults import SourceError
from landbridge._messages.problems import Problem
from landbridge._settings.sources import PLACEHOLDER, REDACTED


class Secrets:
    def __init__(self, block: Callable[[str], str] | None) -> None:
        self._block = block
        self._seen: set[str] = set()

    def fill(self, template: str) -> str:
        return PLACEHOLDER.sub(self._value, template)

    def fill_address(self, template: str) -> str:
        """Escapes each secret, except one that begins the address and so holds its scheme."""

        def escaped(placeholder: re.Match[str]) -> str:
            value = self._value(placeholder)
            return quote(value, safe="") if placeholder.start() else value

        return PLACEHOLDER.sub(escaped, template)

    def scrub(self, problem: Problem) -> Problem:
        """The problem without any secret that a server or a driver has repeated back."""
        texts = {name: getattr(problem, name) for name in ("cause", "remedy", "column", "value")}
        for secret in sorted(self._seen, key=len, reverse=True):
            texts = {name: text and text.replace(secret, REDACTED) for name, text in texts.items()}
        return replace(problem, **texts)

    def _value(self, placeholder: re.Match[str]) -> str:
        name = placeholder[2]
        value = (self._from_block(name) if placeholder[1] else os.environ.get(name, "")).strip()
        if not value:
            raise SourceError(f"{placeholder[0]} is not set", "Set it where landbridge runs")
        self._seen |= {value, quote(value, safe="")}
        return value

    def _from_block(self, name: str) -> str:
        if self._block is None:
            cause = f"needs the Prefect Secret block {name!r}, but this runs without Prefect"
            raise SourceError(cause, "Run the flow, or use an environment variable: ${NAME}")
        try:
            return str(self._block(name))
        except ValueError:
            cause = f"the Prefect Secret block {name!r} cannot be loaded"
            raise SourceError(cause, "Create it in Prefect's UI, under Blocks") from None
