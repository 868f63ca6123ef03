"""Gives each field the column that it surely has, and asks for any that is in doubt.

Knowledge of headings may only remove a question. A column with an unknown heading is therefore
never outranked: if it holds amounts, it could be the selling price.
"""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from appliance.catalog.errors import CatalogError
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.optional import HIGHEST_SHARE, is_yes, optional_value
from appliance.catalog.fields.prices import PriceReader
from appliance.catalog.importer import cells
from appliance.catalog.importer.cells import LIKE_MONEY, amount_in
from appliance.catalog.importer.columns import Column, Columns
from appliance.catalog.importer.headings import UNKNOWN
from appliance.catalog.product import EXPORTED

_OF_A_PRODUCT = {"item", "variant"}
_NAME = {"name", "description"}
_PRICE = {"price", "selling", "recommended"}
_OF_A_PRICE = {
    "offer",
    "regular",
    "default",
    "gross",
    "tax",
    "rate",
    "each",
    "unit",
    *_OF_A_PRODUCT,
}
_NO_MONEY = {"barcode", "sku", "code", "name", "description", "measure", "quantity", "stock"}
_NO_MONEY |= {"tax", "rate", "deposit", "age", "date", "margin", "button", "by_weight", "type"}
# These head a count as often as a price, so that the cells decide.
_EITHER = {"case", "unit", "kg", "item", "detail", UNKNOWN}
# For each optional field, the meanings that name it, and the others that its heading may have.
_OPTIONAL = {
    "tax": ({"tax"}, {"rate", "selling", "value"}),
    "deposit": ({"deposit"}, {"amount", "price", "value", "each", "unit"}),
    "min_age": ({"age"}, {"minimum"}),
    "unit": ({"unit", "by_weight"}, {"selling", "price"}),
    "button": ({"button"}, set()),
    "quantity": ({"stock", "quantity"}, {"regular", "each"}),
}
# No country has more rates. A column with more values holds amounts of tax.
_MOST_RATES = 8
# Whole numbers below this are a till's codes for its rates, since nowhere are they all the rates.
_LEAST_FULL_RATE = 5
# Under a bare "Age", any other may be a toy's or a whisky's.
_LEGAL_AGES = {16, 18, 19, 20, 21}


def propose(columns: Columns) -> None:
    """Settles the fields that the owner has not chosen, or adds to the questions."""
    if columns.till:
        for field in "name", "price", "tax", "unit":
            if own := [each for each in columns.free if each.place in columns.till.parts[field]]:
                columns.used.setdefault(field, own)
    for field, find in ("barcode", _barcodes), ("name", _name):
        if field not in columns.used:
            columns.used[field] = find(columns)
    _settle_cases(columns)
    # A deposit is money too, so it comes before the price. A tax is judged beside the price.
    for field in "deposit", "price", *_OPTIONAL:
        if field not in columns.used:
            columns.used[field] = _price(columns) if field == "price" else _optional(columns, field)
    if not columns.questions and sum(map(bool, columns.used.values())) < 2:
        columns.ask("name" if columns.used["barcode"] else "barcode")
    currencies = (each for each in columns.free if each.says({"currency"}, {"code", "price"}))
    columns.used["currency"] = list(currencies)


def is_export(columns: Columns) -> bool:
    """Whether the station itself has written the file."""
    return columns.headings == list(EXPORTED)


def _barcodes(columns: Columns) -> list[Column]:
    free = [column for column in columns.free if not column.meaning & {"case", "price"}]
    allowed = {"code", "further", "each", "unit", *_OF_A_PRODUCT}
    named = [column for column in free if column.says({"barcode"}, allowed)]
    if any(column.filled for column in named):
        return sorted(named, key=lambda column: "further" in column.meaning)
    if columns.till:  # A plug-in's column, or else the SKUs.
        added = [each for each in free if "barcode" in each.meaning and each.filled]
        return added or [each for each in free if each.place in columns.till.parts["sku"]]
    damaged = cells.LONG_NUMBER if columns.headings else cells.BARCODE_LIKE
    found = [column for column in free if column.is_mostly(cells.is_gtin)]
    found = found or [column for column in free if column.is_mostly(damaged.fullmatch)]
    if not (found or named):
        found = [each for each in free if each.filled and each.says({"sku", "code"}, {"item"})]
    if found[1:] or not (found or named) or any("detail" in each.meaning for each in found):
        columns.ask("barcode", found)
        return []
    return found + named


