"""The product list's page in headless Chromium."""

import pytest
from playwright.sync_api import expect

from appliance.catalog.importer.job import Order
from tests.support.web import ean, outcome, product_file
from web.contracts import Shop

ROWS = 15
MARKUP = "<img src=x onerror=alert(1)> &lt; {{ 7*7 }}"
SEEN = "2026-01-02T03:04:05.000Z"


@pytest.fixture
def visit(page, station, service):
    station.serve(Shop(products=service))

    def visit(count=0):
        if count:
            file = product_file(count)
            service.start_import([file], Order(size=len(file)))
            outcome(service)
        page.goto(f"{station.server.url}products")
        expect(page.locator("#total")).to_have_text(f"{service.count():,}")

    return visit


def names(page):
    return expect(page.locator("td.name bdi"))


def items(first, last):
    return [f"Item {item}" for item in range(first, last + 1)]


def button(place, name):
    return place.get_by_role("button", name=name, exact=True)


def type_on(page, *texts):
    """With the keyboard alone: Tab between the fields, and Enter after the last."""
    page.keyboard.type(texts[0])
    for text in texts[1:]:
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    page.keyboard.press("Enter")


def send(page, content, name="list.csv"):
    page.set_input_files("#file", {"name": name, "mimeType": "text/csv", "buffer": content})
    button(page, "Preview").click()


def agree(page):
    page.locator("#agree").click()


def test_browsing_and_searching(page, visit):
    visit(1000)
    names(page).to_have_text(items(1, ROWS))
    button(page, "Next").click()
    names(page).to_have_text(items(ROWS + 1, 2 * ROWS))
    expect(page.locator("#page-number")).to_have_text("Page 2 of 67")
    button(page, "Previous").click()
    names(page).to_have_text(items(1, ROWS))
    page.keyboard.press("/")
    page.keyboard.type("ITEM 99")
    expect(page.locator("#announcer")).to_contain_text("matching products")
    page.get_by_role("searchbox").fill(ean(777))
    names(page).to_have_text(["Item 777"])
    page.get_by_role("searchbox").fill("<b>")
    expect(page.get_by_text("No product matches “<b>”.")).to_be_visible()


def test_adding_by_keyboard_with_a_mistake_on_the_way(page, visit, service):
    visit()
    expect(page.get_by_text("No products yet")).to_be_visible()
    button(page, "Add a product").press("Enter")
    type_on(page, ean(1)[:-1] + "0", f"1/2 {MARKUP}", "1,5")
    field = page.get_by_role("dialog").get_by_label("Barcode")
    expect(field).to_be_focused()
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_have_accessible_description(
        f'The barcode "{ean(1)[:-1]}0" has a wrong check digit: compare it with the pack.'
    )
    field.fill(ean(1))
    page.keyboard.press("Enter")
    names(page).to_have_text([f"1/2 {MARKUP}"])
    expect(page.locator("#toast-words")).to_have_text(f"Added “1/2 {MARKUP}” at 1.50.")
    expect(button(page, "Add a product")).to_be_focused()
    page.keyboard.press("Enter")
    type_on(page, ean(1), "Other")
    expect(page.get_by_role("dialog")).to_contain_text("already in the list")
    assert service.get(ean(1)).as_dict()["price"] == "1.50"


def test_a_stale_edit_is_refused_and_what_was_typed_stays(page, visit, service):
    visit(2)
    button(page, "Edit Item 2").click()
    service.change(ean(2), {"price": "9.99"})
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Name").fill("Tea")
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text("has been changed elsewhere")
    expect(dialog.get_by_label("Price")).to_have_value("9.99")
    assert service.get(ean(2)).name == "Item 2"
    page.keyboard.press("Enter")
    names(page).to_have_text(["Item 1", "Tea"])
    expect(page.locator("td.price")).to_have_text(["1.01", "9.99"])


def test_undo_restores_what_was_deleted_even_after_another_save(page, visit, service):
    visit(2)
    service.change(ean(1), {"price": "5"})
    expect(page.locator("td.price")).to_have_text(["5.00", "1.02"])
    button(page, "Edit Item 1").click()
    deleted = service.change(ean(1), {"price": "7", "tax": "19", "button": "yes", "quantity": "0"})
    button(page, "Delete").click()
    expect(page.get_by_role("dialog")).to_contain_text("has been changed elsewhere")
    button(page, "Delete").click()
    button(page, "Edit Item 2").click()
    page.get_by_role("dialog").get_by_label("Price").fill("0")
    page.keyboard.press("Enter")
    expect(page.locator("#toast-words")).to_have_text("Saved “Item 2” at 0.00, so it is free.")
    button(page, "Undo").click()
    names(page).to_have_text(["Item 1", "Item 2"])
    assert service.get(ean(1)) == deleted


