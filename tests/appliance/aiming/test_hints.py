"""The hints on rendered codes, and a simulated hand that obeys them."""

import numpy as np
import pytest

from appliance.aiming.aimer import Aimer
from appliance.capture.feed import Numbered
from appliance.tracking.frame_reader import FrameReader
from bench.aiming import Hand, try_to_scan
from decoder._station import Measure, Sighting, search
from decoder._synth import Look, encode, render
from hw.sources.source import Frame
from tests.support.codes import EAN_13
from tests.support.devices import TEXT

SIZE = 640, 480
PIECE = (280, 220), (360, 220), (360, 260), (280, 260)


def torn(**look):
    """It lacks two digits, so it is seen and never read."""
    modules = encode(*EAN_13).copy()
    modules[17:31] = np.arange(14) % 2
    look = {"module": 3.5, "blur": 0.2, "noise": 1, "paper": 205, "surround": 110, **look}
    return render(modules, Look(**look), size=SIZE)


def with_glare(luma):
    rows, columns = np.indices(luma.shape)
    spot = 400 * np.exp(-((columns - 380) ** 2 + (rows - 240) ** 2 / 9) / 1500)
    return np.minimum(luma + spot, 255).astype(np.uint8)


def advice_for(luma):
    reader, aimer = FrameReader(live=True, search=search), Aimer(mirrored=False)
    for number in range(20):
        frame = Frame(luma if number > 4 else np.full_like(luma, luma[0, 0]), number / 10)
        aim = aimer.update(reader.read(Numbered(number, frame)))
    return aim and (aim.hint, aim.cause)


@pytest.mark.parametrize(
    ("look", "pixels"),
    [({}, 332), ({"blur": 0.5}, 332), ({"module": 9}, 640), ({"module": 20}, 640)],
)
def test_a_piece_of_a_code_is_followed_to_its_ends(look, pixels):
    piece = tuple((320 + (x - 320) * look.get("module", 4) / 4, y) for x, y in PIECE)
    assert Measure(torn(**look), Sighting(piece, (), None)).length == pytest.approx(pixels, abs=45)


@pytest.mark.parametrize(
    ("picture", "advice"),
    [
        (lambda: torn(), ("hold", "unknown")),
        (lambda: torn(module=8), ("further", "cut_off")),
        (lambda: torn(module=13, defocus=1.5), ("further", "blurred")),
        (lambda: torn(blur=0.9), ("further", "blurred")),
        (lambda: torn(module=2, blur=1.5), ("closer", "blurred")),
        (lambda: torn(module=0.8), ("closer", "small")),
        (lambda: torn(module=0.8, offset=(250, 0)), ("left", "small")),
        (lambda: torn(paper=50, ink=10, surround=30), ("hold", "dark")),
        (lambda: with_glare(torn()), ("hold", "glare")),
        (lambda: torn(paper=255), ("hold", "unknown")),
    ],
    ids=["good", "near", "nearer", "blurred", "far", "small", "aside", "dark", "glare", "white"],
)
def test_a_code_is_told_what_is_wrong_with_it(picture, advice):
    assert advice_for(picture()) == advice


@pytest.mark.parametrize("seed", range(8))
def test_a_hand_that_obeys_gets_a_scan_from_anywhere(seed):
    rng = np.random.default_rng(seed + 100)
    assert try_to_scan(Hand.anywhere(rng), rng).seconds is not None


@pytest.mark.parametrize(
    "hand",
    [
        Hand("9521234500018", 0.34, 294 - 169j, angle=5.53, focus_cm=13.5, aperture=2.7),
        Hand("9529876111111", 0.93, 261 - 118j, angle=0.55, focus_cm=12, aperture=3.5),
    ],
    ids=["slanted", "repeating"],
)
def test_a_piece_in_a_corner_is_called_in_at_once(hand):
    assert try_to_scan(hand, np.random.default_rng(0)).seconds < 4


@pytest.mark.parametrize("size", [1.3, 2, 3])
def test_from_too_near_it_is_never_told_to_come_closer_or_hold_still(size):
    hand = Hand(TEXT, size, 40 + 20j, angle=0.2, focus_cm=14, aperture=3.5)
    outcome = try_to_scan(hand, np.random.default_rng(0))
    assert outcome.seconds is not None
    assert "further" in outcome.hints and not {"closer", "hold"} & set(outcome.hints)
