"""BLaDE's scores on outlines with known answers, and the steadying of the hint."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.aiming.aimer import Aimer
from appliance.aiming.placement import Placement
from decoder._methods.scanline import NO_BARS
from decoder._sighting import Sighting
from tests.support.common import barcode

FPS, SIZE = 30, (641, 400)
BLANK = np.full(SIZE[::-1], 128, np.uint8)


def outline(length, x=320, y=200, upright=False):
    u, v = length / 2, 20
    corners = (-u, -v), (u, -v), (u, v), (-u, v)
    return tuple((x + b, y + a) if upright else (x + a, y + b) for a, b in corners)


@pytest.mark.parametrize(
    ("corners", "size", "alignment", "hint"),
    [
        (outline(240), 5, 5, "hold"),
        (outline(320), 5, 5, "hold"),
        (outline(144), 3, 5, "closer"),
        (outline(48), 1, 5, "closer"),
        (outline(400), 4, 5, "further"),
        (outline(640), 3, 1, "further"),
        (outline(240, x=160), 5, 5, "hold"),
        (outline(240, x=144), 5, 4, "right"),
        (outline(240, x=520), 5, 3, "left"),
        (outline(240, x=600), 5, 3, "left"),
        (outline(96, y=20), 2, 4, "down"),
        (outline(240, y=279, upright=True), 5, 3, "up"),
        (outline(240, x=120, y=8), 5, 2, "right"),
    ],
)
def test_scores_and_hint(corners, size, alignment, hint):
    placement = Placement.of(corners, *SIZE)
    assert (placement.size, placement.alignment) == (size, alignment)
    assert placement.hint(mirrored=False) == hint
    assert placement.hint(mirrored=True) == {"left": "right", "right": "left"}.get(hint, hint)


class Show:
    """Outlines in place of a decoder."""

    def __init__(self):
        self.aimer, self.frames = Aimer(mirrored=False), itertools.count()

    def __call__(self, seconds, *outlines, clutter=False, scans=(), scanned=()):
        """The hint in each frame."""
        sightings = [Sighting(corners, (), None) for corners in outlines]
        reading = SimpleNamespace(
            sightings=sightings, scans=scans, scanned=scanned, is_clutter=lambda corners: clutter
        )
        aims = [
            self.aimer.update(reading, BLANK, next(self.frames) / FPS)
            for _ in range(round(seconds * FPS))
        ]
        return [aim and aim.hint for aim in aims]


@pytest.fixture
def show():
    show = Show()
    show(0.2)
    return show


SMALL, GOOD = outline(100), outline(260)


def test_stripes_that_flash_by_are_passed_over(show):
    assert not any(hint for _ in range(10) for hint in show(0.2, SMALL) + show(0.3))


def test_scanlines_that_crossed_no_bars_are_too(show):
    assert not any(show(1, NO_BARS))


def test_a_short_gap_does_not_break_the_aim_and_a_long_one_does(show):
    show(0.5, SMALL)
    assert set(show(0.2) + show(0.5, SMALL)) == {"closer"}
    assert show(0.4)[-1] is None


def test_an_outline_that_jumps_about_gives_one_hint(show):
    show(1, GOOD)
    assert {hint for _ in range(9) for hint in show(0.3, GOOD) + show(0.1, SMALL)} == {"hold"}


def test_every_hint_stands_long_enough_to_be_heard(show):
    hints = [hint for _ in range(8) for hint in show(0.5, SMALL) + show(0.5, GOOD)]
    runs = [len(list(run)) for hint, run in itertools.groupby(hints) if hint]
    assert len(runs) > 4 and min(runs[:-1]) >= 0.8 * FPS


def test_the_longest_bars_are_followed(show):
    assert show(1, outline(60, x=30), GOOD)[-1] == "hold"


def test_a_scan_is_followed_by_silence_whatever_is_in_view(show):
    assert show(1, SMALL)[-1]
    assert not any(show(1 / FPS, SMALL, scans=[barcode()]) + show(1, SMALL))
    assert show(0.5, SMALL)[-1]


def test_a_scanned_item_hides_the_bars_on_its_pack_but_not_the_next_item(show):
    item = outline(150, x=150)
    assert not any(show(2, item, outline(80, x=150, y=110), scanned=[item]))
    assert show(1, item, outline(100, x=450), scanned=[item])[-1] == "closer"


def test_clutter_is_not_aimed(show):
    assert not any(show(2, SMALL, clutter=True))
    assert show(1, SMALL)[-1]


def test_stripes_that_never_rest_are_given_up_until_a_pause(show):
    hints = show(70, SMALL)
    assert hints[59 * FPS] and not any(hints[61 * FPS :])
    show(3)
    assert show(1, SMALL)[-1]
