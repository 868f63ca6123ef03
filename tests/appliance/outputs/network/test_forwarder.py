"""The position and the backlog, through what can befall a history. The webhook stands for both."""

import shutil
import threading
from contextlib import closing
from unittest.mock import Mock

import pytest

from appliance.core import number_file
from appliance.core.errors import StorageError
from appliance.core.scan import Scan
from appliance.outputs import position
from appliance.outputs.network.backlog import Backlog
from appliance.outputs.network.forwarder import Backoff, Forwarder
from appliance.outputs.network.link import DeliveryError
from appliance.outputs.position import Position
from tests.support.common import Clock, connect, fill
from tests.support.outputs_rig import Till
from tests.support.paths import DATA
from tests.support.receiver import status
from tests.support.waiting import until

DOWN, UP = status(503), status(200)


class Noted(Backoff):
    """Notes its pauses, and makes none."""

    def __init__(self):
        super().__init__(chance=lambda: 0)
        self.pauses = []

    def pause(self, asked=0.0):
        self.pauses.append(super().pause(asked))
        return 0


def delete(folder, condition):
    with connect(folder) as connection:
        connection.execute(f"DELETE FROM scans WHERE {condition}")


def remove(folder, *patterns):
    for path in (path for pattern in patterns for path in folder.glob(pattern)):
        path.unlink()


def test_a_position_of_the_first_release_is_read_and_written_alike(tmp_path):
    sample = DATA / "position-v1"
    stored = Position(tmp_path, "webhook")
    assert stored.load() is None
    stored.save(10**17)
    shutil.copy(sample, stored.path)
    assert stored.load() == 17
    stored.path.write_bytes(b"garbled, and longer than a position is")
    assert stored.load() == 0
    stored.save(17)
    assert stored.path.read_bytes() == sample.read_bytes()


def test_a_new_output_starts_at_the_present_which_is_synced_at_once(till, receiver, monkeypatch):
    synced = []
    for module in number_file, position:
        monkeypatch.setattr(module, "sync", synced.append)
    till.scan("old", "older")
    till.webhook(receiver.url)
    assert till.position("webhook") == 2
    till.scan("new")
    till.caught_up()
    till.stop()
    assert (receiver.ids, till.position("webhook")) == ([3], 3)
    assert synced == [till.folder / "outputs/webhook", till.folder / "outputs", till.folder]


def test_a_restart_repeats_nothing_and_leaves_out_nothing(till, receiver):
    till.webhook(receiver.url)
    till.scan("a")
    till.caught_up()
    till.stop()
    till.scan("while it was off")
    till.webhook(receiver.url).drain()
    assert receiver.ids == [1, 2]


def test_drain_gives_up_when_the_receiver_fails(till, receiver):
    receiver.script.append(UP)
    receiver.usual = DOWN
    till.webhook(receiver.url)
    till.scan("a", "b")
    till.output.drain()
    assert (till.output.state().state, till.output.state().backlog) == ("failing", 1)


def test_pauses_double_up_to_a_cap_and_are_spread():
    whole, halved = Backoff(chance=lambda: 0), Backoff(chance=lambda: 1)
    assert [whole.pause() for _ in range(7)] == [1, 2, 4, 8, 16, 30, 30]
    assert [halved.pause() for _ in range(7)] == [0.5, 1, 2, 4, 8, 15, 15]
    whole.reset()
    assert [whole.pause(120), whole.pause(float("inf"))] == [121, 3602]


def test_new_scans_do_not_end_a_pause(till, receiver):
    receiver.usual = DOWN
    till.webhook(receiver.url, Backoff(1000, 1000))
    till.scan("a")
    till.failing()
    till.scan(*"x" * 50)
    assert till.output.state().backlog == 51
    till.stop()
    assert receiver.ids == [1]


def test_a_delivery_resets_the_back_off(till, receiver):
    receiver.script += [DOWN, DOWN, DOWN, UP, DOWN]
    till.webhook(receiver.url, backoff := Noted())
    till.scan("a", "b")
    till.caught_up()
    assert backoff.pauses == [1, 2, 4, 1]


def test_a_connection_resets_it_only_if_it_lasts(till):
    clock, backoff, lifetimes = Clock(), Noted(), [1, 1, 1, 60, 1]

    def rest(bell, seconds):
        if not lifetimes:
            return bell.wait(seconds)
        clock.sleep(lifetimes.pop(0))
        raise DeliveryError("thrown out")

    link = Mock(rest=rest, take_back=tuple, first_unsettled=lambda: None)
    with closing(Forwarder("mqtt", "broker", link, till, backoff, clock)):
        until(lambda: len(backoff.pauses) == 5)
    assert backoff.pauses == [1, 2, 4, 1, 2]


def test_a_big_backlog_is_counted_once_and_drains_on_one_connection(
    tmp_path, receiver, monkeypatch
):
    fill(tmp_path, 2500)
    Position(tmp_path, "webhook").save(0)
    calls = []
    for owner, name in (Backlog, "_correct_size"), (Position, "save"):
        real = getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda *a, real=real, **k: calls.append(real.__name__) or real(*a, **k)
        )
    receiver.script += [DOWN] * 5
    with Till(tmp_path) as till:
        till.webhook(receiver.url)
        assert till.caught_up().delivered == 2500
    assert receiver.ids[5:] == list(range(1, 2501))
    assert receiver.connections == 6
    assert calls.count("_correct_size") == 1
    assert calls.count("save") < 50


