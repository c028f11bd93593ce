"""Tell which station a cell means, and how far apart stations lie."""

import difflib
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable

import polars as pl

from landbridge._inputs.grid import folded

EARTH_RADIUS_KM = 6371

Point = tuple[float, float]


def great_circle_km(a: Point, b: Point) -> float:
    """Between two (latitude, longitude) points."""
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a, *b))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(max(haversine, 0), 1)))


def aliases_in(text: str) -> set[str]:
    """An id may hold a space, and a list may be written with spaces: both readings are kept."""
    parts = [part.strip() for part in re.split(r"[,;|、，；]", text)]
    return {*parts, *(parts[0].split() if len(parts) == 1 else ())} - {""}


class StationIndex:
    def __init__(self, stations: pl.DataFrame) -> None:
        known = stations.drop_nulls("station_id")
        self.kinds: dict[str, str | None] = dict(known.select("station_id", "kind").iter_rows())
        located = known.select("station_id", "latitude", "longitude").drop_nulls()
        self.points: dict[str, Point] = {id: (lat, lon) for id, lat, lon in located.iter_rows()}
        ids = [(id, id) for id in self.kinds]
        self._by_id = _group(ids, folded)
        aliases = known.get_column("aliases", default=pl.Series(dtype=pl.String))
        self._by_alias = _group(
            (
                (alias, id)
                for id, text in zip(known["station_id"], aliases, strict=False)
                for alias in aliases_in(text or "")
            ),
            folded,
        )
        self._by_name = _group(known.select("name", "station_id").drop_nulls().iter_rows(), folded)
        # A spreadsheet turns 007 into 7.
        self._by_number = _group([pair for pair in ids if pair[0].isdigit()], _without_zeros)
        self._advice: dict[str, str] = {}

    def resolve(self, text: str) -> str:
        """The id of the one station that `text` means; else `text`, for validation to refuse."""
        candidates = self._candidates(text)
        return candidates[0] if len(candidates) == 1 else text

    def now_called(self, former_id: str) -> str | None:
        """The one station that has `former_id` among its aliases."""
        owners = self._by_alias.get(folded(former_id), [])
        return owners[0] if len(owners) == 1 else None

    def advice(self, text: str) -> str:
        """What to do about a reference that did not resolve."""
        if candidates := self._candidates(text):
            return f"It fits {' and '.join(candidates)}: write the station_id"
        # Searching is slow, and a file with this many unknown stations is the wrong file.
        if text not in self._advice and len(self._advice) < 200:
            spellings = self._by_name | self._by_id
            near = difflib.get_close_matches(folded(text), spellings, n=1, cutoff=0.5)
            self._advice[text] = f" (the nearest is {spellings[near[0]][0]})" if near else ""
        return f"Correct it{self._advice.get(text, '')}, or add it to the stations"

    def great_circle_km(self, origin: str | None, destination: str | None) -> float | None:
        if origin in self.points and destination in self.points:
            return great_circle_km(self.points[origin], self.points[destination])
        return None

    def _candidates(self, text: str) -> list[str]:
        if text in self.kinds:
            return [text]
        key = folded(text)
        by_number = self._by_number.get(_without_zeros(key), [])
        return (
            self._by_id.get(key) or self._by_alias.get(key) or self._by_name.get(key) or by_number
        )


def _without_zeros(text: str) -> str:
    return text.lstrip("0")


def _group(pairs: Iterable[tuple[str, ...]], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = defaultdict(list)
    for spelling, id in pairs:
        if id not in groups[key(spelling)]:
            groups[key(spelling)].append(id)
    return dict(groups)
