"""The simulated counter."""

from dataclasses import replace

import pytest
import zxingcpp

import decoder
from hw.sim.counter import FPS, FRAMES_PER_PRODUCT, PRODUCTS, SimulatedCounter
from hw.sources.source import SourceError
from tests.support.common import Clock
from tests.support.devices import START
from tests.support.reading import readings

# A frame in which the pack is held still before the camera.
HELD = 70


def opened(products=PRODUCTS[:1], rest=0):
    clock = Clock(START)
    counter = SimulatedCounter(clock, clock.sleep, products, rest)
    counter.open()
    return counter, clock


def frame_number(number, counter, clock):
    clock.now = START + (number + 0.5) / FPS
    return counter.read().luma


@pytest.mark.parametrize("product", PRODUCTS, ids=lambda product: product.name)
def test_every_product_is_read(product):
    (code,) = decoder.decode(frame_number(HELD, *opened([replace(product, scene="held")])))
    assert (code.symbology, code.text, code.addon) == (
        product.symbology,
        product.text,
        product.addon,
    )


@pytest.mark.parametrize(("scene", "items"), [("row", 3), ("covered", 1), ("mirrored", 1)])
def test_the_harder_scenes_are_counted_rightly(scene, items):
    counter, _ = opened([product for product in PRODUCTS if product.scene == scene])
    frames = list(readings((counter.read().luma for _ in range(FRAMES_PER_PRODUCT)), live=True))
    reads = [sum(bool(sighting.code) for sighting in frame.sightings) for frame in frames]
    assert sum(len(frame.scans) for frame in frames) == items
    assert scene != "covered" or (reads[50], reads[HELD], reads[88]) == (1, 0, 1)


def test_products_take_turns_with_an_empty_counter_between():
    counter, clock = opened([PRODUCTS[0], PRODUCTS[2]])
    steps = [turn * FRAMES_PER_PRODUCT + step for turn in range(3) for step in (0, HELD)]
    seen = [zxingcpp.read_barcodes(frame_number(step, counter, clock)) for step in steps]
    first, second = [PRODUCTS[0].text], [PRODUCTS[2].text]
    assert [[code.text for code in codes] for codes in seen] == [[], first, [], second, [], first]


def test_the_counter_rests_between_rounds():
    counter, clock = opened(rest=FRAMES_PER_PRODUCT / FPS)
    steps = [turn * FRAMES_PER_PRODUCT + HELD for turn in range(3)]
    seen = [zxingcpp.read_barcodes(frame_number(step, counter, clock)) for step in steps]
    assert [len(codes) for codes in seen] == [1, 0, 1]


def test_a_fast_reader_waits_for_each_frame():
    counter, clock = opened()
    for number in range(FRAMES_PER_PRODUCT + 1):
        frame = counter.read()
        assert frame.luma.shape == (480, 640)
        assert frame.time == pytest.approx(START + number / FPS)
        assert clock.now == pytest.approx(frame.time)


def test_a_slow_reader_gets_the_newest_frame():
    counter, clock = opened()
    counter.read()
    clock.sleep(10.01)
    assert counter.read().time == pytest.approx(START + 10)


def test_a_frame_is_the_receivers_own():
    counter, _ = opened()
    counter.read().luma[:] = 0
    assert counter.read().luma.min() > 0


def test_reading_after_closing_is_an_error():
    counter, _ = opened()
    counter.close()
    with pytest.raises(SourceError, match="not open"):
        counter.read()
