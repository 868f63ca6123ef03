"""How many scans there were in each hour, day or month of the station's calendar."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

from appliance.core.period import Period, first_instant, local
from appliance.core.scan import timestamp
from appliance.history.selection import Plan

Unit = Literal["minute", "hour", "day", "month", "year"]

# The longest time that each unit is used for. A phone has room for about 60 bars.
_UNITS: dict[Unit, timedelta] = {
    "minute": timedelta(hours=1),
    "hour": timedelta(hours=49),
    "day": timedelta(days=62),
    "month": timedelta(days=5 * 366),
}
# No clock that is merely wrong gives a time outside these, so such a time is garbled.
_BELIEVABLE = Period("1969", "2200")


class Bar(NamedTuple):
    """The scans from `start` up to `end`, both of which are stored times."""

    start: str
    end: str
    scans: int


class Chart(NamedTuple):
    """The bars from the first selected scan to the last. The empty ones between are included."""

    unit: Unit
    bars: list[Bar]


def chart(connection: sqlite3.Connection, plan: Plan, period: Period) -> Chart:
    if plan.is_empty or not (span := _span(connection, period)):
        return Chart("hour", [])
    unit = _unit_for(period, *span)
    edges = [min(max(timestamp(edge), period.start), period.end) for edge in _edges(unit, *span)]
    # The plan's own test of the period is left out, or SQLite might search the index by that.
    query = f"""
        SELECT (
            SELECT count(*) FROM {plan.by_time}
            WHERE time >= json_extract(bar.value, '$[0]') AND time < json_extract(bar.value, '$[1]')
            AND undoes IS NULL AND {plan.timeless_condition}
        ) FROM json_each(:bars) AS bar ORDER BY bar.key
    """
    spans = list(pairwise(edges))
    counts = [count for (count,) in connection.execute(query, plan.bound(bars=json.dumps(spans)))]
    filled = [place for place, count in enumerate(counts) if count] or [0, -1]
    bars = [Bar(*each, count) for each, count in zip(spans, counts, strict=True)]
    return Chart(unit, bars[filled[0] : filled[-1] + 1])


def _span(connection: sqlite3.Connection, period: Period) -> tuple[datetime, datetime] | None:
    """The times of the earliest and the latest scan in the period."""
    bounds = max(period.start, _BELIEVABLE.start), min(period.end, _BELIEVABLE.end)
    within = "FROM scans WHERE time >= ?1 AND time < ?2"
    query = f"SELECT (SELECT min(time) {within}), (SELECT max(time) {within})"
    first, last = connection.execute(query, bounds).fetchone()
    with suppress(ValueError):
        return (local(first), local(last)) if first else None
    return None


def _unit_for(period: Period, first: datetime, last: datetime) -> Unit:
    """By the period if it has both ends, so that a quiet day is in hours like any other."""
    length = last - first
    if period.start in _BELIEVABLE and period.end in _BELIEVABLE:
        length = local(period.end) - local(period.start)
    return next((unit for unit, longest in _UNITS.items() if length <= longest), "year")


def _edges(unit: Unit, first: datetime, last: datetime) -> Iterator[datetime]:
    edge = _start_of(unit, first)
    yield edge
    while edge <= last:
        yield (edge := _after(unit, edge))


def _start_of(unit: Unit, moment: datetime) -> datetime:
    moment = moment.astimezone().replace(second=0, microsecond=0)
    if unit in ("minute", "hour"):
        return (moment if unit == "minute" else moment.replace(minute=0)).astimezone(UTC)
    month, day = 1 if unit == "year" else moment.month, moment.day if unit == "day" else 1
    return first_instant(datetime(moment.year, month, day))


def _after(unit: Unit, edge: datetime) -> datetime:
    """A step that is sure to land within the next unit, whatever the clocks do."""
    if unit in ("minute", "hour"):
        return edge + _UNITS["minute"] / (60 if unit == "minute" else 1)
    days = {"day": 1, "month": 31, "year": 366}[unit]
    return _start_of(unit, edge + timedelta(days=days, hours=12))
