"""The items that were not read: on the page, in the metrics, and for the owner alone."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support.web import BEARER, visit
from web.contracts import Shop

CROP = np.tile(np.repeat(np.array([30, 220], np.uint8), 4), (80, 25))


@pytest.fixture
def shop():
    shop = Shop()
    shop.unread.note_read(199)
    shop.unread.note_unread("glare", CROP)
    return shop


def test_the_page_gives_the_share_the_causes_and_the_crops(page, station, shop):
    station.serve(shop)
    visit(page, station)
    page.get_by_text("99% of 200 items read").click()
    shop.unread.note_unread("type_off", CROP, "Turn on <b>ITF</b>.")
    entries = page.locator("#unread li")
    expect(entries).to_contain_text(["A type that is offTurn on <b>ITF</b>.", "GlareTilt the item"])
    expect(entries.locator("img").last).to_have_js_property("naturalWidth", CROP.shape[1])
    with page.expect_download() as download:
        entries.get_by_role("link").last.click()
    assert np.array_equal(Image.open(download.value.path()), CROP)


def test_crops_need_the_password_and_are_not_cached(station, shop):
    station.lock()
    client = station.app(shop).test_client()
    assert [client.get(f"/api/unread{rest}").status_code for rest in ("", "/1.png")] == [401, 401]
    with client.get("/api/unread/1.png", headers=BEARER) as reply:
        assert (reply.content_type, reply.headers["Cache-Control"]) == ("image/png", "no-store")
    assert client.get("/api/unread/2.png", headers=BEARER).status_code == 404


def test_the_metrics_have_the_share(station, shop):
    assert {
        "scanstation_read_ratio 0.995",
        "scanstation_items_read_total 199.0",
        'scanstation_items_unread_total{cause="glare"} 1.0',
        'scanstation_items_unread_total{cause="small"} 0.0',
    } <= set(station.app(shop).test_client().get("/metrics").text.splitlines())
