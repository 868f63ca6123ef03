"""Replaces several files of the data folder together, through any kill or power cut.

The new files are gathered in a folder of their own, and one rename of that folder commits them.
Whoever next uses the data folder moves into place those that are still waiting. The same folder
takes in the old files, and is kept while there is room.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from appliance.core.disk import FolderLock, free_bytes, sync
from appliance.core.errors import InUseError, StorageError
from appliance.core.scan import file_stamp, now
from appliance.storage import database, quarantine

KEPT_PREFIX = "replaced-"
_DRAFT, _COMMITTED, _NEW = "restore-draft", "restore-committed", "new"


class Swap:
    """The replacement of some files of a data folder.

    Attributes:
        new: Takes the new files, each under the name that it is to have in the data folder.
        kept: Will hold the old ones, beside whatever else is put there.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.kept = folder / _DRAFT
        self.new = self.kept / _NEW

    def commit(self) -> Path:
        """Give the folder that keeps the old files. Raises InUseError if a station runs here."""
        with database.reported("restore to", self._folder), _locked(self._folder):
            for path in *self.kept.rglob("*"), self.kept:
                sync(path)
            self.kept.rename(self._folder / _COMMITTED)
            kept = _move_into_place(self._folder)
        with suppress(OSError):
            _prune(kept)
        return kept


@contextmanager
def preparing(folder: Path) -> Iterator[Swap]:
    """The station may run meanwhile. A swap that is not committed leaves nothing."""
    database.make_folder(folder)
    finish(folder)
    swap = Swap(folder)
    with database.reported("restore to", folder), closing(FolderLock(swap.kept)) as lock:
        try:
            swap.kept.mkdir(mode=0o750)
            lock.acquire()
        except (FileExistsError, InUseError):
            raise InUseError("another restore is under way") from None
        try:
            swap.new.mkdir()
            yield swap
        finally:
            shutil.rmtree(swap.kept, ignore_errors=True)


def finish(folder: Path) -> None:
    """Complete a swap that was cut short after its commit, and drop one that was before it."""
    if os.path.lexists(folder / _DRAFT):
        with suppress(OSError, InUseError), _locked(folder / _DRAFT):
            shutil.rmtree(folder / _DRAFT)
    if os.path.lexists(folder / _COMMITTED):
        with database.reported("finish the restore in", folder), _locked(folder):
            # Root must not move files where the service's account tells it to.
            if (folder / _COMMITTED).lstat().st_uid != os.geteuid():
                raise StorageError(f"a restore in {folder} was cut short: start the station")
            _move_into_place(folder)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with closing(FolderLock(folder)) as lock:
        lock.acquire()
        yield


def _move_into_place(folder: Path) -> Path:
    """Each step is on the disk before the next begins, and may be repeated."""
    kept, new = folder / _COMMITTED, folder / _COMMITTED / _NEW
    sync(folder)
    for file in sorted(filter(Path.is_file, new.rglob("*"))):
        name = file.relative_to(new)
        for old in quarantine.parts_of(folder / name):
            _move(old, (kept / name).with_name(old.name))
        _move(file, folder / name)
    shutil.rmtree(new, ignore_errors=True)
    _move(kept, named := quarantine.unused_name(folder, KEPT_PREFIX + file_stamp(now())))
    return named


def _prune(newest: Path) -> None:
    """The oldest go while the kept folders take more room than they leave free."""
    folders = sorted(newest.parent.glob(f"{KEPT_PREFIX}*"))
    sizes = {each: sum(file.lstat().st_size for file in each.rglob("*")) for each in folders}
    for old in folders:
        if old != newest and sum(sizes.values()) > free_bytes(old):
            shutil.rmtree(old)
            del sizes[old]


def _move(source: Path, target: Path) -> None:
    if not target.parent.exists():
        target.parent.mkdir()
        sync(target.parent.parent)
    source.rename(target)
    sync(target.parent)
    sync(source.parent)
