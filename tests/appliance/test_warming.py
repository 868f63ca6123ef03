"""A cold cache is only pretended here: a real one takes minutes to fill."""

import subprocess
import sys

import pytest

from appliance import warming
from decoder import _cache
from tests.appliance.support import PATIENCE, ROOT


@pytest.mark.parametrize(
    ("warm", "writable", "children"), [(True, True, 0), (False, True, 1), (False, False, 0)]
)
def test_a_child_compiles_if_it_can_save_the_result(
    tmp_path, monkeypatch, caplog, warm, writable, children
):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(_cache, "cache_state", lambda: _cache.CacheState(tmp_path, writable, warm))
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(child := popen(*a, **k)) or child
    )
    warming.prepare_decoder()
    assert [child.returncode for child in started] == [0] * children
    assert "status" not in caplog.text


def test_the_child_does_not_outlive_the_station():
    command = [sys.executable, "-m", warming.__name__, "auto"]
    result = subprocess.run(command, cwd=ROOT, input=b"", capture_output=True, timeout=PATIENCE)
    assert (result.returncode, result.stderr) == (1, b"")
