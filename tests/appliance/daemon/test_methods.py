"""The daemon with another method than `auto`, and the DM6437 set-up."""

import io
import json
import signal
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from appliance.settings import dm6437
from appliance.settings.loading import load_settings
from hw.sim.composite import PRODUCTS
from tests.support.common import ROOT, Running, get_json, json_lines, request, scanstation
from tests.support.devices import TEXT, bars, write_video
from tests.support.waiting import COMPILE_TIMEOUT
from tests.support.web import block

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "systemd/dm6437.toml"
WARNING = "only auto is for a till"
# Prints the modules whose kernels are in memory after the start, and again after some frames.
LOADED = """
import gc, json
from numba.core.dispatcher import Dispatcher
from appliance.daemon.warming import prepare_decoder
from tests.support.devices import bars
from tests.support.reading import scans_of

def loaded():
    gc.unfreeze()
    kernels = [k for k in gc.get_objects() if issubclass(type(k), Dispatcher)]
    return sorted(k.py_func.__module__ for k in kernels for _ in k.signatures)

prepare_decoder("scanline")
print(json.dumps(loaded()))
frames = [bars(size=(720, 480), angle=angle) for angle in (0, 45, 90, 0)]
assert scans_of([*frames, frames[0] // 2, frames[0].T.copy()], method="scanline")
print(json.dumps(loaded()))
"""


def test_only_the_chosen_method_is_loaded_and_all_of_it_before_the_first_frame():
    output = subprocess.check_output(
        [sys.executable, "-c", LOADED], cwd=ROOT, timeout=COMPILE_TIMEOUT
    )
    before, after = json_lines(output)
    assert before == after
    packages = {module.rpartition(".")[0] for module in before}
    assert packages == {
        "appliance.tracking",
        "decoder._methods.scanline",
    }


def test_a_wrong_method_is_refused_before_anything_starts(tmp_path):
    (tmp_path / "a.toml").write_text('[station]\nmethod = "laser"\ndata_dir = "data"')
    result = scanstation("run", "--config", tmp_path / "a.toml")
    assert result.returncode == 1
    assert "station.method must be one of auto, scanline," in result.stderr
    assert not (tmp_path / "data").exists()


def test_the_demo_has_the_settings_of_the_example_file():
    assert load_settings(EXAMPLE) == load_settings(None, dm6437.SETTINGS)


def test_the_example_file_scans_a_recording(tmp_path):
    clip = write_video(tmp_path / "clip.mp4", [bars(size=(720, 480))] * 10)
    flags = "--source", clip, "--data-dir", tmp_path, "--port", 0
    result = scanstation("run", "--config", EXAMPLE, *flags)
    assert [scan["text"] for scan in json_lines(result.stdout)] == [TEXT]
    assert result.stderr.count(WARNING) == 1


def test_the_demo_scans_and_shows_green_rows_on_colour_video():
    with Running("demo", "--dm6437", "--port", 0) as demo:
        port = demo.port()
        assert json.loads(demo.out.expect(".+")[0])["text"] in {p.text for p in PRODUCTS}
        with request(port, "/stream.mjpg") as stream:
            jpeg = stream.read(int(block(stream)["Content-Length"]))
        status = get_json(port, "/api/status")[1]
        assert demo.end_with(signal.SIGTERM) == 0
    assert (status["method"], status["width"], status["height"]) == ("scanline", 720, 480)
    red, green, blue = np.asarray(Image.open(io.BytesIO(jpeg)), int).transpose(2, 0, 1)
    assert ((green - red)[[200, 240, 280]].mean(axis=1) > 40).all()
    assert (red - blue)[:10, :10].mean() > 20
    assert WARNING in demo.log.whole()
