"""Takes the history to a receiver on the network: at least once, in order, on its own thread."""

import logging
import math
import random
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import islice, takewhile
from typing import Literal

from appliance.context import Context
from appliance.core.errors import StorageError
from appliance.core.scan import Scan
from appliance.outputs.network.backlog import Backlog
from appliance.outputs.network.link import Bell, DeliveryError, Link, RefusedError, SkippedError
from appliance.outputs.output import OutputState

log = logging.getLogger(__name__)

# Seconds between writes of the position while a backlog drains. A kill repeats what was sent since.
_SAVE_EVERY = 1.0
# Seconds between looks at the history while no scan comes.
_LOOK_EVERY = 60.0
# Seconds without a failure after which the next one counts as a new outage.
_STEADY_AFTER = 60.0
# Seconds that a stop waits for the receiver. The thread may outlast it, and then sends no more.
_GRACE = 0.6
# Causes that are logged in one outage.
_MOST_LOGGED = 8
# Scans behind a refused one that are offered at each attempt. A wrong address refuses them all.
_MOST_OFFERED = 20

# Seconds. The longest is also how late scans can be once the receiver is back.
FIRST, LONGEST = 1.0, 30.0
# Seconds that a receiver may ask for. A slip of its pen must not stop deliveries for a year.
LONGEST_ASKED = 3600.0


class Backoff:
    """Pauses that double. Each is cut by up to half, so that stations do not return in step."""

    def __init__(
        self,
        first: float = FIRST,
        longest: float = LONGEST,
        chance: Callable[[], float] = random.random,
    ) -> None:
        self._first, self._longest, self._chance = first, longest, chance
        self._next = first

    def pause(self, asked: float = 0.0) -> float:
        """Seconds until the next attempt, on top of those that the receiver has `asked` for."""
        full, self._next = self._next, min(2 * self._next, self._longest)
        return min(asked, LONGEST_ASKED) + full * (1 - self._chance() / 2)

    def reset(self) -> None:
        self._next = self._first


