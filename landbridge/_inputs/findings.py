"""What reading one file has turned up."""

from dataclasses import dataclass, field

from landbridge._inputs.inputs import Unread
from landbridge._messages.problems import Problem


@dataclass
class Findings:
    errors: list[Problem] = field(default_factory=list)  # the file cannot be read at all
    unreadable: list[Problem] = field(default_factory=list)  # a row cannot
    warnings: list[Problem] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
