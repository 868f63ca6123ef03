"""The daemon's log: one printable line a message, on stderr and in the data folder."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from appliance.core.errors import StationError
from appliance.core.printable import printable
from appliance.status.line_writer import LineWriter
from appliance.status.log_file import LogFile

# Seconds that a stalled reader of the log may delay the exit.
_TIMEOUT = 1.0
# Libraries are heard only from WARNING up: picamera2 and numba are talkative.
_OUR_PACKAGES = ("appliance", "hw", "web")


class _Formatter(logging.Formatter):
    """The format of the station's log lines."""

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None  # Another handler may have left its own there.
        return super().format(record)

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        return printable(super().formatMessage(record))

    def formatException(self, ei: Any) -> str:  # noqa: N802
        """Indented, so that no text in an exception can pass for a message of its own."""
        lines = super().formatException(ei).split("\n")
        return "\n".join(f"  {printable(line)}" for line in lines)


class _Handler(logging.Handler):
    """A log handler that writes through a LineWriter, and so never waits."""

    def __init__(self, writer: LineWriter) -> None:
        super().__init__()
        self._writer = writer

    def emit(self, record: logging.LogRecord) -> None:
        self._writer.write(self.format(record))


@contextmanager
def logging_to_stderr() -> Iterator[None]:
    """Log without ever waiting for the reader of stderr."""
    if sys.stderr is None:
        yield
        return
    # The journal stamps lines itself.
    stamp = "" if "JOURNAL_STREAM" in os.environ and not sys.stderr.isatty() else "%(asctime)s "
    with _logging_to(LineWriter(sys.stderr.fileno()), stamp):
        yield


@contextmanager
def logging_to_folder(folder: Path) -> Iterator[None]:
    """With the error that ends the station, which the command itself prints on stderr."""
    with _logging_to(LogFile(folder), "%(asctime)s ") as handler:
        try:
            yield
        except Exception as error:
            trace = None if isinstance(error, StationError) else sys.exc_info()
            handler.emit(logging.LogRecord("", logging.ERROR, "", 0, error, None, trace))
            raise


@contextmanager
def _logging_to(writer: LineWriter, stamp: str) -> Iterator[_Handler]:
    handler = _Handler(writer)
    handler.setFormatter(_Formatter(f"{stamp}%(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    for package in _OUR_PACKAGES:
        logging.getLogger(package).setLevel(logging.INFO)
    logging.getLogger().addHandler(handler)
    try:
        yield handler
    finally:
        logging.getLogger().removeHandler(handler)
        writer.close(_TIMEOUT)
