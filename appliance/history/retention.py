"""Decides which scans have expired, on a machine whose clock cannot be trusted."""

import sqlite3
from datetime import datetime, timedelta

from appliance.core.scan import timestamp

_DATE = "substr(time, 1, 10)"


def expired_through(connection: sqlite3.Connection, keep_days: int, moment: datetime) -> int:
    """The id up to which scans may be deleted, or 0.

    The history is its own calendar: only dates on which something was scanned count as days.
    However far the clock jumps, that makes one more date, and so costs one day.
    """
    if not keep_days or not (last := _last_before_dates(connection, keep_days + 1)):
        return 0
    # Nor may a clock that hops between many dates cost a scan that is young by the clock itself.
    span = timedelta(days=keep_days)
    young = connection.execute(
        "SELECT id FROM scans WHERE id <= ? AND time BETWEEN ? AND ? ORDER BY id LIMIT 1",
        (last, timestamp(moment - span), timestamp(moment + span)),
    ).fetchone()
    return int(young[0]) - 1 if young else last


def _last_before_dates(connection: sqlite3.Connection, count: int) -> int:
    """Walk back through `count` different dates, and give the first id beyond them."""
    dates: set[str] = set()
    row = connection.execute(f"SELECT id, {_DATE} FROM scans ORDER BY id DESC LIMIT 1").fetchone()
    while row:
        dates.add(row[1])
        if len(dates) > count:
            return int(row[0])
        row = connection.execute(
            f"SELECT id, {_DATE} FROM scans WHERE id < ? AND {_DATE} != ? ORDER BY id DESC LIMIT 1",
            row,
        ).fetchone()
    return 0
