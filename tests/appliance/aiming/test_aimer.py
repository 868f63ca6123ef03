"""BLaDE's scores on outlines with known answers, and the steadying of the hint."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.aiming.aimer import Aimer
from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.diagnosis import diagnose
from appliance.tracking.frame_reader import FrameReader
from appliance.tracking.zone import WHOLE, Zone
from decoder._methods.scanline import NO_BARS
from decoder._station import Sighting, axis, length
from tests.support.common import barcode
from tests.support.reading import numbered

FPS, SIZE = 30, (640, 400)
BLANK = np.full(SIZE[::-1], 128, np.uint8)
# Bars of 3 pixels a module that keep their places, so that any outline has some under it.
STRIPES = np.resize(np.repeat([120, 220, 120, 220], [3, 6, 6, 3]).astype(np.uint8), SIZE[0])


def outline(length, x=320, y=200, upright=False):
    u, v = length / 2, 30
    corners = (-u, -v), (u, -v), (u, v), (-u, v)
    return tuple((x + b, y + a) if upright else (x + a, y + b) for a, b in corners)


@pytest.mark.parametrize(
    ("corners", "size", "alignment", "hint"),
    [
        (outline(240), 5, 5, "hold"),
        (outline(320), 5, 5, "hold"),
        (outline(144), 3, 5, "hold"),
        (outline(48), 1, 5, "hold"),
        (outline(400), 4, 5, "hold"),
        (outline(640), 3, 1, "further"),
        (outline(240, x=160), 5, 5, "hold"),
        (outline(240, x=144), 5, 4, "hold"),
        (outline(240, x=520), 5, 3, "left"),
        (outline(240, x=600), 5, 3, "left"),
        (outline(96, y=4), 2, 3, "down"),
        (outline(240, y=280, upright=True), 5, 3, "up"),
        (outline(240, x=120, y=9), 5, 2, "right"),
    ],
)
def test_scores_and_hint(corners, size, alignment, hint):
    sharp = {"module": 3, "blur": 0.5, "paper": 200, "has_glare": False, "hint": None}
    measure = SimpleNamespace(luma=BLANK, outline=axis(corners), length=length(corners), **sharp)
    measure.sighting = Sighting(corners, (), None)
    aim = diagnose(measure, Zone.of(WHOLE, BLANK.shape), SymbologyOptions())
    assert (aim.size, aim.alignment, aim.hint) == (size, alignment, hint)


class Show:
    """Outlines of stripes in place of a decoder. They flicker, and so never become background."""

    def __init__(self):
        self.aimer, self.frames = Aimer(mirrored=False), itertools.count()
        self.reader = FrameReader(lambda *_: self.sightings)

    def __call__(self, seconds, *outlines, read=()):
        """The hint in each frame."""
        self.sightings = [Sighting(corners, (), None) for corners in outlines]
        self.sightings += [Sighting(at, (), replace(barcode(), corners=at)) for at in read]
        luma = BLANK.copy()
        for corners in *outlines, *read:
            (left, top), (right, bottom) = np.array(corners[::2]).clip(0).astype(int)
            luma[top:bottom, left:right] = STRIPES[left:right]
        hints = []
        for number in itertools.islice(self.frames, round(seconds * FPS)):
            frame = luma.copy()
            frame[luma != 128] += np.uint8(number % 2 * 20)
            aim = self.aimer.update(self.reader.read(numbered(frame, number)))
            hints.append(aim and aim.hint)
        return hints


@pytest.fixture
def show():
    show = Show()
    show(0.2)
    return show


CUT, GOOD = outline(260, x=125), outline(260)


def test_stripes_that_flash_by_are_passed_over(show):
    assert not any(hint for _ in range(10) for hint in show(0.1, CUT) + show(0.5))


def test_scanlines_that_crossed_no_bars_are_too(show):
    assert not any(show(1, NO_BARS))


def test_a_short_gap_does_not_break_the_aim_and_a_long_one_does(show):
    show(0.5, CUT)
    assert set(show(0.2) + show(0.5, CUT)) == {"right"}
    assert show(0.4)[-1] is None


def test_an_outline_that_jumps_about_gives_one_hint(show):
    show(1, GOOD)
    assert {hint for _ in range(9) for hint in show(0.3, GOOD) + show(0.1, CUT)} == {"hold"}


def test_every_hint_stands_long_enough_to_be_heard(show):
    hints = [hint for _ in range(8) for hint in show(0.5, CUT) + show(0.5, GOOD)]
    runs = [len(list(run)) for hint, run in itertools.groupby(hints) if hint]
    assert len(runs) > 4 and min(runs[:-1]) >= 0.8 * FPS


def test_the_longest_bars_are_followed(show):
    assert show(1, outline(60, x=30), GOOD)[-1] == "hold"


def test_a_scan_is_followed_by_silence_whatever_is_in_view(show):
    other = [outline(80, x=580)]
    assert show(1, CUT)[-1]
    assert not any(show(0.9, CUT, read=other))
    assert show(0.5, CUT, read=other)[-1]


def test_a_scanned_item_hides_the_bars_on_its_pack_but_not_the_next_item(show):
    item = [outline(150, x=150)]
    assert not any(show(2, outline(80, x=150, y=110), read=item))
    assert show(1, outline(100, x=450), read=item)[-1] == "hold"


def test_stripes_that_never_rest_are_given_up_until_a_pause(show):
    hints = show(63, CUT)
    assert hints[59 * FPS] and not any(hints[61 * FPS :])
    show(1)
    assert show(1, CUT)[-1]
