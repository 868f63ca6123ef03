"""`scanstation restore`: what comes back, the ids that follow, and what is refused."""

import json
import random
import shutil
import sqlite3
import stat
import warnings
import zipfile
from contextlib import closing
from datetime import timedelta

import pytest

from appliance.backup import restore as restoring
from appliance.backup.archive import LARGEST
from appliance.catalog.store import Catalog
from appliance.checkout.sales.store import Sales
from appliance.cli import main
from appliance.core.scan import now
from appliance.history.records import History
from appliance.outputs.position import Position
from appliance.settings.loading import load_settings
from appliance.storage import swap
from tests.support.histories import PAGE, scan_and_stop
from tests.support.kiosk_rig import OATS, Rig
from tests.support.paths import ROOT
from tests.support.station_rig import Station

HISTORY = "history.sqlite3"


def restore(folder, *files):
    return main(["restore", *map(str, files), "--data-dir", str(folder)])


def held(folder):
    products = list(Catalog(folder).products())
    return list(History(folder, missing_ok=True).oldest()), products, list(Sales(folder).oldest())


def settings_of(folder):
    return load_settings(None, {"station": {"data_dir": str(folder)}})


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def sell(folder):
    with closing(Rig(folder)) as rig:
        assert rig.start().basket == []
        rig.scan(OATS)
        rig.act("finish")
        return rig.sales.newest(1)[0]


def test_a_new_card_gets_the_data_and_the_settings_of_both_files(shop, archive, tmp_path, capfd):
    assert stat.S_IMODE(archive.stat().st_mode) == 0o600
    restore(card := tmp_path / "card", archive)
    assert held(card) == held(shop)
    settings = settings_of(card)
    assert (settings.station.name, settings.catalog.currency) == ("Hofladen", "EUR")
    assert (settings.history.keep_days, settings.web.port) == (90, 8080)
    assert stat.S_IMODE((card / "override.toml").stat().st_mode) == 0o600
    assert "restored 3 scans, " in capfd.readouterr().err
    with Station(card) as station:
        station.scan("next")
        assert station.is_healthy()


def test_what_is_replaced_is_kept_and_can_be_restored(shop, archive):
    scan_and_stop(shop, "later")
    (shop / "override.toml").write_text("[history]\nkeep_days = 7\n")
    later = held(shop)
    restore(shop, archive)
    assert held(shop) != later
    (kept,) = shop.glob("replaced-*")
    assert restore(shop, kept) == 0
    assert (held(shop), settings_of(shop).history.keep_days) == (later, 7)


def test_the_oldest_of_what_was_replaced_goes_only_when_room_is_short(shop, archive, monkeypatch):
    for year in 2001, 2002, 2999:  # The clock has been ahead.
        (old := shop / f"replaced-{year}0101T000000Z").mkdir()
        with (old / HISTORY).open("wb") as file:
            file.truncate(10**7)

    def years_kept():
        assert restore(shop, archive) == 0
        return sorted(int(path.name.split("-")[1][:4]) for path in shop.glob("replaced-*"))

    assert years_kept() == [2001, 2002, now().year, 2999]
    monkeypatch.setattr(swap, "free_bytes", lambda folder: 25 * 10**6)
    assert years_kept() == [2002, now().year, now().year, 2999]
    monkeypatch.setattr(swap, "free_bytes", lambda folder: 0)
    assert years_kept() == [now().year]


def test_no_card_gives_an_id_that_an_earlier_one_gave(shop, archive, tmp_path, monkeypatch):
    scan_id, sale_id = scan_and_stop(shop, *"abc")[-1].id + 10**7, 10**5
    for minutes in range(3):
        monkeypatch.setattr(restoring, "now", lambda m=minutes: now() + timedelta(minutes=m))
        restore(card := tmp_path / str(minutes), archive)
        first, *_, last = scan_and_stop(card, *"abc")
        sale = sell(card)
        assert first.id > scan_id and sale.id > sale_id
        assert Sales(card).find(sale.id) == sale
        scan_id, sale_id = last.id + 1, sale.id


@pytest.mark.parametrize("years", [0.1, 50])
def test_ids_skip_ahead_with_a_clock_that_is_behind(archive, tmp_path, monkeypatch, years):
    restore(first := tmp_path / "first", archive)
    (seen,) = scan_and_stop(first, "a")
    main(["backup", str(again := tmp_path / "again.zip"), "--data-dir", str(first)])
    monkeypatch.setattr(restoring, "now", lambda: now() - timedelta(days=365 * years))
    ids = set()
    for card in tmp_path / "second", tmp_path / "third":
        restore(card, again)
        ids.add(scan_and_stop(card, "b")[0].id)
    assert len(ids) == 2 and min(ids) > seen.id + 10**8


def test_scans_that_waited_for_a_receiver_wait_again(shop, tmp_path):
    Position(shop, "webhook").save(1)
    main(["backup", str(archive := tmp_path / "a.zip"), "--data-dir", str(shop)])
    restore(card := tmp_path / "card", archive)
    assert [Position(card, name).load() for name in ("webhook", "mqtt")] == [1, None]


@pytest.mark.parametrize("release", ["28f19b7", "20e7d09"])
@pytest.mark.parametrize("named", [[""], [".sales", "", ".catalog"]])
def test_the_loose_files_of_a_release(shop, tmp_path, release, named):
    old = shutil.copytree(ROOT / "tests/release/recorded" / release / "data", tmp_path / "old")
    for name, tag in ("history", ""), ("catalog", ".catalog"), ("sales", ".sales"):
        with (
            closing(sqlite3.connect(old / f"{name}.sqlite3")) as live,
            closing(sqlite3.connect(tmp_path / f"monday{tag}.db")) as copy,
        ):
            live.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
    assert restore(shop, *(tmp_path / f"monday{tag}.db" for tag in named)) == 0
    assert held(shop) == held(old) and all(held(old))
    assert settings_of(shop).history.keep_days == 90


