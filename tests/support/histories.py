"""Makes histories for tests: sound, damaged, or written by another program."""

import sqlite3
import subprocess
from contextlib import closing
from datetime import timedelta

from appliance.history import schema
from appliance.history.maintenance import INSPECT_EVERY
from appliance.history.records import Recorder
from tests.support.common import connect
from tests.support.station_rig import NOON, Station, scene

PAGE = 4096


def history_in(folder):
    return folder / "history.sqlite3"


def overwrite(path, offset, length):
    """From another process: closing the file here would drop this one's locks on it."""
    command = ["dd", f"of={path}", "bs=1", f"seek={offset}", "conv=notrunc", "status=none"]
    subprocess.run(command, input=b"\xa5" * length, check=True)


def quarantine_in(folder):
    (quarantined,) = folder.glob("damaged-*")
    return quarantined


def scan_and_stop(folder, *texts):
    with Station(folder) as station:
        station.scan(*texts)
    return station.printed


def newer(path):
    Recorder(path.parent, "till").close()
    with connect(path.parent) as connection:
        connection.execute(f"PRAGMA user_version = {schema.SCHEMA.version + 1}")


def foreign(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE recipes (name)")


def trade(station, *days):
    """A scan on each of these days, counted from NOON, and then time for maintenance."""
    for day in days:
        station.calendar.now = NOON + timedelta(days=day)
        station.scan(str(day))
    station.show(scene(), INSPECT_EVERY)
    station.idle()
