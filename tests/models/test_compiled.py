"""Compiling where nothing may be written but the temporary folder."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from landbridge.models.search.compiled import compiled

@compiled
def twice(x):
    return 2 * x

print(twice(21))
"""


@pytest.mark.skipif(os.name != "posix", reason="names a folder by its user's number")
def test_a_read_only_install_with_no_home_compiles_into_a_folder_of_its_own(tmp_path):
    # A file in a folder's place stops root from writing there too.
    (blocked := tmp_path / "__pycache__").touch()
    (tmp_path / "program.py").write_text(PROGRAM)
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(blocked))
    environment = os.environ | places | {"TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, tmp_path / "program.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("42\n", "")
    assert list((tmp_path / f"landbridge-compiled-{os.getuid()}").rglob("*.nbi"))
