"""The settings that shape the planning problem. Costs, handling and capacity are the paper's."""

import re
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from landbridge.models.entities import ASSUMED_TONNES, STRIPPING_HOURS, STUFFING_HOURS
from landbridge.models.fuzzy import Triangle

# Beyond this, a penalty and a leg's cost no longer fit in one double-precision objective.
MAX_MONEY = 1e10
MAX_HORIZON_DAYS = 31
MAX_BOX_TONNES = 100


def clock_hours(clock: str) -> float:
    """The hours that a clock time such as "04:30" shows."""
    hours, minutes = clock.split(":")
    return int(hours) + int(minutes) / 60


def _clock(value: Any) -> str:
    # TOML has a time type, which an unquoted 04:30:00 becomes.
    match = re.fullmatch(r"(\d{1,2}):([0-5]\d)(:00)?", str(value).strip())
    if not match or clock_hours(f"{match[1]}:{match[2]}") > 24:
        raise ValueError('must be a time of day from "00:00" to "24:00"')
    return f"{int(match[1]):02}:{match[2]}"


def _three_values(value: Any) -> Any:
    if isinstance(value, int | float):
        return (value,) * 3
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise ValueError("must be one number, or three as [min, likely, max]")
    return value


def _ordered(value: Triangle) -> Triangle:
    if not 0 <= value.low <= value.likely <= value.high <= 10_000:
        raise ValueError("must have 0 ≤ min ≤ likely ≤ max ≤ 10000")
    return value


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError('must be an IANA time zone, such as "Asia/Shanghai"') from None
    return name


TimeOfDay = Annotated[str, BeforeValidator(_clock)]
Fuzzy = Annotated[Triangle, BeforeValidator(_three_values), AfterValidator(_ordered)]
Share = Annotated[float, Field(ge=0, le=1)]
Money = Annotated[float, Field(ge=0, le=MAX_MONEY)]
Speed = Annotated[float, Field(ge=1, le=1000)]
Detour = Annotated[float, Field(ge=1, le=10)]


