"""The kernel cache when it is missing, damaged, stale or cannot be written."""

import os
import subprocess
import sys

import pytest

from decoder._warm_up import warm_up

pytestmark = pytest.mark.slow

# A kernel that takes a constant from another module, as the decoder's own do.
KERNELS = """
from decoder._jit import kernel
from decoder.step import STEP

@kernel
def _inner(x):
    return x + STEP

@kernel
def outer(x):
    return 2 * _inner(x)
"""
PROGRAM = """
import errno, os, resource, signal, sys
import decoder

def refuse_writing(event, arguments):  # As a read-only disk does; root ignores permissions.
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        raise OSError(errno.EROFS, "Read-only file system")

if "read-only" in sys.argv:
    sys.addaudithook(refuse_writing)
decoder.__path__.append(sys.argv[1])
from decoder.kernels import outer
if "full" in sys.argv:
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
print(outer(20), "loaded" if outer.func.stats.cache_hits else "compiled")
"""


def python(cache, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", *map(str, arguments)]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip(), result.stderr


@pytest.fixture
def start(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "step.py").write_text("STEP = 1")
    return lambda *options: python(tmp_path / "cache", PROGRAM, tmp_path, *options)


def cached(tmp_path):
    return sorted(path for path in (tmp_path / "cache").rglob("*") if path.is_file())


def flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-100], lambda data: bytes(len(data)), flipped],
    ids=["empty", "cut short", "zeros", "one bit"],
)
def test_a_damaged_cache_is_told_of_once_and_mended(start, tmp_path, damage):
    assert start() == ("42 compiled", "")
    for path in cached(tmp_path):
        path.write_bytes(damage(path.read_bytes()))
    result, log = start()
    assert (result, log.count("cache is damaged")) == ("42 compiled", 1)
    assert start() == ("42 loaded", "")


@pytest.mark.parametrize(
    "importing",
    [
        "from decoder.step import STEP",
        "from decoder.step import (\n    STEP,\n)",
        "from .step import STEP",
        "from decoder import step\nSTEP = step.STEP",
        "import decoder.step as step\nSTEP = step.STEP",
        "from decoder.between import STEP",
    ],
)
def test_an_upgrade_of_an_imported_module_replaces_the_stale_kernels(start, tmp_path, importing):
    (tmp_path / "between.py").write_text("from decoder.step import STEP")
    (tmp_path / "kernels.py").write_text(
        KERNELS.replace("from decoder.step import STEP", importing)
    )
    start()
    old = cached(tmp_path)
    (tmp_path / "step.py").write_text("STEP = 2")
    assert start() == ("44 compiled", "")
    new = cached(tmp_path)
    assert len(new) == len(old) == 2
    assert not set(new) & set(old)


def test_kernels_run_on_a_full_disk_and_leave_no_torn_file(start, tmp_path):
    result, log = start("full")
    assert (result, log.count("cannot be saved")) == ("42 compiled", 1)
    assert cached(tmp_path) == []


def test_an_empty_cache_is_found_cold_without_compiling(tmp_path):
    program = "from decoder._station import cache_state; print(*cache_state())"
    assert python(tmp_path / "cache", program)[0] == f"{tmp_path / 'cache'} True False"
    assert cached(tmp_path) == []


def test_a_filled_cache_that_has_become_read_only_is_still_used(start):
    start()
    assert start("read-only") == ("42 loaded", "")


def test_a_second_start_of_the_decoder_compiles_nothing():
    """The cache uses numba's internals, and an upgrade could stop it without an error."""
    warm_up()
    program = "from decoder._station import cache_state; print(cache_state().warm)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "True"
