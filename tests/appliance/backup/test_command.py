import argparse
import os
import shutil
import threading
import zipfile
from contextlib import closing
from decimal import Decimal

import pytest

from appliance.catalog.product import Product
from appliance.catalog.store import Catalog
from appliance.checkout.sales import store
from appliance.cli.commands import backup as backup_command
from appliance.core.errors import StorageError
from appliance.history.records import History, Recorder
from appliance.storage import database
from tests.support.common import barcode, connect, fill
from tests.support.histories import PAGE, history_in, newer, overwrite, quarantine_in, scan_and_stop
from tests.support.station_rig import Station
from tests.support.waiting import TIMEOUT

OATS = Product("09521234500018", "9521234500018", "Rolled Oats", Decimal("1.89"))


@pytest.fixture
def data(tmp_path):
    fill(tmp_path / "data", 2000)
    return tmp_path / "data"


@pytest.fixture
def stick(tmp_path):
    (tmp_path / "stick").mkdir()
    return tmp_path / "stick"


def back_up(folder, target, *flags):
    parser = argparse.ArgumentParser()
    backup_command.add_arguments(parser)
    return backup_command.run(parser.parse_args([str(target), "--data-dir", str(folder), *flags]))


def test_a_backup_is_one_file_with_the_scans_that_are_still_in_the_log(data, stick, capfd):
    with Station(data) as station:
        station.scan("newest")
        assert back_up(data, history_in(stick)) == 0
        assert list(stick.iterdir()) == [history_in(stick)]
        assert list(History(stick).oldest()) == station.stored()
    warning, result = capfd.readouterr().err.splitlines()
    assert "on the same disk as the data: this is no backup until" in warning
    assert result == f"scanstation: 2001 scans backed up to {history_in(stick)}"


def test_backups_amid_scans_are_whole_and_refuse_no_scan(data, tmp_path):
    scanning, done, refused = threading.Event(), threading.Event(), []

    def scan():
        with closing(Recorder(data, "till", lock_timeout=0)) as recorder:
            while not done.is_set():
                try:
                    recorder.add(barcode(), 0)
                except StorageError as error:
                    refused.append(error)
                scanning.set()

    (thread := threading.Thread(target=scan)).start()
    try:
        assert scanning.wait(TIMEOUT)
        for name in "abc":
            (folder := tmp_path / name).mkdir()
            least = History(data).last_id()
            back_up(data, history_in(folder))
            ids = [scan.id for scan in History(folder).oldest()]
            assert ids == list(range(1, len(ids) + 1)) and len(ids) >= least
    finally:
        done.set()
        thread.join()
    assert refused == []


def test_a_copy_that_is_put_back_by_hand_repeats_no_id(data, stick):
    back_up(data, history_in(stick))
    (later,) = scan_and_stop(data, "lost with the restore")
    shutil.copy(history_in(stick), history_in(data))
    with Station(data) as station:
        station.scan("after")
        assert station.is_healthy()
        assert len(station.stored()) == 2001
        assert station.printed[0].id > later.id


def test_nothing_is_replaced(data, stick):
    (stick / "old").write_text("precious")
    for target in stick / "old", history_in(data):
        with pytest.raises(StorageError, match="exists already"):
            back_up(data, target)
    with pytest.raises(StorageError, match="part of the history"):
        back_up(data, data / "history.sqlite3-wal")
    assert (stick / "old").read_text() == "precious"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "there is no history"),
        (lambda path: overwrite(path, 10 * PAGE, PAGE), "damaged|malformed"),
        (newer, "newer scanstation"),
    ],
)
def test_a_backup_that_fails_leaves_nothing(data, stick, spoil, cause):
    spoil(history_in(data))
    with pytest.raises(StorageError, match=cause):
        back_up(data, stick)
    assert list(stick.iterdir()) == []


def test_a_target_in_a_folder_that_is_not_there(data, stick):
    with pytest.raises(StorageError, match="No such file"):
        back_up(data, stick / "unmounted/copy")


@pytest.mark.parametrize(
    ("target", "cause"), [("usb/", "no folder usb/"), ("usb/.", "no folder"), ("", "is empty")]
)
def test_a_target_that_names_no_file_makes_none(data, stick, monkeypatch, target, cause):
    monkeypatch.chdir(stick)
    with pytest.raises(StorageError, match=cause):
        back_up(data, target)
    assert list(stick.iterdir()) == []


