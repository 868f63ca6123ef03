"""A shop's own codes, and GTINs as plain text, at the kiosk."""

from contextlib import closing
from decimal import Decimal

import pytest

from appliance.catalog.product import Product
from appliance.checkout.actions import ActionError
from decoder import Symbology
from tests.support.common import barcode
from tests.support.kiosk_rig import OATS, Rig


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
