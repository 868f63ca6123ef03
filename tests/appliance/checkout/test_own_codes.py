"""A shop's own codes, and GTINs as plain text, at the kiosk."""

from contextlib import closing
from decimal import Decimal

import pytest

from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.fields.money import Currency
from appliance.catalog.importer.importing import import_file
from appliance.catalog.product import Product
from appliance.catalog.store import Edit
from appliance.checkout.actions import ActionError
from appliance.checkout.selling.offers import offers
from decoder import Symbology
from tests.support.common import barcode
from tests.support.kiosk_rig import CHEESE, CHEESE_LABEL, HAM, HAM_LABEL, LAYOUTS, OATS, Rig


@pytest.fixture
def shop(tmp_path):
    with closing(Rig(tmp_path)) as rig:
        yield rig.start()


def scan_text(shop, text):
    shop.kiosk.scan(shop.recorder.add(barcode(text, Symbology.CODE_128, gtin=None), 0))
    shop.wait(0)


def test_any_listed_code_is_sold(shop):
    shop.stock("ART-00731", "Gift wrap", "0.50", "ART-00731")
    shop.stock("4011", "Banana", "0.30", "4011")
    for text in "ART-00731", OATS, f"0{OATS}":
        scan_text(shop, text)
    shop.act("type", digits="4011")
    assert sorted(shop.basket) == [
        ("Banana", 1, "0.30"),
        ("Gift wrap", 1, "0.50"),
        ("Rolled Oats", 2, "2.20"),
    ]
    with pytest.raises(ActionError):
        shop.act("type", digits="4012")


def test_an_unlisted_label_is_noted_only_in_a_shop_that_has_its_own(shop):
    scan_text(shop, "ART-2")
    assert shop.said == ("foreign", "")
    shop.stock("ART-1", "Gift wrap", "0.50", "ART-1")
    for text in "https://example.com/", "ART-2":
        scan_text(shop, text)
    assert shop.said == ("unknown", "ART-2")
    assert [each.key for each in shop.catalog.unknown()] == ["ART-2"]


def test_the_price_of_a_kilogram_is_not_charged_for_a_pack(shop):
    shop.catalog.put(Product("4011", "4011", "Bananas", Decimal("1.99"), unit="weight"))
    scan_text(shop, "4011")
    assert (shop.said, shop.basket) == (("weigh", "Bananas"), [])


def test_the_button_of_a_scale_s_item_asks_for_its_weight(shop):
    shop.list(CHEESE, "Cheese", "12.90", button=True)
    (offer,) = offers(shop.catalog, parse_layouts(LAYOUTS))
    shop.act("choose", digits=offer["key"], quantity=1)
    assert (offer["by_weight"], shop.said, shop.basket) == (True, ("weigh", "Cheese"), [])
    shop.act("choose", digits=offer["key"], weight="0.5")
    assert shop.basket == [("Cheese", 1, "6.45")]


def test_a_sale_s_gtin_is_a_gtin_or_nothing(shop):
    shop.list("ART-1", "Jar", "1.00", tax="19", deposit="0.50")
    shop.list(CHEESE, "Cheese", "12.90", tax="7", deposit="0.10")
    shop.list(HAM, "Ham", "20.00", tax="7")
    for text in "ART-1", CHEESE_LABEL, HAM_LABEL:
        scan_text(shop, text)
    shop.stop()
    shop.start().act("finish")
    (sale,) = shop.sales.oldest()
    assert [(line["barcode"], line["gtin"], line["amount"]) for line in sale.lines] == [
        ("ART-1", None, "1.00"),
        ("", None, "0.50"),
        (CHEESE_LABEL, f"0{CHEESE}", "3.23"),
        ("", None, "0.10"),
        (HAM_LABEL, f"0{HAM}", "3.49"),
    ]
    assert [(tax["gross"], tax["tax"]) for tax in sale.taxes] == [
        ("6.82", "0.45"),
        ("1.50", "0.24"),
    ]


def test_an_undone_import_leaves_the_lines_of_an_open_basket(shop, tmp_path):
    (file := tmp_path / "list.csv").write_text(f"barcode,name,price\n{OATS},,1.99\nART-1,Jar,3\n")
    import_file(file, shop.catalog, Currency("EUR"))
    for text in OATS, "ART-1":
        scan_text(shop, text)
    with shop.catalog.transaction() as connection:
        Edit(connection).undo_import()
    scan_text(shop, OATS)
    shop.act("finish")
    (sale,) = shop.sales.oldest()
    assert [line["amount"] for line in sale.lines] == ["1.99", "3.00", "1.10"]
