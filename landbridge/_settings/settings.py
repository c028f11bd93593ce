"""`settings.toml` and `--set`: the model's parameters, and how inputs are found and read."""

import copy
import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, Field, ValidationError, field_validator
from pydantic_core import ErrorDetails

from landbridge._messages.problems import InputError, Problem
from landbridge._settings.input import InputOptions
from landbridge._settings.schedule import Schedule
from landbridge._settings.sources import Sources
from landbridge.models.messages import Language
from landbridge.models.parameters import Parameters, Section, Tractors

SETTINGS_FILE = "settings.toml"
_OVERRIDE = "--set"

_Key = tuple[str, ...]


class Emissions(Section):
    """No factor suits every operator, so none has a default."""

    road_g_per_tonne_km: float | None = Field(
        default=None, ge=0, description="Grams of CO2, for `shipments.co2_kg`"
    )
    rail_g_per_tonne_km: float | None = Field(
        default=None, ge=0, description="The same for feeders and trains"
    )


class Settings(Parameters):
    """Everything that `settings.toml` may hold."""

    language: Language = Field(default="en", description='Of the hand-outs: "en" or "zh"')
    emissions: Emissions = Emissions()
    schedule: Schedule = Schedule()
    input: InputOptions = InputOptions()
    sources: Sources = Sources()

    @field_validator("tractors")
    @classmethod
    def _breaks_have_a_length(cls, tractors: Tractors) -> Tractors:
        if tractors.break_after_hours and not tractors.break_minutes:
            raise ValueError("has break_after_hours, and so needs break_minutes too")
        return tractors

    def redacted(self) -> dict[str, Any]:
        """The settings as JSON values, safe to store and show, and valid to load again."""
        return self.model_copy(update={"sources": self.sources.redacted()}).model_dump(mode="json")


def with_overrides(settings: Settings, overrides: Sequence[str]) -> Settings:
    """A copy of `settings` with `key=value` overrides on top."""
    return validated(settings.model_dump(mode="json"), overrides)


def validated(values: dict[str, Any], overrides: Sequence[str]) -> Settings:
    """The values of a `settings.toml`, with `key=value` overrides on top."""
    values = copy.deepcopy(values)
    problems: list[Problem] = []
    overridden: list[_Key] = []
    for override in overrides:
        name, equals, text = (part.strip() for part in override.partition("="))
        if name and equals:
            overridden.append(tuple(name.split(".")))
            _assign(values, overridden[-1], _override_value(text))
        else:
            remedy = "Write it like confidence.time=0.9"
            shown = None if name.startswith("source") else override  # it may hold a token
            problems.append(Problem(_OVERRIDE, "is not key=value", remedy, value=shown))
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        problems += [_explain(detail, overridden) for detail in error.errors()]
    if problems:
        raise InputError(problems)
    return settings


def _override_value(text: str) -> Any:
    """A TOML value where it is one; else plain text, so that shells need no inner quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _assign(values: dict[str, Any], key: _Key, value: Any) -> None:
    for part in key[:-1]:
        if not isinstance(values.get(part), dict):
            values[part] = {}
        values = values[part]
    values[key[-1]] = value


def _explain(detail: ErrorDetails, overridden: list[_Key]) -> Problem:
    key = tuple(part for part in detail["loc"] if isinstance(part, str))
    typed = next((k for k in overridden if k[: len(key)] == key or key[: len(k)] == k), None)
    file, value = _OVERRIDE if typed else SETTINGS_FILE, detail["input"]
    if detail["type"] == "extra_forbidden":
        name = ".".join(typed or key)
        return Problem(file, "is not a setting", _suggestion(name), column=name)
    cause = re.sub(r"^Value error, ", "", detail["msg"]).replace("Input should", "must", 1)
    if detail["type"] == "model_type":
        cause = "is a section, which holds keys and has no value of its own"
    # A source's value may be a password that should not have been there.
    shown = None if key[:1] == ("sources",) or isinstance(value, dict) else str(value)
    remedy = "Correct it, or leave it out for the default"
    return Problem(file, cause, remedy, column=".".join(key), value=shown)


def _suggestion(name: str) -> str:
    known = list(_keys(Settings))
    misplaced = [key for key in known if key.split(".")[-1] == name.split(".")[-1].lower()]
    nearest = difflib.get_close_matches(name.lower(), misplaced, n=1, cutoff=0)
    nearest = nearest or difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    if nearest:
        return f"The nearest known key is {nearest[0]}"
    return "Remove it; `landbridge init` writes a file that lists every setting"


def _keys(section: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from _keys(kind, f"{prefix}{name}.")
