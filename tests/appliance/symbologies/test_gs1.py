import random
from datetime import date

import pytest

from appliance.symbologies.code import Marking
from appliance.symbologies.gs1 import marking_of
from decoder import Barcode, Symbology
from decoder._digital_link import gtin_in_link
from decoder._symbols.gs1 import gtin_in_element_string

GTIN, GS = "09521234500018", "\x1d"
START, LINK = f"01{GTIN}", f"https://example.com/01/{GTIN}"
NOTHING = None, None, None


def marked(text, gtin):
    place = {"addon": None, "confidence": 1, "corners": ((0, 0),) * 4}
    marking = marking_of(Barcode(text=text, symbology=Symbology.QR_CODE, gtin=gtin, **place))
    assert marking.gtin == gtin
    return marking


def from_element_string(text):
    return marked(text, gtin_in_element_string(text))


def from_address(text):
    return marked(text, gtin_in_link(text))


def facts(marking):
    return marking.gtin, marking.batch, marking.expiry


@pytest.mark.parametrize(
    ("rest", "batch", "expiry"),
    [
        ("", None, None),
        ("1727033110A/7", "A/7", "2027-03-31"),
        (f"10A7{GS}17270331", "A7", "2027-03-31"),
        (f"{GS}17270331{GS}10A7{GS}", "A7", "2027-03-31"),  # separators that are not needed
        ("10A717270331", "A717270331", None),  # and one that is missing
        ("17280200", None, "2028-02-29"),  # day 00 is the month's last
        ("1527033116270331", None, None),  # best before, and sell by
        ("70032703311230", None, "2027-03-31"),
        ("1727040170032703311230", None, "2027-03-31"),
        ("1727023010A7", "A7", None),  # 30 February
        ("1727133110A7", "A7", None),  # month 13
        ("172703", None, None),
        (f"8999x{GS}17270331", None, "2027-03-31"),  # an unknown field
        ("899917270331", None, None),  # whose end cannot be known
        (f"10A 7{GS}17270331", None, "2027-03-31"),  # no space may be in a batch
        (f"10{'A' * 20}17270331", None, None),  # nor more than 20 characters
        ("1727033117280331", None, None),
        ("1727033117270331", None, "2027-03-31"),
        (f"3929{GS}39291{GS}17270331", None, "2027-03-31"),
    ],
)
def test_element_strings(rest, batch, expiry):
    assert facts(from_element_string(START + rest)) == (GTIN, batch, expiry)


def test_the_gtin_need_not_come_first():
    assert facts(from_element_string(f"17270331{START}")) == (GTIN, None, "2027-03-31")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "010952123450001917270331",  # the check digit
        START[:-1],
        f"02{GTIN}10A7",  # the product inside a case, with no word of how many
        f"{START}0109521234500025",
        "01" + "".join(chr(0x660 + int(digit)) for digit in GTIN),
    ],
)
def test_no_gtin_rather_than_a_wrong_one(text):
    assert from_element_string(text) == Marking()


@pytest.mark.parametrize("years", [-49, -1, 50])
def test_the_century_is_the_nearest(years):
    year = date.today().year + years
    assert from_element_string(f"{START}17{year % 100:02}0615").expiry == f"{year}-06-15"


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        (LINK, (GTIN, None, None)),
        (f"{LINK}/10/A7/21/9?17=270300", (GTIN, "A7", "2027-03-31")),
        (f"HTTP://SHOP.EXAMPLE:8080/2027/01/00/01/{GTIN}/10/A7/#top\n", (GTIN, "A7", None)),
        (f"{LINK}/10/A%2F7%25?utm=x&17=27%30331", (GTIN, "A/7%", "2027-03-31")),
        (f"{LINK}?10=A+7", (GTIN, "A+7", None)),
        (f"{LINK}/10/A%007?17=271331&15=270331", (GTIN, None, None)),
        (f"{LINK}?1=7270331&17=2703311&8999=1", (GTIN, None, None)),
        (f"{LINK}?7003=2703311230", (GTIN, None, "2027-03-31")),
        (f"https://example.com/01/{GTIN[1:]}", (GTIN, None, None)),
        ("https://example.com/01/95212340", ("00000095212340", None, None)),
        ("https://example.com/2027/01/17", NOTHING),  # padded, its check digit is right
        ("https://example.com/01/09521234500019", NOTHING),
        (f"{LINK}/reviews", NOTHING),
        (f"{LINK}?01=09521234500025", NOTHING),
        (f"https://example.com/?next=/01/{GTIN}", NOTHING),
        (f"ftp://example.com/01/{GTIN}", NOTHING),
        (f"https://[/01/{GTIN}", NOTHING),
        (f"see {LINK}", NOTHING),
        (START, NOTHING),
    ],
)
def test_addresses(address, expected):
    assert facts(from_address(address)) == expected


def test_any_fields_at_all_give_this_gtin_or_none():
    chance, found = random.Random(0), set()
    pieces = [GS, "00", "17", "10", "3", "39", "393", "7003", "8008", "41", "99", "0", "é", "\0"]
    for _ in range(3000):
        rest = "".join(chance.choices(pieces, k=chance.randrange(14)))
        found |= {from_element_string(START + rest).gtin, from_address(f"{LINK}?{rest}=1").gtin}
    assert found - {None} == {GTIN}
