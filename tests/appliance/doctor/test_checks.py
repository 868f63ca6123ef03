"""Each fault is made, and must be the only complaint, with its cure."""

import os
import re
import socket
import sys
import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.core import disk
from appliance.core.fault import Fault
from appliance.doctor import trial
from appliance.doctor.checks.picture import try_source
from appliance.doctor.checks.pins import check_pins
from appliance.history.records import History, Recorder
from appliance.status.live import View
from appliance.status.monitor import Monitor
from hw.signals.player import SignalOptions
from hw.sources.picamera import PiCamera
from hw.sources.source import Frame
from tests.support.common import barcode, fill, scanstation
from tests.support.devices import flat, label
from tests.support.doctor import complains
from tests.support.lgpio_double import BUSY, LGPIO, PI
from web.options import WebOptions
from web.server.page_server import PageServer


def test_a_healthy_station(patient):
    fill(patient.data, 3)
    findings = dict(patient.findings())
    assert {found.level for found in findings.values()} == {"ok", "skip"}
    assert findings["camera"].detail == "picamera gives 64x48 frames"
    assert findings["history"].detail == "sound, up to scan 3"
    assert not patient.camera.is_open
    assert os.listdir(patient.data) == ["history.sqlite3"]  # noqa: PTH208


def test_the_command_prints_each_check_and_fails_on_a_fault(tmp_path):
    picture, config = tmp_path / "\x1b[2J.png", tmp_path / "settings.toml"
    config.write_text(
        '[station]\nsource = "\\u001b[2J.png"\ndata_dir = "data"\n'
        '[signals]\nbackend = "mock"\n[web]\nport = 0'
    )
    broken = scanstation("doctor", "--config", config)
    assert broken.returncode == 1
    assert re.search(r"FAULT camera .*␛\[2J.png: No such file.*\n +Cure: ", broken.stdout)
    label().save(picture)
    mended = scanstation("doctor", "--config", config)
    assert (mended.returncode, mended.stderr) == (0, "")
    checks = {line.split()[1] for line in mended.stdout.splitlines() if line}
    assert checks >= {"camera", "grabber", "pins", "permissions", "numpy", "cache", "disk", "port"}
    assert not (tmp_path / "data").exists()


def test_wrong_settings(patient):
    patient.settings["web"] = {"prot": 1}
    complains(patient, r"FAULT settings .*did you mean web.port.*Cure: correct the file.*")


def test_a_check_that_breaks_does_not_hide_the_others(patient, monkeypatch):
    monkeypatch.setattr(disk, "is_read_only", lambda _: 1 / 0)
    complains(patient, r"FAULT disk the check failed: ZeroDivisionError.*")
    assert patient.findings()[-1][0] == "port"


def test_camera(patient, pi, monkeypatch):
    monkeypatch.setattr("hw.sources.opening.PiCamera", PiCamera)
    assert dict(patient.findings())["camera"].detail == "picamera gives 1280x720 frames"
    pi.ribbon_loose = True
    complains(patient, r"FAULT camera .* no frame .* Cure: .*ribbon.*")
    pi.camera.acquire()
    complains(patient, r"FAULT camera .* Cure: .*another.*")
    pi.manager.cameras.clear()
    complains(patient, r"FAULT camera no Pi camera found Cure: .*ribbon.*")


def test_an_absent_grabber_and_the_one_that_is_there(patient):
    patient.settings["station"]["source"] = f"v4l2:{patient.root}/dev/video9"
    present = patient.put("dev/v4l/by-id/usb-grabber-video-index0")
    complains(patient, rf"FAULT grabber .*video9.*v4l2:{present}\) Cure: is it plugged in\?")


class DarkCamera:
    name, live = "camera", True

    def __init__(self):
        self.answers = threading.Event()

    def open(self):
        self.answers.wait()

    def read(self):
        return Frame(flat(3), 0.0)

    def close(self):
        pass


def test_a_camera_that_hangs_and_one_that_sees_nothing():
    camera = DarkCamera()
    assert "has not answered" in try_source(camera, timeout=0).detail
    camera.answers.set()
    assert "uncover the lens" in try_source(camera).cure


