"""The log in the data folder. It outlasts a power cut, which Raspberry Pi OS's journal does not."""

import faulthandler
import os
from contextlib import suppress
from pathlib import Path

from appliance.status.line_writer import LineWriter

NEWER, OLDER = "station.log", "station.log.1"
# Bytes at which the newer file replaces the older: a few thousand lines.
LARGEST = 250_000
# Bytes that are kept of a message, which leaves room for a traceback.
LONGEST_MESSAGE = 10_000


class LogFile(LineWriter):
    """Puts each line on the disk. One that the disk does not take is dropped.

    If the process crashes or the watchdog aborts it, the file gets the stack of every thread.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        super().__init__(descriptor=-1)

    def close(self, timeout: float) -> None:
        super().close(timeout)
        faulthandler.disable()
        self._use(-1)

    def _put(self, line: bytes) -> None:
        path = self._folder / NEWER
        with suppress(OSError):
            if path.stat().st_size >= LARGEST:
                path.replace(self._folder / OLDER)
        with suppress(OSError):
            descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
            faulthandler.enable(descriptor)
            self._use(descriptor)
            os.write(descriptor, line[:-1][:LONGEST_MESSAGE] + b"\n")
            os.fsync(descriptor)

    def _use(self, descriptor: int) -> None:
        before, self._descriptor = self._descriptor, descriptor
        if before >= 0:
            os.close(before)


def read_log(folder: Path) -> bytes:
    """Oldest line first."""
    text = b""
    for name in OLDER, NEWER:
        with suppress(FileNotFoundError):
            text += (folder / name).read_bytes()
    return text
