"""The DM6437 board's display: its overlay, colour, and the full-screen view."""

import numpy as np
import pytest
from playwright.sync_api import expect

from appliance.status.live import View
from decoder._methods.scanline import NO_BARS
from decoder._sighting import Sighting
from tests.support.common import CORNERS, barcode, request
from tests.support.web import block, log_in
from web.video import overlay

LUMA = np.full((480, 720), 90, np.uint8)
BROWN = np.full((480, 720, 3), (150, 70, 40), np.uint8)
ROWS = tuple(((0.0, float(y)), (719.0, float(y))) for y in (200, 240, 280))
NEAR_ROWS = [y + step for y in (200, 240, 280) for step in (-1, 0, 1)]


def drawn(corners, code, style):
    view = View(LUMA, [Sighting(corners, ROWS, code)], BROWN.copy)
    return np.asarray(overlay.annotated(view, style))


@pytest.mark.parametrize(
    ("corners", "code"), [(NO_BARS, None), (CORNERS, None), (CORNERS, barcode())]
)
def test_green_rows_always_and_digits_only_for_a_read(corners, code):
    picture = drawn(corners, code, "scanlines")
    assert (picture[[200, 240, 280], 2:-2] == overlay.BOARD).all()
    rest = np.delete(picture, NEAR_ROWS, axis=0)
    assert (rest[:380] == BROWN[0, 0]).all()
    assert (rest[380:] == overlay.BOARD).all(axis=-1).any() == (code is not None)


def test_scanlines_that_crossed_no_bars_get_no_outline():
    changed = (drawn(NO_BARS, None, "outlines") != BROWN).any(axis=(1, 2))
    assert {200, 240, 280} <= set(np.flatnonzero(changed)) <= set(NEAR_ROWS)


def test_colour_is_worked_out_only_for_a_viewer(served):
    asked = []
    served.monitor.post_view(View(LUMA, (), lambda: asked.append(1) or BROWN), 0)
    for path in "/", "/tv", "/api/status", "/api/focus", "/api/aim":
        with request(served.port, path) as response:
            assert response.status == 200
    assert asked == []
    with request(served.port, "/stream.mjpg") as stream:
        assert block(stream)["Content-Type"] == "image/jpeg"
    assert asked == [1]


@pytest.mark.parametrize(
    ("screen", "box"), [((1280, 720), (160, 0, 960, 720)), ((480, 800), (0, 220, 480, 360))]
)
def test_the_tv_is_four_by_three_and_shows_nothing_else(page, served, screen, box):
    served.monitor.post_view(View(LUMA, (), BROWN.copy), 0)
    page.set_viewport_size(dict(zip(("width", "height"), screen, strict=True)))
    page.goto(f"http://127.0.0.1:{served.port}/tv")
    picture = page.get_by_role("img")
    expect(picture).to_have_css("object-fit", "fill")
    assert tuple(picture.bounding_box().values()) == box
    assert page.locator("body").inner_text() == ""
    picture.click()
    expect(page.locator(":fullscreen")).to_have_count(1)


def test_the_tv_needs_the_password_and_outlasts_a_restart(page, locked):
    page.goto(f"http://127.0.0.1:{locked.port}/tv")
    for _ in range(2):
        log_in(page)
        expect(page.get_by_label("Live picture")).to_have_css("object-fit", "contain")
        expect(page.get_by_label("Live picture")).to_be_visible()
        locked.hang_up()
        expect(page.get_by_text("Waiting for the picture")).to_be_visible()
        locked.serve()
