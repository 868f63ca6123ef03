import os
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from appliance import cli
from appliance.core.errors import DamageError, InUseError
from appliance.core.fault import Severity
from appliance.history import id_allocator
from appliance.history.records import History, Recorder
from appliance.history.store import Store
from appliance.storage import database
from appliance.storage.recovery import NOTICE_FOR
from tests.support.common import barcode, connect, fill
from tests.support.exports import exported_scans
from tests.support.histories import (
    PAGE,
    foreign,
    history_in,
    newer,
    overwrite,
    quarantine_in,
    scan_and_stop,
    trade,
)
from tests.support.paths import DATA
from tests.support.small_disk import mount, with_own_mounts
from tests.support.station_rig import Station


def cut_the_power(folder, copy):
    """The files of a running station, as they would be found."""
    subprocess.run(["cp", "-r", folder, copy], check=True)


def fill_the_disk(folder):
    with pytest.raises(OSError, match="No space"):
        (folder / "ballast").write_bytes(bytes(20_000_000))


def full_while_running(disk):
    with Station(disk) as station:
        station.scan("before")
        fill_the_disk(disk)
        station.idle()
        assert "full" in station.fault("storage")
        assert station.store.fault.severity is Severity.WARNING
        assert station.signals == ["ready", "beep", "fault"]
        station.scan("refused")
        assert station.signals[3:] == ["fault"]
        station.idle()
        station.scan(*["a few may fit where the log was"] * 20)
        assert "fault" in station.signals[-10:] and "clear" not in station.signals
        (disk / "ballast").unlink()
        station.idle()
        assert station.is_healthy() and station.signals[-1] == "clear"
        station.scan("after")
        assert station.stored() == station.printed
        assert station.signals.count("beep") == len(station.printed)
        assert (station.printed[0].text, station.printed[-1].text) == ("before", "after")
    assert not list(disk.glob("damaged-*"))


def _mended_after_boot(folder, mend, before):
    with Station(folder) as station:
        station.idle()
        station.scan("refused")
        assert str(folder) in station.fault("storage")
        assert station.signals == ["fault", "fault"]
        mend()
        station.idle()
        station.scan("after")
        assert station.is_healthy()
        assert station.signals[2:] == ["clear", "ready", "beep"]
        assert station.stored() == before + station.printed
        assert station.printed[0].id == len(before) + 1
    assert not list(folder.glob("damaged-*"))


def full_at_boot(disk):
    before = scan_and_stop(disk, "before")
    fill_the_disk(disk)
    _mended_after_boot(disk, (disk / "ballast").unlink, before)


def full_at_the_first_boot(disk):
    fill_the_disk(disk)
    _mended_after_boot(disk / "data", (disk / "ballast").unlink, [])


def read_only_at_boot(disk):
    before = scan_and_stop(disk, "before")
    mount("-o", "remount,ro", disk)
    assert list(History(disk).oldest()) == before
    _mended_after_boot(disk, lambda: mount("-o", "remount,rw", disk), before)


def read_only_at_the_first_boot(disk):
    mount("-o", "remount,ro", disk)
    _mended_after_boot(disk / "data", lambda: mount("-o", "remount,rw", disk), [])


def read_only_while_running(disk):
    """Only a failing disk does this to open files, so the folder is covered by a read-only view."""
    with Station(disk) as station:
        station.scan("before")
        mount("--bind", "-o", "ro", disk, disk)
        station.idle()
        assert "read-only" in station.fault("storage")
        station.scan("refused")
        subprocess.run(["umount", "--lazy", disk], check=True)
        station.idle()
        station.scan("after")
        assert station.signals == ["ready", "beep", "fault", "fault", "clear", "beep"]
        assert [scan.text for scan in station.stored()] == ["before", "after"]


