"""What the tests of the daemon and of the page share."""

import json
import queue
import re
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from appliance.history.records import Recorder
from decoder import Barcode, Symbology
from tests.support.paths import ROOT
from tests.support.waiting import COMPILE_TIMEOUT, TIMEOUT

COMMAND = [sys.executable, "-m", "appliance"]
CORNERS = ((100.0, 200.0), (400.0, 200.0), (400.0, 300.0), (100.0, 300.0))


def barcode(text="9521234500018", symbology=None, addon=None, confidence=0.9, gtin=None):
    """An EAN-13 if the text could be one, and otherwise a Code 128."""
    if symbology is None and re.fullmatch(r"\d{13}", text):
        symbology, gtin = Symbology.EAN_13, f"0{text}"
    return Barcode(
        text=text,
        symbology=symbology or Symbology.CODE_128,
        gtin=gtin,
        addon=addon,
        confidence=confidence,
        corners=CORNERS,
    )


class Clock:
    """A monotonic clock that moves only when it is slept on."""

    def __init__(self, now=0.0):
        self.now = now

    def __call__(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


def connect(folder):
    """The history as another program would open it."""
    return closing(sqlite3.connect(folder / "history.sqlite3", isolation_level=None))


def fill(folder, count):
    """A history of this many scans, all of one day long ago."""
    Recorder(folder, "till").close()
    with connect(folder) as connection:
        connection.execute(
            "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)"
            " INSERT INTO scans (time, station, frame, text, symbology, confidence)"
            " SELECT '2020-01-01T12:00:00.000Z', 'till', i, 'item ' || i, 'Code 128', 1 FROM n",
            (count,),
        )
        connection.execute("VACUUM")  # The scans then fill the first pages, before the indexes.


def scanstation(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": ROOT, **options}
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, encoding="utf-8", timeout=COMPILE_TIMEOUT, **options)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


@contextmanager
def request(port, path, **headers):
    with closing(HTTPConnection("127.0.0.1", port, timeout=TIMEOUT)) as connection:
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            yield response


def get_json(port, path):
    with request(port, path) as response:
        return response.status, json.load(response)


class Lines:
    """The lines of a pipe, gathered on a thread."""

    def __init__(self, pipe):
        self.seen = []
        self._queue = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._gather, args=(pipe,), daemon=True)
        self._thread.start()

    def _gather(self, pipe):
        with pipe:
            for line in pipe:
                self.seen.append(line)
                self._queue.put(line)
        self._queue.put(None)

    def expect(self, pattern):
        """The match in the next line that has one."""
        while (line := self._queue.get(timeout=COMPILE_TIMEOUT)) is not None:
            if match := re.search(pattern, line):
                return match
        raise AssertionError(f"no {pattern!r} in:\n{''.join(self.seen)}")

    def whole(self):
        self._thread.join(TIMEOUT)
        return "".join(self.seen)


class Running:
    """The real command, in the background for the length of a `with` block."""

    def __init__(self, *arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [*COMMAND, *map(str, arguments)]
        self.process = subprocess.Popen(command, encoding="utf-8", cwd=ROOT, **pipes)
        self.out, self.log = Lines(self.process.stdout), Lines(self.process.stderr)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()

    def port(self):
        return int(self.log.expect(r"the page is at http://127\.0\.0\.1:(\d+)/")[1])

    def end_with(self, signal):
        self.process.send_signal(signal)
        return self.process.wait(COMPILE_TIMEOUT)
