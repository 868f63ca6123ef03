"""Fills a data folder as a large shop would in a year: products, scans, a count and sales."""

import random
from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

from appliance.catalog.fields.money import Currency
from appliance.catalog.product import Code, Product
from appliance.catalog.store import MOST_UNKNOWN, Catalog, Edit
from appliance.checkout.sales import store as sales
from appliance.checkout.sales.sale import FIRST_REFERENCE, Sale
from appliance.checkout.selling.basket import Line
from appliance.checkout.selling.bill import bill_for
from appliance.checkout.selling.item import Item
from appliance.core.scan import now, timestamp
from appliance.history import schema
from appliance.storage import database
from decoder._station import check_digit

_YEAR = timedelta(days=347)
# One in so many: scans with a code of their own and with a time that is out of order, products
# with a case and with a button, and sales that are marked.
_OWN_CODE, _WRONG_TIME, _CASE, _BUTTON, _MARKED = 10, 100, 10, 100, 3
_MOST_LINES = 8


def ean(item: int) -> str:
    return f"952{item:09}{check_digit(f'952{item:09}')}"


def name(item: int) -> str:
    return f"Organic wholemeal item {item:06}, 500 g"


def fill(folder: Path, products: int, sold: int, scans: int) -> None:
    """Every product has an expected stock, and the count holds every code that was scanned."""
    chance = random.Random(0)
    with Catalog(folder).transaction() as connection:
        for item in range(products):
            Edit(connection).put(_product(item, products))
        unknown = map(ean, range(2 * products, 3 * products)[-MOST_UNKNOWN:])
        connection.executemany(
            "INSERT INTO unknown VALUES ('0' || ?1, ?1, 1, ?2, ?2)",
            ((code, timestamp(now())) for code in unknown),
        )
    with closing(database.open_to_write(folder / schema.FILE_NAME, schema.SCHEMA)) as file, file:
        file.execute("BEGIN")
        file.executemany(
            "INSERT INTO scans (time, station, frame, text, symbology, gtin, confidence, quantity)"
            " VALUES (?, 'till-1', 0, ?, ?, ?, 0.956, 1)",
            _scans(scans, products, chance),
        )
        file.execute("INSERT INTO stocktakes SELECT 1, min(time), 0, 1, 1 FROM scans")
        file.execute(
            "INSERT INTO stock SELECT 1, coalesce(gtin, text), text, count(*), max(id)"
            " FROM scans GROUP BY 2"
        )
    with closing(database.open_to_write(folder / sales.FILE_NAME, sales.SCHEMA)) as file, file:
        file.execute("BEGIN")
        for number in range(sold):
            items = chance.choices(range(products), k=chance.randint(1, _MOST_LINES))
            sales.insert(file, _sale(number, _time(number, sold), items))


def _product(item: int, products: int) -> Product:
    code, case = ean(item), ean(products + item)
    return Product(
        *(f"0{code}", code, name(item), _price(item), Decimal(7)),
        button=item % _BUTTON == 0,
        quantity=4,
        codes=() if item % _CASE else (Code(f"0{case}", case, 12),),
    )


def _price(item: int) -> Decimal:
    return Decimal(99 + item % 2000).scaleb(-2)


def _time(number: int, count: int) -> str:
    return timestamp(now() - _YEAR * (1 - number / count))


def _scans(count: int, products: int, chance: random.Random) -> Iterator[tuple[object, ...]]:
    for number in range(count):
        time = _time(number if number % _WRONG_TIME else chance.randrange(count), count)
        if number % _OWN_CODE:
            text = ean(chance.randrange(products))
            yield time, text, "EAN-13", f"0{text}"
        else:
            yield time, f"LOT-{chance.getrandbits(48):X}", "Code 128", None


def _sale(number: int, time: str, items: list[int]) -> Sale:
    basket = (Line(item=_item(item), quantity=1, id=place) for place, item in enumerate(items))
    lines, taxes, total = bill_for(basket, Currency("EUR"), add_tax=False)
    marks = [] if number % _MARKED else [{"status": "paid", "time": time}]
    reference = str(FIRST_REFERENCE + number)
    return Sale(0, reference, time, "till-1", "EUR", total, lines, taxes, marks=marks)


def _item(item: int) -> Item:
    code, price = ean(item), _price(item)
    return Item(
        key=f"0{code}", barcode=code, name=name(item), price=price, cost=price, tax_rate=Decimal(7)
    )
