"""The unit and its account, as systemd's own tools see them."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from appliance.cli import main

FOLDER = Path(__file__).parents[1] / "systemd"
UNIT = (FOLDER / "scanstation.service").read_text()


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


def setting(name):
    (value,) = re.findall(rf"^{name}=(.*)$", UNIT, re.MULTILINE)
    return value


@needs("systemd-analyze")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    program = shlex.split(setting("ExecStart"))[0]  # it must exist, and is not installed here
    unit = tmp_path / "scanstation.service"
    unit.write_text(UNIT.replace(program, sys.executable))
    check = subprocess.run(
        ["systemd-analyze", "verify", "--man=no", unit], capture_output=True, text=True
    )
    # A misspelt key is only a warning. The machine's other units may draw warnings too.
    remarks = [line for line in check.stderr.splitlines() if unit.name in line]
    assert (check.returncode, remarks) == (0, [])


@needs("systemd-sysusers")
def test_the_account_is_created_in_the_groups_of_camera_and_pins(tmp_path):
    (tmp_path / "etc").mkdir()
    account = FOLDER / "scanstation.sysusers"
    subprocess.run(["systemd-sysusers", f"--root={tmp_path}", account], check=True)
    (user,) = (tmp_path / "etc/passwd").read_text().splitlines()
    assert user.startswith(f"{setting('User')}:")
    groups = [line.split(":") for line in (tmp_path / "etc/group").read_text().splitlines()]
    assert {name: members for name, _, _, members in groups} == {
        setting("Group"): "",
        "video": setting("User"),
        "gpio": setting("User"),
    }


def test_the_command_keeps_its_history_where_the_service_may_write(capfd):
    _, command, flag, config = shlex.split(setting("ExecStart"))
    assert command == "run"
    assert main(["settings", flag, str(FOLDER / Path(config).name)]) == 0
    station = tomllib.loads(capfd.readouterr().out)["station"]
    assert station["data_dir"] == f"/var/lib/{setting('StateDirectory')}"


def test_the_scan_loop_is_watched():
    assert setting("Type") == "notify"
    assert int(setting("WatchdogSec")) > 0
    assert setting("Restart") in ("on-failure", "always")


def test_no_hardening_shuts_out_compiled_code_or_devices():
    harmful = "MemoryDenyWriteExecute|PrivateDevices|DeviceAllow|ProtectClock|ProcSubset"
    assert re.findall(rf"^({harmful})=", UNIT, re.MULTILINE) == []
