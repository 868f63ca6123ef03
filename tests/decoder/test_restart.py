import os
import subprocess
import sys

import pytest

from tests.support.paths import ROOT

pytestmark = pytest.mark.slow

PROGRAM = """
import sys, numba
from decoder._jit.restart import restart_when_large
restart_when_large("__main__", limit=int(sys.argv[1]))
print("leg", flush=True)
@numba.njit(cache=True)
def inner(x): return x + 1
@numba.njit(cache=True)
def outer(x): return 2 * inner(x)
@numba.njit(cache=True)
def last(x): return outer(x) - 1
print(outer(1), last(1))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize(("limit", "legs"), [(0, 2), (10**12, 1)])
def test_a_large_process_hands_over_and_the_next_goes_on_from_the_cache(tmp_path, limit, legs):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output(
        [sys.executable, program, str(limit)], env=environment, text=True
    )
    assert said.splitlines() == [*["leg"] * legs, "4 3"]
