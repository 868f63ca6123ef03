"""Runs the program as its users do: in a process of its own, and over HTTP on loopback."""

import json
import os
import shutil
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import urlencode

import decoder
from tests.support.waiting import free_port, is_listening, until

FIXTURES = Path(__file__).parent / "fixtures"
# For each release, the data that it wrote and the surface that it showed on them.
RECORDED = Path(__file__).parent / "recorded"
# The checkout under test, which is the release's own while the fixtures are recorded.
CHECKOUT = Path(decoder.__file__).parents[1]
# Long enough to compile the decoder on a busy machine.
TIMEOUT_S = 600
INHERITED = ("PATH", "LD_LIBRARY_PATH", "NUMBA_CACHE_DIR", "OPENBLAS_NUM_THREADS", "TMPDIR")


def copy_fixtures(folder, release=None):
    """With the data folder that this release wrote."""
    if release:
        shutil.copytree(RECORDED / release / "data", folder / "data")
    return shutil.copytree(FIXTURES, folder, dirs_exist_ok=True)


def _process(folder, line):
    environment = {name: os.environ[name] for name in INHERITED if name in os.environ}
    return {
        "args": [sys.executable, "-m", "appliance", *line.split()],
        "cwd": folder,
        "env": environment | {"PYTHONPATH": str(CHECKOUT), "HOME": str(folder)},
        "stdin": subprocess.DEVNULL,
    }


def command(folder, line):
    """The exit status and the standard output, with its line ends as they are."""
    done = subprocess.run(**_process(folder, line), stdout=subprocess.PIPE, timeout=TIMEOUT_S)
    return done.returncode, done.stdout.decode()


class Station:
    """A client of a running station."""

    def __init__(self, port):
        self.port = port

    @contextmanager
    def open(self, request, body=None, headers=None):
        """`request` is a method and a path, such as "GET /healthz"."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(*request.split()[:2], body, headers or {})
            with connection.getresponse() as response:
                yield response

    def json(self, path):
        with self.open(f"GET {path}") as response:
            return json.load(response)

    def first_event(self, path):
        """The fields of the first server-sent event that has data."""
        fields = {}
        with self.open(f"GET {path}") as response:
            for line in response:
                name, _, value = line.decode().strip().partition(": ")
                if name in ("event", "id", "data"):
                    fields[name] = value
                if not line.strip() and "data" in fields:
                    break
        return fields | {"data": json.loads(fields["data"])}

    def press(self, verb):
        """Presses a button of the kiosk.

        These two routes are not public, but no public one reaches the open basket. If their
        format changes, change this method with it.
        """
        revision = self.first_event("/kiosk/events")["data"]["revision"]
        form = urlencode({"verb": verb, "revision": revision})
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        with self.open("POST /kiosk/actions", form, headers) as response:
            assert response.status == 200, response.read()


@contextmanager
def running(folder, line):
    """Starts `run` or `demo`, and afterwards checks that SIGTERM ends it with status 0."""
    port = free_port()
    process = subprocess.Popen(
        **_process(folder, f"{line} --port {port}"), stdout=subprocess.DEVNULL
    )
    try:
        until(lambda: process.poll() is not None or is_listening(port), TIMEOUT_S)
        station = Station(port)
        until(lambda: station.json("/healthz")["state"] != "starting", TIMEOUT_S)
        yield station
        process.terminate()
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()


def without_camera(folder):
    """The shop's station, whose camera is missing so that it adds no scan to the data."""
    return running(folder, f"run --config shop.toml --data-dir data --source v4l2:{folder}/none")


def scan(folder, *pictures):
    """Runs the shop's station on these pictures, and gives what `command` does."""
    recording = folder / "recording"
    shutil.rmtree(recording, ignore_errors=True)
    recording.mkdir()
    for place, name in enumerate(pictures):
        shutil.copy(FIXTURES / "pictures" / f"{name}.png", recording / f"{place}.png")
    return command(folder, "run --config shop.toml --data-dir data --source recording --port 0")


def set_up_shop(folder, **outputs):
    """Writes shop.toml, with each of these outputs turned on and sending to its URL."""
    tables = (f'\n[{name}]\nenabled = true\nurl = "{url}"\n' for name, url in outputs.items())
    (folder / "shop.toml").write_text(
        (FIXTURES / "settings/shop.toml").read_text() + "".join(tables)
    )


@contextmanager
def webhook_receiver():
    """Gives its URL, and the list to which it adds each message."""
    messages = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            headers = {name.lower(): value for name, value in self.headers.items()}
            messages.append({"headers": headers, "body": body})
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/scans", messages
        finally:
            server.shutdown()
