import threading
from contextlib import closing
from types import SimpleNamespace

import numpy as np
from PIL import Image

from appliance.history import snapshots as module
from appliance.history.snapshots import BACKLOG, SnapshotStore
from hw.sources.source import Frame
from tests.support.histories import trade
from tests.support.station_rig import Station, scene
from tests.support.waiting import TIMEOUT

BLOCK, PLENTY = 4096, 10**6


def keep(folder, ids, limit=PLENTY, luma=None):
    with closing(SnapshotStore(folder, limit)) as snapshots:
        for scan_id in ids:
            snapshots.add(SimpleNamespace(id=scan_id), Frame(scene() if luma is None else luma, 0))


def kept(folder):
    return sorted(int(path.stem) for path in folder.glob("pictures/[0-9]*.jpg"))


def test_the_picture_is_the_frame(tmp_path):
    keep(tmp_path, [7], luma=(luma := scene()))
    with Image.open(tmp_path / "pictures/7.jpg") as picture:
        assert np.abs(np.asarray(picture, int) - luma).max() < 8
    assert len(list(tmp_path.glob("pictures/*"))) == 1


def test_the_oldest_make_room_across_restarts_and_other_files_stay(tmp_path):
    keep(tmp_path, [8, 9], 3 * BLOCK)
    (mine := tmp_path / "pictures/shop.jpg").write_bytes(bytes(PLENTY))
    keep(tmp_path, [10, 11, 12], 3 * BLOCK)
    assert (kept(tmp_path), mine.exists()) == ([10, 11, 12], True)


def test_a_picture_larger_than_the_limit_is_not_kept(tmp_path, caplog):
    keep(tmp_path, [1], BLOCK - 1)
    assert kept(tmp_path) == [] and "larger than history.pictures_mb" in caplog.text


def test_pictures_leave_the_last_of_the_disk_to_scans(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(module.disk, "free_bytes", lambda folder: module.LEAVE_FREE)
    keep(tmp_path, [1, 2, 3])
    assert kept(tmp_path) == []
    assert len(caplog.messages) == 1 and "nearly full" in caplog.text


def test_a_failure_is_logged_once(tmp_path, caplog):
    (tmp_path / "pictures").touch()
    keep(tmp_path, [1, 2, 3])
    assert len(caplog.messages) == 1 and "File exists" in caplog.text


def test_a_stalled_disk_costs_pictures_but_holds_nothing_up(tmp_path, monkeypatch, caplog):
    moving = threading.Event()
    monkeypatch.setattr(module.disk, "free_bytes", lambda folder: moving.wait(TIMEOUT) * 10**12)
    with closing(SnapshotStore(tmp_path, PLENTY)) as snapshots:
        for scan_id in range(1, 50):
            snapshots.add(SimpleNamespace(id=scan_id), Frame(scene(), 0))
        moving.set()
    assert kept(tmp_path) == list(range(1, BACKLOG + 1))
    assert len(caplog.messages) == 1 and "too slow" in caplog.text


def test_a_picture_goes_with_its_scan(tmp_path):
    keep(tmp_path, range(1, 6))
    with (
        closing(SnapshotStore(tmp_path, PLENTY)) as snapshots,
        Station(tmp_path, keep_days=1, on_pruned=snapshots.delete_through) as station,
    ):
        trade(station, *range(5))
        ids = [scan.id for scan in station.stored()]
    assert kept(tmp_path) == ids == [4, 5]
