"""Starts a station again and again, and kills each at a random moment. Run by test_killed.py.

A process of its own, with no threads, so that it can fork. Each station is the real daemon but for
the decoder, in whose place every frame is a new item.
"""

import json
import os
import random
import select
import shutil
import signal
import sys
import traceback
from pathlib import Path
from unittest.mock import patch

import gpiozero.pins.mock  # noqa: F401  Loaded once here, and not in each station.
import numpy as np

from appliance.daemon import station as daemon
from appliance.daemon.stop import Stop
from appliance.history import id_allocator
from appliance.history.records import History
from appliance.settings.loading import load_settings
from appliance.symbologies.code import plain_marking
from appliance.tracking.frame_reader import Reading
from appliance.tracking.item import Item, Report, Status
from hw.signals.player import Signals
from hw.sources.source import Frame
from tests.support.common import barcode, connect
from tests.support.waiting import TIMEOUT

# Every this many stations get an empty folder, so that some die while creating the history.
FRESH_EVERY = 10
# Seconds between a station's cue and its death, at the most: the time of several commits.
LONGEST_LIFE = 0.015


class Conveyor:
    """Both the source and the reader."""

    name, live = "conveyor", False

    def __init__(self, life):
        self._life, self._count = life, 0

    def open(self):
        print("opening", file=sys.stderr, flush=True)

    def read(self, numbered=None):
        if numbered is None:
            return Frame(np.zeros((2, 2), np.uint8), 0)
        self._count += 1
        code = barcode(f"{self._life}/{self._count}")
        news = [Report(Item(code, plain_marking(code), 0, Status.COUNTED), numbered, True)]
        return Reading([], news, [], [], None, True, 0.0, [], [])

    def follow_up(self):
        pass


def station(folder, life, lines, log):
    os.dup2(lines, 1)
    os.dup2(log, 2)
    conveyor = Conveyor(life)
    patch.object(daemon, "prepare_decoder").start()
    patch.object(daemon, "prepare_reader", return_value=lambda wake: conveyor).start()
    patch.object(Signals, "good_read", lambda self: os.write(2, b"BEEP\n")).start()
    patch.object(id_allocator, "BLOCK", 4).start()
    overrides = {
        "station": {"data_dir": str(folder)},
        "signals": {"backend": "mock"},
        "web": {"enabled": False},
    }
    daemon.run_station(load_settings(None, overrides), conveyor, Stop())


def live_and_die(folder, life, chance):
    """The lines printed and the number of beeps."""
    (lines, to_lines), (log, to_log) = os.pipe(), os.pipe()
    if not (child := os.fork()):
        try:
            station(folder, life, to_lines, to_log)
        except BaseException:
            traceback.print_exc()
        os._exit(1)
    os.close(to_lines)
    os.close(to_log)
    # The cue is the start of a third of the stations, and the first scan of the others.
    starting = life % FRESH_EVERY == 0 or chance.random() < 0.25
    cued = select.select([log if starting else lines], [], [], TIMEOUT)[0]
    select.select([], [], [], chance.uniform(0, LONGEST_LIFE))
    os.kill(child, signal.SIGKILL)
    status = os.waitpid(child, 0)[1]
    with os.fdopen(lines) as printed, os.fdopen(log) as logged:
        text, remarks = printed.read(), logged.read()
    assert cued and os.waitstatus_to_exitcode(status) == -signal.SIGKILL, remarks
    assert "ERROR" not in remarks and "WARNING" not in remarks, remarks
    return [json.loads(line) for line in text.splitlines()], remarks.count("BEEP\n")


def check(folder, printed, beeps):
    """On a copy, so that the next station meets the files as the kill left them."""
    copy = folder.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    if folder.exists():
        shutil.copytree(folder, copy)
    stored = {}
    if History(copy).exists():
        stored = {scan.id: scan.as_dict() for scan in History(copy).oldest()}
        with connect(copy) as connection:
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert [stored.get(scan["id"]) for scan in printed] == printed
    assert len({scan["id"] for scan in printed}) == len(printed)
    texts = {scan["text"] for scan in stored.values()}
    assert texts >= {f"{life}/{n + 1}" for life, count in beeps.items() for n in range(count)}
    allocator = id_allocator.IdAllocator(copy)
    allocator.load()
    assert allocator.reserved >= max(stored, default=0)


def main(parent, kills):
    chance, silent, total = random.Random(0), 0, 0
    for life in range(kills):
        if life % FRESH_EVERY == 0:
            folder, printed, beeps = parent / str(life), [], {}
        lines, beeps[life] = live_and_die(folder, life, chance)
        printed += lines
        check(folder, printed, beeps)
        silent, total = silent + (not lines), total + len(lines)
    print(json.dumps({"kills": kills, "before a scan": silent, "printed": total}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
