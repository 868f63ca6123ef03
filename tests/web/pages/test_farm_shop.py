"""An unattended German farm shop, from the first scan to the day's takings."""

import csv
import re

import pytest
from playwright.sync_api import expect

from appliance.checkout.actions import Action
from tests.support.kiosk_display import look, read_qr
from tests.support.kiosk_rig import CIDER, JUICE, OATS, POTATOES, SEPA, STRANGER
from web.words import load_words

pytestmark = pytest.mark.slow

SIZES = (800, 480), (480, 800)
VEGETABLES = (
    *("Äpfel", "Birnen", "Süßkartoffeln", "Frühlingszwiebeln", "Hokkaidokürbis", "Lauch"),
    *("Möhren, ungewaschen, aus eigenem Anbau", "Pastinaken", "Quitten", "Rote Bete", "Zucchini"),
)


@pytest.fixture
def farm(display):
    display.rig.stock_farm_shop()
    for code, name in enumerate(VEGETABLES, 200):
        display.rig.list(str(code), name, "2.99", unit="weight", button=True)
    return display


@pytest.mark.parametrize("size", SIZES)
def test_a_sale_of_scanned_loose_and_deposit_goods_is_paid_and_counted(farm, size):
    page = farm.page
    farm.open(size, locale="de-DE", receipt_heading=("Hofladen Müller",), **SEPA)
    expect(page.locator("html")).to_have_attribute("lang", "de")
    look(page, "idle")
    farm.touch("Ohne Barcode")
    expect(page.locator("#tiles button")).to_have_count(13)
    look(page, "offers")
    farm.touch(*"KAR")
    expect(page.locator("#tiles .name")).to_have_text(["Kartoffeln", "Süßkartoffeln"])
    farm.touch("Kartoffeln 1,99 €/kg", *"2500", "Hinzufügen")
    expect(page.get_by_role("alert")).to_contain_text("Dieses Gewicht stimmt nicht")
    look(page, "weight")
    farm.touch(*["Ziffer löschen"] * 3, ",", "5", "Hinzufügen")
    farm.total.to_have_text("4,98 €")
    farm.touch("Ohne Barcode", "Eier 0,45 €", "6", "Hinzufügen")
    farm.total.to_have_text("7,68 €")
    farm.scan(OATS, JUICE, CIDER)
    farm.bar.to_contain_text("Altersprüfung nötig: Most")
    look(page, "age")
    farm.touch("Eins mehr: Apfelsaft naturtrüb 1 l")
    expect(page.locator("#lines .deposit")).to_have_text("Pfand 2 \xd7 0,15 € 0,30 €")
    expect(page.locator("#count")).to_have_text("Summe, 10 Artikel")
    look(page, "basket")
    farm.touch("Abschließen")

    # At 7%: 4.98 + 2.70 + 1.89 = 9.57, with 0.63 of tax. At 19%: 4.98 + 0.30 = 5.28, with 0.84.
    farm.heading.to_have_text("Zu zahlen 14,85 €")
    look(page, "receipt")
    reference = farm.rig.sales.find(1).reference
    assert read_qr(page.locator("body")).split("\n") == [
        *("BCD", "002", "1", "SCT", "", "Hofladen Müller", "DE36000000000000000000", "EUR14.85"),
        *("", "", reference),
    ]
    by_rate = ["7 %", "8,94 €", "0,63 €", "9,57 €", "19 %", "4,44 €", "0,84 €", "5,28 €"]
    expect(page.locator("#paper td")).to_have_text(by_rate)
    expect(page.locator("#paper")).to_contain_text("Dies ist kein Zahlungsnachweis.")

    farm.touch("Fertig", "Nummer eingeben", *POTATOES, "OK")
    expect(page.locator("#keypad-name")).to_have_text("Kartoffeln, 1,99 €/kg")
    farm.touch("1", "Hinzufügen", "Abschließen")
    farm.heading.to_have_text("Zu zahlen 1,99 €")

    page.goto(f"http://127.0.0.1:{farm.station.port}/sales")
    figures = expect(page.locator("#takings dd"))
    figures.to_have_text(["16,84 €", "2", "16,84 € 2 sales", "0,00 € 0 sales", "0"])
    for sale, mark in zip(farm.rig.sales.oldest(), ("Paid", "Void"), strict=True):
        farm.touch(sale.reference, mark)
        expect(page.get_by_role("status")).to_contain_text(f"Marked as {mark.lower()}")
        farm.touch("Close")
    figures.to_have_text(["14,85 €", "1", "0,00 € 0 sales", "1,99 € 1 sale", "0"])
    expect(page.locator("#by-rate td")).to_have_text(by_rate)
    expect(page.locator("#by-product tbody tr").first).to_have_text(re.compile("4,98"))
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]
    with page.expect_download() as download:
        page.get_by_role("link", name="Spreadsheet").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [row["total"] for row in rows if row["total"]] == ["14.85"]
    farm.touch("Yesterday")
    figures.to_have_text(["0,00 €", "0", "0,00 € 0 sales", "0,00 € 0 sales", "0"])
    page.go_back()
    expect(page.locator("#rows tr")).to_have_count(2)


