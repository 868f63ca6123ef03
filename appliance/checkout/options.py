"""The [kiosk] section of the settings."""

import re
from dataclasses import dataclass

from appliance.catalog.fields.layouts import parse_layouts
from appliance.checkout import payment
from hw.limits import require_between, require_one_of

_LONGEST_WAIT_S = 3600
# Less is no time in which to read a message and touch the screen.
_SHORTEST_WAIT_S = 2
_HEADING_LINES, _HEADING_LENGTH = 6, 80
_LONGEST_PAY_TEXT = 200
_LOCALE = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z]{4})?(-[A-Za-z]{2}|-[0-9]{3})?")


@dataclass(frozen=True, kw_only=True)
class KioskOptions:
    """The settings of the shopper's page.

    Attributes:
        mode: "basket", "price" for a price checker, or "off" for the bare number of each scan.
        locale: The language, and how amounts and dates are written, such as "de-DE".
        words_file: A gettext catalogue of the owner's own sentences.
        message_s: Seconds for which a price or a message is shown.
        idle_s: Seconds without a scan or a touch until the warning that the basket will be cleared.
        warning_s: Seconds for which that warning counts down, and a receipt before it closes.
        receipt_s: Seconds for which a receipt is shown after the last touch.
        receipt_heading: The lines at the top of a receipt.
        receipt_qr: What its QR code holds, and so how the shopper pays.
        payee: The holder of the account for "sepa".
        iban: That account.
        pay_link: The address for "link".
        pay_text: The owner's own words on how to pay.
        add_tax: The listed prices are without tax.
        print_button: Offer to print the receipt.
        layouts: Where in-store codes hold their price or weight.
        weight_unit: The unit of those weights, and of the list's price for such an item.
    """

    mode: str = "off"
    locale: str = ""
    words_file: str = ""
    message_s: int = 8
    idle_s: int = 120
    warning_s: int = 30
    receipt_s: int = 60
    receipt_heading: tuple[str, ...] = ()
    receipt_qr: str = "sale"
    payee: str = ""
    iban: str = ""
    pay_link: str = ""
    pay_text: str = ""
    add_tax: bool = False
    print_button: bool = False
    layouts: tuple[str, ...] = ()
    weight_unit: str = "kg"

    def __post_init__(self) -> None:
        require_one_of("mode", self.mode, ("off", "basket", "price"))
        if self.locale and not _LOCALE.fullmatch(self.locale):
            raise ValueError(f'locale must be such as "en-GB" or "de", not {self.locale!r}')
        for key in "message_s", "idle_s", "warning_s", "receipt_s":
            require_between(key, getattr(self, key), _SHORTEST_WAIT_S, _LONGEST_WAIT_S)
        heading = self.receipt_heading
        if len(heading) > _HEADING_LINES or any(len(line) > _HEADING_LENGTH for line in heading):
            raise ValueError(
                f"receipt_heading may have {_HEADING_LINES} lines of {_HEADING_LENGTH} characters"
            )
        self._check_payment()
        parse_layouts(self.layouts)
        require_one_of("weight_unit", self.weight_unit, ("kg", "lb"))

    @property
    def is_self_payment(self) -> bool:
        """No cashier sees the goods."""
        return self.receipt_qr in payment.SELF_PAYMENT

    def check_currency(self, code: str) -> None:
        """Raises ValueError if the way to pay cannot take `catalog.currency`."""
        if self.receipt_qr == "sepa" and code != "EUR":
            raise ValueError(f'receipt_qr = "sepa" needs catalog.currency = "EUR", not "{code}"')
        if self.receipt_qr == "link" and "{currency}" in self.pay_link and not code:
            raise ValueError("pay_link has {currency}, so catalog.currency must be set")

    def _check_payment(self) -> None:
        require_one_of("receipt_qr", self.receipt_qr, (*payment.AT_A_TILL, *payment.SELF_PAYMENT))
        if self.receipt_qr == "sepa":
            payment.compact_iban(self.iban)
            payment.check_payee(self.payee)
        if self.receipt_qr == "link":
            payment.check_link(self.pay_link)
        if len(self.pay_text) > _LONGEST_PAY_TEXT:
            raise ValueError(f"pay_text may have {_LONGEST_PAY_TEXT} characters")
