"""A sheet of labels, as Chromium draws it, is read back."""

import io
from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from appliance.catalog.errors import CatalogError
from appliance.catalog.labels import Label, sheet
from appliance.catalog.options import CatalogOptions
from appliance.catalog.service import CatalogService
from decoder import Symbology, decode
from tests.support.kiosk_rig import CHEESE, HAM, LAYOUTS
from tests.support.web import ean
from web.contracts import Shop


def read(label):
    label.evaluate("(svg) => { svg.style.zoom = 2.5 }")
    picture = Image.open(io.BytesIO(label.screenshot())).convert("L")
    return [code.text for code in decode(np.asarray(picture))]


def test_every_label_reads_back(page):
    labels = [
        ("SS:X12", "<b>Twelve</b> times"),
        ("4011", "A name that is far too long for one line, and even for two of them"),
        ('A&B <"own"> code 0123456789', "Wide"),
        Label("9521234500018", "Müsli", "3.49", Symbology.EAN_13),
    ]
    page.set_content(sheet(labels))
    assert page.locator("b").count() == 0
    for drawn, label in zip(page.locator("svg").all(), labels, strict=True):
        assert read(drawn) == [label[0]]


@pytest.mark.parametrize(("code", "cause"), [("Käse", "Code 128 lacks"), ("x" * 70, "too long")])
def test_a_code_that_cannot_be_drawn_is_named(code, cause):
    with pytest.raises(CatalogError, match=cause):
        sheet([(code, "Cheese")])


@pytest.fixture
def pounds(tmp_path):
    with closing(CatalogService(CatalogOptions(currency="USD"), tmp_path, LAYOUTS, "lb")) as shop:
        yield shop


def test_a_price_by_weight_says_per_what_and_covers_nothing(page, pounds):
    name = "Free-range chicken breast, skinless, from the farm"
    pounds.add({"barcode": ean(1), "name": name, "price": "999999999.99", "unit": "weight"})
    page.set_content(pounds.labels([ean(1)]))
    expect(page.locator("text").last).to_have_text("999999999.99 USD/lb")
    label = page.locator("svg").bounding_box()
    parts = [part.bounding_box() for part in page.locator("text, path").all()]
    assert len(parts) == 5
    assert all(0 < part["x"] - label["x"] < label["width"] - part["width"] for part in parts)
    assert all(upper["y"] + upper["height"] <= lower["y"] + 1 for upper, lower in pairwise(parts))


@pytest.mark.parametrize(("item", "price"), [(CHEESE, "12.90 USD/lb"), (HAM, "12.90 USD")])
def test_a_scales_item_has_no_bars_for_the_kiosk_to_refuse(page, pounds, item, price):
    pounds.add({"barcode": item, "name": "Cut", "price": "12.90"})
    page.set_content(pounds.labels([item]))
    expect(page.locator("text")).to_have_text(["Cut", "The scale prints its barcode.", item, price])
    assert read(page.locator("svg")) == []


def test_a_shops_own_number_is_printed_as_it_is_written(page, service):
    service.add({"barcode": "12345678", "name": "Jam", "own_number": True})
    page.set_content(service.labels(["12345678"]))
    assert read(page.locator("svg")) == ["12345678"]


def test_the_most_labels_need_no_long_address(page, station, service):
    codes = [service.add({"barcode": ean(item), "name": "Tea"}).key for item in range(500)]
    station.serve(Shop(products=service))
    page.goto(f"{station.server.url}products")
    page.evaluate(
        """(codes) => import("./static/products/labels.js").then(
            ({ tick }) => codes.forEach((code) => tick(code, true)))""",
        codes,
    )
    with page.expect_popup() as popup:
        page.get_by_role("button", name="Open the sheet").click()
    expect(popup.value.locator("svg")).to_have_count(500)
    assert popup.value.url == f"{station.server.url}products/labels"
