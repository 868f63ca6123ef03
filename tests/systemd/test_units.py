"""The units and their accounts, as systemd's own tools see them."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from appliance.cli import main
from appliance.history.records import History
from appliance.status.monitor import Monitor
from hw.till.usb_gadget import Gadget
from tests.support.paths import ROOT
from web.options import WebOptions
from web.server.page_server import PageServer

FOLDER = ROOT / "systemd"
UNIT = (FOLDER / "scanstation.service").read_text()
# Seconds of one x86 core: over twice what a cold compile takes, so that the decoder may grow.
COLD_COMPILE = 300


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


def setting(name, unit=UNIT):
    (value,) = re.findall(rf"^{name}=(.*)$", unit, re.MULTILINE)
    return value


@needs("systemd-analyze")
@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.service")))
def test_systemd_finds_no_fault_in_the_unit(tmp_path, name):
    text, unit = (FOLDER / name).read_text(), tmp_path / name
    program = shlex.split(setting("ExecStart", text))[0]  # it must exist, and is not installed here
    unit.write_text(text.replace(program, sys.executable))
    check = subprocess.run(
        ["systemd-analyze", "verify", "--man=no", unit], capture_output=True, text=True
    )
    # A misspelt key is only a warning. The machine's other units may draw warnings too.
    remarks = [line for line in check.stderr.splitlines() if unit.name in line]
    assert (check.returncode, remarks) == (0, [])


@needs("systemd-analyze")
def test_the_unit_is_hardened():
    command = ["systemd-analyze", "security", "--offline=true", FOLDER / "scanstation.service"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert float(re.search(r"Overall exposure level for \S+ ([\d.]+)", report)[1]) <= 3.5


@needs("systemd-analyze")
def test_a_start_outlasts_a_cold_compile_on_a_machine_ten_times_slower():
    command = ["systemd-analyze", "timespan", setting("TimeoutStartSec")]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert int(re.search(r"s: (\d+)", report)[1]) / 1e6 >= 10 * COLD_COMPILE


def test_an_upgrade_is_watched_for_longer_than_a_hang_takes_to_show():
    probation = setting("PROBATION", (FOLDER / "installer/switch.sh").read_text())
    assert int(probation) > int(setting("WatchdogSec"))


@needs("curl")
@pytest.mark.skipif(sys.platform != "linux", reason="needs the address 127.0.0.2")
def test_the_display_opens_a_page_that_needs_no_password(tmp_path):
    for folder in "bin", "systemd":
        (tmp_path / folder).mkdir()
    script = shutil.copy(FOLDER / "kiosk.sh", tmp_path / "systemd")
    python = shlex.quote(sys.executable)
    for name, body in ("scanstation", f'{python} -m appliance "$@"'), ("cage", 'echo "$@"'):
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}")
        (tmp_path / "bin" / name).chmod(0o755)
    (password := tmp_path / "password").write_text("secret words")
    config = tmp_path / "settings.toml"
    environment = os.environ | {
        "PATH": f"{tmp_path}/bin:{os.environ['PATH']}",
        "SCANSTATION_CONFIG": str(config),
        "RUNTIME_DIRECTORY": str(tmp_path),
    }
    options = {"env": environment, "cwd": FOLDER.parent, "capture_output": True, "text": True}
    web = WebOptions(port=0, password_file=str(password))
    with closing(PageServer(web, Monitor("till", "camera"), History(tmp_path))) as server:
        config.write_text(f"[web]\nport = {server.port}")
        shown = subprocess.run([script], check=True, **options).stdout.split()
        assert ("--kiosk" in shown, shown[-1]) == (True, f"http://127.0.0.2:{server.port}/display")
        assert "--no-memcheck" in shown
        config.write_text(f"[web]\nport = {server.port}\nenabled = false")
        assert "web.enabled" in subprocess.run([script], **options).stderr


@needs("systemd-sysusers")
def test_the_account_is_created_in_the_groups_of_camera_pins_and_ports(tmp_path):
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
        "dialout": setting("User"),
    }


def test_the_command_keeps_its_history_where_the_service_may_write(capfd):
    _, command, flag, config = shlex.split(setting("ExecStart"))
    assert command == "run"
    assert main(["settings", flag, str(FOLDER / Path(config).name)]) == 0
    station = tomllib.loads(capfd.readouterr().out)["station"]
    assert station["data_dir"] == f"/var/lib/{setting('StateDirectory')}"


def test_the_station_asks_for_a_replugging_where_the_gadgets_unit_listens():
    unit = (FOLDER / "scanstation-gadget.service").read_text()
    assert Gadget().requests.parent == Path("/run", setting("RuntimeDirectory", unit))


def test_the_scan_loop_is_watched():
    assert setting("Type") == "notify"
    assert int(setting("WatchdogSec")) > 0
    assert setting("Restart") in ("on-failure", "always")


def test_no_hardening_shuts_out_compiled_code_or_devices():
    harmful = "MemoryDenyWriteExecute|PrivateDevices|DeviceAllow|ProtectClock|ProcSubset"
    assert re.findall(rf"^({harmful})=", UNIT, re.MULTILINE) == []
