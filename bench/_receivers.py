"""Receivers on this machine for the outputs, and the settings that lead to them."""

import multiprocessing
import os
import socket
import termios
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from unittest.mock import patch

from appliance.history import schema
from appliance.outputs.position import Position
from appliance.storage import database
from hw.till.usb_gadget import Gadget

Sections = dict[str, dict[str, object]]

_LOOPBACK = "127.0.0.1", 0
# More than a webhook delivers in one round.
_BACKLOG = 200_000


@contextmanager
def no_outputs(folder: Path) -> Iterator[Sections]:
    yield {}


@contextmanager
def refusing(folder: Path) -> Iterator[Sections]:
    """A port on which nobody listens, and devices that are not there."""
    with socket.socket() as port, _no_gadget():
        port.bind(_LOOPBACK)
        yield _all_four(port, str(folder / "no-keyboard"), str(folder / "no-serial"))


@contextmanager
def stalling(folder: Path) -> Iterator[Sections]:
    """A port that takes connections and never answers, and terminals that take nothing."""
    with socket.create_server(_LOOPBACK) as port, _no_gadget(), ExitStack() as terminals:
        yield _all_four(port, _stopped_terminal(terminals), _stopped_terminal(terminals))


@contextmanager
def draining(folder: Path) -> Iterator[Sections]:
    """A webhook far behind, and in another process a receiver that takes all it can."""
    with closing(database.open_to_write(folder / schema.FILE_NAME, schema.SCHEMA)) as history:
        history.execute(
            "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)"
            " INSERT INTO scans (time, station, frame, text, symbology, confidence)"
            " SELECT '2027-01-01T12:00:00.000Z', 'till', i, i, 'Code 128', 1 FROM n",
            (_BACKLOG,),
        )
    Position(folder, "webhook").save(0)
    with socket.create_server(_LOOPBACK) as port:
        receiver = multiprocessing.get_context("spawn").Process(target=_accept_all, args=(port,))
        receiver.start()
        try:
            yield {"webhook": {"enabled": True, "url": f"http://{_address(port)}"}}
        finally:
            receiver.kill()
            receiver.join()


def _all_four(port: socket.socket, keyboard: str, serial: str) -> Sections:
    # The shortest timeout, so that the outputs try again several times in a round.
    network = {"enabled": True, "timeout_seconds": 1}
    return {
        "keyboard": {"enabled": True, "device": keyboard},
        "serial": {"enabled": True, "device": serial},
        "webhook": {**network, "url": f"http://{_address(port)}"},
        "mqtt": {**network, "url": f"mqtt://{_address(port)}"},
    }


def _address(port: socket.socket) -> str:
    return "{}:{}".format(*port.getsockname())


def _stopped_terminal(closings: ExitStack) -> str:
    ends = os.openpty()
    for end in ends:
        closings.callback(os.close, end)
    termios.tcflow(ends[1], termios.TCOOFF)
    return os.ttyname(ends[1])


@contextmanager
def _no_gadget() -> Iterator[None]:
    """On a Pi, the outputs would ask its real USB port, and unplug it from the till."""
    with patch.multiple(Gadget, has_host=lambda self: None, replug=lambda self: False):
        yield


class _Accepting(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.wfile.write(b"HTTP/1.1 204 No Content\r\n\r\n")


def _accept_all(port: socket.socket) -> None:
    server = HTTPServer(_LOOPBACK, _Accepting, bind_and_activate=False)
    server.socket = port
    server.serve_forever()
