"""A sale as a page draws it, with the QR code by which it is paid."""

from decimal import Decimal

import segno
from segno.helpers import make_epc_qr

from appliance.catalog.fields.numbers import keys_of
from appliance.checkout.options import KioskOptions
from appliance.checkout.payment import compact_iban, filled_link
from appliance.checkout.sales.sale import Sale

# With more barcodes, the QR code is too fine for a 58 mm roll or the small display.
MOST_IN_QR = 30


def receipt_of(sale: Sale, options: KioskOptions) -> dict[str, object]:
    """`qr` has a text of 0 and 1 for each row of modules, or is None."""
    code = _code(sale, options)
    is_transfer = code is not None and options.receipt_qr == "sepa"
    return {
        **sale.as_dict(),
        "heading": options.receipt_heading,
        "min_age": max(line.get("min_age") or 0 for line in sale.lines),
        "payment": options.receipt_qr,
        "pay_text": options.pay_text,
        "account": [options.payee, compact_iban(options.iban)] if is_transfer else None,
        "qr": code and ["".join(map(str, row)) for row in code.matrix],
    }


def _code(sale: Sale, options: KioskOptions) -> segno.QRCode | None:
    """No Micro QR, which few tills and phones read."""
    if sale.status == "void":
        return None
    if not options.is_self_payment:
        return segno.make_qr(_for_a_till(sale, options.receipt_qr), error="M")
    if options.receipt_qr == "none" or sale.status == "paid" or not Decimal(sale.total):
        return None
    if options.receipt_qr == "sepa":
        return _transfer(sale, options)
    values = {"total": sale.total, "currency": sale.currency, "reference": sale.reference}
    return segno.make_qr(filled_link(options.pay_link, **values), error="M")


def _transfer(sale: Sale, options: KioskOptions) -> segno.QRCode | None:
    if sale.currency != "EUR":  # From before the settings were changed.
        return None
    iban, total = compact_iban(options.iban), Decimal(sale.total)
    try:
        return make_epc_qr(options.payee, iban, total, text=sale.reference, encoding="utf-8")
    except ValueError:  # A billion euros or more.
        return None


def _for_a_till(sale: Sale, form: str) -> str:
    goods = [line for line in sale.lines if not line.get("deposit_for")]  # A till adds its own.
    is_short = sum(line["quantity"] for line in goods) <= MOST_IN_QR
    if form == "barcodes" and is_short and all(map(_is_priced_by_its_barcode, goods)):
        # A till's scanner types a carriage return as Enter, and adds the last one itself.
        return "\r".join(line["barcode"] for line in goods for _ in range(line["quantity"]))
    return f"SALE:{sale.reference}:{sale.total}:{sale.currency}"


def _is_priced_by_its_barcode(line: dict[str, object]) -> bool:
    """Not by GS1 data or a typed weight. A scale's label holds the weight, unlike the GTIN."""
    is_label = line["gtin"] not in (None, *keys_of(str(line["barcode"])))
    return not line.get("gs1") and (line["weight"] is None or is_label)
