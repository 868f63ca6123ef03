"""The [kiosk] section of the settings."""

import re
from dataclasses import dataclass

from appliance.catalog.fields.layouts import parse_layouts
from appliance.checkout import payment
from hw.options import BASKET, KIOSKS, Options, as_named, file_setting, setting

# Seconds. Less is no time in which to read a message and touch the screen.
_WAITS = 2, 3600
_HEADING_LINES, _HEADING_LENGTH = 6, 80
_LONGEST_PAY_TEXT = 200
_LOCALE = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z]{4})?(-[A-Za-z]{2}|-[0-9]{3})?")
_LOCALES = {
    "de-DE": "Deutsch (Deutschland)",
    "de-CH": "Deutsch (Schweiz)",
    "en-GB": "English (United Kingdom)",
    "en-US": "English (United States)",
    "es-ES": "Español (España)",
    "fr-FR": "Français (France)",
}
_MODES = {"off": "Each scan's number", "basket": "A basket", "price": "Each item's price"}
_WAYS_TO_PAY = {
    "sale": "At a till, with a code for the sale",
    "barcodes": "At a till, with a code of all barcodes",
    "sepa": "By SEPA bank transfer",
    "link": "Through a payment link",
    "none": "Without a code, as into a cash box",
}
_ROTATIONS = {
    "none": "Not turned",
    "right": "A quarter turn to the right",
    "left": "A quarter turn to the left",
    "half": "Upside down",
}
_PAYMENT = {"needed": BASKET, "guarded": True}


def _valid_iban(iban: str) -> str:
    payment.compact_iban(iban)
    return iban


@dataclass(frozen=True, kw_only=True)
class KioskOptions(Options):
    """Kiosk."""

    mode: str = setting("off", "The shopper's page shows", choices=_MODES)
    locale: str = setting(
        "",
        "The shopper's language",
        "It also decides how amounts and dates are written, as with de-DE.",
        suggested=lambda: _LOCALES,
        needed=KIOSKS,
    )
    rotation: str = setting(
        "none",
        "Turn the picture on the station's display",
        "The touches turn with it.",
        choices=_ROTATIONS,
        needed=KIOSKS,
    )
    words_file: str = file_setting("A file of your own sentences")
    receipt_heading: tuple[str, ...] = setting(
        (),
        "Top of the receipt",
        f"Your shop's name, say. Up to {_HEADING_LINES} lines of {_HEADING_LENGTH} characters.",
        needed=BASKET,
    )
    receipt_qr: str = setting("sale", "How shoppers pay", choices=_WAYS_TO_PAY, **_PAYMENT)
    payee: str = setting(
        "",
        "Payee",
        "It must be the name that your bank has for the account: banking apps warn of any other.",
        when=("receipt_qr", "sepa"),
        **_PAYMENT,
    )
    iban: str = setting("", "IBAN", typed=_valid_iban, when=("receipt_qr", "sepa"), **_PAYMENT)
    pay_link: str = setting(
        "",
        "Payment link",
        "The station fills in {total}, {currency} and {reference}.",
        when=("receipt_qr", "link"),
        **_PAYMENT,
    )
    pay_text: str = setting(
        "", "Your own words on how to pay", f"Up to {_LONGEST_PAY_TEXT} characters.", **_PAYMENT
    )
    receipt_s: int = setting(
        60, "Seconds for a receipt", "Leave time to pay by phone.", between=_WAITS, needed=BASKET
    )
    message_s: int = setting(8, "Seconds for a price or a message", between=_WAITS)
    idle_s: int = setting(120, "Seconds until an untouched basket gets a warning", between=_WAITS)
    warning_s: int = setting(30, "Seconds for which a warning counts down", between=_WAITS)
    add_tax: bool = setting(False, "Add tax to the listed prices")
    print_button: bool = setting(False, "Offer to print the receipt")
    layouts: tuple[str, ...] = setting(
        (), "Layouts of in-store codes", "Such as 21 IIIII PPP.PP, or 28 IIIII WW.WWW."
    )
    weight_unit: str = setting("kg", "Unit of weight", choices=as_named("kg", "lb"))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.locale and not _LOCALE.fullmatch(self.locale):
            raise ValueError(f'locale must be such as "en-GB" or "de", not {self.locale!r}')
        heading = self.receipt_heading
        if len(heading) > _HEADING_LINES or any(len(line) > _HEADING_LENGTH for line in heading):
            raise ValueError(
                f"receipt_heading may have {_HEADING_LINES} lines of {_HEADING_LENGTH} characters"
            )
        self._check_payment()
        parse_layouts(self.layouts)

    @property
    def is_self_payment(self) -> bool:
        """No cashier sees the goods."""
        return self.receipt_qr in payment.SELF_PAYMENT

    def check_currency(self, code: str) -> None:
        """Raises ValueError if the way to pay cannot take `catalog.currency`."""
        if self.receipt_qr == "sepa" and code != "EUR":
            raise ValueError("receipt_qr is by SEPA transfer, so catalog.currency must be EUR")
        if self.receipt_qr == "link" and "{currency}" in self.pay_link and not code:
            raise ValueError("pay_link has {currency}, so catalog.currency must be set")

    def _check_payment(self) -> None:
        if self.receipt_qr == "sepa":
            payment.compact_iban(self.iban)
            payment.check_payee(self.payee)
        if self.receipt_qr == "link":
            payment.check_link(self.pay_link)
        if len(self.pay_text) > _LONGEST_PAY_TEXT:
            raise ValueError(f"pay_text may have {_LONGEST_PAY_TEXT} characters")
