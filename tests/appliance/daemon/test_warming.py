"""A cold cache is only pretended here: a real one takes minutes to fill."""

import os
import subprocess
import sys
from contextlib import ExitStack
from unittest.mock import Mock

import pytest

from appliance.daemon import compiler, warming
from appliance.doctor import trial
from decoder import Symbology
from decoder._jit import cache_state, restart
from tests.support.paths import ROOT
from tests.support.waiting import TIMEOUT


@pytest.mark.parametrize(
    ("warm", "writable", "children"), [(True, True, 0), (False, True, 2), (False, False, 0)]
)
def test_a_child_compiles_if_it_can_save_the_result(
    tmp_path, monkeypatch, caplog, warm, writable, children
):
    started, popen = [], subprocess.Popen
    state = cache_state.CacheState(tmp_path, writable, warm)
    monkeypatch.setattr("decoder._station.cache_state", lambda selection: state)
    monkeypatch.setattr(compiler, "children_to_start", lambda: 2)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(child := popen(*a, **k)) or child
    )
    warming.prepare_decoder()
    assert [child.returncode for child in started] == [0] * children
    assert "status" not in caplog.text


def test_the_child_does_not_outlive_the_station():
    command = [sys.executable, "-m", compiler.__name__, "auto", "ean13", "0", "1"]
    result = subprocess.run(command, cwd=ROOT, input=b"", capture_output=True, timeout=TIMEOUT)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.parametrize(
    ("cores", "megabytes", "children"), [(4, 330, 1), (2, 3000, 2), (4, 800, 2), (8, 8000, 3)]
)
def test_there_is_a_child_for_each_core_while_memory_lasts(
    tmp_path, monkeypatch, cores, megabytes, children
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(cores))
    (meminfo := tmp_path / "meminfo").write_text(
        f"MemFree: 1 kB\nMemAvailable: {megabytes}000 kB\n"
    )
    assert compiler.children_to_start(meminfo) == children


def test_progress_counts_each_kernel_once_and_is_told_in_tenths():
    lines, program = [], "for kernel in range({}, 30): print(kernel, 40)"
    commands = [[sys.executable, "-c", program.format(first)] for first in (0, 10)]
    with ExitStack() as stack:
        children = [
            stack.enter_context(subprocess.Popen(each, stdout=subprocess.PIPE, bufsize=0))
            for each in commands
        ]
        compiler._follow(children, warming.in_words(lines.append))
    assert lines[1:] == [f"compiling the decoder: {percent}%" for percent in range(10, 80, 10)]


def test_the_installer_compiles_for_the_settings_and_may_restart(tmp_path, monkeypatch):
    steps = Mock()
    monkeypatch.setattr(restart, "restart_when_large", steps.restarts)
    for name in "fill_cache", "load_kernels", "trouble":
        monkeypatch.setattr(trial, name, getattr(steps, name))
    config = tmp_path / "settings.toml"
    config.write_text('[station]\nmethod = "scanline"\n[symbologies]\nread = ["codabar"]')
    trial.main(str(config))
    assert [name for name, *_ in steps.mock_calls] == [
        "fill_cache",
        "restarts",
        "load_kernels",
        "trouble",
    ]
    method, selection = steps.load_kernels.call_args.args
    assert (method, Symbology.CODABAR in selection.symbologies) == ("scanline", True)
