"""A sale as a page draws it."""

import segno

from appliance.checkout.options import KioskOptions
from appliance.checkout.sales.sale import Sale

# With more barcodes, the QR code is too fine for a 58 mm roll or the small display.
MOST_IN_QR = 30


def receipt_of(sale: Sale, options: KioskOptions) -> dict[str, object]:
    """`qr` has a text of 0 and 1 for each row of modules."""
    # No Micro QR, which few tills read.
    code = segno.make_qr(_qr_text(sale, options.receipt_qr), error="M")
    rows = ["".join(map(str, row)) for row in code.matrix]
    return {**sale.as_dict(), "heading": options.receipt_heading, "qr": rows}


def _qr_text(sale: Sale, form: str) -> str:
    barcodes = [line["barcode"] for line in sale.lines for _ in range(line["quantity"])]
    if form == "barcodes" and len(barcodes) <= MOST_IN_QR:
        # A till's scanner types a carriage return as Enter, and adds the last one itself.
        return "\r".join(barcodes)
    return f"SALE:{sale.reference}:{sale.total}:{sale.currency}"