@pytest.mark.parametrize("locale", ["de", "fr", "es"])
def test_no_text_is_cut_off_in_any_language(farm, locale):
    page, said = farm.page, load_words(locale).gettext

    def look_both_ways(name):
        for width, height in SIZES[::-1]:
            page.set_viewport_size({"width": width, "height": height})
            page.evaluate("dispatchEvent(new Event('resize'))")
            look(page, f"{locale}-{name}")

    def press(selector, shown):
        page.locator(selector).dispatch_event("click")
        expect(page.locator(shown)).to_be_visible()
        look_both_ways(shown.strip("#"))

    farm.open(locale=locale, print_button=True, receipt_qr="none", pay_text="Kasse links. " * 15)
    look_both_ways("idle")
    farm.scan(STRANGER)
    farm.heading.to_have_text(said("Unknown product"))
    look_both_ways("notice")
    farm.scan(JUICE)
    expect(page.locator("#basket")).to_be_visible()
    for code, details, title in (
        (JUICE, {}, "Added"),
        (JUICE, {"expiry": "2020-01-01"}, "Past its date"),
        ("https://example.com", {}, "Not a product's barcode"),
        (CIDER, {}, "Needs an age check"),
    ):
        farm.scan(code, **details)
        farm.bar.to_contain_text(said(title))
        look_both_ways("basket")
    press("#basket .type", "#keypad")
    press("#clear", "#confirm")
    farm.rig.clock.sleep(125)
    expect(page.locator("#warning")).to_be_visible()
    look_both_ways("warning")
    farm.scan(OATS)
    expect(page.locator("#whose")).to_be_visible()
    look_both_ways("whose")
    for verb in "claim", "finish":
        revision = farm.rig.kiosk.next_screen(None, 0)["revision"]
        farm.rig.kiosk.act(Action(verb=verb, revision=revision))
    expect(page.locator("#qr")).to_contain_text("Kasse links.")
    look_both_ways("receipt")


def test_the_owner_s_words_reach_an_open_page_and_a_till_s_receipt_has_age_and_added_tax(
    farm, tmp_path
):
    words = "<b>Ring</b> the bell by the door, and somebody will come over from the house."
    own = f'msgid "Please ask a member of staff."\nmsgstr "{words}"'
    (path := tmp_path / "words.po").write_text(own)
    farm.open()
    with farm.page.expect_navigation():
        farm.restart(words_file=str(path), add_tax=True, currency="USD")
    farm.heading.to_have_text("Scan an item")
    farm.scan(CIDER, STRANGER)
    farm.bar.to_contain_text(words)
    expect(farm.page.locator("#lines .tax")).to_have_text("Tax 19% $0.74")
    look(farm.page, "us")
    farm.touch("Finish")
    farm.heading.to_have_text("Pay $4.64")
    expect(farm.page.get_by_text("check that the customer is 16 or over")).to_be_in_viewport()
    look(farm.page, "us-receipt")