def _name(columns: Columns) -> list[Column]:
    def merit(column: Column) -> tuple[bool, ...]:
        is_code = column.is_mostly(cells.CODE_LIKE.fullmatch)
        return column in worded, "name" in column.meaning, not is_code

    worded = [column for column in columns.free if column.is_mostly(cells.is_name_like)]
    if named := [each for each in columns.free if each.says({*_NAME, "item"})]:
        return [max(named, key=merit)]
    worded = [each for each in worded if each.meaning & {UNKNOWN, *_NAME} or not each.meaning]
    if worded[1:] or (worded and columns.headings and not worded[0].meaning & _NAME):
        columns.ask("name", worded)
        return []
    return worded


def _settle_cases(columns: Columns) -> None:
    """A case's barcode is of no use without its quantity, nor the other way round."""
    used, free = columns.used, [column for column in columns.free if "case" in column.meaning]
    codes = [each for each in free if each.says({"barcode"}, {"case", "code"}) and each.filled]
    codes = codes or [each for each in free if each.says({"barcode"}, {"case"})]
    sizes = _case_sizes(columns)
    counts = [each for each in columns.free if "quantity" in each.meaning and each.filled]
    if used.get("case_barcode", codes) and "case_quantity" not in used:
        if len(sizes) == 1:
            used["case_quantity"] = sizes
        elif sizes or counts or used.get("case_barcode"):
            columns.ask("case_quantity", sizes or counts)
    if not used.get("case_quantity"):
        used["case_barcode"] = []
    elif "case_barcode" not in used and len(codes) != 1:
        columns.ask("case_barcode", codes)
    else:
        used.setdefault("case_barcode", codes)


def _case_sizes(columns: Columns) -> list[Column]:
    counting = {"quantity", "measure", "unit", "each", "item"}
    sizes = (column for column in columns.free if column.says({"case"}, counting))
    return [column for column in sizes if not column.is_mostly(LIKE_MONEY.search)]


def _price(columns: Columns) -> list[Column]:
    money = [column for column in columns.free if _holds_money(column)]
    named = [column for column in columns.free if _is_plain_price(column)]
    is_selling = any("selling" in column.meaning for column in money if column in named)
    rivals = [column for column in money if not _is_cost(column, is_selling)]
    if not money:
        return sorted(named, key=lambda column: not column.filled)[:1]
    if len(rivals) == 1:
        (column,) = rivals
        # An empty "Selling price", or a "Pack size", suggests that "Price" is what the shop pays.
        is_suppliers = any("selling" in each.meaning for each in named) or any(
            max(map(amount_in, size.texts), default=0) > 1 for size in _case_sizes(columns)
        )
        says_more = column.meaning & {"selling", "recommended"}
        if column in named and (says_more or not is_suppliers):
            return rivals
        if not columns.headings and any(map(LIKE_MONEY.search, column.filled)):
            return rivals
    columns.ask("price", rivals)
    return []


def _holds_money(column: Column) -> bool:
    meaning = column.meaning - ({"tax"} if "gross" in column.meaning else set())
    if meaning & {"offer", *_PRICE}:
        return any(map(amount_in, column.filled))
    if not cells.mostly(amount_in, [text for text in column.filled if text.strip("0.,")]):
        return False
    if meaning & _EITHER and any(map(LIKE_MONEY.search, column.filled)):
        return UNKNOWN in meaning or not meaning & _NO_MONEY
    return not meaning & (_NO_MONEY | _EITHER - {UNKNOWN})


def _is_plain_price(column: Column) -> bool:
    """Neither "Price + VAT" is, nor "Selling unit"."""
    is_taxed = "gross" in column.meaning or "tax" not in column.meaning
    is_unit = "unit" in column.meaning and "price" not in column.meaning
    return is_taxed and not is_unit and column.says(_PRICE, _OF_A_PRICE)


def _is_cost(column: Column, beside_selling: bool) -> bool:
    """Not "Price without deposit", nor an "RRP ex VAT" that shows "Price" to be a supplier's."""
    if column.meaning & {UNKNOWN, "deposit", "offer"} or not column.meaning & {"cost", "net"}:
        return False
    return beside_selling or not column.meaning & {"selling", "recommended"}


