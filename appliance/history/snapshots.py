"""The picture of each scan, if the owner wants them: written off the scan loop, within a limit."""

import io
import logging
import re
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from appliance.core import disk
from appliance.core.scan import Scan
from hw.sources.source import Frame

log = logging.getLogger(__name__)

FOLDER_NAME = "pictures"
# Frames that may wait for a slow card: some megabytes each.
BACKLOG = 8
# Free bytes that pictures leave on the disk, so that they never cost a scan.
LEAVE_FREE = 100 * disk.MEGABYTE
_QUALITY = 85
_NAME = re.compile(r"([1-9][0-9]*)\.jpg")
_DRAFT = ".draft"
# A file takes whole blocks of this many bytes on the usual file systems.
_BLOCK = 4096


class SnapshotStore:
    """The folder of the frames in which scans were read.

    Holds ID.jpg files. No call waits for the disk, and a failure is only logged, once.
    """

    def __init__(self, data_folder: Path, limit_bytes: int) -> None:
        self._folder = data_folder / FOLDER_NAME
        self._limit = limit_bytes
        self._worker = ThreadPoolExecutor(1, "snapshots")
        self._room = threading.Semaphore(BACKLOG)
        self._sizes: deque[tuple[int, int]] | None = None  # (id, bytes), oldest first
        self._total = 0
        self._trouble: str | None = None

    def add(self, scan: Scan, frame: Frame) -> None:
        if not self._room.acquire(blocking=False):
            self._complain("the disk is too slow for them")
            return
        job = self._worker.submit(self._guarded, partial(self._write, scan.id, frame))
        job.add_done_callback(lambda _: self._room.release())

    def delete_through(self, last: int) -> None:
        """The scans up to this id are gone."""
        self._worker.submit(self._guarded, partial(self._delete_through, last))

    def close(self) -> None:
        """Finish what has been asked for."""
        self._worker.shutdown()

    def _guarded(self, job: Callable[[], None]) -> None:
        try:
            job()
        except OSError as error:
            self._sizes = None
            self._complain(error.strerror or str(error))

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            log.warning("pictures are not being kept in %s: %s", self._folder, trouble)
        self._trouble = trouble

    def _write(self, scan_id: int, frame: Frame) -> None:
        from PIL import Image

        jpeg = io.BytesIO()
        Image.fromarray(frame.luma).save(jpeg, "JPEG", quality=_QUALITY)
        size, sizes = _on_disk(jpeg.tell()), self._listed()
        if size > self._limit:
            self._complain("one alone is larger than history.pictures_mb")
            return
        while self._total + size > self._limit:
            self._delete_through(sizes[0][0])
        self._folder.mkdir(exist_ok=True)
        if disk.free_bytes(self._folder) - size < LEAVE_FREE:
            self._complain("the disk is nearly full")
            return
        draft = self._folder / _DRAFT
        draft.write_bytes(jpeg.getvalue())
        draft.replace(self._folder / f"{scan_id}.jpg")
        sizes.append((scan_id, size))
        self._total += size
        self._trouble = None

    def _delete_through(self, last: int) -> None:
        sizes = self._listed()
        while sizes and sizes[0][0] <= last:
            scan_id, size = sizes.popleft()
            (self._folder / f"{scan_id}.jpg").unlink(missing_ok=True)
            self._total -= size

    def _listed(self) -> deque[tuple[int, int]]:
        if self._sizes is None:
            names = ((_NAME.fullmatch(path.name), path) for path in self._folder.glob("*.jpg"))
            found = ((int(name[1]), _on_disk(path.stat().st_size)) for name, path in names if name)
            self._sizes = deque(sorted(found))
            self._total = sum(size for _, size in self._sizes)
        return self._sizes


def _on_disk(size: int) -> int:
    return -(-size // _BLOCK) * _BLOCK
