"""Hands each scan to a till at once, or never: a late one would land in another customer's sale."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable

from appliance.context import Context
from appliance.core.errors import StorageError
from appliance.core.fault import Fault, Severity
from appliance.core.scan import Scan
from appliance.outputs.output import OutputState
from appliance.outputs.position import Position
from appliance.outputs.till.text import KeptBackError
from hw.till.interface import Till, TillError, UnsendableError

log = logging.getLogger(__name__)

# Seconds that a live scan may wait its turn: enough for several items that were read together.
LONGEST_WAIT = 5.0
# Seconds for which a fault stands if the till is there, so that somebody can read its cause.
NOTICE = 10.0
# Seconds between looks at the till. One that returns may hold a key, which it repeats after 0.25.
_LOOK_EVERY = 0.1
# Seconds that a stop allows for a scan to be finished, and then for it to be given up.
_GRACE = 0.6
# Scans of an earlier run that are looked at. There may be millions, if the output was off.
_MOST_RECALLED = 1000


class TillOutput:
    """Sends each scan to a till, at once or never.

    A till that is away is a fault only from the first scan that it misses.
    """

    def __init__(
        self,
        name: str,
        target: str,
        till: Till,
        text_for: Callable[[Scan], str],
        context: Context,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._name, self._target, self._till, self._text_for = name, target, till, text_for
        self._faults, self._live, self._clock = context.faults, context.live, clock
        self._signals = context.signals
        self._position = Position(context.folder, name)
        self._changed = threading.Condition()
        # With the time of each. The first stays here while it is sent.
        self._waiting: deque[tuple[Scan, float]] = deque()
        self._closing = self._looked = False
        self._absence: str | None = None
        self._notice: tuple[str, float] | None = None
        self._delivered = self._missed = 0
        self._recall(context)
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def wake(self, scan: Scan) -> None:
        with self._changed:
            self._waiting.append((scan, self._clock()))
            self._changed.notify_all()

    def amend(self, scan: Scan) -> None:
        """To send it again would ring the pack up twice, so only the cashier can put it right."""
        log.warning("%s: scan %d has gained a count, weight or price too late", self._name, scan.id)
        self._refuse(f"the till got {scan.barcode} without the count, weight or price on its pack")

    def state(self) -> OutputState:
        with self._changed:
            cause = self._absence or (self._notice[0] if self._notice else None)
            return OutputState(
                name=self._name,
                target=self._target,
                state="failing" if cause else "working" if self._looked else "connecting",
                cause=cause,
                backlog=len(self._waiting),
                delivered=self._delivered,
                missed=self._missed,
            )

    def drain(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting or self._closing)

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(_GRACE)
        self._till.interrupt()
        self._thread.join(_GRACE)

    def _recall(self, context: Context) -> None:
        """Tell of the scans that an earlier run stored and did not deal with."""
        try:
            saved = self._position.load()
            last = context.history.last_id()
            after = last if saved is None else saved
            left = context.history.newest(_MOST_RECALLED, after=after)
        except (OSError, StorageError) as error:
            log.warning("%s: cannot tell whether earlier scans arrived: %s", self._name, error)
            return
        self._position.keep(last)
        if left:
            which = f"scans {after + 1} to {last}" if left[1:] else f"scan {last}"
            self._give_notice(f"{which}, from before the start, may not have reached the till")
            self._missed = len(left)

    def _run(self) -> None:
        while self._await_turn():
            sending = bool(self._waiting)
            try:
                if sending:
                    self._deliver(*self._waiting[0])
                else:
                    self._till.check()
                    self._find_till()
            except TillError as error:
                self._lose_till(str(error), error.earlier, sending=sending)
            except Exception as error:  # Were this thread to end, scans would be lost in silence.
                self._lose_till(f"an error in the station: {error!r}", 0, sending=sending)
        self._till.close()

    def _await_turn(self) -> bool:
        """False when it is time to end."""
        with self._changed:
            if self._looked:
                self._changed.wait_for(lambda: self._waiting or self._closing, _LOOK_EVERY)
            return bool(self._waiting) or not self._closing

    def _deliver(self, scan: Scan, since: float) -> None:
        if scan.undoes:  # A card made this record. A till would take it for one more item.
            self._finish()
            return
        try:
            if self._live and self._clock() - since > LONGEST_WAIT:
                raise UnsendableError("scans came faster than the till takes them")
            self._till.send(self._text_for(scan))
        except UnsendableError as error:
            log.warning("%s: scan %d was not sent: %s", self._name, scan.id, error)
            tell = self._refuse if isinstance(error, KeptBackError) else self._give_notice
            tell(f"a scan was not sent: {error}")
            self._finish(missed=1)
        else:
            self._notice = None
            self._find_till()
            self._finish(delivered=1)

    def _finish(self, *, delivered: int = 0, missed: int = 0) -> None:
        with self._changed:
            self._delivered += delivered
            self._missed += missed
            scan, _ = self._waiting.popleft()
            self._changed.notify_all()
        self._position.keep(scan.id)

    def _give_notice(self, cause: str) -> None:
        with self._changed:
            self._notice = cause, self._clock() + NOTICE
        self._faults.report(self._name, Fault(cause, Severity.WARNING), insist=True)

    def _refuse(self, cause: str) -> None:
        """Nothing is at fault: this pack must be rung up by hand."""
        with self._changed:
            self._notice = cause, self._clock() + NOTICE
        self._signals.refused()

    def _find_till(self) -> None:
        with self._changed:
            self._looked, self._absence = True, None
            if self._notice and self._clock() >= self._notice[1]:
                self._notice = None
        if not self._notice:
            self._faults.clear(self._name)

    def _lose_till(self, cause: str, earlier: int, *, sending: bool) -> None:
        with self._changed:
            is_news = cause != self._absence
            self._looked, self._absence = True, cause
            self._missed += earlier  # They stay among the delivered: a counter must not fall.
            # Those behind it were scanned while the till was away, however soon it returns.
            lost = [scan.id for scan, _ in self._waiting] if sending else []
        if is_news and not lost:
            log.warning("%s: %s", self._name, cause)
        if earlier:
            cause += f", and {earlier} earlier {'scan' if earlier == 1 else 'scans'} did not arrive"
            with self._changed:  # The till is soon back, and this is yet to be read.
                self._notice = cause, self._clock() + NOTICE
        for number in lost:
            log.warning("%s: scan %d did not reach the till", self._name, number)
            self._faults.report(self._name, Fault(cause, Severity.WARNING), insist=True)
            self._finish(missed=1)
