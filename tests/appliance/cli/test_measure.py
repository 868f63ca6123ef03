import re

import pytest

from appliance.cli import timings
from appliance.cli.commands.measure import suggested_budget_ms
from appliance.core.errors import StationError
from tests.support.common import fill, scanstation

pytestmark = pytest.mark.slow


def test_every_figure_is_given_and_the_history_is_left_alone(tmp_path):
    fill(data := tmp_path / "data", 2)
    before = {path: path.read_bytes() for path in data.iterdir()}
    (config := tmp_path / "s.toml").write_text("[camera]\nwidth = 720\nheight = 400\nfps = 2")
    result = scanstation("measure", "--config", config, "--data-dir", data)
    assert result.returncode == 0, result.stderr
    rows = re.findall(r"(?m)^(\d+x\d+ \w+) +[\d.]+ ms +[\d.]+ ms +(\d+)/10 +\d+$", result.stdout)
    reads = {"empty": "0", "sharp": "10", "blurred": "10"}
    sizes = "640x480", "720x400"
    assert rows == [(f"{size} {scene}", read) for size in sizes for scene, read in reads.items()]
    megabytes = re.search(r"Warm start +[\d.]+ s, in (\d+) MB", result.stdout)[1]
    assert 50 < int(megabytes) < 1000
    assert re.search(rf"Synced commit +[\d.]+ ms, .* in {data}\n", result.stdout)
    assert re.search(r"at 720x400, expect [\d.]+ of the camera's 2 frames", result.stdout)
    assert re.search(r"frame_budget_ms = \d+ \(it is 50\)", result.stdout)
    assert {path: path.read_bytes() for path in data.iterdir()} == before


@pytest.mark.parametrize(("slowest", "budget"), [(0.002, 50), (0.041, 130), (5, 2000)])
def test_the_budget_leaves_room_and_is_one_that_the_settings_take(slowest, budget):
    assert suggested_budget_ms([0.001, slowest]) == budget


def test_a_folder_that_cannot_be_used_is_one_line(tmp_path):
    (tmp_path / "file").touch()
    result = scanstation("measure", "--data-dir", tmp_path / "file")
    message = f"scanstation: cannot measure in {tmp_path}/file: Not a directory\n"
    assert (result.returncode, result.stderr) == (1, message)


def test_a_station_that_fails_gives_no_figure(tmp_path):
    (tmp_path / "start").touch()  # Where its history would be.
    with pytest.raises(StationError, match=r"failed with status 1: .*start"):
        timings.start(tmp_path)
