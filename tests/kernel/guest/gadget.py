"""The USB outputs, in a guest that is both the gadget and its host."""

import os
import select
import signal
import struct
import subprocess
import threading
import tty
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from hw.till.hid_device import HidNode
from hw.till.interface import TillError, UnsendableError
from hw.till.keyboard_sender import KeyboardSender
from hw.till.keymaps import CAPS_LOCK, LAYOUTS, keymap
from hw.till.serial_device import SerialNode
from hw.till.serial_sender import SerialSender
from hw.till.usb_gadget import Gadget
from tests.support.paths import ROOT
from tests.support.terminal import NUMBER, OTHER
from tests.support.waiting import TIMEOUT, until
from tests.support.xkb import Field

SCRIPT = ROOT / "systemd/gadget.sh"
# With no more capabilities than the unit gives it.
AS_THE_UNIT = ["setpriv", "--bounding-set=-all,+chown", SCRIPT]
DRIVERS = "dummy_hcd", "usb_f_hid", "usb_f_acm", "usbhid", "hid_generic", "evdev", "cdc_acm"
EVENT = struct.Struct("llHHi")
EV_KEY, REPEAT = 1, 2
FIRST, NEXT = f"{NUMBER}\n", f"{OTHER}\n"


@pytest.fixture(scope="module", autouse=True)
def drivers():
    subprocess.run(["modprobe", "--all", *DRIVERS], check=True)
    subprocess.run(["mount", "-t", "configfs", "none", "/sys/kernel/config"], check=True)


def succeeds(action):
    with suppress(TillError):
        action()
        return True
    return False


def found(pattern):
    until(lambda: list(Path("/").glob(pattern)))
    return next(Path("/").glob(pattern))


def usb_address():
    """It changes each time that the host finds the device anew."""
    with suppress(OSError):
        return Path("/sys/bus/usb/devices/1-1/devnum").read_text()
    return None


def await_return(address):
    until(lambda: usb_address() not in (address, None) and Gadget().has_host())


@contextmanager
def gadget(kind):
    subprocess.run([*AS_THE_UNIT, "up", kind], check=True)
    with subprocess.Popen([*AS_THE_UNIT, "serve"], process_group=0) as server:
        try:
            found("sys/bus/usb/devices/1-1:*/driver")  # The controller's state is the last host's.
            until(lambda: Gadget().has_host() and Gadget().requests.exists())
            yield
        finally:
            os.killpg(server.pid, signal.SIGTERM)
            Gadget().requests.unlink()
            subprocess.run([*AS_THE_UNIT, "down"], check=True)
    until(lambda: usb_address() is None)


class Desktop:
    """Reads the keyboard by evdev, as a compositor does. The console sees to the lights."""

    def __init__(self, field):
        self.field = field
        node = found("sys/bus/usb/devices/1-1:*/*/input/input*/event*").name
        self.events = os.open(found(f"dev/input/{node}"), os.O_RDWR | os.O_NONBLOCK)
        self._lock, self._open = threading.Lock(), True
        # The kernel keeps only ten keys for a reader.
        self._thread = threading.Thread(target=self._keep_up)
        self._thread.start()

    def _keep_up(self):
        with suppress(OSError):  # The keyboard has gone.
            while self._open:
                select.select([self.events], [], [], 0.1)
                self.read()

    def read(self):
        with self._lock:
            while select.select([self.events], [], [], 0)[0]:
                *_, kind, code, value = EVENT.unpack(os.read(self.events, EVENT.size))
                if kind == EV_KEY and value != REPEAT:
                    self.field.key(code, bool(value))
            return self.field.text

    def close(self):
        self._open = False
        self._thread.join()
        os.close(self.events)


def keyboard(layout="us", device=HidNode):
    def open_device():
        return device("/dev/hidg0", Gadget())

    return closing(KeyboardSender("hidg0", open_device, layout=layout, system="linux", pause=0.01))


def port(handshake="none"):
    def open_device():
        return SerialNode("/dev/ttyGS0", 9600, "8N1", Gadget())

    line = {"baud": 9600, "encoding": "ascii", "suffix": "\n", "handshake": handshake}
    return closing(SerialSender("ttyGS0", open_device, **line))


@contextmanager
def till_program():
    """Gives a way to read up to a text."""
    descriptor = os.open(found("dev/ttyACM*"), os.O_RDWR | os.O_NOCTTY)
    tty.setraw(descriptor, when=tty.TCSANOW)

    def read(ending):
        text = ""
        while not text.endswith(ending) and select.select([descriptor], [], [], TIMEOUT)[0]:
            text += os.read(descriptor, 1000).decode()
        return text

    yield read
    os.close(descriptor)


