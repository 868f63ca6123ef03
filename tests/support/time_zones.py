"""Puts this process in another time zone."""

import os
import time
from contextlib import contextmanager
from unittest import mock

# As rules, so that the tests need no time zone database.
BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"
# The clocks change at midnight here, so one day of the year starts at 01:00.
HAVANA = "CST5CDT,M3.2.0/0,M11.1.0/1"


@contextmanager
def time_zone(name):
    try:
        with mock.patch.dict(os.environ, TZ=name):
            time.tzset()
            yield
    finally:
        time.tzset()
