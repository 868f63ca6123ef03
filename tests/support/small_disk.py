"""Runs a test's steps on a real disk of a few megabytes, with no need to be root."""

import shutil
import subprocess
import sys

import pytest

from tests.support.paths import ROOT

OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]


def mount(*arguments):
    subprocess.run(["mount", *map(str, arguments)], check=True)


def with_own_mounts(steps, folder):
    """Calls `steps(folder)` in a child process, whose mounts are private and end with it."""
    trial = [*OWN_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", folder]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("needs user namespaces, to mount a small disk")
    script = (
        f"import pathlib, sys, {steps.__module__} as tests;"
        f" tests.{steps.__name__}(pathlib.Path(sys.argv[1]))"
    )
    command = [*OWN_MOUNTS, sys.executable, "-c", script, folder]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
