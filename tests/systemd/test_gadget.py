"""systemd/gadget.sh, on a configfs in a folder. `make test-kernel` runs it on a real kernel."""

import os
import signal
import subprocess
import warnings
from pathlib import Path

import pytest

from hw.till.keymaps import CAPS_LOCK, LAYOUTS, keymap
from hw.till.usb_gadget import Gadget
from tests.support.paths import ROOT
from tests.support.waiting import until

SCRIPT = ROOT / "systemd/gadget.sh"
KEYS_PAGE, LEFT_SHIFT, RIGHT_ALT = 7, 0xE1, 0xE6
LEDS_PAGE, CAPS_LIGHT = 8, 2


class Board:
    def __init__(self, root):
        self.root, programs = root, root / "bin"
        self.gadget = root / "sys/kernel/config/usb_gadget/scanstation"
        self.controller = root / "sys/class/udc/fe980000.usb"
        for folder in self.gadget.parent, self.controller, programs, root / "proc/device-tree":
            folder.mkdir(parents=True)
        (root / "proc/device-tree/serial-number").write_text("10000000abcdef01\0")
        for name in "mkdir", "rmdir":
            (programs / name).symlink_to(Path(__file__).with_name("configfs.sh"))
        (programs / "chgrp").symlink_to("/bin/true")
        (programs / "modprobe").symlink_to("/bin/false")
        (programs / "sleep").write_text(f'#!/bin/sh\ncat "{self.gadget}/UDC" >>"$0.saw"')
        (programs / "sleep").chmod(0o755)
        self.environment = {"PATH": f"{programs}:/usr/bin:/bin", "SCANSTATION_TEST_ROOT": str(root)}

    def run(self, *arguments, status=0, **more):
        options = {"env": self.environment | more, "capture_output": True, "text": True}
        done = subprocess.run([SCRIPT, *arguments], **options)
        assert done.returncode == status, done.stderr
        return done.stderr

    def value(self, name):
        return (self.gadget / name).read_text().strip()

    def functions(self):
        links = (self.gadget / "configs/c.1").iterdir()
        return sorted(link.resolve(strict=True).name for link in links if link.is_symlink())


@pytest.fixture
def board(tmp_path):
    return Board(tmp_path / "a board")


def test_up_and_down_can_be_repeated_in_any_order(board):
    releases = set()
    for kind, functions in [
        ("both", ["acm.serial", "hid.keyboard"]),
        ("both", ["acm.serial", "hid.keyboard"]),
        ("keyboard", ["hid.keyboard"]),
        ("serial", ["acm.serial"]),
    ]:
        assert board.run("up", kind) == ""
        assert (board.functions(), board.value("UDC")) == (functions, "fe980000.usb")
        assert board.value("strings/0x409/serialnumber") == f"10000000abcdef01{kind}"
        releases.add(board.value("bcdDevice"))
    assert len(releases) == 3
    for _ in range(2):
        assert board.run("down") == ""
        assert not board.gadget.exists()


def test_a_maker_can_give_its_own_ids(board):
    board.run("up", "serial", USB_VENDOR="0x1209", USB_PRODUCT="0x0001")
    assert (board.value("idVendor"), board.value("idProduct")) == ("0x1209", "0x0001")


def test_a_failure_names_its_cure_and_leaves_nothing(board):
    assert "another gadget has" in board.run("up", "both", status=1, TAKEN="yes")
    assert not board.gadget.exists()
    assert "not up" in board.run("serve", status=1)
    board.gadget.parent.rmdir()
    assert "libcomposite" in board.run("up", "both", status=1)
    board.controller.rmdir()
    assert "dtoverlay=dwc2" in board.run("up", "both", status=1)


@pytest.mark.parametrize("arguments", ["", "up", "up mouse", "down now"])
def test_wrong_usage(board, arguments):
    assert board.run(*arguments.split(), status=2).startswith("usage: gadget.sh up")


def test_the_station_can_have_the_cable_pulled_while_the_script_serves(board):
    board.run("up", "keyboard")
    gadget, unplugged = Gadget(board.root), board.root / "bin/sleep.saw"
    unplugged.touch()
    assert not gadget.replug()
    with subprocess.Popen([SCRIPT, "serve"], env=board.environment, process_group=0) as server:
        try:
            for _ in range(2):
                unplugged.write_text("")
                until(gadget.replug)
                until(lambda: unplugged.read_text() == "\n" and board.value("UDC"))
        finally:
            os.killpg(server.pid, signal.SIGTERM)
    assert board.value("UDC") == "fe980000.usb"
    assert not gadget.replug()


@pytest.mark.parametrize(
    ("state", "suspended", "there"),
    [("configured", 0, True), ("configured", 1, False), ("not attached", 0, False)],
)
def test_whether_a_host_is_there(board, state, suspended, there):
    (board.controller / "gadget").mkdir()
    (board.controller / "state").write_text(f"{state}\n")
    (board.controller / "gadget/suspended").write_text(f"{suspended}\n")
    assert Gadget(board.root).has_host() is there
    assert Gadget(board.root / "bin").has_host() is None


def test_an_independent_parser_reads_the_reports_by_the_descriptor(board):
    hid_parser = pytest.importorskip("hid_parser")
    board.run("up", "keyboard")
    with warnings.catch_warnings(action="error"):
        descriptor = hid_parser.ReportDescriptor(
            (board.gadget / "functions/hid.keyboard/report_desc").read_bytes()
        )
    assert descriptor.get_input_report_size().byte == 8
    assert board.value("functions/hid.keyboard/report_length") == "8"

    # By place: the library's own reading of a report counts the bits from the wrong end.
    def bits(items):
        flags = [item for item in items if isinstance(item, hid_parser.VariableItem)]
        return {(item.usage.page, item.usage.usage): 1 << int(item.offset) for item in flags}

    assert bits(descriptor.get_output_items())[LEDS_PAGE, CAPS_LIGHT] == 0x02
    modifiers = bits(descriptor.get_input_items())
    ((_, held),) = keymap("uk", "windows")["É"]
    assert held == modifiers[KEYS_PAGE, LEFT_SHIFT] | modifiers[KEYS_PAGE, RIGHT_ALT]
    strokes = [keys[0] for layout in LAYOUTS for keys in keymap(layout, "linux").values()]
    for key in {stroke.key for stroke in (*strokes, CAPS_LOCK)}:
        read = descriptor.parse_input_report([0, 0, key, 0, 0, 0, 0, 0])
        assert [usage.usage for usage, value in read.items() if value.value] == [key]
