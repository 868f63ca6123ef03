import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from appliance.capture.feed import SILENT_AFTER, STEADY_AFTER, STUCK_AFTER, LiveFeed, RecordedFeed
from hw.sources.source import Frame, SourceError
from tests.support.common import Clock
from tests.support.waiting import TIMEOUT


def frame(time):
    return Frame(np.zeros((2, 2), np.uint8), time)


class Camera:
    """Each read waits to be told what to return or raise."""

    name, live = "camera", True

    def __init__(self):
        self.calls = []
        self.results = queue.SimpleQueue()
        self._reading = threading.Semaphore(0)

    def open(self):
        self.calls.append("open")

    def read(self):
        self._reading.release()
        if isinstance(result := self.results.get(), Exception):
            raise result
        return result

    def close(self):
        self.calls.append("close")

    def give(self, *results):
        """Returns when the feed has dealt with them and is reading again."""
        for result in results:
            self.results.put(result)
            self.await_read()

    def await_read(self):
        assert self._reading.acquire(timeout=TIMEOUT)


class Rig:
    def __init__(self):
        self.camera, self.clock, self.pauses = Camera(), Clock(), []
        self.feed = LiveFeed(self.camera, self.clock, self.pauses.append)
        self.feed.start()
        self.camera.await_read()

    def close(self):
        self.feed._closing.set()
        self.camera.results.put(frame(0))
        self.feed.close()


@pytest.fixture
def rig():
    with closing(Rig()) as rig:
        yield rig


def test_a_slow_reader_gets_only_the_newest_frame(rig):
    rig.camera.give(*map(frame, range(50)))
    number, newest = rig.feed.take(0)
    assert (number, newest.time) == (49, 49)
    assert rig.feed.take(0) is None


def test_a_wake_ends_one_wait_and_loses_no_frame(rig):
    with ThreadPoolExecutor(1) as loop:
        taking = loop.submit(rig.feed.take, 2 * TIMEOUT)
        rig.feed.wake()
        assert taking.result(TIMEOUT) is None
        taking = loop.submit(rig.feed.take, TIMEOUT)
        rig.camera.give(frame(7))
        assert taking.result().frame.time == 7


@pytest.mark.parametrize(
    ("failure", "cause"),
    [
        (SourceError("unplugged"), "unplugged"),
        (IndexError("odd"), "camera failed: IndexError('odd')"),
        (None, "camera has stopped giving pictures"),
    ],
)
def test_a_camera_that_fails_is_opened_again(rig, failure, cause):
    rig.camera.give(frame(0), failure)
    assert rig.feed.fault == cause
    assert rig.camera.calls == ["open", "close", "open"]
    rig.camera.give(frame(1))
    assert rig.feed.fault is None
    assert rig.feed.take(0).number == 1


def test_pauses_grow_until_the_camera_has_worked_for_a_while(rig):
    rig.camera.give(*[SourceError("unplugged")] * 6)
    rig.clock.sleep(STEADY_AFTER)
    rig.camera.give(frame(0), SourceError("unplugged"))
    assert rig.pauses == [0.5, 1, 2, 4, 8, 8, 0.5]


def test_a_call_that_does_not_return_is_a_fault_and_then_fatal(rig):
    assert (rig.feed.fault, rig.feed.stuck) == (None, False)
    rig.clock.now = SILENT_AFTER + 1
    assert (rig.feed.fault, rig.feed.stuck) == ("camera has stopped giving pictures", False)
    rig.clock.now = STUCK_AFTER + 1
    assert rig.feed.stuck


def test_closing_releases_the_camera(rig):
    rig.close()
    assert rig.camera.calls == ["open", "close"]


def test_a_recording_loses_no_frame():
    recording = Camera()
    for result in frame(0), frame(0.04), frame(0.5), None:
        recording.results.put(result)
    feed = RecordedFeed(recording)
    taken = [(number, frame.time) for number, frame in iter(lambda: feed.take(0), None)]
    assert taken == [(0, 0), (1, 0.04), (2, 0.5)]
    assert feed.ended
