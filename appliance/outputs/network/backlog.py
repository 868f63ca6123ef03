"""The scans that an output has still to deliver, and how many they are."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from appliance.core.errors import StorageError
from appliance.core.scan import Scan
from appliance.history.id_allocator import IdAllocator
from appliance.history.records import History
from appliance.outputs.network.link import DeliveryError
from appliance.outputs.position import Position

log = logging.getLogger(__name__)


class Backlog:
    """The scans that an output has still to deliver.

    Only the forwarder's thread calls it, except for `add`. Any thread may read its numbers.

    Counting a million scans takes seconds on a Pi. So they are counted once, and the count is kept
    up as they come and go. Only a gap in the ids, where scans may have vanished, is counted again.
    """

    def __init__(self, folder: Path, output: str, history: History) -> None:
        self._folder, self._output, self._history = folder, output, history
        self.position = Position(folder, output)
        self.size = self.delivered = self.missed = 0
        self.sent = 0  # the id after which the backlog begins
        self._furthest = 0  # that `sent` has been
        self._newest = 0  # the id through which `size` counts
        self._first_added: int | None = None
        self._start: int | None = None
        self._counted = False
        self._gap: tuple[int, int] | None = None
        self._lock = threading.Lock()

    @property
    def has_begun(self) -> bool:
        return self._start is not None

    def begin(self) -> None:
        """After the stored position, which is on the disk by then. Raises DeliveryError.

        Where it is in doubt it errs towards the past: a scan twice is better than one never.
        """
        if self.has_begun:
            return
        try:
            start = self.position.load()
        except OSError as error:
            raise DeliveryError(f"cannot read {self.position.path}: {error.strerror}") from error
        try:
            end = self._history.last_id() if self._history.exists() else 0
        except StorageError:
            end = self._last_used_id() if start is None else start
        if start is not None and end < start:
            # It was restored or begun anew, and may give out the ids beyond its end again.
            log.warning(
                "%s: had come to scan %d, but the history ends at %d: going on from there",
                self._output,
                start,
                end,
            )
        start = end if start is None else min(start, end)
        self.position.keep(start)
        self._begin_after(start)

    def add(self, scan_id: int) -> None:
        """A scan has been stored. It may have been sent already."""
        with self._lock:
            if self._first_added is None:
                self._first_added = scan_id
            if scan_id > self._newest:
                self._newest = scan_id
                self.size += 1

    def scans(self) -> Iterator[Scan]:
        """Those stored so far, oldest first. Raises StorageError."""
        self._heed_reused_ids()
        at_start = not self._counted
        if at_start:
            self._count_first()
        for scan in self._history.oldest(after=self.sent):
            if scan.id != self.sent + 1 and self._gap != (self.sent, scan.id):
                self._cross_gap(scan.id, at_start)
            at_start = False
            yield scan
        if self.size:
            self._recount()

    def remove(self, scan_id: int, *, delivered: bool = True) -> bool:
        """The receiver has answered it for good. True unless it had done so before."""
        fresh = scan_id > self._furthest
        with self._lock:
            self.sent, self._furthest = scan_id, max(self._furthest, scan_id)
            self.delivered += fresh and delivered
            self.missed += fresh and not delivered
            if scan_id > self._newest:
                self._newest = scan_id
            else:
                self.size = max(self.size - 1, 0)
        return fresh

    def put_back(self, ids: Sequence[int]) -> None:
        """These, the last that were sent, are to be sent again."""
        if ids:
            with self._lock:
                self.sent = ids[0] - 1
                self.size += len(ids)

    def _begin_after(self, start: int) -> None:
        self.sent = self._furthest = self._start = start

    def _last_used_id(self) -> int:
        allocator = IdAllocator(self._folder)
        with suppress(OSError):
            allocator.load()
        return allocator.used

    def _heed_reused_ids(self) -> None:
        """A history that could not be read at the start may turn out to end before it."""
        first = self._first_added
        if first is not None and self._start is not None and first <= self._start:
            self._begin_after(first - 1)
            self._counted = False

    def _count_first(self) -> None:
        last = self._history.last_id()
        with self._lock:
            self._newest = max(self._newest, last)
        self._correct_size()
        self._counted = True

    def _cross_gap(self, following: int, at_start: bool) -> None:
        self._recount()
        self._gap = self.sent, following
        if at_start:  # There is no earlier count to say how many they were.
            log.warning(
                "%s: the history has no scans %d to %d: any that it had will not be delivered",
                self._output,
                self.sent + 1,
                following - 1,
            )

    def _recount(self) -> None:
        if (vanished := -self._correct_size()) > 0:
            self.missed += vanished
            log.warning(
                "%s: %d of the scans that were waiting have left the history undelivered",
                self._output,
                vanished,
            )

    def _correct_size(self) -> int:
        """Gives the change. Scans that are stored meanwhile lie beyond the counted range."""
        with self._lock:
            believed, through = self.size, self._newest
        change = self._history.count(after=self.sent, through=through) - believed
        with self._lock:
            self.size += change
        return change