def test_an_own_code_with_its_optional_fields_and_its_label(page, visit, service):
    visit(1)
    button(page, "Add a product").click()
    page.get_by_text("Tax, deposit").click()
    dialog = page.get_by_role("dialog")
    for label, text in ("Barcode", "A/7 #?%"), ("Name", "Cider"), ("Tax", "5,5"), ("Minimum", "18"):
        dialog.get_by_label(label).fill(text)
    dialog.get_by_label("Sold").select_option("By weight")
    button(page, "Save").click()
    expect(page.locator("td.name i").last).to_have_text("5.5% tax · age 18+ · by weight")
    button(page, "Edit Cider").click()
    dialog.get_by_label("Tax").fill("")
    button(page, "Save").click()
    expect(page.locator("td.name i").last).to_have_text("age 18+ · by weight")
    for name in "Cider", "Item 1":
        page.get_by_label(f"Label for {name}").check()
    page.get_by_label("Copies").fill("2")
    with page.expect_popup() as popup:
        button(page, "Open the sheet").click()
    expect(popup.value.locator("svg")).to_contain_text(["A/7 #?%"] * 2 + ["1.01 EUR"] * 2)


def test_a_double_click_dismisses_one_and_a_upc_e_keeps_its_number(page, visit, service, catalog):
    catalog.note_unknown("00012345000065", "01234565", SEEN)
    catalog.note_unknown(f"0{ean(1)}", ean(1), SEEN.replace("2026", "2027"))
    visit()
    place = button(page, "Dismiss").first.bounding_box()
    page.mouse.click(place["x"] + 9, place["y"] + 9)
    expect(button(page, "Dismiss")).to_have_count(1)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.locator("#unknown").get_by_label("Name").fill("Gum")
    page.keyboard.press("Enter")
    expect(page.locator("td.code")).to_have_text(["01234565"])
    assert service.get("012345000065").name == "Gum"