def _optional(columns: Columns, field: str) -> list[Column]:
    needed, allowed = _OPTIONAL[field]
    named = [each for each in columns.free if each.says(needed, {*allowed, *_OF_A_PRODUCT})]
    if is_export(columns):
        return named
    if field == "quantity" and columns.till:  # A till's stock has fractions, and several shops.
        return []
    filled = [column for column in named if column.filled]
    if not filled[1:] and filled and _is_sure(columns, field, filled[0]):
        return filled
    # A till's own further columns, such as "Takeaway tax rate", are known not to be these.
    vague = [] if columns.till or field in ("button", "quantity") else columns.free
    doubtful = [each for each in columns.free if each in filled or each in vague]
    doubtful = [each for each in doubtful if _may_be(field, each, is_named=each in filled)]
    if doubtful and (field != "quantity" or _has_sizes(columns, doubtful[0])):
        columns.ask(field, doubtful)
        return []
    return [] if filled else named[:1]  # An empty column may still clear the field.


def _may_be(field: str, column: Column, *, is_named: bool) -> bool:
    """Whether to leave the column out could lose something that the field is for."""
    meaning, values = column.meaning, _values(field, column)
    if field == "unit":  # "Price unit" may say "100 g", and any unknown heading "kg".
        is_odd = is_named and "price" in meaning and len(values) < len(column.filled)
        return (is_odd and not column.is_mostly(LIKE_MONEY.search)) or (
            "weight" in values and (is_named or "measure" not in meaning)
        )
    if not is_named and (meaning & {"gross", "net", *_PRICE} or not meaning & _OPTIONAL[field][0]):
        return False
    is_flag = field in ("deposit", "min_age") and (is_named or any(map(is_yes, column.filled)))
    return is_flag or any(value is not None for value in values)


def _values(field: str, column: Column) -> list[Any]:
    """Of the cells that can be read as the field."""
    prices, values = PriceReader(Currency()), []
    for text in column.filled:
        with suppress(CatalogError):
            values.append(optional_value(reading_of(field, column), text, prices))
    return values


def reading_of(field: str, column: Column) -> str:
    """Under "Sold by weight", the unit is written as yes or no."""
    return "by_weight" if field == "unit" and "by_weight" in column.meaning else field


def _is_sure(columns: Columns, field: str, column: Column) -> bool:
    if len(values := _values(field, column)) < len(column.filled):
        return False
    if field == "tax":
        is_marked = "rate" in column.meaning or all("%" in text for text in column.filled)
        return is_marked or _are_rates(values, columns, column)
    if field == "min_age":
        return "minimum" in column.meaning or set(values) <= {None, *_LEGAL_AGES}
    if field == "quantity":
        return "stock" in column.meaning or not _has_sizes(columns, column)
    if field != "unit" or "by_weight" in column.meaning:
        return True
    # "kg" may be the size of a pack: it is sure only beside pieces, and where no size is stated.
    names = next(iter(columns.used.get("name", ())), column).texts
    weighed = [name for name, text in zip(names, column.texts, strict=True) if _is_mass(text)]
    is_sized = _has_sizes(columns, column) or any(map(str.isdigit, "".join(weighed)))
    return not weighed or ("each" in values and not is_sized)


def _is_mass(text: str) -> bool:
    with suppress(CatalogError):
        is_weight = optional_value("unit", text, PriceReader(Currency())) == "weight"
        return is_weight and "weight" not in text.lower()
    return False


def _has_sizes(columns: Columns, beside: Column) -> bool:
    """Whether another column may give the size of a pack: a number, or its unit."""
    kinds = {"measure", "quantity", "case", "amount", UNKNOWN}
    others = [column for column in columns.free if column is not beside]
    return any(each.meaning & kinds and each.is_mostly(amount_in) for each in others)


def _are_rates(values: list[Decimal], columns: Columns, column: Column) -> bool:
    """And not a till's codes for them, nor amounts of tax."""
    if not (rates := set(values) - {0}):
        return True
    are_codes = all(rate % 1 == 0 for rate in rates) and (
        1 in rates or max(rates) < _LEAST_FULL_RATE
    )
    if are_codes or len(rates) > _MOST_RATES:
        return False
    prices = next(iter(columns.used.get("price", ())), column).texts
    pairs = {
        (amount_in(tax), amount_in(price)) for tax, price in zip(column.texts, prices, strict=True)
    }
    pairs = {(tax, price) for tax, price in pairs if tax and price}
    # An amount is a small share of its price, and differs where the price does.
    is_too_high = any(tax > max(1, HIGHEST_SHARE * price) for tax, price in pairs)
    return is_too_high or len(pairs) >= 2 * len(rates)