class Forwarder:
    """Delivers the history to a receiver on the network, in order.

    Its position is on the disk when the constructor returns.
    """

    def __init__(
        self,
        name: str,
        target: str,
        link: Link,
        context: Context,
        backoff: Backoff | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._name, self._target, self._link = name, target, link
        self._backoff, self._clock = backoff or Backoff(), clock
        self._history = context.history
        self._backlog = Backlog(context.folder, name, context.history)
        self._state: Literal["connecting", "working", "failing"] = "connecting"
        self._cause: str | None = None
        self._logged: set[str] = set()
        self._failed = self._saved = clock()
        self._closing = self._pausing = False
        # Ids: of the last scan that was stored, refused, and delivered ahead of a refused one.
        self._woken = self._refused = self._ahead = 0
        # A scan with a higher id ends the present rest.
        self._rests_through: float = 0
        self._changed, self._saving, self._bell = threading.Condition(), threading.Lock(), Bell()
        with suppress(DeliveryError):  # The thread tries again, and tells.
            self._backlog.begin()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def wake(self, scan: Scan) -> None:
        self._backlog.add(scan.id)
        self._woken = scan.id
        if self._has_news():
            self._bell.ring()

    def amend(self, scan: Scan) -> None:
        """One that has not been sent yet is read from the history."""

    def state(self) -> OutputState:
        with self._changed:
            return OutputState(
                name=self._name,
                target=self._target,
                state=self._state,
                cause=self._cause,
                backlog=self._backlog.size,
                delivered=self._backlog.delivered,
                missed=self._backlog.missed,
            )

    def drain(self) -> None:
        with self._changed:
            self._changed.wait_for(self._is_drained)

    def close(self) -> None:
        with self._changed:
            if self._closing:
                return
            self._closing = True
            self._changed.notify_all()
        self._bell.ring()
        self._thread.join(_GRACE)
        self._save(last=True)
        if waiting := self._backlog.size:
            log.info("%s: scans left for the next start: %d", self._name, waiting)

    def _is_drained(self) -> bool:
        done = self._state == "working" and not self._backlog.size
        return (
            done
            or (self._state == "failing" and self._pausing and not self._has_news())
            or self._closing
        )

    def _has_news(self) -> bool:
        return self._woken > self._rests_through

    def _run(self) -> None:
        try:
            while not self._closing:
                try:
                    self._deliver()
                    self._rest(_LOOK_EVERY)
                except Exception as error:  # Not even a bug may end the deliveries for good.
                    self._back_off(error)
        finally:
            self._link.close()
            self._bell.close()

    def _deliver(self) -> None:
        self._rests_through = self._woken
        self._backlog.begin()
        for scan in self._backlog.scans():
            self._link.connect()
            if self._closing:
                return
            if self._backlog.remove(scan.id, delivered=self._send(scan)):
                self._backoff.reset()
            if self._clock() - self._saved >= _SAVE_EVERY:
                self._save()
            self._show_working()
        if self._state != "working":
            self._link.connect()
        self._show_working()

    def _send(self, scan: Scan) -> bool:
        """False if it is skipped.

        A refused scan is skipped only if the receiver takes a later one, and then refuses it again.
        """
        try:
            if scan.id != self._ahead:
                self._link.send(scan)
        except (SkippedError, RefusedError) as error:
            if isinstance(error, SkippedError) or scan.id < self._ahead:
                log.warning("%s: a scan is skipped: %s", self._name, error)
                return False
            if scan.id != self._refused:  # It is tried again at once, which keeps the order.
                self._refused, self._rests_through = scan.id, -1
            elif self._deliver_ahead_of(scan):
                return self._send(scan)
            raise
        return True

    def _deliver_ahead_of(self, refused: Scan) -> bool:
        """The newest is offered too, so that no run of refused scans is long enough to block."""
        offered = list(islice(self._history.oldest(after=refused.id), _MOST_OFFERED))
        if offered:
            offered += self._history.newest(1, after=offered[-1].id)
        for scan in takewhile(lambda _: not self._closing, offered):
            with suppress(SkippedError, RefusedError):
                self._link.send(scan)
                self._ahead = scan.id
                return True
        return False

    def _rest(self, seconds: float) -> None:
        until = self._clock() + seconds
        while not self._closing and not self._has_news():
            self._save()
            if (left := until - self._clock()) <= 0:
                return
            try:
                self._link.rest(self._bell, left)
            except DeliveryError:
                if not self._pausing:
                    raise
                self._take_back()

    def _back_off(self, error: Exception) -> None:
        self._take_back()
        if self._closing:
            return
        if self._state == "working" and self._clock() - self._failed >= _STEADY_AFTER:
            self._backoff.reset()
        if not isinstance(error, RefusedError):  # After a refusal, a new scan may well be taken.
            self._rests_through = math.inf
        self._failed, self._pausing = self._clock(), True
        self._show_failing(error)
        _release_frames(error)
        self._rest(
            self._backoff.pause(error.retry_after if isinstance(error, DeliveryError) else 0)
        )
        self._pausing = False

    def _take_back(self) -> None:
        with self._saving:  # In between, these scans would pass for settled.
            self._backlog.put_back(self._link.take_back())

    def _save(self, *, last: bool = False) -> None:
        """A thread that outlasts the stop leaves the position alone."""
        with self._saving:
            if self._backlog.has_begun and (last or not self._closing):
                sent, unsettled = self._backlog.sent, self._link.first_unsettled()
                self._backlog.position.keep(sent if unsettled is None else min(sent, unsettled - 1))
                self._saved = self._clock()

    def _show_working(self) -> None:
        if self._state == "failing":
            log.info("%s: %s works again", self._name, self._target)
            self._logged.clear()
        with self._changed:
            self._state, self._cause = "working", None
            if not self._backlog.size:
                self._changed.notify_all()

    def _show_failing(self, error: Exception) -> None:
        foreseen = isinstance(error, DeliveryError | StorageError)
        cause = str(error) if foreseen else f"an unforeseen {type(error).__name__}"
        if cause not in self._logged and len(self._logged) < _MOST_LOGGED:
            self._logged.add(cause)
            trace = None if foreseen else error
            log.warning("%s: %s is failing: %s", self._name, self._target, cause, exc_info=trace)
        with self._changed:
            self._state, self._cause = "failing", cause
            self._changed.notify_all()


def _release_frames(error: BaseException | None) -> None:
    """They can form a cycle that holds the socket of a failed handshake open, one for each try."""
    while error is not None:
        error.__traceback__, error = None, error.__context__
