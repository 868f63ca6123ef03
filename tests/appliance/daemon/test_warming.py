"""A cold cache is only pretended here: a real one takes minutes to fill."""

import runpy
import subprocess
import sys
import threading
from unittest.mock import Mock

import pytest

from appliance.daemon import warming
from appliance.doctor import trial
from appliance.tracking import warm_up
from decoder._jit import cache_state, restart
from tests.support.paths import ROOT
from tests.support.waiting import TIMEOUT


@pytest.mark.parametrize(
    ("warm", "writable", "children"), [(True, True, 0), (False, True, 1), (False, False, 0)]
)
def test_a_child_compiles_if_it_can_save_the_result(
    tmp_path, monkeypatch, caplog, warm, writable, children
):
    started, popen = [], subprocess.Popen
    state = cache_state.CacheState(tmp_path, writable, warm)
    monkeypatch.setattr("decoder._warm_up.cache_state", lambda: state)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(child := popen(*a, **k)) or child
    )
    warming.prepare_decoder()
    assert [child.returncode for child in started] == [0] * children
    assert "status" not in caplog.text


def test_the_child_does_not_outlive_the_station():
    command = [sys.executable, "-m", warming.__name__, "auto"]
    result = subprocess.run(command, cwd=ROOT, input=b"", capture_output=True, timeout=TIMEOUT)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
@pytest.mark.parametrize("who", ["installer", "child"])
def test_both_compile_with_restarts_and_load_the_method_and_the_tracker(tmp_path, monkeypatch, who):
    steps = Mock()
    monkeypatch.setattr(restart, "restart_when_large", steps.restarts)
    monkeypatch.setattr(warm_up, "warm_up", steps.tracker)
    for module in "decoder._station", warming.__name__:
        monkeypatch.setattr(f"{module}.method_named", steps.method)
    if who == "installer":
        (config := tmp_path / "settings.toml").write_text('[station]\nmethod = "scanline"')
        monkeypatch.setattr(trial, "trouble", lambda machine: None)
        trial.main(str(config))
    else:
        monkeypatch.setattr(sys, "argv", ["", "scanline"])
        monkeypatch.setattr(threading, "Thread", Mock())
        runpy.run_module(warming.__name__, run_name="__main__")
    assert [name for name, *_ in steps.mock_calls] == [
        "restarts",
        "method",
        "method().warm_up",
        "tracker",
    ]
    steps.method.assert_called_once_with("scanline")
