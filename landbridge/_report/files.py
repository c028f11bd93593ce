"""The files in `reports/<date>/`. Writing them again never loses a planner's edits."""

import datetime as dt
import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from landbridge._messages.errors import ReportError
from landbridge._messages.progress import Alert, tell


class ReportFolder:
    """One date's report, with a note of the run and the digest of each file as it was written."""

    def __init__(self, workspace: Path, date: dt.date) -> None:
        self.path = workspace / "reports" / str(date)
        self.page = self.path / f"plan-{date}.html"
        self.workbook = self.path / f"plan-{date}.xlsx"
        self._notes = self.path / ".written.json"

    def files_of(self, run_id: int | None) -> list[Path]:
        """Those that show this run."""
        files = (self.page, self.workbook)
        return [file for file in files if self._note(file).get("run_id") == run_id]

    @property
    def workbook_is_edited(self) -> bool:
        """Whether anyone has saved it since it was written."""
        return self.workbook.is_file() and self._note(self.workbook).get("sha256") != _digest(
            self.workbook.read_bytes()
        )

    def write(self, file: Path, run_id: int | None, content: Callable[[], bytes]) -> None:
        """Put `content` in a file's place whole, or raise `ReportError` and leave it as it is."""
        draft = self.path / f".{file.name}.{os.getpid()}.draft"
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            data = content()
            draft.write_bytes(data)
            if file == self.workbook and self.workbook_is_edited:
                self._keep_edits()
            draft.replace(file)
            notes = self._read_notes() | {file.name: {"run_id": run_id, "sha256": _digest(data)}}
            self._notes.write_text(json.dumps(notes), encoding="utf-8")
        except OSError as error:
            raise ReportError(
                f"Cannot write {file}: {error.strerror or error}. Close it if it is open, check "
                f"the folder, and run `landbridge report WORKSPACE --date {self.path.name}`."
            ) from None
        finally:
            with suppress(OSError):
                draft.unlink()

    def _keep_edits(self) -> None:
        names = (self.workbook.with_stem(f"{self.workbook.stem}-edited-{n}") for n in count(1))
        kept = self.workbook.rename(next(name for name in names if not name.exists()))
        tell(Alert(f"{self.workbook.name} had been edited, and is kept as {kept}."))

    def _note(self, file: Path) -> dict[str, Any]:
        note = self._read_notes().get(file.name)
        return note if isinstance(note, dict) else {}

    def _read_notes(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._notes.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):  # with no note, a workbook counts as edited
            return {}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
