"""What is wrong with an input, in words that say where it is and what to do."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault in an input. `row` counts as a spreadsheet does, from 1."""

    file: str
    cause: str
    remedy: str
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(self.column)
        value = "" if self.value is None else f" = {self.value!r}"
        return f"{', '.join(place)}{value}: {self.cause}. {self.remedy}."


class InputError(Exception):
    """A mistake that the user can mend. Commands print its problems and exit with status 2."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