def host_polls(polling):
    """Without its driver, the host leaves the keyboard attached and does not poll it."""
    Path("/sys/bus/usb/drivers/usbhid", "bind" if polling else "unbind").write_text("1-1:1.0")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_host_reads_every_character(layout):
    with (
        gadget("keyboard"),
        closing(Desktop(Field(layout))) as till,
        keyboard(layout) as key_sender,
    ):
        key_sender.send(text := "".join(keymap(layout, "linux")))
        assert till.read() == text
        until(lambda: not till.field.down)


@pytest.mark.parametrize("told", [True, False])
def test_the_host_tells_of_caps_lock(told):
    with gadget("keyboard"), closing(Desktop(Field("us"))) as till, keyboard() as key_sender:
        with keyboard() as earlier_key_sender:
            earlier_key_sender.send("1")
        with closing(HidNode("/dev/hidg0", Gadget())) as earlier_station:
            earlier_station.write(bytes([0, 0, 0x39, 0, 0, 0, 0, 0]))
            assert earlier_station.collected(TIMEOUT)
            earlier_station.write(bytes(8))
            assert earlier_station.collected(TIMEOUT)
            if not told:
                until(lambda: earlier_station.lights(0) == 2)
        key_sender.send("aB1\n")
        assert till.read() == "1aB1\n"
        assert found("sys/class/leds/*capslock/brightness").read_text() == "1\n"
        key_sender._tap(
            key_sender._device, CAPS_LOCK
        )  # The console would keep it for the next test.


def test_a_host_that_does_not_poll_gets_no_key_later():
    with gadget("keyboard"), keyboard() as key_sender:
        found("sys/bus/usb/devices/1-1:*/*/input")
        host_polls(False)
        assert not succeeds(lambda: key_sender.send(FIRST))
        host_polls(True)
        with closing(Desktop(Field("us"))) as till:
            until(lambda: succeeds(key_sender.check))
            key_sender.send(NEXT)
            assert till.read() == NEXT


def test_a_host_that_stops_midway_is_replugged_and_half_a_number_spoilt():
    field, keys = Field("us"), []

    class Stalling(HidNode):
        def write(self, report):
            keys.extend([report] * any(report))
            if len(keys) == 6 and any(report):
                until(lambda: till.read() == NUMBER[:5] and not field.down)
                host_polls(False)
            super().write(report)

    with gadget("both"), keyboard(device=Stalling) as key_sender:
        address = usb_address()
        with closing(Desktop(field)) as till:
            assert not succeeds(lambda: key_sender.send(FIRST))
        await_return(address)
        with closing(Desktop(field)) as till:
            until(lambda: succeeds(key_sender.check))
            with pytest.raises(UnsendableError):
                key_sender.send(NEXT)
            key_sender.send(NEXT)
            assert till.read() == f"{NUMBER[:5]}??{NEXT}"
            until(lambda: not field.down)


def test_a_port_that_is_open_gets_every_scan():
    with gadget("both"), port() as sender:
        sender.check()
        with till_program() as read:
            for _ in range(20):
                sender.send(FIRST)
            sender.send(NEXT)
            assert read(NEXT) == FIRST * 20 + NEXT


def test_a_port_that_is_not_open_shows_at_the_second_scan_and_both_are_taken_back():
    with gadget("serial"), port() as sender:
        address = usb_address()
        sender.send(FIRST)
        with pytest.raises(TillError, match="does not read") as caught:
            sender.send(FIRST)
        assert caught.value.earlier == 1
        await_return(address)
        until(lambda: succeeds(sender.check))
        with till_program() as read:
            sender.send(NEXT)
            assert read(NEXT) == NEXT


def test_with_the_auto_handshake_it_shows_at_the_first_scan():
    with gadget("serial"), port("auto") as sender:
        assert not succeeds(lambda: sender.send(FIRST))
        assert not succeeds(sender.check)
        with till_program() as read:
            until(lambda: succeeds(sender.check))
            sender.send(NEXT)
            assert read(NEXT).lstrip("\0") == NEXT


def test_both_outlast_a_gadget_that_is_taken_down_and_set_up_again():
    with gadget("both"), keyboard() as key_sender, port() as sender:

        def work():
            return [succeeds(key_sender.check), succeeds(sender.check)]

        until(lambda: all(work()))
        address = usb_address()
        with subprocess.Popen([*AS_THE_UNIT, "up", "both"]) as again:
            until(lambda: work() and again.poll() == 0)
        await_return(address)
        with closing(Desktop(Field("us"))) as till, till_program() as read:
            until(lambda: all(work()))
            key_sender.send(NEXT)
            sender.send(NEXT)
            assert (till.read(), read(NEXT)) == (NEXT, NEXT)