def test_salvage_loses_only_the_scans_on_the_damaged_pages(data, stick):
    with Station(data) as station:
        station.scan("only in the log")
        whole = station.stored()
        for page in 10, 20:
            overwrite(history_in(data), page * PAGE, PAGE)
        station.store.suspect()
        station.idle(12)
    damaged = history_in(quarantine_in(data)).read_bytes()
    back_up(quarantine_in(data), history_in(stick), "--salvage")
    assert list(stick.iterdir()) == [history_in(stick)]
    saved = list(History(stick).oldest())
    assert set(saved) < set(whole) and saved[-1] == whole[-1]
    assert len(saved) == len(whole) - sum(rows_on_page(data, page) for page in (10, 20))
    assert history_in(quarantine_in(data)).read_bytes() == damaged


def rows_on_page(data, page):
    """From the page's header, in a sound history that is laid out the same."""
    fill(twin := data.with_name(f"twin {page}"), 2000)
    return int.from_bytes(history_in(twin).read_bytes()[page * PAGE + 3 :][:2])


def test_salvage_of_a_file_that_was_cut_short(data, stick):
    whole = list(History(data).oldest())
    os.truncate(history_in(data), 25 * PAGE)
    back_up(data, history_in(stick), "--salvage")
    saved = list(History(stick).oldest())
    assert len(saved) > 1000 and saved == whole[: len(saved)]


@pytest.mark.parametrize("page", [-1, 0, 1])
def test_salvage_crosses_the_gap_that_a_restore_leaves_in_the_ids(data, stick, page):
    with connect(data) as history:
        history.execute("UPDATE scans SET id = id + 6e9 WHERE id > 1000")
        database.skip_ids(history, "scans", 7 * 10**9)
        history.execute("VACUUM")
    whole = list(History(data).oldest())
    at_the_gap = history_in(data).read_bytes().index(b"item 1000Code") // PAGE
    overwrite(history_in(data), (at_the_gap + page) * PAGE, PAGE)
    back_up(data, history_in(stick), "--salvage")
    saved = list(History(stick).oldest())
    assert set(saved) < set(whole) and len(saved) > len(whole) - PAGE // 50


def test_an_archive_of_a_salvage_leaves_products_and_settings_alone(data, stick):
    back_up(data, stick / "saved.zip", "--salvage")
    assert zipfile.ZipFile(stick / "saved.zip").namelist() == ["backup.json", "history.sqlite3"]


def test_an_archive_holds_what_is_sound(shop, stick):
    (shop / "catalog.sqlite3").write_bytes(b"not a database" * 100)
    with pytest.raises(StorageError, match="catalog"):
        back_up(shop, stick)
    (made,) = stick.glob("scanstation-*-2*Z.zip")
    assert zipfile.ZipFile(made).namelist()[2:] == ["history.sqlite3", "sales.sqlite3"]


def test_salvage_needs_the_first_page(data, stick):
    overwrite(history_in(data), 0, 100)
    with pytest.raises(StorageError, match="not a database"):
        back_up(data, stick, "--salvage")
    assert list(stick.iterdir()) == []


@pytest.fixture
def shop(data):
    Catalog(data).put(OATS)
    database.open_to_write(data / store.FILE_NAME, schema=store.SCHEMA).close()
    return data


def test_products_and_sales_are_copied_beside_the_history(shop, stick, capfd):
    assert back_up(shop, stick / "monday.db") == 0
    assert capfd.readouterr().err.splitlines()[1:] == [
        f"scanstation: 2000 scans backed up to {stick / 'monday.db'}",
        f"scanstation: 1 product backed up to {stick / 'monday.catalog.db'}",
        f"scanstation: 0 sales backed up to {stick / 'monday.sales.db'}",
    ]
    (stick / "monday.catalog.db").rename(stick / "catalog.sqlite3")
    assert Catalog(stick).find(OATS.gtin) == OATS


def test_a_list_is_backed_up_before_the_first_scan(tmp_path, stick):
    Catalog(tmp_path).put(OATS)
    assert back_up(tmp_path, stick / "first.db") == 0
    assert [path.name for path in stick.iterdir()] == ["first.catalog.db"]


@pytest.mark.parametrize(
    ("damaged", "copied"),
    [
        ("history.sqlite3", ["b.catalog.db", "b.sales.db"]),
        ("catalog.sqlite3", ["b.db", "b.sales.db"]),
    ],
)
def test_one_damaged_file_does_not_cost_the_others_their_backup(shop, stick, damaged, copied):
    (shop / damaged).write_bytes(b"not a database" * 100)
    with pytest.raises(StorageError, match=damaged):
        back_up(shop, stick / "b.db")
    assert sorted(path.name for path in stick.iterdir()) == copied


def test_no_file_of_an_earlier_backup_is_replaced(shop, stick):
    (stick / "b.sales.db").write_text("older")
    with pytest.raises(StorageError, match=r"b\.sales\.db exists already"):
        back_up(shop, stick / "b.db")
    assert [path.read_text() for path in stick.iterdir()] == ["older"]
