"""Big writes and upgrades on a disk that is really too small."""

import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from appliance.checkout.sales import store as sales
from appliance.core import disk
from appliance.core.disk import MEGABYTE
from appliance.core.errors import DiskFullError
from appliance.history import schema
from appliance.history.records import History
from appliance.history.store import Store
from appliance.storage import database, room
from tests.support.common import barcode
from tests.support.paths import DATA
from tests.support.small_disk import mount, with_own_mounts

NOTES = database.Schema("notes", 1, (("CREATE TABLE notes (text)",),))
NUMBERS = "WITH RECURSIVE n(i) AS (VALUES (100) UNION ALL SELECT i + 1 FROM n LIMIT ?)"
PARCELS = 60_000
# SQLite holds this much of a transaction in memory, where no look at the disk sees it.
CACHE = 2_100_000


def small_disk(folder, megabytes=60):
    mount("-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", folder)


def leave_free(folder, size):
    (folder / "ballast").unlink(missing_ok=True)
    (folder / "ballast").write_bytes(bytes(disk.free_bytes(folder) - int(size)))


def writes_of_every_size(folder):
    small_disk(folder)
    outcomes = []
    for megabytes in 1, 4, 8, 12, 16, 24, 100:
        path = folder / f"{megabytes}.sqlite3"
        with closing(database.open_to_write(path, NOTES)) as file:
            leave_free(folder, room.RESERVE + 20.5 * MEGABYTE)
            least = []
            file.create_function("look", 0, lambda at=least: at.append(disk.free_bytes(folder)))
            fill = f"{NUMBERS} INSERT INTO notes SELECT coalesce(look(), zeroblob(1000)) FROM n"
            try:
                with room.big_write(file, path):
                    file.execute(fill, (1000 * megabytes,))
            except DiskFullError as error:
                assert "32 MB that are free" in str(error)
            outcomes.append(file.execute("SELECT count(*) FROM notes").fetchone()[0])
            assert not database.has_log(path)
            assert min(*least, disk.free_bytes(folder)) > room.RESERVE - CACHE
        path.unlink()
    assert outcomes == [1000, 4000, 8000, 0, 0, 0, 0]


def old_history(folder):
    shutil.copy(DATA / "history-v2.sqlite3", path := folder / schema.FILE_NAME)
    with closing(sqlite3.connect(path)) as file, file:
        file.execute(
            f"{NUMBERS} INSERT INTO scans SELECT i, '2027-01-01T10:00:00.000Z', 'till', i,"
            " 'JJD' || hex(randomblob(9)), 'Code 128', NULL, NULL, 1, NULL, NULL FROM n",
            (PARCELS,),
        )
    return path


def a_history_waits_for_room(folder):
    small_disk(folder)
    path, time = old_history(folder), [0.0]
    size = path.stat().st_size
    leave_free(folder, room.RESERVE + size)
    with closing(Store(folder, "till", clock=lambda: time[0])) as store:
        assert "cannot upgrade" in store.fault.cause and "is full" in store.fault.cause
        assert disk.free_bytes(folder) > room.RESERVE + 0.9 * size

        written = bytes_written()
        time[0] += 10
        store.tend(idle=True)
        assert store.fault and bytes_written() - written < MEGABYTE

        leave_free(folder, room.RESERVE + 3 * size)
        time[0] += 10
        store.tend(idle=True)
        assert store.fault is None
        assert path.with_name(f"{path.name}-wal").stat().st_size < MEGABYTE
        for frame in range(200):
            store.add(barcode(), frame)
    assert History(folder).count(after=99) == PARCELS + 200


def bytes_written():
    return int(Path("/proc/self/io").read_text().split("wchar:")[1].split()[0])


def small_files_are_upgraded_in_the_reserve(folder):
    small_disk(folder, 3)
    for name, kind in ("history", schema.SCHEMA), ("sales", sales.SCHEMA):
        shutil.copy(DATA / f"{name}-v1.sqlite3", path := folder / name)
        with closing(database.open_to_write(path, kind)) as file:
            assert database.version_of(file, path, kind) == kind.version


def a_readers_copy_is_bounded_too(folder):
    path = old_history(folder)
    (temporary := folder / "temporary").mkdir()
    os.environ["TMPDIR"] = str(temporary)
    small_disk(temporary, 20)
    with pytest.raises(DiskFullError), database.reading(path, schema=schema.SCHEMA):
        pass
    assert not list(temporary.iterdir())


@pytest.mark.parametrize(
    "steps",
    [
        writes_of_every_size,
        a_history_waits_for_room,
        small_files_are_upgraded_in_the_reserve,
        a_readers_copy_is_bounded_too,
    ],
)
def test_on_a_small_disk(steps, tmp_path):
    with_own_mounts(steps, tmp_path)


def test_a_log_that_a_reader_kept_is_cut_by_later_writes(tmp_path):
    path, log = tmp_path / "notes", tmp_path / "notes-wal"
    with closing(database.open_to_write(path, NOTES, lock_timeout=0)) as file:
        with database.reading(path) as reader:
            reader.execute("BEGIN").execute("SELECT * FROM notes")
            with room.big_write(file, path):
                file.execute("INSERT INTO notes VALUES (zeroblob(10000000))")
        assert log.stat().st_size > 10 * MEGABYTE
        for _ in range(2):
            file.execute("INSERT INTO notes VALUES ('')")
        assert log.stat().st_size <= room.USUAL_LOG


def test_ctrl_c_is_not_taken_for_a_full_disk(tmp_path, monkeypatch):
    path = tmp_path / "notes"
    with closing(database.open_to_write(path, NOTES)) as file:
        with pytest.raises(KeyboardInterrupt), room.big_write(file, path):
            monkeypatch.setattr(disk, "free_bytes", lambda _: signal.raise_signal(signal.SIGINT))
            file.execute(f"{NUMBERS} INSERT INTO notes SELECT i FROM n", (10_000,))
        assert file.execute("SELECT count(*) FROM notes").fetchone() == (0,)
