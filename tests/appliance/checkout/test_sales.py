"""The QR code of a receipt, and `scanstation sales`."""

import csv
import io
import re

import numpy as np
import pytest
import zxingcpp

from appliance.checkout import register
from appliance.checkout.options import KioskOptions
from appliance.checkout.payment import compact_iban, filled_link
from appliance.checkout.sales import store
from appliance.checkout.sales.receipt import MOST_IN_QR, receipt_of
from appliance.core.errors import SettingsError
from appliance.settings.loading import load_settings
from tests.support.common import json_lines, scanstation
from tests.support.kiosk_rig import CHEESE_LABEL, EGGS, JUICE, MINTS, OATS, POTATOES, SEPA, TEA


def read_qr(rig):
    dark = np.array([list(row) for row in rig.screen["receipt"]["qr"]]) == "1"
    picture = np.kron(255 * ~np.pad(dark, 4), np.ones((3, 3))).astype(np.uint8)
    (code,) = zxingcpp.read_barcodes(picture)
    assert code.format == zxingcpp.BarcodeFormat.QRCode
    return code.bytes.decode()


def test_the_code_leads_a_till_to_the_sale(till):
    till.scan(OATS, TEA)
    till.act("finish")
    word, reference, total, currency = read_qr(till).split(":")
    assert (word, len(reference), total, currency) == ("SALE", 10, "3.30", "EUR")
    assert till.sales.find(int(reference)).id == 1


@pytest.mark.parametrize("count", [MOST_IN_QR, MOST_IN_QR + 1])
def test_the_code_may_list_the_barcodes_while_they_fit(rig, count):
    rig.start(receipt_qr="barcodes").scan(OATS, MINTS, CHEESE_LABEL)
    rig.act("quantity", line=1, quantity=count - 2)
    rig.act("finish")
    listed = "\r".join([OATS] * (count - 2) + [MINTS, CHEESE_LABEL])
    assert read_qr(rig).startswith(listed if count <= MOST_IN_QR else "SALE:")


def test_no_two_sales_share_a_reference_and_an_export_misses_none(till, monkeypatch):
    monkeypatch.setattr(register, "new_reference", lambda: "1234567890")
    monkeypatch.setattr(store, "_BATCH", 2)
    for _ in range(5):
        till.scan(OATS)
        till.act("finish")
        till.act("done")
    assert len({sale.reference for sale in till.sales.oldest()}) == 5


def test_the_command_prints_sales_while_the_kiosk_runs(till):
    till.stock(TEA, name := '=1+1 "Tee", grün', "2.20")
    for texts in (OATS, TEA), (MINTS,):
        till.scan(*texts)
        till.act("finish")
        till.act("done")
    first, second = json_lines(scanstation("sales", "--data-dir", till.folder).stdout)
    assert " ".join(first).startswith("id reference time station currency total lines ")
    assert (first["lines"][1]["name"], first["total"], second["id"]) == (name, "3.30", 2)
    table = scanstation("sales", "--data-dir", till.folder, "--format", "csv").stdout
    rows = [(row["id"], row["name"], row["amount"]) for row in csv.DictReader(io.StringIO(table))]
    assert rows == [("1", "Rolled Oats", "1.10"), ("1", f"'{name}", "2.20"), ("2", "Mints", "0.35")]


def test_the_command_with_no_file_and_with_a_damaged_one(tmp_path):
    result = scanstation("sales", "--data-dir", tmp_path)
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (0, "", [])
    assert "there are no sales" in result.stderr
    (tmp_path / store.FILE_NAME).write_bytes(b"not a database" * 100)
    result = scanstation("sales", "--data-dir", tmp_path)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert store.FILE_NAME in result.stderr


def test_the_barcodes_leave_out_a_deposit_and_cannot_hold_a_typed_weight(rig):
    rig.stock_farm_shop()
    rig.start(receipt_qr="barcodes").scan(JUICE)
    rig.act("choose", digits=EGGS, quantity=2)
    rig.act("finish")
    assert read_qr(rig) == f"{JUICE}\r{EGGS}\r{EGGS}"
    rig.act("done")
    rig.act("choose", digits=POTATOES, weight="1")
    rig.act("finish")
    assert read_qr(rig).startswith("SALE:")


def test_a_link_is_filled_in_and_offered_until_the_sale_is_marked(rig):
    options = {
        "receipt_qr": "link",
        "pay_link": "upi://pay?am={total}&cu={currency}&tn={reference}",
    }
    rig.start(currency="INR", **options).scan(OATS)
    rig.act("finish")
    assert read_qr(rig) == f"upi://pay?am=1.10&cu=INR&tn={rig.sales.find(1).reference}"
    for status in "paid", "void":
        assert receipt_of(rig.sales.mark([1], status)[0], KioskOptions(**options))["qr"] is None
    assert filled_link("a:{total}", total="1&b=/ {total}") == "a:1%26b%3D%2F%20%7Btotal%7D"


@pytest.mark.parametrize(
    ("options", "price"), [({"receipt_qr": "none"}, "1"), (SEPA, "0"), (SEPA, "1000000000")]
)
def test_a_sale_with_no_code_to_pay_it_is_still_finished(rig, options, price):
    rig.stock(OATS, "Oats", price)
    rig.start(**options).scan(OATS)
    rig.act("finish")
    assert rig.screen["receipt"]["qr"] is None


@pytest.mark.parametrize(
    ("kiosk", "currency", "message"),
    [
        (SEPA, "CHF", "catalog.currency must be EUR"),
        (SEPA, "", "catalog.currency must be EUR"),
        (SEPA | {"iban": ""}, "EUR", "kiosk.iban must be such as"),
        (SEPA | {"iban": "DE89 3704 0044 0532 0130 01"}, "EUR", "wrong check digits"),
        (SEPA | {"iban": "DE36 0000 0000 0000 0000 0"}, "EUR", "one from DE has 22"),
        (SEPA | {"payee": " "}, "EUR", "kiosk.payee must be"),
        (SEPA | {"payee": "A\nDE00"}, "EUR", "kiosk.payee must be"),
        ({"receipt_qr": "link", "pay_link": "paypal.me/a"}, "EUR", "must be an address"),
        ({"receipt_qr": "link", "pay_link": "https://a.example/{sum}"}, "EUR", "only {total}"),
        ({"receipt_qr": "link", "pay_link": "https://a.example/{currency}"}, "", "must be set"),
    ],
)
def test_a_way_to_pay_that_cannot_work_stops_the_start(kiosk, currency, message):
    with pytest.raises(SettingsError, match=re.escape(message)):
        load_settings(None, {"kiosk": kiosk, "catalog": {"currency": currency}})


@pytest.mark.parametrize(
    "typed", ["gb82 west 1234\u00a05698 7654 32", "IBAN GB82WEST12345698765432"]
)
def test_an_iban_may_be_copied_as_it_is_printed(typed):
    assert compact_iban(typed) == "GB82WEST12345698765432"
