"""Where a shopper's own payment goes: a bank account, or a payment service's link."""

import re
from urllib.parse import quote

from appliance.core.printable import printable

# The values of `receipt_qr` with which no cashier sees the goods.
SELF_PAYMENT = "sepa", "link", "none"
# As the EPC's code allows.
_LONGEST_PAYEE = 70
# A longer one makes a QR code that is too fine for the small display.
_LONGEST_LINK = 250
# The countries of the Single Euro Payments Area, by the length of their IBANs.
_COUNTRIES = {
    **{15: "NO", 16: "BE", 18: "DK FI NL", 19: "MK SI", 20: "AT EE LT LU", 21: "CH HR LI LV"},
    **{22: "BG DE GB IE ME RS VA", 23: "GI", 24: "AD CZ ES MD RO SE SK", 25: "PT", 26: "IS"},
    **{27: "FR GR IT MC SM", 28: "AL CY HU PL", 31: "MT"},
}
_IBAN_LENGTHS = {code: length for length, codes in _COUNTRIES.items() for code in codes.split()}
_IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}")
_ADDRESS = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S+")
_PLACEHOLDER = re.compile(r"\{(total|currency|reference)\}")


def compact_iban(typed: str) -> str:
    """Without the blanks with which it is printed. Raises ValueError if it is wrong."""
    iban = "".join(typed.split()).upper().removeprefix("IBAN")
    if not _IBAN.fullmatch(iban):
        raise ValueError('iban must be such as "DE36 0000 0000 0000 0000 00"')
    if len(iban) != (length := _IBAN_LENGTHS.get(iban[:2], len(iban))):
        raise ValueError(f"iban has {len(iban)} characters, and one from {iban[:2]} has {length}")
    # ISO 13616: with the first four characters last, and A as 10, it is 1 modulo 97.
    if int("".join(str(int(char, 36)) for char in iban[4:] + iban[:4])) % 97 != 1:
        raise ValueError("iban has wrong check digits: compare it with a bank statement")
    return iban


def check_payee(payee: str) -> None:
    if not payee.strip() or len(payee) > _LONGEST_PAYEE or printable(payee) != payee:
        raise ValueError(
            f"payee must be the account holder's name, in one line of up to {_LONGEST_PAYEE}"
            " characters"
        )


def check_link(link: str) -> None:
    if not _ADDRESS.fullmatch(link) or len(link) > _LONGEST_LINK:
        raise ValueError(
            'pay_link must be an address such as "https://paypal.me/NAME/{total}{currency}",'
            f" with no blank and at most {_LONGEST_LINK} characters"
        )
    if re.search("[{}]", _PLACEHOLDER.sub("", link)):
        raise ValueError("pay_link may have only {total}, {currency} and {reference} in braces")


def filled_link(link: str, **values: str) -> str:
    return _PLACEHOLDER.sub(lambda found: quote(values[found[1]], safe=""), link)
