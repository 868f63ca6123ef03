"""From pictures to the till, through the real command."""

import subprocess
import sys
from contextlib import closing

import pytest
import tomli_w

from tests.support.common import json_lines, scanstation
from tests.support.devices import label
from tests.support.paths import ROOT
from tests.support.terminal import NUMBER, OTHER, Terminal
from tests.support.xkb import Field, in_reports

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path):
    (pictures := tmp_path / "pictures").mkdir()
    for index, text in enumerate([NUMBER, OTHER]):
        label(text).save(pictures / f"{index}.png")

    def run(**sections):
        settings = {
            "station": {"source": str(pictures), "data_dir": str(tmp_path / "data")},
            "signals": {"backend": "mock"},
            "web": {"enabled": False},
            **{name: {"enabled": True, **keys} for name, keys in sections.items()},
        }
        (config := tmp_path / "till.toml").write_text(tomli_w.dumps(settings))
        done = scanstation("run", "--config", config)
        assert done.returncode == 0, done.stderr
        assert [scan["text"] for scan in json_lines(done.stdout)] == [NUMBER, OTHER]
        return done.stderr

    return run


def test_scans_reach_both_tills_and_those_that_were_missed_never_do(run, terminal, tmp_path):
    keyboard = {
        "device": str(tmp_path / "hidg0"),
        "layout": "fr",
        "prefix": "#e\u0302",
        "suffix": "\r\n",
    }
    serial = {"device": str(terminal.path), "prefix": "\x02", "suffix": "\x03"}
    terminal.close()
    log = run(keyboard=keyboard, serial=serial)
    for name in "keyboard", "serial":
        assert f"{name} fault: cannot use" in log
        assert all(f"{name}: scan {number} did not reach" in log for number in (1, 2))

    terminal.plug_in()
    with closing(Terminal(tmp_path / "hidg0")) as host:
        assert "fault" not in run(keyboard=keyboard, serial=serial)
        field = Field("fr").take(in_reports(host.read()))
    assert (field.text, field.down) == (f"#ê{NUMBER}\n#ê{OTHER}\n", [])
    assert terminal.read() == f"\x02{NUMBER}\x03\x02{OTHER}\x03".encode()


def test_without_pyserial_only_the_serial_output_is_refused(tmp_path):
    label(NUMBER).save(tmp_path / "code.png")
    (config := tmp_path / "till.toml").write_text(
        '[station]\nsource = "code.png"\ndata_dir = "data"\n[signals]\nbackend = "mock"\n'
        '[web]\nenabled = false\n[serial]\nenabled = true\ndevice = "/nowhere"'
    )
    program = (
        "import sys; sys.modules['serial'] = None; from appliance.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "run", "--config", config]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, "pip install '.[serial]'" in done.stderr) == (1, True)