def test_a_denied_device_is_told_from_an_absent_camera(patient):
    (heap := patient.put("dev/dma_heap/system")).chmod(0o600)
    patient.barred = {heap, patient.put("dev/gpiochip0")}  # The pins are mock ones.
    complains(patient, rf"FAULT permissions \S+ may not use {heap} Cure: .*udev rules.*")


def test_a_device_of_another_group(patient, monkeypatch):
    (node := patient.put("dev/video0")).chmod(0o660)
    monkeypatch.setattr(type(node), "group", lambda _: "video")
    patient.barred = {node}
    complains(patient, r"FAULT permissions .* Cure: sudo usermod -aG video .*")


def test_a_history_that_belongs_to_another_user(patient):
    fill(patient.data, 1)
    patient.barred = {patient.data / "history.sqlite3"}
    complains(patient, r"FAULT permissions .*history.sqlite3 Cure: sudo chown -R .*")


def test_a_data_folder_that_cannot_be_made(patient):
    patient.settings["station"]["data_dir"] = str(patient.data / "a b/c")
    patient.barred = {patient.data}
    complains(patient, r"FAULT permissions .* Cure: sudo install -d .*/a b/c'")


@pytest.mark.parametrize("version", ["1.0.0", np.__version__])
def test_numpy_must_be_that_of_apts_picamera2(patient, version, monkeypatch):
    old = SimpleNamespace(Picamera2=SimpleNamespace())
    monkeypatch.setitem(sys.modules, "picamera2", old)
    patient.put("usr/lib/python3/dist-packages/picamera2/__init__.py")
    metadata = f"Name: numpy\nVersion: {version}\n"
    patient.put(f"usr/lib/python3/dist-packages/numpy-{version}.egg-info/PKG-INFO", metadata)
    if version == np.__version__:
        complains(patient, "")
        assert "older than 0.3.20" in trial.trouble(patient.machine)
        old.Picamera2.cancel_all_and_flush = None
        assert trial.trouble(patient.machine) is None
    else:
        complains(patient, r"FAULT numpy .* hides apt's 1.0.0.* Cure: remove it with pip.*")
        assert "hides apt's" in trial.trouble(patient.machine)


def test_the_trial_fails_on_a_library_that_does_not_load(patient, monkeypatch):
    library = patient.put("usr/lib/python3/dist-packages/lgpio.py", "raise ValueError('dtype')")
    monkeypatch.syspath_prepend(library.parent)
    assert trial.trouble(patient.machine) == "cannot load lgpio: ValueError('dtype')"


@pytest.mark.parametrize(
    ("change", "pattern"),
    [
        ({"warm": False}, r"warn cache the decoder is not compiled.*"),
        ({"writable": False}, r"FAULT cache .* Cure: .*chown.*"),
        ({"folder": None}, r"FAULT cache .* Cure: set NUMBA_CACHE_DIR.*"),
    ],
)
def test_cache(patient, change, pattern):
    patient.cache = patient.cache._replace(**change)
    complains(patient, pattern)


@pytest.mark.parametrize(
    ("question", "answer", "pattern"),
    [
        ("free_bytes", 0, r"FAULT disk only 0 MB free.* Cure: delete files.*"),
        ("free_bytes", 50_000_000, r"warn disk only 50 MB free.*"),
        ("is_read_only", True, r"FAULT disk .* is read-only Cure: .*card.*"),
    ],
)
def test_disk(patient, monkeypatch, question, answer, pattern):
    monkeypatch.setattr(disk, question, lambda _: answer)
    complains(patient, pattern)


def test_a_damaged_history_is_named_and_left_as_it_is(patient):
    (path := patient.data / "history.sqlite3").write_bytes(b"rubbish" * 1000)
    complains(patient, r"FAULT history .* Cure: restore a backup.*")
    assert path.read_bytes() == b"rubbish" * 1000


def test_a_garbled_text(patient):
    fill(patient.data, 3)
    path = patient.data / "history.sqlite3"
    path.write_bytes(path.read_bytes().replace(b"item 2", b"\xe9tem 2"))
    complains(patient, r"warn history the text of scan 2 is garbled Cure: .*card.*")


