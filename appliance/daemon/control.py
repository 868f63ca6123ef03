"""Puts other settings in force, by starting the station again within its process.

They are saved only once the station runs on them, so neither an error nor a crash loses the last
good ones.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from appliance.core.errors import SettingsError, StationError
from appliance.daemon.stop import Stop
from appliance.settings import describing
from appliance.settings.layers import Layers
from appliance.settings.sections import DECLARED, Settings
from appliance.settings.tables import nested
from appliance.status.live import Status
from appliance.storage import swap
from hw.sources.source import Source

log = logging.getLogger(__name__)

# Seconds for which a change waits for the one before it, holding one of the page's threads.
_LONGEST_WAIT = 10.0


@dataclass
class _Restart:
    """`prepare` gives the settings to try. `outcome` is set when the station runs again."""

    prepare: Callable[[], Layers]
    outcome: Future[None] = field(default_factory=Future)
    has_begun: bool = False
    trying: Layers | None = None
    failure: StationError | None = None


class Control:
    """The page's threads ask for a restart, and the main thread makes it.

    Attributes:
        layers: The last good settings.
        source_for: Gives the source that some settings name.
    """

    def __init__(
        self,
        layers: Layers,
        source_for: Callable[[Settings], Source],
        examine: Callable[[Settings, Status], list[dict[str, str]]],
    ) -> None:
        self.layers, self.source_for, self._examine = layers, source_for, examine
        self._turn = threading.Lock()
        self._restart: _Restart | None = None
        self._ended: Future[None] = Future()
        self._refusal: str | None = None

    @property
    def is_untouched(self) -> bool:
        settings = self.layers.settings
        return not (self.layers.is_saved or settings.kiosk.mode != "off" or settings.stock.enabled)

    def values(self) -> dict[str, dict[str, Any]]:
        return nested(self.layers.shown())

    def form(self) -> dict[str, Any]:
        return describing.form(self.layers) | {"refusal": self._refusal}

    def examine(self, status: Status) -> list[dict[str, str]]:
        return self._examine(self.layers.settings, status)

    def change(self, tables: Mapping[str, Any], confirm: Callable[[], None]) -> None:
        with self._alone():
            wanted = self.layers.patched(tables)
            changed = self.layers.differences(wanted)
            if any(DECLARED[name].guarded for name in changed):
                confirm()
            if changed:
                log.info("the page changes %s", ", ".join(changed))
                self._await(_Restart(lambda: wanted))
            else:
                wanted.save()
                self.layers, self._refusal = wanted, None

    def restart(self, between: Callable[[], None]) -> None:
        def prepare() -> Layers:
            between()
            return self.layers.reloaded()

        with self._alone():
            self._await(_Restart(prepare))

    @property
    def wants_restart(self) -> bool:
        return self._restart is not None and not self._restart.has_begun

    @property
    def is_trial(self) -> bool:
        return self._restart is not None and self._restart.trying is not None

    def keep_running(self, run: Callable[[Settings], None], stop: Stop) -> None:
        """`run` calls `note_running` once it scans, and returns if a restart is wanted."""
        try:
            run(self.layers.settings)
            while (restart := self._restart) and self.wants_restart and not stop.requested:
                restart.has_begun = True
                try:
                    restart.trying = restart.prepare()
                    run(restart.trying.settings)
                except Exception as error:  # Whatever it is, the last good settings come back.
                    if restart.outcome.done():
                        raise
                    swap.finish(self.layers.path.parent)  # A restore may have failed half way.
                    self._give_up(restart, error)
                    run(self.layers.settings)
        finally:
            self._ended.set_result(None)

    def note_running(self) -> None:
        if not (restart := self._restart) or not restart.has_begun:
            return
        if restart.trying:
            restart.trying.save()
            self.layers, self._refusal = restart.trying, None
        self._restart = None
        restart.outcome.set_result(None)

    def _give_up(self, restart: _Restart, error: Exception) -> None:
        restart.failure = error if isinstance(error, StationError) else StationError(repr(error))
        log.error("the old settings stay: %s", error, exc_info=error is not restart.failure)
        if tried := restart.trying:
            changed = ", ".join(self.layers.differences(tried))
            self._refusal = f"the station could not start with the new {changed}: {error}"
            restart.trying, restart.failure = None, SettingsError(self._refusal)
            with suppress(StationError):
                if self.layers.is_saved:  # A restore has replaced the file.
                    self.layers.save()

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._turn.acquire(timeout=_LONGEST_WAIT):
            raise StationError("another change is still being put in force")
        try:
            yield
        finally:
            self._turn.release()

    def _await(self, restart: _Restart) -> None:
        self._restart = restart
        wait([restart.outcome, self._ended], return_when=FIRST_COMPLETED)
        if restart.failure or not restart.outcome.done():
            raise restart.failure or StationError("the station has stopped")
