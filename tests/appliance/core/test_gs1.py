"""What GS1 data says of a pack's count, weight and price."""

import random
from decimal import Decimal

import pytest
from biip.gs1_application_identifiers import _GS1_APPLICATION_IDENTIFIERS as KNOWN

from appliance.core.gs1 import Measure, fields_in, measure_in

GTIN, GS = "09521234500018", "\x1d"
ZERO = Decimal(0)
STATED = [
    ({"3103": "000750"}, Measure(weights={"kg": Decimal("0.750")})),
    ({"3100": "000002"}, Measure(weights={"kg": Decimal(2)})),
    (
        {"3202": "000165", "3102": "000075"},
        Measure(weights={"kg": Decimal("0.75"), "lb": Decimal("1.65")}),
    ),
    ({"3103": "000750", "3102": "000075"}, Measure(weights={"kg": Decimal("0.75")})),
    ({"3103": "000750", "3102": "000076"}, Measure(weights={"kg": ZERO})),
    ({"10": "3922", "3922": "250", "17": "290101"}, Measure(prices={"": Decimal("2.50")})),
    ({"3922": "5"}, Measure(prices={"": Decimal("0.05")})),
    ({"3932": "978250"}, Measure(prices={"978": Decimal("2.50")})),
    ({"3932": "978"}, Measure(prices={"978": ZERO})),
    ({"3922": "2.50"}, Measure(prices={"": ZERO})),
    ({"3922": "\u0662"}, Measure(prices={"": ZERO})),
    ({"3952": "001600"}, Measure(prices={"": ZERO})),
    ({"3952": "001600", "3922": "100"}, Measure(prices={"": Decimal(1)})),
    ({"8999": "x", "30": "012"}, Measure(12)),
    ({"30": "12", "37": "6"}, Measure(0)),
    ({"30": "123456789"}, Measure(0)),
    ({"3112": "000150"}, Measure()),
    ({"3303": "000750"}, None),
    ({"10": "3103000750", "21": "3012"}, None),
]


@pytest.mark.parametrize(("fields", "measure"), STATED)
def test_an_element_string_and_a_link_say_the_same(fields, measure):
    elements = f"01{GTIN}" + GS.join(key + value for key, value in fields.items())
    query = "&".join(f"{key}={value}" for key, value in fields.items())
    assert measure_in(elements, GTIN) == measure
    assert measure_in(f"https://a.example/01/{GTIN}?{query}", GTIN) == measure


@pytest.mark.parametrize(
    ("text", "gtin"),
    [
        ("3012345000018", "03012345000018"),
        ("39221234500015", "39221234500015"),
        (f"01{GTIN}3922250", None),
    ],
)
def test_a_number_that_only_looks_like_a_field_is_none(text, gtin):
    assert measure_in(text, gtin) is None


def test_only_the_count_of_a_case_s_contents_multiplies_a_listed_case():
    texts = f"02{GTIN}3740", f"01{GTIN}3040", f"01{GTIN}3740", f"01{GTIN}3103000750"
    assert [measure_in(text, GTIN).pieces(12) for text in texts] == [480, 40, 40, 12]


def test_every_key_that_biip_knows_is_cut_at_its_length():
    assert [fields_in(f"{key}000000")[0][0] for key in KNOWN] == list(KNOWN)


def test_no_text_gives_an_error_or_a_value_below_zero():
    chance = random.Random(0)
    pieces = [GS, "30", "37", "310", "320", "392", "393", "3", "0", "9", "-", "e", "=", "&", "²"]
    measures = [
        measure_in(start + "".join(chance.choices(pieces, k=chance.randrange(12))), GTIN)
        for start in (f"01{GTIN}", f"https://a.example/01/{GTIN}?") * 2000
    ]
    values = [
        value
        for measure in filter(None, measures)
        for value in (measure.pieces(1), *measure.weights.values(), *measure.prices.values())
    ]
    assert min(values) == 0 < max(values)
