"""From a number to the item that is sold, by the product list."""

import logging
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal

from appliance.catalog.fields.layouts import Layout, parse_layouts
from appliance.catalog.fields.numbers import gtins_of, keys_of
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Product, gtin_in
from appliance.catalog.store import Catalog
from appliance.checkout.actions import ActionError
from appliance.checkout.options import KioskOptions
from appliance.checkout.selling.item import Item, RefusalError
from appliance.checkout.selling.offers import as_sold, offer_of
from appliance.context import Context
from appliance.core.errors import LockedError, StorageError
from appliance.core.scan import Scan, now, timestamp

log = logging.getLogger(__name__)

FAULT = "catalog"
# Unknown products kept while the list cannot be written. Beyond these, the oldest are forgotten.
_MOST_WAITING = 1000
_SHORT, _UPC_A = 8, 12
# GS1's application identifiers for the count, the measures and the price of one variable pack.
_OWN_MEASURE = re.compile(r"30|3[1256][0-9]{2}|39[235][0-9]")
# The first of 14 digits, in the number of a product whose packs differ in weight or count.
_VARIABLE_MEASURE = "9"
# An unlisted code that is worth noting for the owner: no web address, receipt or command card.
_LIKE_A_LABEL = re.compile(r"[\w .+/-]{1,24}")
# Under 100 units, so that grams typed for kilograms are refused. A scale shows three decimals.
_WEIGHT = re.compile(r"[0-9]{1,2}(?:\.[0-9]{0,3})?|\.[0-9]{1,3}")
_THOUSANDTH = Decimal("0.001")


