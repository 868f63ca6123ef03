"""The product's editor and the form for an unknown product, in headless Chromium."""

import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from appliance.catalog.options import CatalogOptions
from appliance.catalog.service import CatalogService
from tests.support.kiosk_rig import CHEESE, LAYOUTS
from tests.support.web import ean
from web.contracts import Shop

TEA, JAM = ean(1), ean(2)
SEEN = "2026-01-02T03:04:05.000Z"
CHANGE = re.compile(r"/api/products/\d+\?version=")


@pytest.fixture
def context_options():
    return {"viewport": {"width": 320, "height": 568}, "has_touch": True}


@pytest.fixture
def shop(page, station, tmp_path):
    options = CatalogOptions(currency="USD", default_tax="8.25")
    with closing(CatalogService(options, tmp_path, LAYOUTS, "lb")) as service:
        service.add({"barcode": TEA, "name": "Tea", "price": "1"})
        service.add({"barcode": JAM, "name": "Jam", "price": "2"})
        station.serve(Shop(products=service))
        page.goto(f"{station.server.url}products")
        yield service


def press(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def field(page, label):
    return page.get_by_role("dialog").get_by_label(label)


def codes(shop, number):
    return [(code.barcode, code.quantity) for code in shop.get(number).codes]


def test_a_slow_delete_offers_undo_for_its_own_product(page, shop, delay):
    slow = delay(CHANGE)
    press(page, "Edit Tea", "Delete", "Cancel", "Edit Jam")
    slow.release()
    expect(page.locator("#deleted")).to_contain_text("Deleted “Tea”.")
    expect(field(page, "Name")).to_be_focused()
    press(page, "Cancel", "Undo")
    expect(page.locator("td.name bdi")).to_have_text(["Tea", "Jam"])


def test_a_slow_save_neither_closes_nor_holds_up_the_next_form(page, shop, delay):
    slow = delay(CHANGE)
    press(page, "Edit Tea")
    field(page, "Price").fill("3")
    press(page, "Save", "Cancel", "Edit Jam")
    field(page, "Price").fill("4")
    press(page, "Save")
    expect(page.locator("td.price")).to_have_text(["1.00", "4.00"])
    press(page, "Add a product")
    field(page, "Name").fill("Half typed")
    slow.release()
    expect(page.locator("td.price")).to_have_text(["3.00", "4.00"])
    expect(field(page, "Name")).to_have_value("Half typed")


@pytest.mark.parametrize("following", [[], ["Edit Jam"], ["Edit Tea"]])
def test_a_save_that_fails_late_is_named_over_the_page(page, shop, delay, following):
    slow = delay(CHANGE)
    press(page, "Edit Tea")
    field(page, "Price").fill("free")
    press(page, "Save", "Cancel", *following)
    slow.release()
    failures = page.locator("#failures")
    expect(failures).to_contain_text('Saving “Tea” failed. The price "free"')
    expect(failures).to_be_in_viewport(ratio=1)
    expect(page.locator("#editor [aria-invalid]")).to_have_count(0)
    press(failures, "Close")
    expect(failures).to_be_empty()


def test_a_late_conflict_leaves_the_next_form_alone(page, shop, delay):
    slow = delay(CHANGE)
    press(page, "Edit Tea", "Save", "Cancel", "Edit Jam")
    shop.change(TEA, {"price": "9"})
    slow.release()
    expect(page.locator("#failures")).to_contain_text("Saving “Tea” failed. This product has been")
    expect(field(page, "Price")).to_have_value("2.00")


def test_a_failure_outlasts_the_way_through_the_login(page, shop, delay):
    slow = delay(CHANGE)
    press(page, "Edit Tea", "Save")
    slow.refuse("the password is needed", 401)
    expect(page.locator("#failures")).to_contain_text("Saving “Tea” failed.")
    page.reload()
    expect(page.locator("#failures")).to_contain_text("Saving “Tea” failed.")


def test_leaving_while_a_change_is_unanswered_is_questioned(page, shop, delay):
    slow = delay(CHANGE)
    press(page, "Edit Tea", "Save", "Cancel")
    slow.wait()
    with page.expect_event("dialog") as question:
        page.evaluate("setTimeout(() => location.assign('/'))")
    assert question.value.type == "beforeunload"
    question.value.dismiss()


def test_an_error_comes_into_view_in_a_long_form(page, shop, delay):
    shop.change(TEA, {"tax": "7", "codes": [(ean(item), "1") for item in range(10, 20)]})
    expect(page.locator("#rows")).to_contain_text("6 more codes")
    slow = delay(CHANGE)
    press(page, "Edit Tea", "Save")
    slow.refuse("the disk is full", 507)
    problem = page.get_by_text("Saving “Tea” failed. The disk is full.")
    expect(problem).to_be_in_viewport(ratio=1)
    assert problem.bounding_box()["y"] < page.locator("#cancel").bounding_box()["y"] - 20
    field(page, "Barcode").fill(JAM)
    field(page, "Also sold as").last.press("Enter")
    expect(page.get_by_text("already in the list")).to_be_in_viewport(ratio=1)


def test_an_overtaken_search_is_not_shown(page, shop, delay):
    slow = delay(re.compile("q=tea"))
    page.get_by_role("searchbox").fill("tea")
    slow.wait()
    with page.expect_event("requestfailed", lambda request: "q=tea" in request.url):
        page.get_by_role("searchbox").fill("jam")
    expect(page.locator("td.name bdi")).to_have_text(["Jam"])


def test_the_next_page_starts_at_its_top(page, shop):
    for item in range(3, 31):
        shop.add({"barcode": ean(item), "name": f"Item {item}"})
    press(page, "Next")
    expect(page.get_by_text("Item 16", exact=True)).to_be_in_viewport(ratio=1)


def test_further_barcodes_and_cases_are_scanned_in_shown_and_removed(page, shop):
    press(page, "Edit Tea")
    page.get_by_text("Further barcodes").click()
    press(page, "Add a barcode")
    page.keyboard.type(JAM)
    press(page, "Add a barcode", "Add a case")
    page.keyboard.type(f"{ean(4)}\n\n")
    problem = page.locator("[data-field=codes]")
    expect(problem).to_contain_text(f'The quantity "" of {ean(4)} is not a whole number')
    page.keyboard.type("12\n")
    expect(problem).to_have_text(f'{JAM} is already in the list, as "Jam".')
    field(page, "Also sold as").first.fill(ean(3))
    press(page, "Save")
    expect(page.locator("td.name i").first).to_have_text(f"also {ean(3)} · case of 12: {ean(4)}")
    assert codes(shop, TEA) == [(ean(3), 1), (ean(4), 12)]
    press(page, "Edit Tea", "Delete", "Undo", "Edit Tea")
    expect(field(page, "Holds")).to_have_value("12")
    field(page, "Remove this code").first.click()
    press(page, "Save")
    expect(page.locator("td.name i").first).to_have_text(f"case of 12: {ean(4)}")


def test_a_code_that_was_added_elsewhere_meanwhile_is_kept(page, shop):
    shop.change(TEA, {"codes": [(ean(3), "1"), (ean(4), "6")]})
    expect(page.locator("#rows")).to_contain_text("case of 6")
    press(page, "Edit Tea")
    shop.change(TEA, {"codes": [(ean(4), "6"), (ean(5), "1")]})
    field(page, "Holds").fill("8")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("changed elsewhere")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert codes(shop, TEA) == [(ean(5), 1), (ean(4), 8)]


def test_the_shops_own_number_needs_no_check_digit_once_the_owner_says_so(page, shop):
    press(page, "Add a product")
    page.keyboard.type("12345678")
    field(page, "Name").fill("Rolls")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("wrong check digit")
    page.get_by_text("Further barcodes").click()
    field(page, "own, with no check digit").check()
    press(page, "Save", "Edit Rolls", "Delete", "Undo")
    expect(page.locator("#toast")).to_contain_text("Restored “Rolls”")


def test_an_unknown_product_is_given_its_rate_and_its_unit(page, shop, catalog):
    for number in CHEESE, ean(3):
        catalog.note_unknown(f"0{number}", number, SEEN)
    cheese, nuts = (page.get_by_role("form", name=number) for number in (CHEESE, ean(3)))
    cheese.get_by_label("Name").fill("Cheese")
    cheese.get_by_label("Price per lb (USD)").fill("12.90")
    expect(cheese.get_by_label("Tax")).to_have_value("8.25")
    expect(cheese.get_by_label("Sold")).to_be_disabled()
    press(cheese, "Save")
    expect(page.locator("#toast-words")).to_have_text("Added “Cheese” at 12.90/lb.")
    nuts.get_by_label("Name").fill("Nuts")
    nuts.get_by_label("Price (USD)").fill("5")
    nuts.get_by_label("Sold").select_option("By weight")
    expect(nuts.get_by_label("Price per lb")).to_have_value("5")
    nuts.get_by_label("Tax").fill("0")
    press(nuts, "Save")
    expect(page.locator("td.price")).to_have_text(["12.90/lb", "1.00", "2.00", "5.00/lb"])
    assert [str(shop.get(number).tax) for number in (CHEESE, ean(3))] == ["8.25", "0"]


def test_products_with_no_rate_are_shown_once_any_has_one(page, shop):
    names, notice = expect(page.locator("td.name bdi")), page.locator("#untaxed")
    names.to_have_text(["Tea", "Jam"])
    expect(notice).to_be_hidden()
    shop.change(TEA, {"tax": "0"})
    expect(notice).to_contain_text("1 product has no tax rate, and is sold at the default rate of")
    expect(page.locator("td.name i")).to_have_text(["0% tax", "No tax rate"])
    notice.get_by_label("Show only these").check()
    names.to_have_text(["Jam"])
    press(page, "Edit Jam")
    field(page, "Tax").fill("7")
    press(page, "Save")
    names.to_have_text(["Tea", "Jam"])
    expect(notice).to_be_hidden()
