"""Files that root, or a colleague, writes must not lock the workspace's own account out."""

import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path


def keep_owner(original: Path, copy: Path) -> None:
    """As far as this process may: anyone can keep a group of theirs, and only root an owner."""
    status = original.stat()
    for owner in (-1, status.st_uid) if os.name == "posix" else ():
        with suppress(OSError):
            os.chown(copy, owner, status.st_gid)


def hand_over(workspace: Path, paths: Iterable[Path]) -> None:
    """Give what root has made to whoever owns the workspace."""
    if os.name != "posix" or os.geteuid() != 0 or (folder := workspace.stat()).st_uid == 0:
        return
    for path in paths:
        with suppress(OSError):
            status = path.lstat()
            # A link could lead to a file that is root's by right.
            inside = path.resolve().is_relative_to(workspace.resolve())
            if inside and status.st_uid == 0 and (path.is_dir() or status.st_nlink == 1):
                os.chown(path, folder.st_uid, folder.st_gid, follow_symlinks=False)


def hand_over_reports(workspace: Path) -> None:
    reports = workspace / "reports"
    hand_over(workspace, chain([reports], reports.rglob("*")))
