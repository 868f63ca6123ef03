"""A real Mosquitto on loopback, a subscriber to it, and a stand-in for brokers that misbehave."""

import getpass
import json
import shutil
import socketserver
import subprocess
import sys
import threading
from contextlib import suppress

import paho.mqtt.client as paho
import pytest

from tests.support.common import Lines
from tests.support.waiting import TIMEOUT, free_port, until


def _program(name):
    return shutil.which(name) or shutil.which(name, path=f"{sys.prefix}/bin:/usr/sbin")


class Mosquitto:
    def __init__(self, folder):
        if not _program("mosquitto"):
            pytest.skip("needs Mosquitto")
        folder.mkdir()
        self.folder, self.port, self.process = folder, free_port(), None
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self, *lines, anonymous=True):
        settings = [
            f"user {getpass.getuser()}",  # Started by root, it would become another.
            f"persistence_location {self.folder}/",
            f"allow_anonymous {str(anonymous).lower()}",
            "log_type all",
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            *lines,
        ]
        (self.folder / "conf").write_text("\n".join(settings) + "\n")
        command = [_program("mosquitto"), "-c", self.folder / "conf"]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self.log = Lines(self.process.stderr)
        self.log.expect("mosquitto version .* running")
        return self

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def has_saved(self, text):
        path = self.folder / "mosquitto.db"
        return path.exists() and text.encode() in path.read_bytes()

    def passwords(self, user, password):
        """The line of the settings for a file with this one account."""
        path = self.folder / "passwords"
        subprocess.run([_program("mosquitto_passwd"), "-c", "-b", path, user, password], check=True)
        return f"password_file {path}"

    def access(self, *rules):
        (self.folder / "access").write_text("".join(f"topic {rule}\n" for rule in rules))
        return f"acl_file {self.folder / 'access'}"


class Subscriber:
    """Subscribed once it is made. With a `name`, its session outlasts it."""

    def __init__(self, port, topic="#", name=""):
        self.messages, subscribed = [], threading.Event()
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2, name, clean_session=not name)
        self.client.on_connect = lambda *_: self.client.subscribe(topic, qos=1)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = lambda _, __, message: self.messages.append(message)
        self.client.connect("127.0.0.1", port)
        self.client.loop_start()
        assert subscribed.wait(TIMEOUT)

    def on(self, ending):
        return [
            each.payload.decode() for each in list(self.messages) if each.topic.endswith(ending)
        ]

    @property
    def ids(self):
        return [json.loads(payload)["id"] for payload in self.on("/scan")]

    def sync(self):
        """Return once all that the broker had for us has arrived. It needs the topic #."""
        mark = f"mark/{len(self.messages)}"
        self.client.publish(mark, qos=1)
        until(lambda: self.on(mark))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.client.disconnect()
        self.client.loop_stop()


class Pretender(socketserver.ThreadingTCPServer):
    """Sends `greeting` to whoever speaks, and then only listens."""

    daemon_threads = True

    def __init__(self, greeting):
        super().__init__(("127.0.0.1", 0), None)
        self.greeting, self.heard = greeting, b""
        self.url = f"mqtt://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def finish_request(self, request, client_address):
        with suppress(OSError):
            self.heard += request.recv(4096)
            request.sendall(self.greeting)
            while data := request.recv(4096):
                self.heard += data

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
