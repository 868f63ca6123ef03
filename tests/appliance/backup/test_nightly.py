"""The nightly backup, on small disks that are really mounted."""

import errno
import os
import subprocess
from datetime import datetime, timedelta

import pytest

from appliance.backup import archive, sticks
from appliance.backup.nightly import FOLDER, Nightly
from appliance.cli import main
from tests.appliance.backup.conftest import make_shop
from tests.appliance.backup.test_restore import held, restore
from tests.support.common import Clock
from tests.support.small_disk import mount, with_own_mounts


def nights(folder):
    sticks.MEDIA = folder / "media"
    (stick := sticks.MEDIA / "scanstation/12AB-34CD").mkdir(parents=True)
    shop, calendar = make_shop(folder / "shop"), Clock(datetime(2030, 1, 1, 12).astimezone())
    nightly = Nightly(shop, "till 1", str(stick), lambda: "", calendar)

    def after(**time):
        calendar.now += timedelta(**time)
        fault = nightly.tend()
        return fault and fault.cause, [made.day for made, _ in archive.dated(stick / FOLDER, "*")]

    # The folder alone is no stick, and neither is the data's own disk under that name.
    assert after() == ("the chosen USB stick is not plugged in", [])
    assert main(["backup", f"{stick}/", "--data-dir", str(shop)]) == 1
    assert sticks.plugged_in() == {} and not list(stick.iterdir())
    mount("--bind", shop, stick)
    assert after()[0] and nightly.last is None
    subprocess.run(["umount", stick], check=True)

    mount("-t", "tmpfs", "-o", f"size={archive.room_needed(shop) + 50_000}", "tmpfs", stick)
    assert list(sticks.plugged_in()) == [str(stick)]
    (stick / "holiday.jpg").write_text("precious")
    assert after(minutes=1)[0] is None and nightly.last == calendar.now
    assert len(after(hours=14)[1]) == 1 and len(after(hours=1)[1]) == 2
    for _ in range(20):
        cause, days = after(days=1)
    assert cause is None and 2 < len(days) < 20 and days == list(range(days[0], days[-1] + 1))
    newest = max((stick / FOLDER).iterdir())
    assert restore(folder / "card", newest) == 0 and held(folder / "card") == held(shop)

    # Where no room can be made, nothing is deleted. The warning comes on the third day.
    (stick / "film.mp4").write_bytes(bytes(200_000))
    assert after(days=1) == (None, days) and "is full" in nightly.failure
    assert "is full" in after(days=2)[0] and nightly.is_old
    (stick / "film.mp4").unlink()
    assert after(hours=2)[0] is None and (stick / "holiday.jpg").exists()


def test_the_stick_gets_a_backup_each_night_and_the_oldest_make_room(tmp_path):
    with_own_mounts(nights, tmp_path)


def test_on_fat_a_draft_is_taken_over_and_a_failure_leaves_none(tmp_path, monkeypatch):
    def open_on_fat(path, flags, *mode, opened=os.open):
        if flags & os.O_TMPFILE == os.O_TMPFILE:
            raise OSError(errno.EOPNOTSUPP, "Operation not supported")
        return opened(path, flags, *mode)

    monkeypatch.setattr(os, "open", open_on_fat)
    (tmp_path / ".scanstation-draft").write_text("what a kill has left")
    with archive.new_file(tmp_path / "whole") as file:
        file.write(b"new")
        with pytest.raises(BlockingIOError), archive.new_file(tmp_path / "at the same time"):
            pass
    with pytest.raises(ZeroDivisionError), archive.new_file(tmp_path / "failed"):
        raise ZeroDivisionError
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"whole": "new"}
