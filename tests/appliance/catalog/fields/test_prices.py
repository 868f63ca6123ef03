import pytest

from tests.support.catalog import numbered


def priced(*prices, heading="price"):
    rows = (f"{numbered(index)};Thing;{price}\n" for index, price in enumerate(prices))
    return f"barcode;name;{heading}\n" + "".join(rows)


def prices_in(listed):
    return [price for _, _, price in listed]


@pytest.mark.parametrize(
    ("price", "texts"),
    [
        ("1.29", ["1,29", "€1.29", "1,29\xa0€", "EUR 1,29", "1.29eur", "1€29", "'1.29", "1.2900"]),
        ("1.29", ["1.2900000000000001", "1.2899999999999998", "1.29E+00", '="1.29"']),
        ("1.00", ["1", "1,-", "1,\u2013 €", "1.--", "1,0", "1:-"]),
        ("0.50", [".5", ",50", "0,500", "$.50", "USD.50"]),
        ("50.00", ["Fr.50", "kr. 50", "50 kr.", "Rs.50"]),
        ("0.00", ["0", "0,00"]),
        ("1234.50", ["1,234.50", "1.234,5", "1 234,50", "1\u202f234,50 €", "1\u2019234.50"]),
        ("1234.00", ["1234", "1 234", "1.234,-"]),
        ("123456.00", ["1,23,456.00"]),
        ("1234567.00", ["1.234.567", "1,234,567"]),
        (None, ["", "-"]),
    ],
)
def test_the_ways_to_write_a_price(shop, price, texts):
    for text in texts:
        assert prices_in(shop.after(priced(text))) == [price], text


@pytest.mark.parametrize(
    ("cause", "texts"),
    [
        ("ambiguous", ["1.234", "1,234", "12.500 €", "1,000"]),
        ("negative", ["-1.29", "\u22121,29 €", "€-1", "(1.29)", "1,29-"]),
        ("too many decimals", ["0.129", "1.2345", "1234,567"]),
        ("date", ["01. Feb", "Jan-29", "01.02.2026", "2026-01-29", "1/2/26"]),
        ("too high", ["9521234500018"]),
        ("scientific", ["1.23E+03"]),
        ("not an amount", ["free", "NaN", "n/a", "50p", "1,23,4", "1 2", "2 for 3", "1-2", "5%"]),
        ("not an amount", ["#N/A", "=B2*2", "1.29/kg", "1\u2079\u2079", "2½", "1" * 100]),
    ],
)
def test_what_is_no_price(shop, cause, texts):
    for text in texts:
        refusal = shop.refusal(priced(text))
        assert pytest.RaisesExc(match=f"^row 2: the price .*{cause}").matches(refusal), refusal


def test_a_later_row_settles_the_decimal_mark(shop):
    assert prices_in(shop.after(priced("1.299", "1.002,49"))) == ["1299.00", "1002.49"]
    assert prices_in(shop.after(priced("1.290", "2.49"))) == ["1.29", "2.49"]
    assert "too many decimals" in str(shop.refusal(priced("1.299", "2.49")))


@pytest.mark.parametrize("others", [("2,49", "2.49"), ("3", "1 000"), ("2,49", "1 000,50")])
def test_these_rows_settle_nothing(shop, others):
    assert [row for row, *_ in shop.refusal(priced("1.290", *others)).problems] == [2]


def test_the_owner_names_the_decimal_mark(shop):
    assert prices_in(shop.after(priced("1.290"), decimal=",")) == ["1290.00"]
    assert prices_in(shop.after(priced("1.290"), decimal=".")) == ["1.29"]
    assert "decimal mark" in str(shop.refusal(priced("1.29"), decimal=","))


def test_currencies_with_other_decimals(shop):
    assert prices_in(shop.after(priced("¥1,200", "98.00"), "JPY")) == ["1200", "98"]
    assert "too many decimals" in str(shop.refusal(priced("98.50"), "JPY"))
    assert prices_in(shop.after(priced("1.250", "2"), "KWD")) == ["1.250", "2.000"]


def test_a_sign_must_be_the_station_s(shop):
    assert prices_in(shop.after(priced("$1", "CAD 2"), "CAD")) == ["1.00", "2.00"]
    assert "station's currency is EUR" in str(shop.refusal(priced("$1"), "EUR"))
    assert "row 1: " in str(shop.refusal(priced("1", heading="Price (USD)"), "EUR"))
    assert "is in GBP" in str(shop.refusal(priced("1;GBP", heading="price;currency"), "EUR"))


@pytest.mark.parametrize("prices", [("1 €", "2", "£3"), ("$1", "USD 2", "CAD 3")])
def test_one_file_has_one_currency(shop, prices):
    assert [row for row, *_ in shop.refusal(priced(*prices)).problems] == [4]