def full_and_stopped(disk):
    """After a clean stop, and after a power cut that has left a log with no index."""
    with Station(disk / "stopped") as station:
        station.scan("a", "b")
        cut_the_power(disk / "stopped", disk / "cut")
    (disk / "cut/history.sqlite3-shm").unlink()
    fill_the_disk(disk)
    for folder in disk / "stopped", disk / "cut":
        assert list(History(folder).oldest()) == station.printed
        for flags in [], ["--salvage"]:
            copy = disk.parent / f"{folder.name} {len(flags)}"
            copy.mkdir()
            assert (
                cli.main(["backup", str(history_in(copy)), "--data-dir", str(folder), *flags]) == 0
            )
            assert list(History(copy).oldest()) == station.printed
    assert not list(disk.glob("stopped/history.sqlite3-*"))


def on_small_disks(folder):
    for scenario in (
        full_while_running,
        full_at_boot,
        full_and_stopped,
        full_at_the_first_boot,
        read_only_at_boot,
        read_only_at_the_first_boot,
        read_only_while_running,
    ):
        (disk := Path(folder, scenario.__name__)).mkdir()
        mount("-t", "tmpfs", "-o", "size=8m", "tmpfs", disk)
        scenario(disk)


def test_a_real_disk_that_is_full_or_read_only(tmp_path):
    with_own_mounts(on_small_disks, tmp_path)


def test_locked(tmp_path, caplog):
    with Station(tmp_path) as station:
        station.scan("before")
        with connect(tmp_path) as other:
            other.execute("BEGIN IMMEDIATE")
            station.idle()
            assert station.is_healthy()
            station.scan("refused")
            station.idle(20)
            assert "locked" in station.fault("storage")
            assert station.store.fault.stops_scans
        station.idle()
        assert station.is_healthy()
        station.scan("after")
        assert station.signals == ["ready", "beep", "fault", "clear", "beep"]
        assert [scan.text for scan in station.stored()] == ["before", "after"]
    assert sum("storage fault" in message for message in caplog.messages) == 1


def test_locked_against_readers_too_at_boot(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_TIMEOUT", 0)
    before = scan_and_stop(tmp_path, "before")
    with connect(tmp_path) as other:
        other.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        _mended_after_boot(tmp_path, other.close, before)


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda path: overwrite(path, 0, 100), id="header"),
        pytest.param(lambda path: overwrite(path, 100, PAGE - 100), id="schema"),
        pytest.param(lambda path: overwrite(path, path.read_bytes().find(b"CREATE"), 9), id="SQL"),
        pytest.param(lambda path: overwrite(path, PAGE, PAGE), id="table"),
        pytest.param(lambda path: overwrite(path, 2 * PAGE, PAGE), id="counter of ids"),
        pytest.param(lambda path: os.truncate(path, PAGE + 10), id="cut short"),
    ],
)
def test_corrupt_at_boot(tmp_path, spoil, caplog):
    before = scan_and_stop(tmp_path, "a", "b")
    spoil(history_in(tmp_path))
    damaged = history_in(tmp_path).read_bytes()
    with Station(tmp_path) as station:
        station.scan("c")
        assert str(quarantine_in(tmp_path)) in station.fault("storage")
        station.idle(NOTICE_FOR + 1)
        assert station.is_healthy()
        assert station.signals == ["fault", "beep", "clear", "ready"]
        assert station.stored() == station.printed
        assert station.printed[0].id > before[-1].id
    assert history_in(quarantine_in(tmp_path)).read_bytes() == damaged
    assert sum("storage fault" in message for message in caplog.messages) == 1


@pytest.mark.parametrize("offset", [10, 500, 20 * PAGE])
def test_a_spoilt_log_is_a_fault_and_is_kept(tmp_path, offset):
    scan_and_stop(tmp_path / "data", "old")
    with Station(tmp_path / "data") as before:
        before.scan(*"a" * 30)
        cut_the_power(tmp_path / "data", folder := tmp_path / "cut")
    overwrite(log := folder / "history.sqlite3-wal", offset, 1)
    spoilt = log.read_bytes()
    with Station(folder) as station:
        station.scan("after")
        assert str(quarantine_in(folder)) in station.fault("storage")
        assert station.printed[0].id > before.printed[-1].id
    assert (quarantine_in(folder) / log.name).read_bytes() == spoilt