class Pricer:
    """Looks up the item and the price for a scanned or typed number.

    For use by one thread. A list that cannot be read is a fault until it can.
    """

    def __init__(self, options: KioskOptions, catalog: CatalogOptions, context: Context) -> None:
        self._catalog = Catalog(context.folder)
        self._currency = catalog.money
        self._layouts = parse_layouts(options.layouts)
        self._unit = options.weight_unit
        self._faults = context.faults
        self._waiting: deque[tuple[str, str, str]] = deque(maxlen=_MOST_WAITING)
        self._failed_on: str | None = None
        self._has_warned = False
        if self._layouts:
            import biip.checksums  # noqa: F401  Now, or the first label's beep would be late.

    def scanned(self, scan: Scan) -> Item:
        """Raises RefusalError."""
        if scan.gtin is None:
            return self._without_gtin(scan)
        if scan.gtin in gtins_of(scan.text):
            return self._item([scan.gtin], scan.text, scan.time)
        item = self._item([scan.gtin], _printed(scan.gtin), scan.time)
        if not item.labelled and _has_own_measure(scan.text):
            raise _unpriced(item, "its GS1 data has a measure or a price")
        return item

    def typed(self, digits: str) -> Item:
        """Raises RefusalError, or ActionError if they are no product's number."""
        keys = keys_of(digits)
        if not keys or not (gtin_in(keys[0]) or self._listed(keys)):
            raise ActionError("That number is not right. Check every digit.")
        return self._item(keys, digits, timestamp(now()))

    def chosen(self, key: str, weight: str) -> Item:
        """By its button, or with a typed weight. Raises RefusalError or ActionError."""
        if not (products := self._listed([key])):
            raise RefusalError("unknown")
        product = as_sold(products.pop(), self._layouts)
        if not weight:
            return self._pack(product)
        if product.unit != "weight" or not _WEIGHT.fullmatch(weight) or not Decimal(weight):
            raise ActionError("That weight is not right. Check the unit and the decimals.")
        return self._weighed(product, Decimal(weight).quantize(_THOUSANDTH))

    def name_of(self, scan: Scan) -> str:
        """Empty if it cannot be told."""
        with suppress(StorageError):
            if product := self._catalog.lookup(scan.gtin or scan.text):
                return product.name
        return ""

    def note_unknown(self) -> None:
        """Pass on the oldest unknown product. One that the list will not take now stays here."""
        if not self._waiting:
            return
        try:
            self._catalog.note_unknown(*self._waiting[0])
        except StorageError as error:
            if not (self._has_warned or isinstance(error, LockedError)):
                self._has_warned = True
                log.warning("unknown products cannot be noted: %s", error)
        else:
            self._waiting.popleft()
            self._has_warned = False

    def mend(self) -> None:
        if self._failed_on is not None:
            with suppress(StorageError):
                self._catalog.find(self._failed_on)
                self._clear_fault()

    def close(self) -> None:
        for _ in range(len(self._waiting)):
            self.note_unknown()
        if barcodes := dict.fromkeys(barcode for _, barcode, _ in self._waiting):
            log.warning("unknown products that could not be noted: %s", ", ".join(barcodes))

    def _without_gtin(self, scan: Scan) -> Item:
        """A shop's own code, or a GTIN as plain text."""
        if not (keys := keys_of(scan.text)):
            raise RefusalError("foreign")
        if not (gtin_in(keys[0]) or self._listed(keys)):
            with self._reading(keys[0]):
                may_be_ours = _LIKE_A_LABEL.fullmatch(keys[0]) and self._catalog.has_own_codes()
            if not may_be_ours:
                raise RefusalError("foreign")
        return self._item(keys, scan.text.strip(), scan.time)

    def _listed(self, keys: Sequence[str]) -> set[Product]:
        with self._reading(keys[0]):
            return {product for key in keys if (product := self._catalog.find(key))}

    def _item(self, keys: Sequence[str], barcode: str, time: str) -> Item:
        if gtin_in(keys[0]) and (layout := self._layouts.get(keys[0][:3])):
            return self._labelled(layout, keys[0], time)
        if not (products := self._listed(keys)):
            raise self._unknown(keys[0], barcode, time)
        if len(products) > 1:
            raise RefusalError("ambiguous", barcode)
        return self._pack(products.pop())

    def _pack(self, product: Product) -> Item:
        if product.unit == "weight":
            self._payable(product, product.price)
            raise RefusalError("weigh", product.name, offer=offer_of(product))
        if product.gtin and product.gtin.startswith(_VARIABLE_MEASURE):
            raise _unpriced(product, "its number is that of packs of variable measure")
        return self._at_price(product, product.price)

    def _weighed(self, product: Product, weight: Decimal) -> Item:
        item = self._at_price(product, product.price)
        cost = self._currency.rounded(item.price * weight)
        return replace(item, cost=cost, weight=weight, weight_unit=self._unit, labelled=True)

    def _at_price(self, product: Product, price: Decimal | None) -> Item:
        price = self._payable(product, price)
        return Item(
            key=product.key,
            barcode=product.barcode,
            name=product.name,
            price=price,
            cost=price,
            tax_rate=product.tax,
            deposit=self._payable(product, product.deposit) if product.deposit else None,
            min_age=product.min_age or None,
        )

    def _labelled(self, layout: Layout, gtin: str, time: str) -> Item:
        barcode, numbers = _printed(gtin), layout.item_numbers(gtin)
        if not (value := layout.value(gtin)):
            raise RefusalError("label", barcode)
        # A label's own number may give a name. Its price might be the pack's, and not a kilogram's.
        with self._reading(gtin):
            listed = map(self._catalog.find, numbers if layout.is_weight else [*numbers, gtin])
            product = next(filter(None, listed), None)
        if product is None:
            raise self._unknown(numbers[0], _printed(numbers[0]), time)
        item = (self._weighed if layout.is_weight else self._at_price)(product, value)
        return replace(item, barcode=barcode, labelled=True)

    def _payable(self, product: Product, price: Decimal | None) -> Decimal:
        if price is not None and self._currency.can_pay(price):
            return self._currency.rounded(price)
        cause = "it has no price" if price is None else f"the currency cannot pay {price}"
        raise _unpriced(product, cause)

    def _unknown(self, key: str, barcode: str, time: str) -> RefusalError:
        self._waiting.append((key, barcode, time))
        return RefusalError("unknown", barcode)

    @contextmanager
    def _reading(self, key: str) -> Iterator[None]:
        try:
            yield
        except StorageError as error:
            self._failed_on = key
            self._faults.report(FAULT, str(error), insist=True)
            raise RefusalError("fault") from error
        self._clear_fault()

    def _clear_fault(self) -> None:
        if self._failed_on is not None:
            self._failed_on = None
            self._faults.clear(FAULT)


def _unpriced(product: Product | Item, cause: str) -> RefusalError:
    log.warning("%s is not sold: %s", product.barcode, cause)
    return RefusalError("unpriced", product.name)


def _has_own_measure(text: str) -> bool:
    """For such a pack, the list's price may well be that of a kilogram."""
    from appliance.symbologies import gs1  # It loads biip, which plain barcodes never need.

    marking = gs1.from_address(text) if "://" in text else gs1.from_element_string(text)
    return any(map(_OWN_MEASURE.fullmatch, marking.fields))


def _printed(gtin: str) -> str:
    """As an EAN-8 or a UPC-A if it is one."""
    digits = gtin.lstrip("0")
    return digits.zfill(_SHORT if len(digits) <= _SHORT else _UPC_A)