def test_each_history_that_was_set_aside_is_named(patient):
    for name in "damaged-1", "damaged-2":
        (patient.data / name).mkdir()
    line = r"warn history .* Cure: .*--salvage --data-dir \S+/damaged-{}`.*"
    complains(patient, f"{line.format(1)}\n{line.format(2)}")


@pytest.mark.parametrize(
    ("cause", "cure"),
    [
        ("the history was damaged: it is kept in /a", "salvage"),
        ("the history has lost scans: /a ends before scan 9", "restore a backup"),
        ("the disk of /a is full", "delete files(?!.*keep_days)"),  # That frees no space.
        ("cannot write to /a: database is locked", "close the program"),
        ("cannot create /a: Read-only file system", r"ReadWritePaths=\S+/data "),
        ("cannot write to /a: disk I/O error", "dmesg"),
    ],
)
def test_a_running_station_s_storage_fault_gets_the_cure_for_its_cause(patient, cause, cure):
    patient.service("active", "running", f"storage fault: {cause}")
    complains(patient, rf"FAULT history {cause} Cure: .*{cure}.*")


def test_a_station_that_scans_without_its_page(patient):
    patient.service("active", "running", "page fault: cannot serve the page")
    complains(patient, r"FAULT port cannot serve the page Cure: restart.*")
    with socket.create_server(("127.0.0.1", 0)) as other:
        patient.settings["web"] = {"port": other.getsockname()[1], "host": "127.0.0.1"}
        threading.Thread(target=lambda: other.accept()[0].close(), daemon=True).start()
        complains(patient, r"FAULT port port \d+ is in use Cure: change web.port.*")


def test_the_time_zone_is_shown(patient):
    patient.answers["timedatectl"]["Timezone"] = "Europe/London"
    assert re.match(
        r"Europe/London, where it is \d\d:\d\d", dict(patient.findings())["time zone"].detail
    )


def test_clock(patient):
    patient.answers["timedatectl"] = {"NTPSynchronized": "no"}
    complains(patient, r"warn clock .*not set by the network.* Cure: .*set-ntp.*")
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    with closing(Recorder(patient.data, "till", clock=lambda: tomorrow)) as recorder:
        recorder.add(barcode(), 0)
    complains(patient, r"FAULT clock .* earlier than the newest scan.*")
    (patient.data / "history.sqlite3").unlink()
    patient.set_clock(datetime(1960, 1, 1, tzinfo=UTC))
    complains(patient, r"FAULT clock .* earlier than this program.*")


def test_another_program_on_the_port_is_not_given_the_password(patient):
    heard = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.headers["Authorization"])
            self.send_error(404)

    (password := patient.put("password", "secret words\n")).chmod(0o640)
    with HTTPServer(("127.0.0.1", 0), Handler) as other:
        threading.Thread(target=other.serve_forever, args=(0.01,), daemon=True).start()
        patient.settings["web"] = {"port": other.server_port, "password_file": str(password)}
        complains(patient, rf"FAULT port port {other.server_port} is in use Cure: change web.*")
        other.shutdown()
    assert heard == [None]


def test_the_password(patient):
    patient.settings["web"]["host"] = "0.0.0.0"
    complains(patient, r"FAULT port .* there is no password Cure: set web.password_file.*")
    (password := patient.put("password")).chmod(0o640)
    patient.settings["web"] = {"port": 0, "password_file": str(password)}
    complains(patient, r"FAULT port .* is empty Cure: write the password in it")
    password.write_text("secret words")
    password.chmod(0o644)
    complains(patient, r"warn permissions anyone may read .* Cure: sudo chmod o= .*")


