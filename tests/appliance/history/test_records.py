import shutil
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest

from appliance.cli import main
from appliance.core.errors import StorageError
from appliance.core.scan import Scan
from appliance.history import records, schema
from appliance.history.records import History, Recorder
from appliance.history.selection import Products, Selection
from appliance.storage import database
from decoder import Symbology
from tests.support.common import barcode, connect
from tests.support.histories import foreign, newer
from tests.support.paths import DATA

# Written by the release that introduced each version. Never regenerate one: add the next.
IN_VERSION_1 = [
    Scan(1, "2026-12-21T09:30:00.250Z", "Café", 7, "9521234500018", "EAN-13", "09521234500018",
     "51295", 0.9, None, None),
    Scan(2, "2026-12-21T09:30:01.250Z", "Café", 90, "00123457", "UPC-E", "00001234000057", None,
     1.0, None, None),
    Scan(3, "2026-12-21T09:30:02.250Z", "Café", 200, "LOT\x1d42é", "Code 128", None, None, 0.625,
     None, None),
]  # fmt: skip
IN_VERSION_2 = [
    *IN_VERSION_1,
    Scan(5, "2026-12-22T09:30:00.250Z", "Café", 12, "01095212345000181727033110A/7", "Data Matrix",
     "09521234500018", None, 1.0, "A/7", "2027-03-31"),
]  # fmt: skip
IN_VERSION_3 = [
    *IN_VERSION_2,
    Scan(6, "2026-12-23T09:30:00.250Z", "Café", 3, "A-1", "Code 128", None, None, 0.9, quantity=12),
    Scan(7, "2026-12-23T09:30:00.250Z", "Café", 4, "A-1", "Code 128", None, None, 0.9, quantity=1),
    Scan(8, "2026-12-23T09:30:00.250Z", "Café", 5, "A-1", "Code 128", None, None, 0.9, quantity=-1,
     undoes=7),
    Scan(9, "2026-12-23T09:30:00.250Z", "Café", 6, "B-2", "Code 128", None, None, 0.9,
     refused="foreign"),
]  # fmt: skip


def ids(scans):
    return [scan.id for scan in scans]


@pytest.fixture
def version_1(tmp_path):
    shutil.copy(DATA / "history-v1.sqlite3", tmp_path / "history.sqlite3")
    return tmp_path


def test_version_1_is_read_and_left_as_it_is(version_1):
    assert list(History(version_1).oldest()) == IN_VERSION_1
    contents = [path.read_bytes() for path in version_1.iterdir()]
    assert contents == [(DATA / "history-v1.sqlite3").read_bytes()]


def test_version_1_is_added_to_without_reusing_its_deleted_id(version_1):
    with closing(Recorder(version_1, "till")) as recorder:
        added = recorder.add(barcode(), 0)
    assert added.id == 5
    assert list(History(version_1).oldest()) == [*IN_VERSION_1, added]


def test_version_1_is_read_where_nothing_can_be_written(version_1, monkeypatch):
    monkeypatch.setattr(database.os, "access", lambda path, mode: False)
    stored = History(version_1)
    assert (stored.count(), ids(stored.newest(9, selection=Selection(search="lot")))) == (3, [3])
    with closing(database.open_to_read(version_1 / schema.FILE_NAME)) as connection:
        assert list(schema.garbled_ids(connection)) == []


@pytest.mark.parametrize("flags", [[], ["--salvage"]])
@pytest.mark.parametrize(
    ("version", "rows"), [(1, IN_VERSION_1), (2, IN_VERSION_2), (3, IN_VERSION_3)]
)
def test_every_version_is_backed_up_whole(tmp_path, version, rows, flags):
    sample, copy = DATA / f"history-v{version}.sqlite3", tmp_path / "copy"
    shutil.copy(sample, tmp_path / schema.FILE_NAME)
    copy.mkdir()
    main(["backup", str(copy / schema.FILE_NAME), "--data-dir", str(tmp_path), *flags])
    for folder in tmp_path, copy:
        assert list(History(folder).oldest()) == rows
        counts = [list(History(folder).stock(each.id)) for each in History(folder).stocktakes(9)]
        assert counts == ([[("A-1", "A-1", 0, 12, 8, False)]] if version == 3 else [])
    assert (tmp_path / schema.FILE_NAME).read_bytes() == sample.read_bytes()


def test_a_scan_is_amended_in_place(recorder, tmp_path):
    first, second = recorder.add(barcode(), 0), recorder.add(barcode(), 1)
    amended = replace(first, batch="A1", expiry="2027-03-31")
    recorder.amend(amended)
    recorder.amend(replace(second, time="2001-01-01T00:00:00.000Z", batch="of another history"))
    assert list(History(tmp_path).oldest()) == [amended, second]


def test_count(recorder, tmp_path):
    recorder.add(barcode(), 0)
    recorder.skip_ids_through(1000)
    recorder.add(barcode(), 0)
    assert [History(tmp_path).count(after=after) for after in (0, 1, 1000, 1001)] == [2, 1, 1, 0]


