"""Retention, and the clock that it cannot trust."""

from datetime import timedelta
from itertools import pairwise

import pytest

from appliance.daemon.clock_watch import ClockWatch
from appliance.history.maintenance import INSPECT_EVERY, PRUNE_BATCH, PUT_OFF_AT_MOST, STEP_EVERY
from tests.support.common import Clock, connect, fill
from tests.support.histories import trade
from tests.support.station_rig import NOON, Calendar, Station, scene


def days_kept(station):
    return [int(scan.text) for scan in station.stored()]


def count(folder):
    with connect(folder) as connection:
        return connection.execute("SELECT count(*) FROM scans").fetchone()[0]


def test_by_default_everything_is_kept(tmp_path):
    with Station(tmp_path) as station:
        trade(station, *range(0, 9000, 1000))
        assert station.stored() == station.printed


@pytest.mark.parametrize(
    ("days", "kept"),
    [
        pytest.param(range(8), [4, 5, 6, 7], id="every day"),
        pytest.param([0, 1, 2, 3, 20], [1, 2, 3, 20], id="closed days do not count"),
        pytest.param([0, 1, 2, 3, 9000, 9000], [1, 2, 3, 9000, 9000], id="forward costs one day"),
        pytest.param([0, 1, 2, 3, -9000], [1, 2, 3, -9000], id="and so does back"),
        pytest.param([0, 900, 0, 900, 0, 900], [0, 900] * 3, id="to and fro"),
        pytest.param([0, 90, 91, 92, 93, 1], [0, 90, 91, 92, 93, 1], id="young by the clock"),
        pytest.param([9000, 0, 1, 2, 3], [0, 1, 2, 3], id="a scan from the future expires too"),
    ],
)
def test_three_days(tmp_path, days, kept):
    with Station(tmp_path, keep_days=3) as station:
        trade(station, *days)
        assert days_kept(station) == kept


def test_a_boot_in_the_far_future_deletes_nothing(tmp_path):
    with Station(tmp_path, keep_days=3) as station:
        trade(station, 0, 1, 2, 3)
    with Station(tmp_path, keep_days=3) as station:
        station.calendar.jump(days=9000)
        trade(station)
        assert days_kept(station) == [0, 1, 2, 3]


def test_ids_go_on_after_pruning_and_a_restart(tmp_path):
    with Station(tmp_path, keep_days=1) as station:
        trade(station, *range(5))
    with Station(tmp_path, keep_days=1) as station:
        trade(station, 5)
        assert [scan.id for scan in station.stored()] == [5, 6]


@pytest.fixture
def backlog(tmp_path):
    """A station that has just found eight batches of expired scans, and keeps two."""
    fill(tmp_path, 8 * PRUNE_BATCH)
    with Station(tmp_path, keep_days=1) as station:
        for day in 0, 1:
            station.calendar.now = NOON + timedelta(days=day)
            station.scan(str(day))
        station.clock.sleep(INSPECT_EVERY)
        while count(tmp_path) == 8 * PRUNE_BATCH + 2:
            station.show(scene())
        yield station


def test_pruning_takes_one_small_step_between_two_frames(backlog, tmp_path):
    counts = [8 * PRUNE_BATCH + 2, count(tmp_path)]
    for _ in range(12):
        backlog.show(scene(), STEP_EVERY + 0.01)
        counts.append(count(tmp_path))
    assert {a - b for a, b in pairwise(counts)} == {0, PRUNE_BATCH}
    assert days_kept(backlog) == [0, 1]


def test_pruning_gives_way_to_items_in_view_but_not_for_ever(backlog, tmp_path):
    before = count(tmp_path)
    backlog.scan(*"1" * 20)
    assert count(tmp_path) == before + 20
    backlog.clock.sleep(PUT_OFF_AT_MOST)
    backlog.scan("1", "1")
    assert count(tmp_path) == before + 22 - PRUNE_BATCH


def test_pruning_waits_out_a_lock_without_a_fault(backlog, tmp_path):
    with connect(tmp_path) as other:
        other.execute("BEGIN IMMEDIATE")
        backlog.idle()
    backlog.idle(10)
    assert "fault" not in backlog.signals
    assert days_kept(backlog) == [0, 1]


@pytest.mark.parametrize("days", [-20_000, 9000])
def test_scanning_goes_on_in_order_across_a_jump(tmp_path, days):
    with Station(tmp_path) as station:
        station.scan("before")
        station.calendar.jump(days=days)
        station.idle()
        station.scan("after")
        assert (station.is_healthy(), station.signals) == (True, ["ready", "beep", "beep"])
        after, before = station.history.newest(2)
    assert (before.text, after.text, after.time > before.time) == ("before", "after", days > 0)


def test_each_jump_is_logged_once(caplog):
    clock, calendar = Clock(), Calendar()
    watch = ClockWatch(clock, calendar)
    for jump in 0, 0, 86_400, 0, 0.5, -3600.5, 0:
        clock.sleep(60)
        calendar.jump(seconds=60 + jump)
        watch.look()
    assert caplog.messages == [
        "the clock jumped forward by 1 day, 0:00:00, to 2027-03-02T12:03:00.000Z",
        "the clock jumped back by 1:00:00, to 2027-03-02T11:06:00.000Z",
    ]
