"""The focus aid, on rendered codes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import expect

from appliance.status.live import TOLERABLE_BLUR
from decoder import Symbology
from decoder._sighting import Sighting
from decoder._station import Measure
from decoder._survey import survey
from decoder._synth import Look, encode, render
from tests.support.common import CORNERS, barcode
from web.video import focus
from web.video.focus import ENOUGH_PIXELS, PEAK_WINDOW

DIM = {"paper": 120, "ink": 40, "noise": 4, "angle": 30, "surround": 80}


def frame(symbology=Symbology.EAN_13, text="9521234500018", **look):
    return render(encode(symbology, text), Look(**{"noise": 2, **look}), size=(640, 480))


@pytest.fixture
def look(station):
    client = station.app().test_client()

    def look(luma, sightings=None):
        station.clock.sleep(1)
        station.show(luma, survey(luma, lambda: True) if sightings is None else sightings)
        return client.get("/api/focus").json

    return look


@pytest.mark.parametrize("light", [{}, DIM], ids=["bright", "dim"])
@pytest.mark.parametrize(("kind", "scale"), [("blur", 1), ("defocus", 2)])
def test_sharpness_leads_the_way_from_far_beyond_reading(look, light, kind, scale):
    blurs = [5, 3, 1.5, 0.8, 0.4, 0]
    answers = [look(frame(**{kind: scale * blur}, **light)) for blur in blurs]
    assert (answers[0]["pixels_per_module"], answers[-1]["subject"]) == (None, "code")
    assert all(a["sharpness"] < b["sharpness"] for a, b in pairwise(answers))
    assert answers[-1]["sharpness"] > 90


def test_light_and_angle_hardly_count(look):
    bright, dim = (look(frame(blur=0.4, **light))["sharpness"] for light in ({}, DIM))
    assert dim == pytest.approx(bright, rel=0.15)


@pytest.mark.parametrize("module", [ENOUGH_PIXELS, 3, 5])
def test_what_is_called_enough_is_read_with_room_to_spare(look, module):
    better, worse = (look(frame(module=module, blur=TOLERABLE_BLUR * s)) for s in (0.7, 1.4))
    assert better["sharpness"] > better["enough_sharpness"] > worse["sharpness"]
    assert worse["subject"] == "code"


@pytest.mark.parametrize("noise", [0, 2, 10])
def test_a_blank_wall_has_no_sharpness(look, noise):
    wall = np.random.default_rng(0).normal(128, noise, (480, 640)).astype(np.uint8)
    assert look(wall)["sharpness"] is None


def test_odd_pictures_and_none(station, look):
    assert station.app().test_client().get("/api/focus").json["subject"] is None
    assert Measure(np.zeros((1, 500), np.uint8), Sighting(CORNERS, (), None)).blur is None
    outside = tuple((x - 900, y) for x, y in CORNERS)
    code = replace(barcode("abc"), corners=outside)
    assert look(frame(), [Sighting(outside, (), code)])["sharpness"] is None


@pytest.mark.parametrize(("module", "angle", "blur"), [(1.5, 0, 0), (2.5, 200, 0.5), (3, 20, 0.3)])
@pytest.mark.parametrize(
    ("symbology", "text"),
    [
        (Symbology.EAN_13, "9521234500018"),
        (Symbology.UPC_A, "036000291452"),
        (Symbology.EAN_8, "96385074"),
        (Symbology.UPC_E, "04252614"),
        (Symbology.CODE_128, "12345678"),
        (Symbology.CODE_128, "AB1234567890"),  # Drawn in set B: longer than the text needs.
        (Symbology.CODE_128, "a\tb\nc"),
    ],
)
def test_pixels_per_module(look, symbology, text, module, angle, blur):
    answer = look(frame(symbology, text, module=module, angle=angle, blur=blur))
    assert answer["pixels_per_module"] == pytest.approx(module, abs=0.15)


def test_the_peak_stands_for_a_while(station, look):
    best = look(frame(blur=0.3), [])["sharpness"]
    assert look(frame(blur=2), [])["peak"] == best
    station.clock.sleep(PEAK_WINDOW)
    later = look(frame(blur=2), [])
    assert later["peak"] == later["sharpness"] < best


def test_the_page_has_it_measured_only_while_it_is_open(page, served, monkeypatch):
    measured = []
    monkeypatch.setattr(focus, "Measure", lambda *given: measured.append(1) or Measure(*given))
    sharp = frame(module=3)
    served.show(sharp, survey(sharp, lambda: True))
    page.goto(served.server.url)
    expect(page.locator("#picture")).to_be_visible()
    assert measured == []

    page.get_by_text("Focus aid").click()
    expect(page.locator("#advice")).to_have_text("Sharp and large enough.")
    expect(page.locator("#pixels")).to_have_text("3.0")
    peak = page.locator("#sharpness").text_content()
    served.show(frame(blur=3))
    served.clock.sleep(1)
    expect(page.locator("#advice")).to_contain_text("Turn the lens back")
    expect(page.locator("#peak")).to_have_text(peak)
    expect(page.locator("#pixels")).to_have_text("\N{EN DASH}")

    page.get_by_text("Focus aid").click()
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    for _ in range(2):
        page.wait_for_event("request", lambda request: "api/status" in request.url)
    assert sum("api/focus" in url for url in asked) <= 1
