"""The exposure loop, on the simulated sensor and through the station's own reader."""

from dataclasses import replace
from itertools import pairwise

import pytest

from appliance.exposure.control import divide
from bench._passing import Pass, scenes
from bench._sensor import MODULE_2, Flicker, Sensor
from bench.exposure import Stand
from hw.sources.exposure import Exposure
from tests.support.devices import TEXT

BLURRED = Pass(text=TEXT, speed=700, defocus=1.4)
HELD = replace(BLURRED, pause=2.0)
DARK, BRIGHT = 0.05, 0.7


def ready(lux, reflectance, sensor=None, **options):
    stand = Stand(sensor or Sensor(MODULE_2), lux, reflectance, **options)
    stand.wait(1)
    return stand


def paper(exposure, lux):
    """In shares of full scale."""
    return exposure.total * lux * BLURRED.paper / MODULE_2.lux_seconds


def changes(exposures):
    return sum(one != other for one, other in pairwise(filter(None, exposures)))


def test_a_white_label_before_a_dark_wall_is_read_only_with_the_loop():
    items = [replace(BLURRED, paper=0.9, pack=0.1, defocus=1.7)] * 2
    assert ready(2000, DARK, loop=False).present(items) == (0, 0)
    assert ready(2000, DARK).present(items) == (2, 0)


@pytest.mark.parametrize("flicker", [Flicker(), Flicker(50, 0.4), Flicker(60, 0.4)], ids=str)
@pytest.mark.parametrize("reflectance", [DARK, BRIGHT])
def test_a_held_label_is_one_scan_and_its_paper_settles_below_clipping(reflectance, flicker):
    stand = ready(1000, reflectance, Sensor(MODULE_2, flicker))
    assert stand.present([HELD]) == (1, 0)
    last_second = stand.exposures[-60:-30]
    assert (changes(last_second), 0.3 < paper(last_second[0], 1000) < 0.75) == (0, True)
    assert all(0.6 < one.total / other.total < 1.65 for one, other in pairwise(stand.exposures[8:]))


def test_what_suited_the_last_label_awaits_the_next_though_the_light_has_changed():
    stand = ready(500, BRIGHT)
    stand.present([BLURRED])
    stand.lux = 2000
    stand.wait(3)
    assert 0.35 < paper(stand.exposures[-1], 2000) < 0.75


def test_a_label_that_is_too_bright_to_show_bars_is_brought_down():
    assert ready(2000, 0.01).present([replace(HELD, defocus=1.8, pack=0.8)]) == (1, 0)


def test_in_the_dark_a_label_that_lingers_unread_gets_a_longer_shutter():
    stand = ready(25, BRIGHT)
    stand.show([lying(stand, torn=True)] * 45)
    assert (stand.exposures[30].shutter < 0.005, stand.exposures[-1].shutter > 0.009) == (
        True,
        True,
    )


def lying(stand, *, torn=False):
    """The scene with a pack in the middle. A torn one is seen and never read."""
    scene = list(scenes(replace(BLURRED, defocus=0.5, pause=0.1), stand.ground, stand.sensor))[10]
    if torn:
        scene[:, 250:285] = scene[:, 340:375]
    return scene


@pytest.mark.parametrize("reflectance", [DARK, BRIGHT])
def test_a_code_that_lay_there_at_the_start_is_not_counted_as_the_exposure_changes(reflectance):
    stand = Stand(Sensor(MODULE_2), 1000, reflectance)
    stand.show([lying(stand)] * 30)
    for stand.lux in 2000, 600:
        stand.show([lying(stand)] * 45)
    assert (stand.scans, changes(stand.exposures) > 2) == ([], True)


def test_an_item_that_lies_there_while_the_light_changes_is_one_scan():
    stand = ready(1000, 0.3)
    scene = lying(stand)
    for stand.lux in 1000, 300, 2000:
        stand.show([scene] * 45)
        assert 0.3 < paper(stand.exposures[-1], stand.lux) < 0.75
    assert stand.scans == [TEXT]


@pytest.mark.parametrize("reflectance", [DARK, BRIGHT])
def test_stripes_that_become_background_cause_no_hunting(reflectance):
    stand = ready(1000, reflectance)
    stand.show([lying(stand, torn=True)] * 600)
    assert changes(stand.exposures[-240:]) == 0


class Webcam(Sensor):
    """Its gain is the `power` of what is asked, and it does not say when a change has arrived."""

    def __init__(self, power):
        super().__init__(MODULE_2)
        self.power, self.told, self.settling = power, None, 0

    def expose(self, exposure):
        self.told, self.settling = exposure, 7
        super().expose(Exposure(exposure.shutter, exposure.gain**self.power))

    def capture(self, scene):
        self.settling -= 1
        return replace(super().capture(scene), exposure=None if self.settling >= 0 else self.told)


@pytest.mark.parametrize("power", [0.6, 1.5])
def test_a_webcam_whose_gain_has_an_unknown_scale_does_not_hunt(power):
    stand = ready(1000, 0.3, Webcam(power))
    stand.wait(2)
    assert stand.present([replace(HELD, pause=3.0)]) == (1, 0)
    assert changes(stand.exposures[-70:-30]) == 0


@pytest.mark.parametrize("reflectance", [DARK, BRIGHT])
def test_the_lamp_is_lit_for_an_item_and_then_stays_out(reflectance):
    stand = ready(60, reflectance, lamp_lux=200)
    stand.wait(1)
    assert not stand.is_lit
    assert stand.present([replace(HELD, pause=6.5), BLURRED]) == (2, 0)
    assert stand.is_lit
    stand.wait(5)
    for _ in range(10):
        stand.wait(0.3)
        assert not stand.is_lit


@pytest.mark.parametrize(
    ("total_ms", "speed", "shutter_ms", "gain"),
    [
        (1, 0, 1, 1),  # Sunlight.
        (10, 0, 2, 5),  # Gain comes first,
        (42.8, 0, 4, 10.7),  # then the shutter,
        (42.8, 800, 2.5, 17.1),  # as far as the motion allows.
        (10, 2000, 1, 10),  # A fast label in good light.
        (150, 0, 9.1, 16.5),  # Whole periods of the mains' flicker.
        (5000, 0, 27.3, 42.8),
    ],
)
def test_the_division_between_shutter_and_gain(total_ms, speed, shutter_ms, gain):
    exposure = divide(total_ms / 1000, speed, Sensor(MODULE_2).exposure_range)
    assert exposure == pytest.approx((shutter_ms / 1000, gain), rel=0.01)


@pytest.mark.parametrize("total", [0.0001, 0.05, 10])
def test_a_fixed_shutter_stays_fixed(total):
    limits = replace(Sensor(MODULE_2).exposure_range, shutters=(0.01, 0.01, 0.01))
    assert divide(total, 900, limits).shutter == 0.01
