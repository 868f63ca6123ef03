"""What the tests of the page share."""

import os
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from appliance.outputs.output import OutputState
from decoder._symbols.gs1 import check_digit
from tests.support.waiting import TIMEOUT, until

PASSWORD = "horse-battery-9"
BEARER = {"Authorization": f"Bearer {PASSWORD}"}
PAGE = {"Accept": "text/html", "Accept-Language": "en"}
# What a Code 128 may hold, and how a page shows it.
AWKWARD = {
    **{
        text: text
        for text in (
            "<img src=x onerror=alert(1)>",
            "</td><script>alert(1)</script>",
            "&lt;b&gt; {{ 7*7 }} ${7*7}",
            '=HYPERLINK("x","y")',
        )
    },
    "a\r\n\ndata: b\0\t": "a␍␊␊data: b␀␉",
    "\x1b[2J\x7f\x9b": "␛[2J␡\\x9b",
}
WORKING = OutputState(
    name="mqtt",
    target="broker.example:1883",
    state="working",
    cause=None,
    backlog=0,
    delivered=1207,
    missed=0,
)
FAILING = OutputState(
    name="webhook",
    target="https://erp.example/scans",
    state="failing",
    cause="the receiver answered <b>503</b>",
    backlog=1200,
    delivered=5,
    missed=2,
)


class Gate:
    def __init__(self, folder):
        os.mkfifo(fifo := folder / "gate")
        self._end = os.open(fifo, os.O_RDWR)
        self.program = f"""
import sys
from appliance.catalog.importer import worker
print("a warning from some library", file=sys.stderr, flush=True)
worker.say(worker.Import(state="reading", rows=5000, fraction=0.25))
if open({str(fifo)!r}, "rb", 0).read(1) == b"!":
    raise MemoryError
worker.main(*sys.argv[1:])
"""

    def open(self):
        os.write(self._end, b".")

    def crash(self):
        os.write(self._end, b"!")

    def close(self):
        os.close(self._end)


def ean(item):
    digits = f"952{item:09}"
    return digits + check_digit(digits)


def product_file(count):
    rows = (f"{ean(item)},Item {item},1.{item % 100:02}\n" for item in range(1, count + 1))
    return f"barcode,name,price\n{''.join(rows)}".encode()


def outcome(service):
    until(lambda: service.last_import().state in ("done", "refused", "failed"))
    return service.last_import()


@contextmanager
def ask(address, port, path, headers=(), method="GET", body=None):
    with closing(HTTPConnection(address, port, timeout=TIMEOUT)) as connection:
        connection.request(method, path, body, dict(headers))
        with connection.getresponse() as response:
            yield response


def status_of(*arguments, **options):
    with ask(*arguments, **options) as response:
        return response.status


def visit(page, station):
    station.show()
    with page.expect_response("**/api/events*"):
        page.goto(f"http://127.0.0.1:{station.port}/")


def log_in(page, password=PASSWORD):
    """In a browser that shows the login page."""
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def block(response):
    """The fields up to the next empty line: of an event, or of a part's head."""
    lines = iter(lambda: response.readline().decode().strip(), "")
    return dict(line.split(": ", 1) for line in lines if ": " in line)
