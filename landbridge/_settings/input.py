"""The `[input]` settings, which settle what a file leaves open."""

import re
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from landbridge._tables.columns import WITH_LOG, TableName
from landbridge.models.parameters import Section

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


def _known_encoding(name: str) -> str:
    try:
        "a".encode("utf-8" if name == "auto" else name)
    except (LookupError, ValueError):
        raise ValueError('must be "auto" or an encoding, such as "gb18030" or "cp1252"') from None
    return name


class Formats(Section):
    encoding: Annotated[str, AfterValidator(_known_encoding)] = Field(
        default="auto", description='Of text files with no byte-order mark, such as "gb18030"'
    )
    decimal: Literal["auto", DecimalMark] = Field(
        default="auto", description='The decimal mark, "." or ",": settles 1,234'
    )
    date_order: Literal["auto", DateOrder] = Field(
        default="auto", description='"dmy", "mdy" or "ymd": settles 4/1/2027'
    )
    due_at_midnight: Literal["auto", "start", "end"] = Field(
        default="auto", description='Whether due at 00:00 is that day\'s "start" or its "end"'
    )


class InputOptions(Formats):
    quantities: Literal["ordered", "remaining"] = Field(
        default="ordered",
        description='A demand row holds all that was "ordered", or the "remaining" unmoved part',
    )
    ignore: tuple[str, ...] = Field(
        default=(), description='Files and sheets to pass over in silence: "old*", "*[Notes]"'
    )
    columns: dict[TableName, dict[str, str]] = Field(
        default={}, description="For each table, your own headers and the columns they stand for"
    )
    statuses: dict[str, Literal["open", "cancelled"]] = Field(
        default={}, description="Your own words for a status, and what each means"
    )
    files: dict[str, Formats] = Field(
        default={}, description="The settings of format, for the files that match a pattern"
    )

    @field_validator("columns")
    @classmethod
    def _known_columns(
        cls, columns: dict[TableName, dict[str, str]]
    ) -> dict[TableName, dict[str, str]]:
        for table, mapping in columns.items():
            known = [column.name for column in WITH_LOG[table].columns]
            for header, name in mapping.items():
                if name and name not in known:
                    raise ValueError(
                        f'maps "{header}" to "{name}", which is not a column of {table}: write '
                        f'"your header" = "column", with one of {", ".join(known)}, or "" to ignore'
                    )
        return columns

    def ignores(self, name: str) -> bool:
        """A sheet is named as in plan.xlsx[Notes], so a bracket is no wildcard."""
        patterns = (pattern.lower().replace("[", "[[]") for pattern in self.ignore)
        return any(fnmatchcase(name.lower(), pattern) for pattern in patterns)

    def for_file(self, file: str) -> Formats:
        """The formats of one file: the general ones, under those of each pattern it matches."""
        values = self.model_dump(include=set(Formats.model_fields))
        path = re.sub(r"(\.\w+)\[.*]$", r"\1", file.lower())  # a sheet goes by its workbook
        for pattern, formats in self.files.items():
            if fnmatchcase(path, pattern.lower()):
                values |= formats.model_dump(exclude_defaults=True)
        return Formats(**values)
