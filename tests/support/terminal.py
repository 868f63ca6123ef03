"""Scans, senders and a pseudo-terminal for the tests of the till's outputs."""

import os
import select
import tty
from contextlib import suppress

from appliance.core.scan import Scan
from hw.till.keyboard_sender import KeyboardSender
from hw.till.serial_sender import SerialSender
from tests.support.common import Clock
from tests.support.waiting import TIMEOUT

NUMBER, OTHER = "9521234500018", "9521234500025"


def scan(text=NUMBER, symbology="EAN-13", gtin=..., addon=None, number=1):
    gtin = text.zfill(14) if gtin is ... else gtin
    return Scan(number, "2027-03-01T12:00:00.000Z", "till", 0, text, symbology, gtin, addon, 1.0)


def keyboard_sender(host, layout="us", system="any", pause=0.01, clock=None):
    clock = clock or Clock()
    times = {"pause": pause, "clock": clock, "sleep": clock.sleep}
    return KeyboardSender("hidg0", lambda: host, layout=layout, system=system, **times)


def sender(open_device, handshake="none", encoding="ascii", clock=None):
    clock = clock or Clock()
    line = {"baud": 9600, "encoding": encoding, "suffix": "\r", "handshake": handshake}
    return SerialSender("port", open_device, **line, clock=clock, sleep=clock.sleep)


class Terminal:
    """A pseudo-terminal, of which the test has the till's end. `path` outlasts a replugging."""

    def __init__(self, path):
        self.path = path
        self.plug_in()

    def plug_in(self):
        self.till, self.station = os.openpty()
        tty.setraw(self.station)
        self.path.symlink_to(os.ttyname(self.station))

    def close(self):
        with suppress(FileNotFoundError):
            self.path.unlink()
            os.close(self.till)
            os.close(self.station)

    def read(self, ending=b""):
        """All that has come, once it ends so."""
        data = b""
        while select.select([self.till], [], [], 0 if data.endswith(ending) else TIMEOUT)[0]:
            data += os.read(self.till, 65536)
        return data
