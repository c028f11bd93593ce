"""Writing the demo's sample without ever overwriting someone's own files."""

import hashlib
from pathlib import Path

from landbridge._cli.terminal import warn
from landbridge._messages.problems import InputError, Problem
from landbridge._sample import write_sample

# Marks a folder as the sample, and holds a digest of its files as they were written.
_MARK = ".landbridge-sample"


def prepare_sample(directory: Path) -> None:
    mark = directory / _MARK
    remedy = "Name a new folder, as in `landbridge demo sample`"
    try:
        if mark.exists():
            if mark.read_bytes() != _digest(directory):
                warn(f"The sample in {directory} has been edited, so its files are kept.")
                return
        elif directory.exists() and any(directory.iterdir()):
            raise InputError([Problem(str(directory), "holds other files", remedy)])
        write_sample(directory)
        mark.write_bytes(_digest(directory))
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError([Problem(str(directory), cause, remedy)]) from None


def _digest(directory: Path) -> bytes:
    files = sorted(path for path in directory.iterdir() if path.suffix in (".csv", ".toml"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest().encode()
