"""Takes an uploaded product list, and follows the process that imports it."""

import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from appliance.catalog.errors import ConflictError
from appliance.catalog.importer.job import RUNNING, Import, Order
from appliance.core.errors import StorageError
from appliance.core.scan import now, timestamp
from appliance.storage.room import Room

log = logging.getLogger(__name__)

# -P, so that no file in the working directory passes for one of ours.
WORKER = (sys.executable, "-P", "-m", "appliance.catalog.importer.worker")
_BROKE_OFF = "the import broke off ({}): the list has either all of the file or none of it"


class Importer:
    """Receives an uploaded product file, and imports it in another process.

    One import at a time. `state` is that of the last, and is replaced, never changed.
    """

    def __init__(self, folder: Path, currency: str, layouts: Iterable[str]) -> None:
        self.state = Import()
        self._folder = folder
        self._currency, self._layouts = currency, tuple(layouts)
        self._lock = threading.Lock()
        self._closed = False
        self._job: tuple[subprocess.Popen[str], threading.Thread] | None = None

    def start(self, chunks: Iterable[bytes], order: Order) -> Import:
        self._claim(order)
        try:
            # The file has no name, so the kernel frees it however the station ends.
            with tempfile.TemporaryFile(dir=self._folder) as file:
                for chunk in chunks:
                    file.write(chunk)
                    self._update(fraction=file.tell() / order.size)
                file.seek(0)
                return self._launch(file, order)
        except OSError as error:
            cause = f"cannot import into {self._folder}: {error.strerror}"
            self._update(state="failed", error=cause)
            raise StorageError(cause) from error
        except BaseException:
            self._update(state="failed", error="the upload broke off, and nothing was changed")
            raise

    def close(self) -> None:
        """An import that is under way is given up. It has then stored all or nothing."""
        with self._lock:
            self._closed = True
        if self._job:
            worker, watcher = self._job
            worker.kill()
            watcher.join()

    def _claim(self, order: Order) -> None:
        with self._lock:
            if self.state.state in RUNNING:
                raise ConflictError("an import is running: try again when it has finished")
            with suppress(OSError):  # Making the file will fail too, and name the cause.
                Room(self._folder).require(order.size)
            self.state = Import(
                state="receiving", name=order.name, started=timestamp(now()), dry_run=order.dry_run
            )

    def _launch(self, file: IO[bytes], order: Order) -> Import:
        job = str(self._folder), self._currency, json.dumps(vars(order)), *self._layouts
        with self._lock:
            if self._closed:
                raise StorageError("the station is stopping")
            worker = subprocess.Popen(
                [*WORKER, f"/dev/fd/{file.fileno()}", *job],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                pass_fds=[file.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
            )
            launched = self._update(state="reading", fraction=None)
            watcher = threading.Thread(target=self._follow, args=[worker], name="import")
            self._job = worker, watcher
            watcher.start()
        return launched

    def _follow(self, worker: "subprocess.Popen[str]") -> None:
        assert worker.stdout is not None
        ending, last_words = None, ""
        with worker:
            for line in worker.stdout:
                if not (line.startswith('{"state"') and line.endswith("}\n")):
                    last_words = line.strip() or last_words  # A warning, or a traceback.
                elif (said := json.loads(line))["state"] in RUNNING:
                    self._update(**said)
                else:
                    ending = said
        how = f"signal {-worker.returncode}" if worker.returncode < 0 else last_words
        # Only now, so that the next import never meets this one's process.
        ended = self._update(**(ending or {"state": "failed", "error": _BROKE_OFF.format(how)}))
        if ended.counts and not ended.dry_run:
            log.info(
                "products imported: %s", ", ".join(f"{n} {k}" for k, n in ended.counts.items())
            )
        elif not ended.dry_run:
            log.warning("import %s: %s", ended.state, ended.error or ended.problems[0]["cause"])

    def _update(self, **changes: Any) -> Import:
        self.state = state = replace(self.state, **changes)
        return state