def test_a_running_station_is_asked_and_its_devices_are_left_alone(patient, machine):
    machine(PI, BUSY, {11: "gpio-brcmstb@107d508500", 15: "pinctrl-rp1"})
    patient.settings["signals"] = {"backend": "lgpio"}
    (password := patient.put("password", "süße Wörter\n")).chmod(0o640)
    monitor, web = Monitor("till", "picamera"), {"password_file": str(password)}
    monitor.post_view(View(flat(90), ()), 0.001)
    with closing(PageServer(WebOptions(port=0, **web), monitor, History(patient.data))) as server:
        patient.settings["web"] = {"port": server.port, **web}
        complains(patient, "")
        assert dict(patient.findings())["pins"].detail.startswith(
            "lgpio on gpiochip15 (pinctrl-rp1)"
        )
        complains(patient, r"FAULT pins .* holds the pins Cure: .*systemctl stop.*", beep=True)
        monitor.post_faults({"camera": Fault("no frame; check the ribbon")})
        complains(patient, r"FAULT camera no frame Cure: check the ribbon")
        patient.settings["station"]["name"] = "another till"
        assert "FAULT port" in patient.complaints()
    assert patient.camera.opened == 1  # Only the last, which took it for a stranger, tried.


def test_a_headless_service_is_asked_through_systemd(patient):
    patient.settings["web"] = {"enabled": False}
    patient.service("active", "running", "scanning")
    complains(patient, "")
    patient.service("active", "running", "camera fault: no frame; reseat it; storage fault: full")
    complains(patient, r"FAULT camera no frame Cure: reseat it\nFAULT history full Cure: .*")
    patient.service("activating", "start", "preparing the decoder")
    patient.cache = patient.cache._replace(warm=False)
    complains(patient, r"warn cache the station is compiling the decoder Cure: wait.*")


@pytest.mark.parametrize(
    ("state", "pattern"),
    [
        (("activating", "auto-restart"), r"FAULT station .* Cure: .*journalctl.*"),
        (("inactive", "dead"), r"warn station .* Cure: sudo systemctl start scanstation"),
        (("active", "running", "scanning", "disabled"), r"warn station .*systemctl enable.*"),
    ],
)
def test_the_service(patient, state, pattern):
    patient.service(*state)
    complains(patient, pattern)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc/locks")
def test_a_headless_station_that_was_started_by_hand_is_found_by_its_lock(patient):
    (patient.root / "proc").symlink_to("/proc")
    lock = disk.FolderLock(patient.data)
    lock.acquire()
    assert dict(patient.findings())["camera"].level == "skip"
    lock.close()
    assert dict(patient.findings())["camera"].level == "ok"


def test_a_station_that_has_not_taken_up_a_new_port(patient):
    patient.service("active", "running", "scanning")
    with socket.socket() as reserved:
        reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reserved.bind(("127.0.0.1", 0))
        patient.settings["web"] = {"port": reserved.getsockname()[1]}
        complains(patient, r"warn port .* does not listen .* Cure: restart it.*")


@pytest.mark.parametrize(
    ("flags", "pins"),
    [({}, []), ({"beep": True}, [18] * 3), ({"flash": True}, [17] * 3 + [27] * 3)],
)
def test_each_part_is_worked_in_turn_and_released(machine, tmp_path, monkeypatch, flags, pins):
    machine(PI, f"{LGPIO}\nopen('.lgd-nfy0', 'w').close()")
    monkeypatch.chdir(tmp_path)
    assert check_pins(SignalOptions(), None, **flags, sleep=lambda _: None).level == "ok"
    lgpio = sys.modules["lgpio"]
    assert [pin for pin, level in lgpio.writes if level] == pins
    assert (lgpio.outputs, lgpio.chips, list(tmp_path.glob(".lgd*"))) == (set(), [], [])


@pytest.mark.parametrize(
    ("lgpio", "options", "cure"),
    [
        (BUSY, {}, "another program"),
        ("raise ImportError", {}, "install python3-lgpio"),
        (LGPIO, {"backend": "mock"}, 'backend = "auto"'),
        (LGPIO, {"buzzer": "none"}, "GPIO number"),
    ],
)
def test_a_buzzer_that_cannot_sound(machine, lgpio, options, cure):
    machine(PI, lgpio)
    finding = check_pins(SignalOptions(**options), None, beep=True)
    assert (finding.level, cure in finding.cure) == ("FAULT", True)
