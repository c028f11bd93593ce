"""What one header stands for."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from landbridge._inputs.grid import Cell, folded, squashed
from landbridge._inputs.units import UNITS, currency_words
from landbridge._tables.columns import Column, Table

# Of two headers for one column, the lower rank wins. The last two need values that fit.
MAPPED, OWN_NAME, SYNONYM, IF_FITS, GUESS = range(5)

_NOT_UNITS = {"", "optional", "required", "必填", "选填"}
_TIME_ZONE = re.compile(
    r"\b(utc|gmt|z|[cew]es?t|me[s]?z|msk|[pmcejki][sd]t|bst|hkt|sgt|almt)\b|[+-]\d|\w/\w+_|时区"
    r"|(moscow|berlin|warsaw|european?|german) time|莫斯科时间|欧洲时间"
)
_OF_FORMAT = re.compile(r"local|ortszeit|当地|本地|[ymdhjt]{2}|date|time|datum|[日时]|\d")
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LANGUAGES = re.compile(
    r"\s*[/|\n]\s*|(?<=[\u4e00-\u9fff])\W*(?=[a-z])|(?<=[a-z.])\s*(?=[\u4e00-\u9fff])"
)


class Match(NamedTuple):
    column: Column
    rank: int
    factor: float | None = 1  # None where the header's unit is not understood


class Names:
    """The headers that are understood for one table."""

    def __init__(self, table: Table, own_names: Mapping[str, str], currency: str) -> None:
        self.table, self._currency = table, currency
        self.own = {squashed(header): name for header, name in own_names.items()}
        self._units = UNITS | {"money": dict.fromkeys(currency_words(currency), 1.0)}
        self.known: dict[str, Match] = {}
        for rank in (GUESS, IF_FITS, SYNONYM, OWN_NAME):
            for column in table.columns:
                for key in map(squashed, _headers(column, rank)):
                    self.known[key] = self.known[key.translate(_SPELLED_OUT)] = Match(column, rank)
        self._with_unit = {
            name + unit: Match(match.column, max(match.rank, SYNONYM), factor)
            for name, match in self.known.items()
            for unit, factor in self._units.get(match.column.unit or "", {}).items()
        }
        if table.name == "distances":  # a unit alone says what it measures
            units = UNITS["km"].items()
            self._with_unit |= {unit: Match(table["km"], SYNONYM, by) for unit, by in units}
        if table.name in ("distances", "log"):
            minutes = Match(table["hours"], SYNONYM, UNITS["hours"]["minutes"])
            self._with_unit |= dict.fromkeys(("minutes", "minuten", "分钟"), minutes)
        self.match = lru_cache(maxsize=4096, typed=True)(self._match)

    def unit_of(self, column: Column) -> str:
        names = {"money": self._currency, "containers": "40-foot containers", None: "local time"}
        return names.get(column.unit, str(column.unit))

    def is_unit(self, cell: Cell, column: Column) -> bool:
        key = squashed(cell).removeprefix("in")
        return key in self._units.get(column.unit or "", {})

    def _match(self, cell: Cell) -> Match | None:
        if cell is None or len(label := str(cell)) > 200:
            return None
        key = squashed(label)
        if key in self.own:
            return Match(self.table[self.own[key]], MAPPED) if self.own[key] else None
        match = self._in_one_language(label) or self._in_two_languages(label)
        if match and match.column.unit == "money":
            signs = {sign for sign in folded(cell) if unicodedata.category(sign) == "Sc"}
            return match if signs <= set(self._units["money"]) else match._replace(factor=None)
        return match

    def _in_one_language(self, label: str) -> Match | None:
        key = squashed(label)
        counted = (
            self.known.get(key.removesuffix("teu").removesuffix("in"))
            if key.endswith("teu")
            else None
        )
        if counted and counted.column.name == "containers" and "teu" in self.known:
            return Match(self.table["teu"], SYNONYM)
        return self.known.get(key) or self._with_unit.get(key) or self._with_remark(label)

    def _in_two_languages(self, label: str) -> Match | None:
        parts = [p for p in _LANGUAGES.split(unicodedata.normalize("NFKC", label).casefold()) if p]
        matches = [match for match in map(self._in_one_language, parts) if match]
        if len(parts) < 2 or len({match.column for match in matches}) != 1:
            return None
        best = min(matches, key=lambda match: (match.factor == 1, match.rank))
        if len(matches) == len(parts):
            return best._replace(rank=max(SYNONYM, min(match.rank for match in matches)))
        # The other half may be a translation, or may be a unit.
        return (
            None if best.column.unit or re.search(r"[,;\t]", label) else best._replace(rank=GUESS)
        )

    def _with_remark(self, label: str) -> Match | None:
        """A header with something in brackets after its name, which may be a unit."""
        parts = re.fullmatch(r"(.+?)[(\[【](.*)[)\]】]\W*", folded(label))
        if not parts or not (match := self.known.get(squashed(parts[1]))):
            return None
        unit, translation = (
            squashed(parts[2]).removeprefix("in"),
            self.known.get(squashed(parts[2])),
        )
        if unit in _NOT_UNITS or (translation and translation.column is match.column):
            return match
        if match.column.unit is None:
            is_time = "time" in match.column.type or "date" in match.column.type
            if is_time and _TIME_ZONE.search(parts[2]):
                return match._replace(factor=None)
            # Any other word could name a time zone too.
            is_plain = not is_time or match.column.required or _OF_FORMAT.search(parts[2])
            return match if is_plain else match._replace(rank=GUESS)
        return match._replace(factor=self._units[match.column.unit].get(unit))


def _headers(column: Column, rank: int) -> list[str]:
    needs_values = column.helper or column.only_if_fits
    texts = {
        OWN_NAME: "" if needs_values else column.name,
        SYNONYM: column.synonyms,
        IF_FITS: f"{column.name * needs_values}, {column.if_fits}",
        GUESS: column.guesses,
    }
    return [header for header in texts[rank].split(", ") if header]
