"""What the station asks of the file system, beyond reading and writing."""

import fcntl
import os
from pathlib import Path

from appliance.core.errors import InUseError

MEGABYTE = 1_000_000


def sync(path: Path) -> None:
    """Put a file, or a folder's list of names, on the disk.

    Never for a database that this process has open: closing a file drops SQLite's locks on it.
    """
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_private(path: Path, content: bytes) -> None:
    """For its owner alone. After a power cut it is the old file or the new. Raises OSError."""
    draft = path.with_suffix(".new")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content)
    sync(draft)
    draft.replace(path)
    sync(path.parent)


def free_bytes(folder: Path) -> int:
    disk = os.statvfs(folder)
    # A file system with no set size reports no blocks at all.
    return disk.f_bavail * disk.f_frsize if disk.f_blocks else 2**63


def is_read_only(folder: Path) -> bool:
    return bool(os.statvfs(folder).f_flag & os.ST_RDONLY)


def identity(path: Path) -> tuple[int, int] | None:
    """Changes when another file takes the name. None if there is no such file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_dev, status.st_ino


class FolderLock:
    """Keeps a second station out of a data folder.

    The lock is on the folder itself, so it works on a full or read-only disk, and the kernel
    releases it however the process ends.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._descriptor: int | None = None

    def acquire(self) -> None:
        """Harmless if it is held already. Raises InUseError or OSError."""
        if self._descriptor is not None and os.path.samestat(
            os.fstat(self._descriptor), self._folder.stat()
        ):
            return
        self.close()
        descriptor = os.open(self._folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(descriptor)
            if isinstance(error, BlockingIOError):
                raise InUseError(
                    f"another scanstation is running on {self._folder}: stop it, or choose another"
                    " data folder"
                ) from error
            raise
        self._descriptor = descriptor

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)
