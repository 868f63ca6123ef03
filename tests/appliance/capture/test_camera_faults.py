import numpy as np
import pytest

from appliance.capture.feed import SILENT_AFTER, STUCK_AFTER
from appliance.capture.freeze import FROZEN_AFTER, FreezeWatch
from appliance.core.errors import StationError
from hw.sim.counter import FRAMES_PER_PRODUCT, SimulatedCounter
from hw.sources.source import SourceError
from tests.support.common import Clock
from tests.support.station_rig import Station, scene


@pytest.fixture
def station(tmp_path):
    with Station(tmp_path) as station:
        station.scan("before")
        station.signals.clear()
        yield station


def assert_it_recovers_having_told_once(station, caplog):
    station.idle(1)
    station.scan("after")
    assert station.is_healthy()
    assert station.signals == ["fault", "clear", "beep"]
    assert sum("camera fault" in message for message in caplog.messages) == 1
    assert [scan.text for scan in station.stored()] == ["before", "after"]


def hold(station, picture, seconds):
    for _ in range(round(seconds * 2)):
        station.show(picture.copy(), 0.5)


def screen(level, caption=None, border=None):
    picture = np.full((48, 64), level, np.uint8)
    if caption:
        picture[22:26, 20:44:2] = caption
    if border:
        picture[:, :3] = picture[:, -3:] = border
    return picture


def test_absent_at_boot(tmp_path, caplog):
    with Station(tmp_path, absent=True) as station:
        for _ in range(20):
            station.show(SourceError("no camera found"))
        assert station.fault("camera") == "no camera found"
        station.show(scene())  # This one answers the call that opens it.
        station.scan("a")
        assert station.is_healthy()
        assert station.signals == ["fault", "clear", "ready", "beep"]
    assert caplog.messages.count("camera fault: no camera found") == 1


def test_unplugged(station, caplog):
    for _ in range(20):
        station.show(SourceError("unplugged"))
    assert station.fault("camera") == "unplugged"
    assert station.monitor.next_view(None, 0) is None
    assert_it_recovers_having_told_once(station, caplog)


def test_causes_that_take_turns_are_logged_once_each(station, caplog):
    for cause in ["busy", "absent"] * 10:
        station.show(SourceError(cause))
    assert caplog.messages == ["camera fault: busy", "camera fault: absent"]
    assert (station.signals, station.fault("camera")) == (["fault"], "absent")


def test_silent(station, caplog):
    station.clock.sleep(SILENT_AFTER + 1)
    for _ in range(20):
        station.loop.turn()
    assert station.fault("camera") == "camera has stopped giving pictures"
    assert_it_recovers_having_told_once(station, caplog)


def test_hung(station):
    station.clock.sleep(STUCK_AFTER + 1)
    with pytest.raises(StationError, match="only a restart can cure"):
        station.loop.turn()
    assert station.fault("camera") == "camera has stopped giving pictures"
    assert station.signals == ["fault"]


@pytest.mark.parametrize(
    ("picture", "cause"),
    [
        pytest.param(scene(), "is frozen on one picture", id="frozen"),
        pytest.param(scene() // 4, "is frozen on one picture", id="frozen in dim light"),
        pytest.param(screen(41), "shows a blank screen", id="blue"),
        pytest.param(screen(29, caption=255, border=16), "shows a blank screen", id="captioned"),
    ],
)
def test_one_picture_for_ever(station, caplog, picture, cause):
    hold(station, picture, FROZEN_AFTER - 1)
    assert station.is_healthy()
    hold(station, picture, 4 * FROZEN_AFTER)
    assert cause in station.fault("camera")
    assert station.camera.openings > 2
    assert_it_recovers_having_told_once(station, caplog)


def test_a_camera_that_freezes_again_at_each_opening_is_one_fault(station, caplog):
    for _ in range(3):
        picture, openings = scene(), station.camera.openings
        while station.camera.openings == openings:
            station.show(picture, 1)
    assert_it_recovers_having_told_once(station, caplog)


@pytest.mark.parametrize(
    "picture",
    [screen(0), screen(16), screen(255), screen(235, border=16)],
    ids=["covered", "covered, video range", "saturated", "saturated, with borders"],
)
def test_a_picture_with_no_room_for_noise_is_no_fault(station, picture):
    hold(station, picture, 3 * FROZEN_AFTER)
    assert (station.is_healthy(), station.signals, station.camera.openings) == (True, [], 1)


def test_one_pixel_of_noise_shows_life():
    watch, still = FreezeWatch("camera"), scene()
    for second in range(30):
        picture = still.copy()
        picture[7, 9] += second % 2
        assert watch.is_live(picture, second)


def test_the_simulated_counter_is_live():
    clock, watch = Clock(), FreezeWatch("counter")
    counter = SimulatedCounter(clock, clock.sleep)
    counter.open()
    for _ in range(3 * FRAMES_PER_PRODUCT):
        assert watch.is_live(counter.read().luma, clock())
    assert clock() > 2 * FROZEN_AFTER
