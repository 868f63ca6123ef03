"""A station's real history with its real outputs, and no camera."""

import re
import sqlite3
import time
from contextlib import ExitStack, closing

from appliance.context import Context
from appliance.history.records import History
from appliance.history.store import Store
from appliance.outputs.network.forwarder import Backoff
from appliance.outputs.network.mqtt import open_mqtt
from appliance.outputs.network.webhook import open_webhook
from appliance.outputs.position import Position
from appliance.settings.loading import load_settings
from tests.support.common import barcode
from tests.support.paths import ROOT
from tests.support.waiting import TIMEOUT, until

MANUAL = (ROOT / "docs/network.md").read_text()


def example(language, holding):
    """The one block of the manual that has these words."""
    blocks = re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)
    (block,) = (block for block in blocks if holding in block)
    return block


def collected(folder):
    """What one of the manual's receivers has stored, in the order of arrival."""
    with closing(sqlite3.connect(folder / "scans.sqlite3", timeout=TIMEOUT)) as db:
        if not db.execute("SELECT * FROM sqlite_master").fetchall():
            return []
        return db.execute("SELECT station, id, text FROM scans ORDER BY rowid").fetchall()


def brisk():
    return Backoff(0.01, 0.05)


class Till(ExitStack):
    """The test plays the scan loop. `output` is the one that was opened last."""

    def __init__(self, folder, name="till"):
        super().__init__()
        self.folder, self.name, self.output = folder, name, None
        self.store = Store(folder, name)
        self.callback(lambda: self.store.close())
        self.history = History(folder)

    def webhook(self, url, backoff=None, **options):
        return self._open(open_webhook, "webhook", {"url": url, **options}, backoff or brisk())

    def mqtt(self, url, backoff=None, clock=time.monotonic, **options):
        return self._open(open_mqtt, "mqtt", {"url": url, **options}, backoff or brisk(), clock)

    def scan(self, *texts):
        scans = []
        for text in texts:
            scans.append(self.store.add(barcode(text), 0))
            if self.output:
                self.output.wake(scans[-1])
        return scans

    def stop(self):
        self.output.close()
        self.output = None

    def reopen_history(self, meanwhile):
        self.store.close()
        meanwhile()
        self.store = Store(self.folder, self.name)

    def position(self, output):
        return Position(self.folder, output).load()

    def failing(self, cause=""):
        """The state, once it has such a cause."""
        until(lambda: re.search(cause, self.output.state().cause or "") and not self._is_well())
        return self.output.state()

    def caught_up(self):
        until(lambda: (state := self.output.state()).state == "working" and not state.backlog)
        return self.output.state()

    def _is_well(self):
        return self.output.state().state != "failing"

    def _open(self, opener, section, options, *more):
        options = {key: str(v) if key.endswith("_file") else v for key, v in options.items()}
        station = {"name": self.name, "data_dir": str(self.folder)}
        settings = load_settings(None, {"station": station, section: {"enabled": True, **options}})
        # With no signals and no faults: these outputs must touch neither.
        context = Context(
            station=self.name,
            folder=self.folder,
            history=self.history,
            signals=None,
            faults=None,
            live=True,
        )
        self.output = opener(getattr(settings, section), context, *more)
        self.callback(self.output.close)
        return self.output
