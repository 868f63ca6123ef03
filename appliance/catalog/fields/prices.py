"""Prices as people write them. One that could mean two amounts is never guessed."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.money import Currency, currencies_of

MARKS = (".", ",")
# Above any shop's price in any currency, and below a barcode that has slipped into the column.
_TOO_HIGH = 10**9
_LONGEST = 60
# A binary float holds 15 digits. What a program prints after them is noise: 1.2900000000000001.
_FLOAT_DIGITS = 15
_PLAIN = re.compile(r"[0-9]{1,9}([.,])[0-9]{2}")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,20})?[Ee][+-]?[0-9]{1,2}")
_SIGN = r"(?:[^\W\d_]|[$£¥฿\u20a0-\u20bf])+"
# The point in Fr.50 ends a word, and that in $.50 starts the cents.
_PARTS = re.compile(
    rf"(?P<before>[A-Za-z]{{2}}\.|SFr\.|{_SIGN})? ?(?P<number>[0-9.,](?:[0-9.,' ]*[0-9])?)"
    rf"(?:(?P<dash>[.,:])-{{1,2}})? ?(?P<after>{_SIGN}\.?)?"
)
_SIGN_AS_MARK = re.compile(r"([0-9]+) ?€ ?([0-9]{2})")
_NEGATIVE = re.compile(r"[^0-9]*-[^0-9]*[0-9].*|\(.*[0-9].*\)|.*[0-9] ?-[^0-9]*")
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(
    rf"[0-9]+[-/. ]+{_MONTH}|{_MONTH}[-/. ]+[0-9]+|[0-9]+([-/.])[0-9]{{1,2}}\1[0-9]+", re.IGNORECASE
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# In threes, or as in India: 1,23,456.
_WHOLE = r"[0-9]*|[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+|[1-9][0-9]?(?:{0}[0-9]{{2}})+{0}[0-9]{{3}}"
_AMOUNTS = {
    mark: re.compile(rf"({_WHOLE.format(f'[{other} ]')})(?:[{mark}]([0-9]+))?")
    for mark, other in (MARKS, MARKS[::-1])
}
_LOOK_ALIKES = str.maketrans("\u2019\u2013\u2014\u2212", "'---", "\u200b\u200e\u200f\ufeff")


class AmbiguousPriceError(CatalogError):
    """1.234 or 1,234, with nothing to say which mark is the decimal one."""


class PriceReader:
    """Reads the prices of one file, and remembers which decimal marks and signs they show."""

    def __init__(self, currency: Currency, decimal: str | None = None) -> None:
        self.currency = currency
        self._stated = decimal
        self._marks_seen: set[str] = set()
        self._groups_thousands = False
        self._possible = frozenset([currency.code] if currency.code else [])
        self._narrowed_by = f"the station's currency is {currency.code}"

    def read(self, text: str, *, settled: bool = False) -> Decimal:
        """`settled` says that all other prices have been read, and may decide about 1.234."""
        if (plain := _PLAIN.fullmatch(text)) and self._stated in (None, plain[1]):
            self._marks_seen.add(plain[1])
            return self.exact(Decimal(text.replace(",", ".")), text)
        if _SCIENTIFIC.fullmatch(text):
            return self._scientific(text)
        number = self._number_in(text)
        readings = {mark: amount for mark in MARKS if (amount := _amount(number, mark)) is not None}
        if not readings:
            raise _bad(text, "is not an amount")
        if self._stated:
            if self._stated not in readings:
                raise _bad(text, f'does not have the decimal mark "{self._stated}"')
            return self.exact(readings[self._stated], text)
        if _EITHER.fullmatch(number):
            return self.exact(self._choose(readings, text, settled), text)
        if len(readings) == 1:
            self._marks_seen.update(readings)
            self._groups_thousands |= any(mark in number for mark in MARKS if mark not in readings)
        return self.exact(readings.popitem()[1], text)

    def exact(self, amount: Decimal, text: str, *, rounding: bool = False) -> Decimal:
        """Check an amount, and give it the currency's decimals."""
        if amount < 0:
            raise _bad(text, "is negative")
        if amount >= _TOO_HIGH:
            raise _bad(text, f"is too high: the limit is {_TOO_HIGH - 1}")
        price = self.currency.rounded(abs(amount))
        if not rounding and price != amount and price != Decimal(f"{amount:.{_FLOAT_DIGITS}g}"):
            decimals = self.currency.decimals
            raise _bad(text, f"has too many decimals: prices here have {decimals or 'none'}")
        return price

    def note_sign(self, sign: str, text: str) -> None:
        """Hold a currency that `text` names against the station's, and against earlier ones."""
        meant = currencies_of(sign, self.currency.code)
        if not meant:
            raise _bad(text, f"is not an amount: {quoted(sign)} is no currency known here")
        if self._possible and not self._possible & meant:
            raise _bad(text, f"is in {sign}, but {self._narrowed_by}")
        if not self._possible or not self._possible <= meant:
            self._possible = (self._possible or meant) & meant
            self._narrowed_by = f"other prices in the file are in {sign}"

    def note_formats(self, signs: Sequence[str]) -> None:
        """Which of a workbook's cells show which currency is not known, so one must be ours."""
        ours = self.currency.code
        if ours and signs and not any(ours in currencies_of(sign, ours) for sign in signs):
            raise CatalogError(
                f"the workbook shows amounts in {signs[0]}, but the station's currency is {ours}"
            )

    def _scientific(self, text: str) -> Decimal:
        amount = Decimal(text.replace(",", "."))
        if int(amount.as_tuple().exponent) > -self.currency.decimals:
            raise _bad(text, "may have lost digits to scientific notation: write it in full")
        return self.exact(amount, text)

    def _number_in(self, text: str) -> str:
        # Raised cents would be normalised to plain digits, and 1.99 become 199.
        if len(text) > _LONGEST or any(unicodedata.category(each) == "No" for each in text):
            raise _bad(text, "is not an amount")
        tidy = " ".join(unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).split())
        tidy = tidy.removeprefix("'")
        if between := _SIGN_AS_MARK.fullmatch(tidy):
            tidy = f"{between[1]}{self._stated or ','}{between[2]} €"
        if _DATE.fullmatch(tidy):
            raise _bad(text, "has been turned into a date by a spreadsheet: type it again")
        if not (parts := _PARTS.fullmatch(tidy)):
            raise _bad(text, "is negative" if _NEGATIVE.fullmatch(tidy) else "is not an amount")
        for sign in filter(None, parts.group("before", "after")):
            self.note_sign(sign, text)
        number = parts["number"].replace("'", " ")
        return f"{number}{parts['dash']}00" if parts["dash"] in MARKS else number

    def _choose(self, readings: dict[str, Decimal], text: str, settled: bool) -> Decimal:
        low, high = sorted(readings.values())
        if not self.currency.decimals:
            return high
        if settled and len(self._marks_seen) == 1:
            (mark,) = self._marks_seen
            # Beside 2.49 alone, 1,299 may as well be a slip of the finger.
            if readings[mark] == low or self._groups_thousands:
                return readings[mark]
        # Dinars have three decimals, and an export writes them after a point.
        if settled and not self._marks_seen and self.currency.decimals == 3 and "." in text:
            return readings["."]
        raise AmbiguousPriceError(
            f"the price {quoted(text)} is ambiguous: it may mean {low} or {high}", "price"
        )


def _amount(number: str, mark: str) -> Decimal | None:
    if not (parts := _AMOUNTS[mark].fullmatch(number)):
        return None
    return Decimal(f"0{''.join(filter(str.isdigit, parts[1]))}.{parts[2] or 0}").normalize() + 0


def _bad(text: str, cause: str) -> CatalogError:
    return CatalogError(f"the price {quoted(text)} {cause}", "price")