def test_a_search_also_finds_any_number_of_named_products(recorder, tmp_path):
    for text in "9521234500018", "9521234500025", "TEA 5":
        recorder.add(barcode(text), 0)
    stored, gtins = History(tmp_path), {"09521234500018", *map(str, range(40_000))}
    tea = Selection(search="tea", named=Products(gtins))
    assert ids(stored.newest(9, selection=tea)) == [3, 1]
    assert ids(stored.newest(9, selection=tea, after=1)) == [3]
    assert ids(stored.oldest(selection=tea)) == [1, 3]


def test_every_schema_version_has_a_sample():
    expected = {f"history-v{version + 1}.sqlite3" for version in range(schema.SCHEMA.version)}
    assert {path.name for path in DATA.glob("history-v*")} == expected


def test_an_upgrade_that_fails_changes_nothing(version_1):
    broken = ("DELETE FROM scans", "not SQL")
    later = replace(schema.SCHEMA, migrations=(*schema.SCHEMA.migrations, broken))
    with pytest.raises(StorageError, match="syntax error"):
        database.open_to_write(version_1 / schema.FILE_NAME, later)
    assert list(History(version_1).oldest()) == IN_VERSION_1


def test_commits_are_synced(tmp_path):
    full = 2
    with closing(database.open_to_write(tmp_path / "history.sqlite3", schema.SCHEMA)) as connection:
        assert connection.execute("PRAGMA synchronous").fetchone() == (full,)
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_time_is_stored_in_utc(tmp_path):
    moment = datetime(2027, 1, 1, 1, 30, tzinfo=timezone(timedelta(hours=2)))
    with closing(Recorder(tmp_path, "till", clock=lambda: moment)) as recorder:
        assert recorder.add(barcode(), 0).time == "2026-12-31T23:30:00.000Z"


@pytest.mark.parametrize("text", ["007", "'); DROP TABLE scans; --", "a\0b\r\n", "é\x9b", "1e5"])
def test_text_comes_back_exactly(recorder, tmp_path, text):
    recorder.add(barcode(text), 0)
    assert [scan.text for scan in History(tmp_path).oldest()] == [text]


def test_a_folder_may_have_any_name(tmp_path):
    folder = tmp_path / "new" / "café 100% #1?"
    with closing(Recorder(folder, "till")) as recorder:
        scan = recorder.add(barcode(), 0)
    assert History(folder).newest(5) == [scan]


def test_pages(recorder, tmp_path):
    for frame in range(5):
        recorder.add(barcode(), frame)
    stored = History(tmp_path)
    assert ids(stored.newest(2)) == [5, 4]
    assert ids(stored.newest(2, before=4)) == [3, 2]
    assert ids(stored.newest(9, before=5, after=2)) == [4, 3]
    assert ids(stored.oldest(after=3)) == [4, 5]


def test_an_export_ends_where_the_history_did_when_it_began(recorder, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_BATCH", 2)
    for frame in range(5):
        recorder.add(barcode(), frame)
    exported = []
    for scan in History(tmp_path).oldest():
        exported.append(scan.id)
        recorder.add(barcode(), 0)
    assert exported == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("search", "found"),
    [
        ("", [3, 2, 1]),
        ("12345", [2, 1]),
        (" 9 521234 500018 ", [1]),
        ("952-1-2345-0001-8", [1]),
        ("09521234500018", [1]),
        ("001234000057", [2]),  # the UPC-A that the UPC-E stands for
        ("0952123", [1]),  # the start of the GTIN
        ("0000123400", [2]),
        ("lot", [3]),
        ("%", [3]),
        ("_", []),
        ("' OR 1 --", []),
        ("²", []),
    ],
)
def test_search(recorder, tmp_path, search, found):
    recorder.add(barcode("9521234500018"), 0)
    recorder.add(barcode("00123457", Symbology.UPC_E, gtin="00001234000057"), 0)
    recorder.add(barcode("LOT 50%"), 0)
    assert ids(History(tmp_path).newest(9, selection=Selection(search=search))) == found


def test_a_locked_history_refuses_a_scan_and_then_recovers(recorder, tmp_path):
    with connect(tmp_path) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StorageError, match="locked"):
            recorder.add(barcode("refused"), 0)
    recorder.add(barcode("kept"), 0)
    assert [scan.text for scan in History(tmp_path).oldest()] == ["kept"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (newer, "newer scanstation"),
        (foreign, "not a scanstation history"),
        (lambda path: path.write_text("shopping list\n" * 50), "not a database"),
    ],
)
def test_a_file_that_is_not_ours_to_change_is_refused_untouched(tmp_path, make, cause):
    path = tmp_path / "history.sqlite3"
    make(path)
    before = path.read_bytes()
    with pytest.raises(StorageError, match=cause):
        Recorder(tmp_path, "till")
    with pytest.raises(StorageError, match=cause):
        History(tmp_path).exists()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="not a folder"):
        Recorder(tmp_path / "file", "till")