@pytest.mark.parametrize("loss", ["emptied", "deleted", "an older copy"])
def test_a_history_that_falls_short_is_a_fault_for_a_while(tmp_path, loss):
    scan_and_stop(tmp_path, "a")
    older = history_in(tmp_path).read_bytes()
    scan_and_stop(tmp_path, "b")
    history_in(tmp_path).write_bytes(older if loss == "an older copy" else b"")
    if loss == "deleted":
        history_in(tmp_path).unlink()
    with Station(tmp_path) as station:
        station.scan("c")
        assert "has lost scans" in station.fault("storage")
        assert station.monitor.status().faults["storage"].severity is Severity.WARNING
        station.idle(NOTICE_FOR + 1)
        assert station.signals == ["fault", "beep", "clear", "ready"]
        assert len(station.stored()) == 1 + (loss == "an older copy")
    with Station(tmp_path) as station:
        assert station.store.fault is None


def test_a_flipped_bit_in_a_text_costs_no_other_scan(tmp_path):
    fill(tmp_path, 3)
    overwrite(history_in(tmp_path), history_in(tmp_path).read_bytes().find(b"item 2"), 1)
    texts = [scan.text for scan in History(tmp_path).oldest()]
    assert texts == ["item 1", "\ufffdtem 2", "item 3"]
    assert "item 3" in str(exported_scans(tmp_path))


def test_a_damaged_history_s_pictures_stay_until_they_expire(tmp_path):
    scan_and_stop(tmp_path, "a", "b")
    overwrite(history_in(tmp_path), 0, 100)
    scan_and_stop(tmp_path, "c")
    pruned = []
    with Station(tmp_path, keep_days=1, on_pruned=pruned.append) as station:
        station.idle()
        assert pruned == []
        trade(station, 1, 2)
        assert pruned == [station.printed[0].id - 1]


def test_a_corrupt_history_that_never_had_an_id_record(tmp_path):
    shutil.copy(DATA / "history-v1.sqlite3", history_in(tmp_path))
    last = History(tmp_path).last_id()
    overwrite(history_in(tmp_path), 0, 100)
    assert scan_and_stop(tmp_path, "a")[0].id > last + 1


def test_damage_among_old_scans_is_found_after_the_start(tmp_path):
    fill(tmp_path, 2000)
    overwrite(history_in(tmp_path), 10 * PAGE, PAGE)
    with Station(tmp_path) as station:
        station.idle(1)
        assert "was damaged" in station.fault("storage")
        station.scan("a")
        assert station.printed[0].id > 2000


def test_damage_that_the_page_meets_is_looked_into(tmp_path):
    fill(tmp_path, 2000)
    with Station(tmp_path) as station:
        station.idle(15)
        overwrite(history_in(tmp_path), 10 * PAGE, PAGE)
        station.idle()
        assert station.is_healthy()
        with pytest.raises(DamageError):
            station.stored()
        station.idle()
        assert "was damaged" in station.fault("storage")


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda path: overwrite(path, PAGE, PAGE), id="overwritten"),
        pytest.param(lambda path: os.truncate(path, 0), id="emptied"),
        pytest.param(Path.unlink, id="deleted"),
    ],
)
def test_corrupt_while_running(tmp_path, spoil):
    fill(tmp_path, 2000)
    with Station(tmp_path) as station:
        station.scan("only in the log")
        spoil(history_in(tmp_path))
        station.idle()
        assert "was damaged" in station.fault("storage")
        station.scan("after")
        assert station.signals == ["ready", "beep", "fault", "beep"]
        assert station.stored() == station.printed[1:]
        assert station.printed[1].id > station.printed[0].id
    assert b"only in the log" in (quarantine_in(tmp_path) / "history.sqlite3-wal").read_bytes()


def test_a_scan_does_not_go_into_a_file_that_has_just_been_deleted(tmp_path):
    with Station(tmp_path) as station:
        station.scan("a")
        history_in(tmp_path).unlink()
        station.scan("b")
        assert station.stored() == station.printed[1:] != []


