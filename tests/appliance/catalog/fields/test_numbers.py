import random

import pytest
from biip import ParseError
from biip.gtin import Gtin
from biip.upc import Upc

from appliance.catalog.entry import product_from
from appliance.catalog.errors import CatalogError
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.numbers import gtins_of, keys_of, saved_number
from tests.support.catalog import (
    EITHER,
    EITHER_AS_EAN,
    EITHER_AS_UPC,
    MILK,
    UPC_A,
    UPC_E,
    UPC_GTIN,
)


def test_eight_digits_mean_what_biip_says():
    chance, counts = random.Random(0), [0, 0, 0]
    for _ in range(3000):
        digits, meant = f"0{chance.randrange(10**7):07}", []
        for parse in lambda text: Upc.parse(text).as_upc_a(), lambda text: Gtin.parse(text).value:
            try:
                meant.append(parse(digits).zfill(14))
            except ParseError:
                continue
        assert gtins_of(digits) == list(dict.fromkeys(meant))
        counts[len(meant)] += 1
    assert min(counts) > 100


@pytest.mark.parametrize("digits", [UPC_E, UPC_A, f"0{UPC_A}", UPC_GTIN])
def test_every_form_of_a_number_is_one_gtin(digits):
    assert gtins_of(digits) == [UPC_GTIN]


def test_eight_digits_can_be_two_numbers():
    assert gtins_of(EITHER) == [EITHER_AS_UPC, EITHER_AS_EAN]


@pytest.mark.parametrize("digits", ["", "9521234500019", UPC_A[1:], "95212345000\u0661\u0668", "x"])
def test_typed_digits_must_be_whole_and_right(digits):
    assert gtins_of(digits) == []


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("9 521234 500018", MILK),
        ("952-1234-50001-8", MILK),
        ("9\xa0521\u202f234\xa0500\xa0018", MILK),
        (f"'{MILK}", MILK),
        (f'="{MILK}"', MILK),
        (f"{MILK}.0", MILK),
        (f"{MILK},00", MILK),
        ("9,521,234,500,018.00", MILK),
        ("9.521.234.500.018", MILK),
        ("9.521234500018E+12", MILK),
        ("9,52123450001800e12", MILK),
        (f"\u200e{MILK}", MILK),
        (f"00000{MILK}", MILK),
        (UPC_A[1:], UPC_A),
        (UPC_GTIN, UPC_A),
        (UPC_E[1:], UPC_E),
        ("9521234567", "009521234567"),
        ("00000095212340", "95212340"),
        (EITHER_AS_EAN, EITHER_AS_EAN),
        ("09521230000000", "9521230000000"),
        ("2012360000000", "2012360000000"),
        *((own, own) for own in ("4011", "0042", "ABC-123", "12E3", "12-34", f"1{MILK}1")),
        ("4011.0", "4011"),
        ("'QK-1", "QK-1"),
    ],
)
def test_what_a_spreadsheet_leaves_of_a_number(text, printed):
    assert saved_number(text)[1] == printed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9.52123E+12", "scientific notation"),
        ("9,52123E+12", "scientific notation"),
        ("9.52123450001E+12", "scientific notation"),
        ("9521230000000", "rounded by a spreadsheet"),
        ("9521240000000", "rounded by a spreadsheet"),
        ("9521234500019", "check digit"),
        ("00000000", "all zeros"),
        (f"{MILK}.5", "not a number"),
        (f"-{MILK}", "not a number"),
        ("#N/A", "not a number"),
        (f"{MILK}, {UPC_A}", "not a number"),
    ],
)
def test_a_number_that_cannot_be_trusted(text, cause):
    with pytest.raises(CatalogError, match=cause):
        saved_number(text)


def test_a_typed_product_is_tidied():
    product = product_from(" 9 521234 500018", " Whole\nmilk\u202e ", "1,2 €", Currency("EUR"))
    assert (product.gtin, product.name, str(product.price)) == (f"0{MILK}", "Whole milk", "1.20")
    assert product_from(MILK, "Milk", " ", Currency()).price is None


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        (("", "Milk", "1"), "barcode"),
        ((MILK[:-1] + "0", "Milk", "1"), "barcode"),
        ((MILK, " \t", "1"), "name"),
        ((MILK, "x" * 201, "1"), "name"),
        ((MILK, "Milk", "1.234"), "price"),
    ],
)
def test_a_typed_product_is_refused_by_field(typed, field):
    with pytest.raises(CatalogError, match=f"^the {field} ") as raised:
        product_from(*typed, Currency())
    assert raised.value.field == field


@pytest.mark.parametrize(
    ("code", "keys"),
    [
        ("ART-00731", ["ART-00731"]),
        (" 4011\r", ["4011"]),
        ("0042", ["0042"]),
        ("2024-0002", ["2024-0002"]),
        (MILK, [f"0{MILK}"]),
        (UPC_E, [UPC_GTIN]),
        (EITHER, [EITHER_AS_UPC, EITHER_AS_EAN]),
        (EITHER_AS_EAN, [EITHER_AS_EAN]),
        *((code, []) for code in ("", "000", "A\x1dB", "x" * 81, "..", "import")),
        ("9521234500019", ["09521234500019"]),
    ],
)
def test_the_keys_of_any_code(code, keys):
    assert keys_of(code) == keys


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("tax", "20", "20"),
        ("tax", "5,50 %", "5.5"),
        ("tax", "0", "0"),
        ("deposit", "0,25 €", "0.25"),
        ("deposit", "0", None),
        ("min_age", "18+", 18),
        ("unit", "By weight", "weight"),
        ("unit", "each", None),
        ("button", "WAHR", True),
        ("button", "no", None),
        ("quantity", "0", 0),
        ("quantity", "1\xa0200", 1200),
    ],
)
def test_an_optional_field_is_read_as_typed(field, text, value):
    assert product_from("1", "Egg", "1", Currency(), **{field: text}).as_dict().get(field) == value


@pytest.mark.parametrize(
    ("field", "text"),
    [("tax", "190"), ("deposit", "-1"), ("min_age", "1.5"), ("unit", "g"), ("quantity", "1.000")],
)
def test_a_wrong_optional_field_is_named(field, text):
    with pytest.raises(CatalogError, match=f"^the {field} ") as raised:
        product_from("1", "Egg", "1", Currency(), **{field: text})
    assert raised.value.field == field