def test_deleting_the_last_row_of_a_page_and_undoing_it(page, visit, service):
    visit(ROWS + 1)
    before = service.get(ean(ROWS + 1))
    button(page, "Next").click()
    button(page, f"Edit Item {ROWS + 1}").click()
    button(page, "Delete").click()
    names(page).to_have_text(items(1, ROWS))
    assert service.count() == ROWS
    expect(button(page, "Undo")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#total")).to_have_text(str(ROWS + 1))
    assert service.get(ean(ROWS + 1)) == before


def test_what_was_typed_outlasts_a_lost_station(page, visit, station, service):
    visit()
    button(page, "Add a product").click()
    station.hang_up()
    type_on(page, ean(1), "Tea")
    expect(page.get_by_role("dialog")).to_contain_text("The station is not answering.")
    station.serve(Shop(products=service))
    page.keyboard.press("Enter")
    expect(page.locator("td.price")).to_have_text(["No price"])


def test_unknown_products_are_named_in_place_while_more_come(page, visit, service, catalog):
    catalog.note_unknown(f"0{ean(1)}", ean(1), SEEN)
    visit()
    first, second = (page.get_by_role("form", name=f"Unknown product {ean(n)}") for n in (1, 2))
    first.get_by_label("Name").fill("Tea")
    catalog.note_unknown(f"0{ean(2)}", ean(2), SEEN.replace("2026", "2027"))
    expect(page.get_by_role("link", name="Products 2 unknown")).to_be_visible()
    type_on(page, "", "free")
    expect(first.get_by_role("alert")).to_contain_text("is not an amount")
    first.get_by_label("Price").fill("2")
    page.keyboard.press("Enter")
    names(page).to_have_text(["Tea"])
    expect(second.get_by_label("Name")).to_be_focused()
    button(second, "Dismiss").click()
    expect(page.locator("#unknown")).to_be_hidden()
    expect(page.locator("#unknown-badge")).to_be_hidden()
    assert (str(service.get(ean(1)).price), catalog.unknown()) == ("2.00", [])


def test_an_import_shows_its_progress_also_after_a_reload(page, visit, gate):
    visit()
    gate.open()
    send(page, product_file(5000), "<i>list.csv")
    agree(page)
    for _ in range(2):
        bar = page.get_by_role("progressbar", name="Checking “<i>list.csv”: 5,000 rows")
        expect(bar).to_have_js_property("value", 0.25)
        expect(button(page, "Preview")).to_be_disabled()
        page.reload()
    gate.open()
    expect(page.locator("#outcome")).to_contain_text("5,000 added, 0 changed")
    names(page).to_have_text(items(1, ROWS))
    button(page.locator("#outcome"), "Close").click()
    with page.expect_response("**/import"):
        page.reload()
    names(page).to_have_text(items(1, ROWS))
    expect(page.locator("#outcome")).to_be_hidden()


def test_bad_rows_are_listed_and_left_out_only_by_consent(page, visit, service):
    page.set_viewport_size({"width": 360, "height": 560})
    visit()
    send(page, product_file(1) + b"9.52123E+12,Tea,1.00\n7,Jam,<b>1</b>\n")
    causes = ['Row 3: The barcode "9.52123E+12"', 'Row 4: The price "<b>1</b>"']
    expect(page.locator("#preview-problems li")).to_contain_text(causes)
    expect(page.locator("#agree")).to_be_disabled()
    assert service.count() == 0
    expect(page.locator("#preview-problems li").first).to_be_in_viewport()
    expect(page.get_by_label("Import without these rows")).to_be_in_viewport()
    page.get_by_label("Import without these rows").check()
    agree(page)
    expect(page.locator("#outcome li")).to_contain_text(causes)
    names(page).to_have_text(["Item 1"])


def test_each_question_is_answered_with_one_touch_and_remembered(page, visit, service):
    visit()
    file = "barcode;name;price\n770010000019;Ψάρι;1.250\n".encode("cp1253")
    send(page, file)
    for answer in '"Ψάρι"', "These are the shop's own numbers", "Comma: 1.234,50":
        button(page, answer).click()
    agree(page)
    names(page).to_have_text(["Ψάρι"])
    expect(page.locator("td.price")).to_have_text(["1250.00"])
    send(page, file)
    remembered = ["The encoding is cp1253.", "The list holds the shop's own numbers."]
    expect(page.locator("#preview-remembered li")).to_have_text(remembered)
    expect(page.locator("#preview-remembered")).to_be_in_viewport()


def test_any_column_can_be_given_any_field(page, visit, service):
    visit()
    send(page, f"EAN,Name,Price,Old code,Hylly\n{ean(1)},Ale,2.20,{ean(2)},16\n".encode())
    columns = page.locator("#preview-columns")
    expect(columns.locator("small")).to_have_text([ean(1), "Ale", "2.20", ean(2), "16"])
    columns.get_by_label("Hylly").select_option("Least age")
    expect(page.locator("#agree")).to_be_enabled()
    columns.get_by_label("Old code").select_option("Barcode")
    expect(columns.get_by_label("EAN")).to_have_value("barcode")
    agree(page)
    names(page).to_have_text(["Ale"])
    assert (service.get(ean(2)).barcode, service.get(ean(2)).min_age) == (ean(1), 16)


def test_on_a_phone_a_column_is_chosen_remembered_and_the_import_undone(page, visit, service):
    page.set_viewport_size({"width": 360, "height": 640})
    visit(3)
    before, dialog = service.page(9), page.locator("#preview")
    file = f"EAN,Name,Price,RRP\n{ean(1)},Beans,0.62,1.19\n{ean(2)},Lentils,0.95,2.35\n".encode()
    page.get_by_role("radio", name="Replace the whole list").check()
    send(page, file)
    expect(dialog.get_by_text("could each be the selling price")).to_be_in_viewport()
    expect(page.locator("#agree")).to_be_disabled()
    button(dialog, '"RRP"').click()
    expect(page.locator("#preview-changes b")).to_have_text(["1.02 → 2.35", "1.01 → 1.19"])
    expect(page.locator("#preview-rows bdi")).to_have_text(["Beans", "Lentils"])
    expect(page.locator("#preview-removals bdi")).to_have_text(["Item 3"])
    assert dialog.evaluate("(box) => box.scrollWidth <= box.clientWidth")
    assert service.page(9) == before
    button(page, "Import, and remove 1").click()
    expect(page.locator("td.price")).to_have_text(["1.19", "2.35"])
    expect(page.get_by_label("Add and update")).to_be_checked()
    send(page, file)
    expect(page.locator("#preview-counts")).to_contain_text("2 unchanged")
    expect(page.locator("#preview-remembered li")).to_have_text(["Selling price: “RRP”."])
    button(dialog, "Cancel").click()
    button(page, "Undo the last import").click()
    expect(page.locator("#confirm")).to_contain_text("It was of “list.csv”")
    button(page, "Undo the import").click()
    names(page).to_have_text(items(1, 3))
    assert service.page(9) == before


def test_a_file_past_the_limit(page, visit, service):
    service.largest_file = 1_000_000
    visit()
    send(page, bytes(1_000_001))
    expect(page.locator("#outcome")).to_contain_text("larger than the limit of 1 MB")
    service.largest_file = (
        10  # Now only the station knows, and answers while the browser still sends.
    )
    send(page, bytes(1_000_000))
    expect(page.locator("#outcome")).to_contain_text("the limit is 10.")


def test_export(page, visit):
    visit(2)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = [line.split(",")[:3] for line in download.value.path().read_text().splitlines()]
    assert rows == [line.split(",") for line in product_file(2).decode().splitlines()]


def test_a_damaged_list_is_not_passed_off_as_an_empty_one(page, station, service, catalog):
    catalog.path.write_bytes(b"not a database" * 100)
    station.serve(Shop(products=service))
    page.goto(f"{station.server.url}products")
    expect(page.locator("#no-rows")).to_contain_text("The list cannot be loaded. Cannot read")
    page.get_by_role("radio", name="Replace the whole list").check()
    send(page, product_file(1))
    agree(page)
    names(page).to_have_text(["Item 1"])


def test_it_fits_a_small_phone(page, visit, service, catalog):
    service.add({"barcode": ean(1), "name": "W" * 200, "price": "999999999.99"})
    catalog.note_unknown(f"0{ean(2)}", ean(2), SEEN)
    page.set_viewport_size({"width": 320, "height": 568})
    visit()
    expect(page.locator("#unknown")).to_be_visible()
    assert page.locator("html").evaluate("(html) => html.scrollWidth") == 320