def test_nor_does_the_loss_of_the_whole_folder_repeat_an_id(tmp_path):
    with Station(folder := tmp_path / "data") as station:
        station.scan("a")
        shutil.rmtree(folder)
        station.idle(6)
        station.scan("b")
        assert station.signals == ["ready", "beep", "fault", "beep"]
        assert "has lost scans" in station.fault("storage")
        assert station.printed[1].id > station.printed[0].id
        with pytest.raises(InUseError):
            Store(folder, "second")


def test_each_damaged_history_gets_a_folder_of_its_own(tmp_path):
    ids = []
    for _ in range(3):
        ids += [scan.id for scan in scan_and_stop(tmp_path, "a")]
        overwrite(history_in(tmp_path), 0, 100)
    assert len(list(tmp_path.glob("damaged-*/history.sqlite3"))) == 2
    assert ids == sorted(set(ids))


def test_damage_again_and_again_is_set_aside_only_now_and_then(tmp_path):
    with Station(tmp_path) as station:
        for _ in range(4):
            history_in(tmp_path).write_text("garbage" * 100)
            history_in(tmp_path).rename(tmp_path / "old")
            shutil.copy(tmp_path / "old", history_in(tmp_path))
            station.idle()
        assert len(list(tmp_path.glob("damaged-*"))) == 1


def test_no_id_is_repeated_whatever_a_power_cut_leaves_of_the_id_record(tmp_path, monkeypatch):
    monkeypatch.setattr(id_allocator, "BLOCK", 3)
    synced = {}
    monkeypatch.setattr(
        "appliance.core.number_file.sync",
        lambda path: path.is_file() and synced.update({path: path.read_bytes()}),
    )
    ids = []
    for count in range(1, 8):
        ids += [scan.id for scan in scan_and_stop(tmp_path, *"a" * count)]
        for path, content in synced.items():
            path.write_bytes(content)
        overwrite(history_in(tmp_path), 0, 100)
    assert ids == sorted(set(ids)) and len(ids) == 28


def test_restarts_leave_no_gap_in_the_ids_even_with_a_garbled_id_record(tmp_path):
    scans = scan_and_stop(tmp_path, "a") + scan_and_stop(tmp_path, "b")
    (tmp_path / id_allocator.FILE_NAME).write_bytes(b"\xff" * 200)
    assert [scan.id for scan in scans + scan_and_stop(tmp_path, "c")] == [1, 2, 3]


@pytest.mark.parametrize(
    ("make", "cause"), [(newer, "newer scanstation"), (foreign, "not a scanstation history")]
)
def test_a_file_that_is_not_ours_is_refused_untouched(tmp_path, make, cause):
    make(history_in(tmp_path))
    before = history_in(tmp_path).read_bytes()
    with Station(tmp_path) as station:
        station.idle(10)
        station.scan("refused")
        assert cause in station.fault("storage")
        assert station.signals == ["fault", "fault"]
        assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
        history_in(tmp_path).rename(tmp_path / "moved")
        station.idle()
        assert station.is_healthy()


def test_a_second_station_is_refused_until_the_first_has_gone(tmp_path):
    with Station(tmp_path) as first:
        with pytest.raises(InUseError, match="another scanstation is running"):
            Store(tmp_path, "second")
        first.scan("a")
        assert first.is_healthy()
    assert scan_and_stop(tmp_path, "b")[0].id == 2


def test_checkpoints_come_between_scans(tmp_path):
    with Station(tmp_path) as station:
        for _ in range(30):
            station.scan(*"a" * 20)
            station.idle(1)
        assert (tmp_path / "history.sqlite3-wal").stat().st_size < 300 * PAGE


def test_a_history_from_before_the_id_record_goes_on_where_it_was(tmp_path):
    with closing(Recorder(tmp_path, "till")) as recorder:
        recorder.add(barcode(), 0)
    assert scan_and_stop(tmp_path, "a")[0].id == 2
