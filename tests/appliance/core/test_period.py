"""`from` and `to`, in the station's time zone."""

from datetime import date, timedelta

import pytest

from appliance.core.period import ALWAYS, Period, PeriodError, local_text, parse_period
from tests.support.time_zones import BERLIN, HAVANA, time_zone


@pytest.mark.parametrize(
    ("zone", "first", "last", "start", "end"),
    [
        (BERLIN, "2026-01-10", "2026-01-10", "01-09T23:00", "01-10T23:00"),
        (BERLIN, "2026-03-29", "2026-03-29", "03-28T23:00", "03-29T22:00"),
        (BERLIN, "2026-10-25", "2026-10-25", "10-24T22:00", "10-25T23:00"),
        (HAVANA, "2026-03-07", "2026-03-07", "03-07T05:00", "03-08T05:00"),
        (HAVANA, "2026-03-08", "2026-03-08", "03-08T05:00", "03-09T04:00"),
        (HAVANA, "2026-11-01", "2026-11-01", "11-01T04:00", "11-02T05:00"),
        (BERLIN, "2026-07-01T14:00", " 2026-07-01 15:00:00 ", "07-01T12:00", "07-01T13:00"),
        (BERLIN, "2026-07-01 9:00", "2026-07-01t15:00z", "07-01T07:00", "07-01T15:00"),
        (BERLIN, "2026-07-01T14:00+05:30", "2026-07-01T14:00-0300", "07-01T08:30", "07-01T17:00"),
        (BERLIN, "2026-07-01T14:00 01:00", "2026-07-01 15:00 +01", "07-01T13:00", "07-01T14:00"),
        # The hour that comes twice, and the one that never comes.
        (BERLIN, "2026-10-25T02:00", "2026-10-25T03:00", "10-25T00:00", "10-25T02:00"),
        (BERLIN, "2026-03-29T02:30", "2026-03-29T03:10", "03-29T01:00", "03-29T01:10"),
    ],
)
def test_a_period_is_in_local_time_unless_it_has_an_offset(zone, first, last, start, end):
    with time_zone(zone):
        assert parse_period(first, last) == Period(f"2026-{start}:00.000Z", f"2026-{end}:00.000Z")


def test_a_stored_time_lies_in_just_one_of_two_periods_that_meet():
    stored = "2026-07-01T12:00:00.250Z"
    assert stored in parse_period(stored, None)
    assert stored not in parse_period(None, stored)


def test_no_limit_can_be_said_in_several_ways():
    assert parse_period(None, "") == parse_period("0001-01-01", "9999-12-31") == ALWAYS


def test_yesterday_and_today_are_dates():
    today = date.today()
    yesterday = today - timedelta(days=1)
    assert parse_period("Yesterday", "today") == parse_period(str(yesterday), str(today))


@pytest.mark.parametrize(
    "text",
    ["2026-02-30", "31/03/2026", "2026-03", "20260331", "2026-03-31T25:00", "14:00", "9" * 999],
)
def test_a_wrong_one_is_named_with_the_forms_that_are_right(text):
    with pytest.raises(PeriodError, match=r'^--to must be a date such as .*, not ".{1,43}"$'):
        parse_period(None, text, prefix="--")


@pytest.mark.parametrize("last", ["2026-03-30", "2026-03-30T23:59", "2025-01-01"])
def test_the_wrong_order_is_an_error(last):
    with pytest.raises(PeriodError, match=r"from \(2026-03-31\) is later than to"):
        parse_period("2026-03-31", last)


def test_a_stored_time_is_shown_as_the_clock_on_the_wall_had_it():
    with time_zone(BERLIN):
        assert local_text("2026-07-01T22:30:05.999Z") == "2026-07-02 00:30:05"