def test_one_loose_file_replaces_only_its_own_kind(shop, tmp_path):
    main(["backup", str(tmp_path / "b.db"), "--data-dir", str(shop)])
    sell_more = scan_and_stop(shop, "later")
    (shop / "catalog.sqlite3").unlink()
    assert restore(shop, tmp_path / "b.catalog.db") == 0
    assert held(shop)[0][-1:] == sell_more and held(shop)[1]


def test_a_running_station_is_left_alone(shop, archive, capfd):
    with Station(shop) as station:
        assert restore(shop, archive) == 1
        station.scan("next")
        assert station.printed[0].id == 4
    assert "the station is running" in capfd.readouterr().err


def changed(archive, change):
    """`change` edits the archive's files, by name. A name may be a ZipInfo."""
    with zipfile.ZipFile(archive) as sound:
        files = {name: sound.read(name) for name in sound.namelist()}
    change(files)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as new, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of a name that comes twice.
        for name, content in files.items():
            new.writestr(name, content)


def adding(name, content="x"):
    return lambda files: files.update({name: content})


def running(script, name=HISTORY):
    def change(files):
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(files[name])
            database.executescript(script)
            files[name] = database.serialize()

    return change


def packed_by_bzip2(files):
    (member := zipfile.ZipInfo(HISTORY)).compress_type = zipfile.ZIP_BZIP2
    files[member] = files.pop(HISTORY)


ENDLESS = "WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id FROM n) SELECT * FROM n"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (adding("../../escaped"), "no part of a backup"),
        (adding("/etc/escaped"), "no part of a backup"),
        (adding("sessions.json"), "no part of a backup"),
        (adding(f"{HISTORY}-wal"), "no part of a backup"),
        (adding(zipfile.ZipInfo(HISTORY)), "no part of a backup"),
        (lambda files: files.update(dict.fromkeys(map(str, range(5000)), "")), "far more files"),
        (adding("backup.json", json.dumps({"format": 2})), "a newer scanstation"),
        (adding("backup.json", "[]"), "not that of a backup"),
        (adding("backup.json", "[" * 100_000), "damaged"),
        (lambda files: files.pop("backup.json"), "not a scanstation backup"),
        (adding("settings.toml", " " * 10**6), "over the limit"),
        (adding("settings.toml", b"\xff"), "damaged"),
        (adding("settings.toml", "[station]\ndata_dir = '/tmp'"), "station.data_dir"),
        (adding("settings.toml", "[web]\nhost = '0.0.0.0'"), "web.host"),
        (adding("settings.toml", "[webhook]\ntoken_file = '/etc/passwd'"), "webhook.token_file"),
        (adding("settings.toml", "[catalog]\ncurrency = 'Euro'"), "catalog.currency"),
        (adding(HISTORY, bytes(10**6)), "not a scanstation backup"),
        (lambda files: files.update({HISTORY: files["sales.sqlite3"]}), "is no history"),
        (lambda files: files.update({HISTORY: files[HISTORY][: 3 * PAGE]}), "malformed"),
        (packed_by_bzip2, "packed in another way"),
        (running("PRAGMA user_version = 99", "sales.sqlite3"), "a newer scanstation"),
        (running(f"DROP TABLE scans; CREATE VIEW scans AS {ENDLESS}"), "other tables"),
        (running("CREATE TRIGGER t AFTER INSERT ON scans BEGIN SELECT 1; END"), "other tables"),
        (running(f"UPDATE sqlite_sequence SET seq = {2**63 - 1}"), "ids that no station gives"),
        (running("UPDATE sqlite_sequence SET seq = 1e999"), "damaged"),
    ],
)
def test_a_hostile_archive_changes_nothing(shop, archive, tmp_path, capfd, change, cause):
    changed(archive, change)
    before = files_in(tmp_path)
    assert restore(shop, archive) == 1
    assert cause in capfd.readouterr().err
    assert files_in(tmp_path) == before


def test_an_archive_does_not_choose_a_file_to_scan_or_to_write_to(shop, archive, tmp_path):
    paths = f"[station]\nsource = '{tmp_path}'\n[backup]\nstick = '{tmp_path}'"
    changed(archive, adding("settings.toml", paths))
    restore(shop, archive)
    assert (settings_of(shop).station.source, settings_of(shop).backup.stick) == ("picamera", "")


def test_a_size_past_the_limit_is_refused_unread(shop, archive, capfd):
    with zipfile.ZipFile(archive, "a") as hostile:
        hostile.getinfo(HISTORY).file_size = LARGEST + 1
        hostile.comment = b"So that the list of names is written anew."
    assert restore(shop, archive) == 1
    assert "over the limit of 8000 MB" in capfd.readouterr().err


def test_any_damage_is_refused_in_one_line_or_harmless(shop, archive, tmp_path):
    sound, expected, rng = archive.read_bytes(), held(shop), random.Random(1)
    spoilt = [sound[:length] for length in (0, 1, 100, len(sound) - 1)]
    for place in *rng.sample(range(len(sound)), 10), *rng.sample(range(-350, 0), 30):
        spoilt.append(bytearray(sound))
        spoilt[-1][place] ^= 1 << rng.randrange(8)
    for number, content in enumerate(spoilt):
        archive.write_bytes(content)
        is_refused = restore(card := tmp_path / str(number), archive)
        assert files_in(card) == {} if is_refused else held(card) == expected
