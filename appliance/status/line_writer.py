"""Writes lines to stdout or stderr from a thread, so that no reader can hold up scanning."""

import os
import select
import threading
from collections import deque
from collections.abc import Callable

# Lines kept for a reader that has stalled: a few megabytes, and days of a busy till.
BACKLOG = 10_000


class LineWriter:
    """Writes lines from a thread, so that a slow reader holds nobody up.

    Lines go out in order. `on_trouble` hears once of each reason why some did not.
    """

    def __init__(
        self,
        descriptor: int,
        on_trouble: Callable[[str], None] = lambda reason: None,
        backlog: int = BACKLOG,
    ) -> None:
        self._descriptor = descriptor
        self._on_trouble = on_trouble
        self._backlog = backlog
        self._lines: deque[bytes] = deque()
        self._changed = threading.Condition()
        self._open = True
        self._dropping = False
        threading.Thread(target=self._run, name=f"writer-{descriptor}", daemon=True).start()

    def write(self, line: str) -> None:
        with self._changed:
            if not self._open:
                return
            full = len(self._lines) >= self._backlog
            newly_full = full and not self._dropping
            self._dropping = full or (self._dropping and bool(self._lines))
            if not full:
                self._lines.append(f"{line}\n".encode(errors="backslashreplace"))
                self._changed.notify_all()
        if newly_full:
            self._on_trouble("its reader has stalled, so lines are being dropped")

    def flush(self) -> None:
        """Wait until the backlog has gone out, or never can."""
        with self._changed:
            self._changed.wait_for(lambda: not (self._lines and self._open))

    def close(self, timeout: float) -> None:
        """Wait for the backlog, giving up when no line has gone out for `timeout` seconds."""
        with self._changed:
            while self._lines and self._changed.wait(timeout):
                pass
            left = len(self._lines) if self._open else 0
            self._open = False
            self._changed.notify_all()
        if left:
            self._on_trouble(f"its reader has stalled, so the last {left} lines were not written")

    def _run(self) -> None:
        try:
            while (line := self._next()) is not None:
                self._put(line)
                with self._changed:
                    self._lines.popleft()
                    self._changed.notify_all()
        except OSError as error:
            self._on_trouble(f"{error.strerror}, so no more lines are written")
            with self._changed:
                self._open = False
                self._lines.clear()
                self._changed.notify_all()

    def _next(self) -> bytes | None:
        with self._changed:
            self._changed.wait_for(lambda: self._lines or not self._open)
            return self._lines[0] if self._open else None

    def _put(self, line: bytes) -> None:
        # Not through sys.stdout: a thread stuck with its lock would abort Python at exit.
        while line:
            try:
                line = line[os.write(self._descriptor, line) :]
            except BlockingIOError:  # The parent process made the pipe non-blocking.
                select.select([], [self._descriptor], [])
