"""Runs the tests of small inputs again as plain Python, which checks every index of an array."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

SMALL = "test_kernels.py", "test_small_pictures.py", "test_vectors.py"


def test_the_tests_of_small_inputs_pass_with_compilation_off():
    files = [str(Path(__file__).with_name(name)) for name in SMALL]
    # The locator subtracts bytes with a wrap-around, of which only numpy's scalars warn.
    options = "-q", "-p", "no:cacheprovider", "-W", "ignore:overflow encountered in scalar subtract"
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *files],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
