"""What the tests of the page share."""

from contextlib import closing, contextmanager
from http.client import HTTPConnection

from tests.appliance.support import PATIENCE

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


@contextmanager
def ask(address, port, path, headers=(), method="GET", body=None):
    with closing(HTTPConnection(address, port, timeout=PATIENCE)) as connection:
        connection.request(method, path, body, dict(headers))
        with connection.getresponse() as response:
            yield response


def status_of(*arguments, **options):
    with ask(*arguments, **options) as response:
        return response.status


def log_in(page, password=PASSWORD):
    """In a browser that shows the login page."""
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def block(response):
    """The fields up to the next empty line: of an event, or of a part's head."""
    lines = iter(lambda: response.readline().decode().strip(), "")
    return dict(line.split(": ", 1) for line in lines if ": " in line)
