import json
import subprocess
import sys

from tests.support.paths import ROOT

KILLS = 200


def test_a_kill_at_any_moment_loses_no_scan_that_beeped_or_was_printed(tmp_path):
    command = [sys.executable, "-m", "tests.support.killing", tmp_path, str(KILLS)]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    tally = json.loads(result.stdout)
    assert tally["kills"] == KILLS
    assert 0 < tally["before a scan"] < KILLS / 2 <= tally["printed"]
    assert not list(tmp_path.glob("*/damaged-*"))
