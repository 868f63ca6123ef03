"""A webhook's receiver on loopback, that answers as it is told to."""

import json
import threading
from collections import deque
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from tests.support.waiting import TIMEOUT


class Request(NamedTuple):
    path: str
    headers: dict
    body: bytes


def status(code, *headers):
    return "\r\n".join([f"HTTP/1.1 {code} X", "Content-Length: 0", *headers, "", ""]).encode()


def stall(handler):
    handler.close_connection = True
    handler.rfile.read()  # until the station hangs up


def hang_up(handler):
    handler.close_connection = True


def endless(start, piece, pause=0.0):
    def answer(handler):
        handler.close_connection = True
        handler.wfile.write(start)
        while not handler.server.closing.wait(pause):
            handler.wfile.write(piece)

    return answer


class _Handler(BaseHTTPRequestHandler):
    protocol_version, timeout = "HTTP/1.1", TIMEOUT

    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        answer = server.script.popleft() if server.script else server.usual
        server.requests.append(Request(self.path, dict(self.headers), body))
        answer(self) if callable(answer) else self.wfile.write(answer)

    def log_message(self, *arguments):
        pass


class Receiver(ThreadingHTTPServer):
    """An answer is bytes, or a function of the handler. `script` is used up before `usual`."""

    def __init__(self, port=0, tls=None):
        super().__init__(("127.0.0.1", port), _Handler)
        self.requests, self.script, self.usual = [], deque(), status(200)
        self.connections, self.closing, self._tls = 0, threading.Event(), tls
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def ids(self):
        return [json.loads(request.body)["id"] for request in list(self.requests)]

    def finish_request(self, request, client_address):
        self.connections += 1
        with suppress(OSError):  # The station hangs up on bad answers and bad certificates.
            if self._tls:
                request = self._tls.wrap_socket(request, server_side=True)
            with request:
                super().finish_request(request, client_address)

    def __exit__(self, *exception):
        self.closing.set()
        self.shutdown()
        self.server_close()
