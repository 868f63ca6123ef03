"""Every way to the scans of a period, a search or a product, against plain Python."""

import random
import shutil
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from appliance.core.period import ALWAYS, local_iso, parse_period
from appliance.history import selection as planning
from appliance.history.records import History, Recorder
from appliance.history.selection import Products, Selection
from decoder import Symbology
from tests.support.common import barcode, connect
from tests.support.paths import DATA
from tests.support.time_zones import BERLIN, time_zone

MILK, TEA, CHEESE = "9521234500018", "9521234500025", "2112345003504"
CODES = [
    *map(barcode, (MILK, TEA, CHEESE, "2112345001203", "LOT 50%", "lot 7", "a\0lot")),
    barcode(MILK, Symbology.CODE_128, gtin=None),
    barcode("00123457", Symbology.UPC_E, gtin="00001234000057"),
]
START = datetime(2026, 10, 23, tzinfo=UTC)


def record(folder, moments, codes):
    with closing(Recorder(folder, "till", clock=iter(moments).__next__)) as recorder:
        return [recorder.add(code, 0) for code in codes]


@pytest.fixture(scope="module")
def jumbled(tmp_path_factory):
    """Five days of scans, whose times have nothing to do with their ids."""
    chance, folder = random.Random(1), tmp_path_factory.mktemp("history")
    moments = [START + timedelta(minutes=chance.randrange(5 * 1440)) for _ in range(120)]
    codes = [*chance.choices(CODES, k=60), barcode("rare"), *chance.choices(CODES, k=59)]
    return History(folder), record(folder, moments, codes)


@pytest.mark.parametrize(
    ("few_scans", "few_codes"), [(50_000, 1000), (30, 1000), (0, 1000), (0, 2)]
)
@pytest.mark.parametrize(
    ("asked", "texts"),
    [
        ({}, None),
        ({"search": "LOT"}, {"LOT 50%", "lot 7", "a\0lot"}),
        ({"search": "rare"}, {"rare"}),
        ({"search": "nothing"}, set()),
        ({"search": "952 1234"}, {MILK, TEA}),
        ({"search": "001234000057"}, {"00123457"}),
        ({"search": "rare", "named": Products([f"0{MILK}"])}, {"rare", MILK}),
        ({"only": Products(["lot 7"], ["02112345"])}, {"lot 7", CHEESE, "2112345001203"}),
        ({"search": "25", "only": Products([f"0{MILK}", f"0{TEA}"])}, {TEA}),
        ({"only": Products()}, set()),
    ],
)
def test_every_plan_finds_the_same(jumbled, monkeypatch, few_scans, few_codes, asked, texts):
    history, scans = jumbled
    monkeypatch.setattr(planning, "_FEW_SCANS", few_scans)
    monkeypatch.setattr(planning, "_FEW_CODES", few_codes)
    for period in ALWAYS, parse_period("2026-10-25", "2026-10-25"), parse_period("2026-10-24", ""):
        selection = Selection(period=period, **asked)
        right = [s for s in scans if s.time in period and (texts is None or s.text in texts)]
        assert list(history.oldest(selection=selection)) == right
        below = [scan for scan in right if scan.id < 100]
        assert history.newest(5, before=100, selection=selection) == below[::-1][:5]
        totals = {total.code: total.scans for total in history.tallies(selection)}
        assert totals == Counter(scan.gtin or scan.text for scan in right)
        bars = history.chart(selection).bars
        assert sum(bar.scans for bar in bars) == len(right)
        assert all(b.scans == sum(b.start <= s.time < b.end for s in right) for b in bars)


@pytest.mark.parametrize(
    ("first", "last", "unit", "count", "start"),
    [
        ("2026-10-25", "2026-10-25", "hour", 25, "2026-10-25T00:00:00+02:00"),
        ("2026-10-25T14:00", "2026-10-25T15:00", "minute", 31, "2026-10-25T14:00:00+01:00"),
        ("2026-10-20", "2026-10-30", "day", 3, "2026-10-24T00:00:00+02:00"),
        ("2026-01-01", "2026-12-31", "month", 1, "2026-10-01T00:00:00+02:00"),
        ("2000-01-01", "2030-12-31", "year", 1, "2026-01-01T00:00:00+01:00"),
    ],
)
def test_the_chart_follows_the_stations_calendar(tmp_path, first, last, unit, count, start):
    moments = [START + timedelta(days=1, minutes=30 * step) for step in range(100)]
    record(tmp_path, moments, [barcode()] * 100)
    with time_zone(BERLIN):
        chart = History(tmp_path).chart(Selection(period=parse_period(first, last)))
        assert (chart.unit, len(chart.bars), local_iso(chart.bars[0].start)) == (unit, count, start)
    if unit == "day":
        assert [bar.scans for bar in chart.bars] == [44, 50, 6]


@pytest.mark.parametrize("upgraded", [False, True])
def test_an_earlier_releases_scans_are_found(tmp_path, monkeypatch, upgraded):
    monkeypatch.setattr(planning, "_FEW_SCANS", 0)
    shutil.copy(DATA / "history-v2.sqlite3", tmp_path / "history.sqlite3")
    if upgraded:
        Recorder(tmp_path, "till").close()
    milk = Selection(period=parse_period("2026-12-01", ""), search=MILK)
    assert [scan.id for scan in History(tmp_path).oldest(selection=milk)] == [1, 5]
    assert [total.scans for total in History(tmp_path).tallies(milk)] == [2]


def test_a_code_is_forgotten_with_its_last_scan(recorder, tmp_path):
    for text in "gone", "stays", "stays":
        recorder.add(barcode(text), 0)
    assert recorder.delete_oldest(9, through=2) == 2
    with connect(tmp_path) as connection:
        assert connection.execute("SELECT code FROM codes").fetchall() == [("stays",)]
