"""A span of time as the owner gives it, with `from` and `to`. See docs/history.md."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from appliance.core.errors import StationError
from appliance.core.scan import now, timestamp

# These sort before and after every stored time.
EARLIEST, LATEST = "0000-01-01T00:00:00.000Z", "9999-12-31T24:00:00.000Z"

_DAYS_AGO = {"today": 0, "yesterday": 1}
# A blank may stand for the offset's plus, since that is what a query string makes of one.
_MOMENT = re.compile(
    r"(?P<day>\d{4}-\d\d-\d\d)"
    r"(?:[T ](?P<time>\d\d?:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)"
    r"(?P<offset>Z| ?[-+ ]\d\d(?::?[0-5]\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_MINUTE = timedelta(minutes=1)
_LONGEST_QUOTED = 40


class PeriodError(StationError):
    """A `from` or a `to` that cannot be understood."""


@dataclass(frozen=True)
class Period:
    """The stored times from `start` up to, but not including, `end`. By default, all of them.

    Both are texts that compare with stored times, as in `time >= :start AND time < :end`.
    """

    start: str = EARLIEST
    end: str = LATEST

    def __contains__(self, stored_time: str) -> bool:
        return self.start <= stored_time < self.end

    @property
    def name(self) -> str:
        """For a file: its first and last day in the station's zone, or a time that is no day's."""
        first = "start" if self.start == EARLIEST else _in_a_name(local(self.start), 0)
        last = "now" if self.end == LATEST else _in_a_name(local(self.end), 1)
        return first if first == last else f"{first}-to-{last}"


ALWAYS = Period()


def parse_period(first: str | None, last: str | None, *, prefix: str = "") -> Period:
    """The period from `first` to `last`, either of which may be left out.

    A date as `last` includes that day. `prefix` stands before "from" and "to" in an error.
    """
    first, last = (first or "").strip(), (last or "").strip()
    start = _bound(f"{prefix}from", first, days_later=0) if first else EARLIEST
    end = _bound(f"{prefix}to", last, days_later=1) if last else LATEST
    # A day's end is the next day's start, so equal bounds can mean dates in the wrong order too.
    if start > end or (start == end and ":" not in last):
        raise PeriodError(f"{prefix}from ({first}) is later than {prefix}to ({last})")
    return Period(start, end)


def local(stored_time: str) -> datetime:
    """A stored time in the station's time zone."""
    return datetime.fromisoformat(stored_time).astimezone()


def local_iso(stored_time: str) -> str:
    """The same in ISO 8601, to the second and with the offset."""
    try:
        return local(stored_time).isoformat(timespec="seconds")
    except (ValueError, OverflowError):  # One that the disk has garbled must not end an export.
        return ""


def local_text(stored_time: str) -> str:
    """The same in the form that a spreadsheet takes for a date and time."""
    return local_iso(stored_time)[: len("2026-03-31T14:00:05")].replace("T", " ")


def first_instant(wall: datetime) -> datetime:
    """When the station's clock first shows this time of day, or jumps over it."""
    instant = datetime.fromtimestamp(wall.timestamp(), UTC)
    if _on_the_wall(instant) != wall:
        instant = instant.replace(second=0, microsecond=0)
        while _on_the_wall(instant - _MINUTE) > wall:
            instant -= _MINUTE
    return instant


def _in_a_name(bound: datetime, days_earlier: int) -> str:
    if bound != first_instant(datetime.combine(bound.date(), time())):
        return f"{bound:%Y-%m-%dT%H%M}"
    return str(bound.date() - timedelta(days=days_earlier))


def _on_the_wall(instant: datetime) -> datetime:
    return instant.astimezone().replace(tzinfo=None)


def _bound(name: str, text: str, *, days_later: int) -> str:
    """`days_later` applies to a date without a time."""
    try:
        day, time_of_day = _parts(text)
    except ValueError:
        quoted = text if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]}..."
        raise PeriodError(
            f"{name} must be a date such as 2026-03-31, a date and time such as 2026-03-31T14:00"
            f' or 2026-03-31T14:00+02:00, today or yesterday, not "{quoted}"'
        ) from None
    # People write these for "no limit", and a time zone could carry them off the calendar.
    if day.year in (date.min.year, date.max.year):
        return EARLIEST if day.year == date.min.year else LATEST
    if time_of_day is None:
        day, time_of_day = day + timedelta(days=days_later), time()
    moment = datetime.combine(day, time_of_day)
    return timestamp(moment if moment.tzinfo else first_instant(moment))


def _parts(text: str) -> tuple[date, time | None]:
    if (days_ago := _DAYS_AGO.get(text.lower())) is not None:
        return now().astimezone().date() - timedelta(days=days_ago), None
    if not (found := _MOMENT.fullmatch(text)):
        raise ValueError(text)
    day = date.fromisoformat(found["day"])
    if not found["time"]:
        return day, None
    hour, rest = found["time"].split(":", 1)
    offset = (found["offset"] or "").upper().strip()
    sign = "+" if offset[:1].isdigit() else ""
    return day, time.fromisoformat(f"{hour:0>2}:{rest}{sign}{offset}")
