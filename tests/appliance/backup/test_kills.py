"""A backup and a restore, killed at each step that changes a folder."""

import itertools
import multiprocessing
import os
import shutil
import signal
import sys

from appliance.cli import main
from appliance.storage import swap
from tests.appliance.backup.test_restore import held, restore, settings_of
from tests.support.histories import scan_and_stop

STEPS = "os.rename", "os.mkdir", "os.rmdir", "os.remove", "os.link", "sqlite3.connect"


def is_killed(step, *arguments, steps=STEPS):
    """Runs the command in a child, which gets SIGKILL just before that step."""

    def run():
        count = itertools.count()
        sys.addaudithook(
            lambda event, _: (
                event in steps and next(count) == step and os.kill(os.getpid(), signal.SIGKILL)
            )
        )
        sys.exit(main(list(map(str, arguments))))

    (child := multiprocessing.get_context("fork").Process(target=run)).start()
    child.join()
    assert child.exitcode in (0, -signal.SIGKILL)
    return child.exitcode != 0


def state_of(folder):
    return settings_of(folder).history.keep_days, held(folder)


def test_a_killed_restore_leaves_all_the_old_or_all_the_new(shop, archive, tmp_path):
    new = state_of(shop)
    scan_and_stop(shop, "later")
    for name in "catalog.sqlite3", "sales.sqlite3":
        (shop / name).unlink()
    (shop / "override.toml").write_text("[history]\nkeep_days = 7\n")
    old, outcomes = state_of(shop), []
    for step in itertools.count():
        card = shutil.copytree(shop, tmp_path / str(step))
        if not is_killed(step, "restore", archive, "--data-dir", card):
            break
        is_killed(step % 3, "sales", "--data-dir", card)  # While it finishes the restore.
        outcomes.append([old, new].index(state_of(card)))
        assert [held(kept) for kept in card.glob("replaced-*")] == [old[1]] * outcomes[-1]
        assert not list(card.glob("restore-*"))
    assert outcomes == sorted(outcomes) and min(outcomes.count(0), outcomes.count(1)) >= 8


def test_a_restore_syncs_what_each_rename_depends_on(shop, archive, monkeypatch):
    """A power cut keeps only what was synced."""
    synced, pending, rename = set(), set(), os.rename

    def sync(path):
        synced.add(path.stat().st_ino)
        pending.discard(path.stat().st_ino)

    def checked_rename(source, target):
        assert not pending
        if source.name == "restore-draft":
            assert {path.stat().st_ino for path in (source, *source.rglob("*"))} <= synced
        pending.update(path.parent.stat().st_ino for path in (source, target))
        rename(source, target)

    monkeypatch.setattr(swap, "sync", sync)
    monkeypatch.setattr(swap.Path, "rename", checked_rename)
    assert restore(shop, archive) == 0
    assert synced and not pending


def test_a_killed_backup_leaves_nothing(shop, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    before, steps = sorted(shop.iterdir()), ("os.link", "sqlite3.connect")
    for step in itertools.count():
        if not is_killed(step, "backup", stick, "--data-dir", shop, steps=steps):
            break
        assert sorted(shop.iterdir()) == before
        for left in stick.iterdir():  # SQLite needs a name for an instant, to open an empty file.
            card = tmp_path / str(step)
            assert not left.stat().st_size or (restore(card, left), held(card)) == (0, held(shop))
            left.unlink()
    assert step > 5