def test_skipped_ids_are_neither_backlog_nor_missed(tmp_path, receiver):
    fill(tmp_path, 1000)
    delete(tmp_path, "id NOT IN (1, 2, 500, 1000)")
    Position(tmp_path, "webhook").save(1)
    receiver.usual = DOWN
    with Till(tmp_path) as till:
        till.webhook(receiver.url)
        assert till.failing().backlog == 3
        receiver.usual = UP
        state = till.caught_up()
    assert (state.delivered, state.missed, receiver.ids[-3:]) == (3, 0, [2, 500, 1000])


@pytest.mark.parametrize("pruned", [3, 5])
def test_scans_that_are_pruned_while_they_wait_are_missed(till, receiver, caplog, pruned):
    receiver.usual = DOWN
    till.webhook(receiver.url)
    till.scan(*"abcde")
    till.failing()
    delete(till.folder, f"id <= {pruned}")
    until(lambda: till.output.state().missed)
    assert till.output.state().backlog == 5 - pruned
    receiver.usual = UP
    state = till.caught_up()
    assert (state.delivered, state.missed) == (5 - pruned, pruned)
    assert caplog.text.count(f"{pruned} of the scans that were waiting have left") == 1


def test_scans_that_were_pruned_while_it_was_off_are_named(till, receiver, caplog):
    till.scan(*"abcde")
    Position(till.folder, "webhook").save(1)
    delete(till.folder, "id <= 3")
    till.webhook(receiver.url).drain()
    assert receiver.ids == [4, 5]
    assert "the history has no scans 2 to 3" in caplog.text


def test_it_follows_into_the_history_that_replaces_a_lost_one(till, receiver):
    receiver.usual = DOWN
    till.webhook(receiver.url)
    till.scan("a", "b")
    till.failing()
    remove(till.folder, "history.sqlite3*")
    till.failing("cannot read .*history")
    (scan,) = till.scan("c")
    receiver.usual = UP
    state = till.caught_up()
    assert scan.id > 3
    assert (receiver.ids[-1], state.delivered, state.missed) == (scan.id, 1, 2)


def test_a_restored_history_is_not_sent_again(till, receiver, tmp_path):
    till.webhook(receiver.url)
    till.scan("a")
    with connect(till.folder) as connection:
        connection.execute("VACUUM INTO ?", (str(tmp_path / "backup"),))
    till.scan("b")
    till.caught_up()
    till.stop()

    def restore():
        remove(till.folder, "history.sqlite3*")
        shutil.copy(tmp_path / "backup", till.folder / "history.sqlite3")

    till.reopen_history(restore)
    till.webhook(receiver.url)
    (scan,) = till.scan("c")
    assert till.caught_up().missed == 0
    assert receiver.ids == [1, 2, scan.id]


def test_a_history_behind_the_position_is_followed_from_its_end(till, receiver, caplog):
    till.scan("a")
    Position(till.folder, "webhook").save(500)
    till.webhook(receiver.url)
    assert till.position("webhook") == 1
    till.scan("b")
    till.caught_up()
    assert receiver.ids == [2]
    assert "had come to scan 500, but the history ends at 1" in caplog.text


@pytest.mark.parametrize("stored", [None, 2, 500])
def test_a_history_that_cannot_be_read_at_the_start_costs_no_scan(till, receiver, stored):
    till.scan("a", "b")
    if stored:
        Position(till.folder, "webhook").save(stored)

    def refuse(*arguments, **options):
        raise StorageError("cannot read it")

    with pytest.MonkeyPatch.context() as patch:
        for name in "exists", "last_id", "oldest":
            patch.setattr(till.history, name, refuse)
        till.webhook(receiver.url)
        till.failing("cannot read it")
    till.scan("c")
    until(lambda: receiver.requests)
    assert till.caught_up().delivered == 1
    assert receiver.ids == [3]


def test_a_position_that_cannot_be_written_stops_no_delivery(till, receiver, caplog):
    (till.folder / "outputs").symlink_to(till.folder / "unmounted")
    till.webhook(receiver.url)
    for text in "abc":
        till.scan(text)
        till.caught_up()
    (till.folder / "unmounted").mkdir()
    till.stop()
    assert (receiver.ids, till.position("webhook")) == ([1, 2, 3], 3)
    assert caplog.text.count("cannot write") == 1


def test_a_position_that_cannot_be_read_is_not_guessed(till, receiver):
    till.scan("old")
    (path := till.folder / "outputs/webhook").mkdir(parents=True)
    till.webhook(receiver.url)
    till.scan("new")
    till.failing("cannot read .*outputs/webhook: Is a directory")
    path.rmdir()
    till.caught_up()
    assert receiver.ids == [2]


def test_a_bug_is_shown_and_ends_no_thread(till, receiver, monkeypatch, caplog):
    till.webhook(receiver.url)
    with monkeypatch.context() as patch:
        patch.setattr(Scan, "as_json", lambda scan: 1 / 0)
        till.scan("a")
        till.failing("an unforeseen ZeroDivisionError")
    till.caught_up()
    assert (receiver.ids, caplog.text.count("Traceback")) == ([1], 1)


def test_the_count_stays_true_while_scans_race_with_deliveries(till, receiver):
    receiver.script += [UP, UP, DOWN] * 30
    till.webhook(receiver.url, Backoff(0, 0))
    till.scan(*"x" * 300)
    state = till.caught_up()
    assert (state.delivered, state.missed) == (300, 0)
    assert receiver.ids == sorted(receiver.ids)


def test_it_can_be_closed_twice_and_woken_afterwards(till, receiver):
    output = till.webhook(receiver.url)
    output.close()
    output.close()
    till.scan("a")
    output.drain()
    until(lambda: "webhook" not in {thread.name for thread in threading.enumerate()})
    assert (receiver.ids, output.state().backlog) == ([], 1)
