"""Compiling where nothing may be written but the temporary folder."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from landbridge.models.search.compiled import kernel_sources
from support.sampling import sample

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


def test_the_caches_key_has_every_file_whose_code_types_or_constants_are_compiled_in():
    sources, used = set(kernel_sources()), set()
    modules = [each for name, each in sys.modules.items() if name.startswith("landbridge.models.")]
    for value in (each for module in modules for each in vars(module).values()):
        function = inspect.unwrap(value) if inspect.isfunction(value) else None
        if function and re.match(
            "@(compiled|kernel|inlined|allocating)", inspect.getsource(function)
        ):
            named = (function.__globals__.get(name) for name in function.__code__.co_names)
            values = (type(each) if isinstance(each, tuple) else each for each in named)
            for each in (function, *function.__annotations__.values(), *values):
                if getattr(each, "__module__", "").startswith("landbridge."):
                    used.add(Path(sys.modules[each.__module__].__file__))
    assert {"arrays.py", "tuning.py", "completion.py"} <= {path.name for path in used}
    assert used <= sources


@pytest.mark.parametrize("suffix", sample(["nbc", "nbi"], quick=1))
@pytest.mark.long
def test_a_damaged_cache_is_compiled_again_and_then_used(tmp_path, suffix):
    count = (
        "from numba.core import event\nwith event.install_recorder('numba:compile') as compiles:"
    )
    program = PROGRAM.replace("print(", f"{count}\n    print(")
    (tmp_path / "program.py").write_text(f"{program}print(int(not compiles.buffer))")

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "program.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    run()
    [file] = tmp_path.rglob(f"*.{suffix}")
    (data := bytearray(file.read_bytes()))[len(data) // 2] ^= 0xFF
    file.write_bytes(data)
    assert [run(), run()] == [["42", "0"], ["42", "1"]]


def test_a_small_day_is_planned_without_numba_and_validated_in_a_second_process(depot):
    program = (
        "import atexit, sys; from landbridge._cli import main; "
        "atexit.register(lambda: print({'numba', 'great_expectations'} & {*sys.modules})); main()"
    )
    command = [
        sys.executable,
        "-c",
        program,
        "plan",
        depot.path,
        "--date",
        "2027-01-04",
        "--direct",
    ]
    done = subprocess.run(command, text=True, capture_output=True, check=True)
    assert "Warning" not in done.stderr
    loaded = done.stdout.splitlines()[-1]
    assert loaded == ("set()" if os.cpu_count() > 1 else "{'great_expectations'}")
    assert depot.rows("SELECT count(*) > 20, bool_and(success) FROM validations") == [(True, True)]
