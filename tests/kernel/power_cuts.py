"""Cuts the power at each flush of the day that power.py has recorded, and starts the station again.

It runs outside the guest, for speed. e2fsck replays ext4's journal, as it does when a Pi starts.
"""

import json
import os
import sqlite3
import struct
import subprocess
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.kernel.guest.power import DISK_BYTES, MILK
from tests.kernel.shop import open_shop

RECORD = Path(os.environ["SCANSTATION_TEST_RECORD"])
STEPS = json.loads((RECORD / "steps.json").read_text())
# The layout of drivers/md/dm-log-writes.c.
HEADER, ENTRY = struct.Struct("<16xQI"), struct.Struct("<4Q")
FLUSH, FUA, DISCARD, MARK = 1, 2, 4, 8


class Cut(NamedTuple):
    """The disk has this many writes. `step` is the last that was confirmed before it got more."""

    writes: int
    step: int


def read_log():
    """Each write as its place and its bytes, and each cut that leaves another disk."""
    writes, steps_at, step = [], {}, None
    with (RECORD / "log").open("rb") as log:
        entries, sector = HEADER.unpack(log.read(HEADER.size))
        log.seek(sector)
        for _ in range(entries):
            entry = log.read(sector)
            first, count, flags, length = ENTRY.unpack_from(entry)
            assert not flags & DISCARD
            if count:
                writes.append((first * sector, log.read(count * sector)))
            if flags & MARK and (name := entry[ENTRY.size :][:length]) != b"dm-log-writes-end":
                step = -1 if name == b"formatted" else int(name)
            if step is not None and flags & (FLUSH | FUA | MARK):
                steps_at[len(writes)] = step
    return writes, [Cut(*cut) for cut in steps_at.items()]


WRITES, CUTS = read_log()


def files_after(cut, folder):
    with (image := folder / "disk").open("wb") as disk:
        disk.truncate(DISK_BYTES)
        for place, content in WRITES[: cut.writes]:
            os.pwrite(disk.fileno(), content, place)
    subprocess.run(["e2fsck", "-p", image], check=True)
    subprocess.run(["debugfs", "-R", "rdump data .", image], check=True, cwd=folder)
    image.unlink()
    return folder / "data"


@pytest.fixture(scope="module")
def tried():
    return set()


def test_the_record_has_every_step_and_cuts_within_each():
    steps = [cut.step for cut in CUTS]
    assert steps == sorted(steps)
    assert set(steps) == set(range(-1, len(STEPS)))
    assert all(STEPS[n][1] != STEPS[n + 1][1] for n in range(len(STEPS) - 1))


@pytest.mark.parametrize("cut", CUTS, ids=lambda cut: f"{cut.writes} writes, step {cut.step}")
def test_what_was_confirmed_is_there_and_the_next_step_is_whole_or_absent(cut, tmp_path, tried):
    folder = files_after(cut, tmp_path)
    found = frozenset(
        (path.relative_to(folder), path.is_file() and hash(path.read_bytes()))
        for path in folder.rglob("*")
    )
    if (cut.step, found) in tried:
        pytest.skip("another cut has left the same files")
    tried.add((cut.step, found))
    confirmed = [view for _, view in STEPS[: max(cut.step, 0) + 1]]
    following = [view for _, view in STEPS[cut.step + 1 :][:1]]
    with open_shop(folder, tmp_path) as shop:
        view = json.loads(json.dumps(shop.view()))
        if view not in following:
            assert view == confirmed[-1]
        assert shop.ask("/api/status")["faults"] == {}
        if MILK in view["products"]:
            shop.scan(MILK)
            given = [scan["id"] for earlier in confirmed for scan in earlier["scans"]]
            assert shop.ask("/api/scans")["scans"][0]["id"] > max(given, default=0)
    assert not list(folder.glob("damaged-*"))
    for path in folder.rglob("*.sqlite3"):
        with closing(sqlite3.connect(path)) as file:
            assert file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