class Section(BaseModel):
    """A table of `settings.toml`: frozen, finite, and with no unknown key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Confidence(Section):
    capacity: Share = Field(default=0.5, description="μ: credibility that each train's load fits")
    time: Share = Field(default=0.5, description="λ: credibility that each deadline is met")


class Tractors(Section):
    shift_start: TimeOfDay = Field(
        default="00:00", description="Earliest time a tractor leaves its hub"
    )
    shift_end: TimeOfDay = Field(
        default="24:00", description="Latest time it is back there, unloaded"
    )
    max_driving_hours: float = Field(
        default=12, ge=0, le=1000, description="Most driving in one shift"
    )
    loaded_kmh: Speed = Field(default=60, description="Speed with a container")
    empty_kmh: Speed = Field(default=80, description="Speed without one")
    driving_factor: Fuzzy = Field(
        default=Triangle(1, 1, 1), description="Multiplies each driving time that is not listed"
    )
    break_after_hours: float = Field(
        default=0, ge=0, le=1000, description="Most driving without a break; 0 is no breaks"
    )
    break_minutes: float = Field(default=0, ge=0, le=1440, description="A break, in one piece")
    handling_is_rest: bool = Field(
        default=False, description="Whether loading and unloading count towards a break"
    )

    @property
    def takes_breaks(self) -> bool:
        return self.break_after_hours > 0 and self.break_minutes > 0

    @model_validator(mode="after")
    def _shift_has_length(self) -> Self:
        if clock_hours(self.shift_start) >= clock_hours(self.shift_end):
            raise ValueError("shift_start must be before shift_end, on the same day")
        if not 0.1 <= self.driving_factor.low <= self.driving_factor.high <= 10:
            raise ValueError("driving_factor must be from 0.1 to 10")
        if 0 < self.break_after_hours < 0.1:
            raise ValueError("break_after_hours must be at least 0.1, or 0 for no breaks")
        return self


class Lookahead(Section):
    days: int = Field(
        default=0, ge=0, le=14, description="Days to look ahead; 0 plans each day alone"
    )
    max_wait_days: int = Field(
        default=2,
        ge=0,
        le=365,
        description="An export is held at most so long after its ready date",
    )


class Trains(Section):
    capacity: Fuzzy = Field(
        default=Triangle(24, 34, 44), description="Containers: [min, likely, max]"
    )
    feeder_kmh: Speed = Field(default=60, description="Speed of feeder trains")
    trunk_kmh: Speed = Field(
        default=35, description="Speed to the terminal, where no transit is given"
    )
    cutoff_hours: float = Field(
        default=0, ge=0, le=1000, description="A train closes this long before"
    )
    min_load: int = Field(
        default=0, ge=0, le=10_000, description="Fewest containers a train runs with"
    )
    assumed_tonnes: float = Field(
        default=ASSUMED_TONNES, gt=0, le=MAX_BOX_TONNES, description="A box with no weight given"
    )


class HandlingHours(Section):
    load: Fuzzy = Field(default=Triangle(0.4, 0.5, 0.6), description="Loading a tractor")
    unload: Fuzzy = Field(default=Triangle(0.1, 0.2, 0.3), description="Unloading a tractor")
    transfer: Fuzzy = Field(default=Triangle(0.3, 0.5, 0.7), description="Onto a train, at its hub")
    stuffing: Fuzzy = Field(default=STUFFING_HOURS, description="Filling an empty box")
    stripping: Fuzzy = Field(default=STRIPPING_HOURS, description="Emptying a full one")


class Costs(Section):
    loaded_per_100km: Money = Field(default=600, description="f_t: a tractor with a container")
    empty_per_100km: Money = Field(default=200, description="f_l: a tractor alone")
    feeder_per_100km: Money = Field(default=202.5, description="f_d: a container on a feeder train")
    trunk_per_100km: Money = Field(
        default=490, description="f_i: a place on a train, filled or not"
    )
    loaded_leg: Money = Field(default=195, description="o_l: each loaded leg")
    empty_leg: Money = Field(default=195, description="o_l: each empty leg")
    train_handling: Money = Field(
        default=25, description="o_t: each train, and each order fed by rail"
    )
    storage_per_hour: Money = Field(default=312.5, description="s: an hour of expected handling")
    waiting_per_hour: Money = Field(
        default=0, description="An hour that a container waits for its train"
    )
    tractor_day: Money = Field(default=0, description="Each tractor used")
    unplanned: Money = Field(
        default=10_000_000, description="Penalty for each container left behind"
    )
    unplanned_growth_per_day: float = Field(
        default=0.1,
        ge=0,
        le=100,
        description="Share added to the penalty for each day an order has waited",
    )
    overflow: Money = Field(
        default=0, description="Each container that is expected not to fit on its train"
    )
    change: Money = Field(
        default=200, description="With plan --from: changing a container's train or tractor"
    )


class DistanceRules(Section):
    estimate_missing: bool = Field(
        default=True, description="Estimate unlisted pairs; false closes them"
    )
    road_detour: Detour = Field(default=1.3, description="Road km for each km of great circle")
    rail_detour: Detour = Field(default=1.4, description="Rail km for each km of great circle")
    max_onward_km: float = Field(
        default=300, ge=0, le=40_000, description="Longest delivery by tractor after a train"
    )


class Solver(Section):
    formulation: Literal["routes", "arcs"] = Field(
        default="routes", description='"routes", or "arcs" for the paper\'s own formulation'
    )
    time_limit_seconds: float = Field(
        default=60, gt=0, le=604_800, description="Stop searching after this"
    )
    gap: float = Field(
        default=0.001, ge=0, description="Stop at this gap; 0 asks for a proven optimum"
    )


class Parameters(Section):
    """Everything that the model needs beyond the input tables."""

    timezone: Annotated[str, AfterValidator(_known_zone)] = Field(
        default="Asia/Shanghai", description="Time zone of every time in the inputs and results"
    )
    currency: str = Field(default="CNY", max_length=12, description="A label; nothing is converted")
    horizon_days: int = Field(
        default=1,
        ge=1,
        le=MAX_HORIZON_DAYS,
        description="Days of departures to load, the plan date first",
    )
    confidence: Confidence = Confidence()
    tractors: Tractors = Tractors()
    lookahead: Lookahead = Lookahead()
    trains: Trains = Trains()
    handling_hours: HandlingHours = HandlingHours()
    costs: Costs = Costs()
    distances: DistanceRules = DistanceRules()
    solver: Solver = Solver()
