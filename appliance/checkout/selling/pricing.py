"""From a number to the item that is sold, by the product list."""

import logging
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from appliance.catalog.fields.layouts import Layout, parse_layouts
from appliance.catalog.fields.numbers import keys_of
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Product, gtin_in, is_variable
from appliance.catalog.store import Catalog
from appliance.checkout.actions import ActionError
from appliance.checkout.options import KioskOptions
from appliance.checkout.selling.item import Item, Priced, RefusalError
from appliance.checkout.selling.offers import as_sold, offer_of
from appliance.context import Context
from appliance.core.errors import LockedError, StorageError
from appliance.core.gs1 import Measure
from appliance.core.scan import Scan, now, printed, timestamp

log = logging.getLogger(__name__)

FAULT = "catalog"
# Unknown products kept while the list cannot be written. Beyond these, the oldest are forgotten.
_MOST_WAITING = 1000
# An unlisted code that is worth noting for the owner: no web address, receipt or command card.
_LIKE_A_LABEL = re.compile(r"[\w .+/-]{1,24}")
# Under 100 units, so that grams typed for kilograms are refused. A scale shows three decimals.
_WEIGHT = re.compile(r"[0-9]{1,2}(?:\.[0-9]{0,3})?|\.[0-9]{1,3}")
_THOUSANDTH = Decimal("0.001")
_KILOGRAMS = {"kg": Decimal(1), "lb": Decimal("0.45359237")}
# So fine that the rounding of a converted weight is far below a cent of its cost.
_CONVERTED_TO = Decimal("0.00001")

_Value = TypeVar("_Value", int, Decimal)


class Pricer:
    """Looks up the item and the price for a scanned or typed number.

    For use by one thread. A list that cannot be read is a fault until it can.
    """

    def __init__(self, options: KioskOptions, catalog: CatalogOptions, context: Context) -> None:
        self._catalog = Catalog(context.folder)
        self._currency, self._default_rate = catalog.money, catalog.default_rate
        self._layouts = parse_layouts(options.layouts)
        self._unit = options.weight_unit
        self._faults = context.faults
        self._waiting: deque[tuple[str, str, str]] = deque(maxlen=_MOST_WAITING)
        self._failed_on: str | None = None
        self._has_warned = False
        if self._layouts:
            import biip.checksums  # noqa: F401  Now, or the first label's beep would be late.

    def for_scan(self, scan: Scan) -> Priced:
        """Raises RefusalError."""
        if scan.gtin is None:
            return self._without_gtin(scan)
        if not (measure := scan.measure):
            return self._by_number([scan.gtin], scan.barcode, scan.time)
        item, count = self._by_number([scan.gtin], scan.barcode, scan.time, measure)
        return Priced(replace(item, gs1=scan.text) if item.labelled else item, count)

    def for_number(self, digits: str) -> Priced:
        """Raises RefusalError, or ActionError if they are no product's number."""
        keys = keys_of(digits)
        if not keys or not (gtin_in(keys[0]) or self._listed(keys)):
            raise ActionError("That number is not right. Check every digit.")
        return self._by_number(keys, digits, timestamp(now()))

    def chosen(self, key: str, weight: str) -> Item:
        """By its button, or with a typed weight. Raises RefusalError or ActionError."""
        if not (listed := self._listed([key])):
            raise RefusalError("unknown")
        product = listed[key]
        if not weight:
            return self._priced(product, product.key, Measure()).item
        if product.unit != "weight" or not _WEIGHT.fullmatch(weight) or not Decimal(weight):
            raise ActionError("That weight is not right. Check the unit and the decimals.")
        weights = {self._unit: Decimal(weight).quantize(_THOUSANDTH)}
        return self._priced(product, product.key, Measure(weights=weights)).item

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

    def _without_gtin(self, scan: Scan) -> Priced:
        """A shop's own code, or a GTIN as plain text."""
        if not (keys := keys_of(scan.text)):
            raise RefusalError("foreign")
        if not (gtin_in(keys[0]) or self._listed(keys)):
            with self._reading(keys[0]):
                may_be_ours = _LIKE_A_LABEL.fullmatch(keys[0]) and self._catalog.has_own_codes()
            if not may_be_ours:
                raise RefusalError("foreign")
        return self._by_number(keys, scan.text.strip(), scan.time)

    def _listed(self, keys: Sequence[str]) -> dict[str, Product]:
        """In the order of the keys."""
        with self._reading(keys[0]):
            listed = self._catalog.find_all(keys)
        return {key: as_sold(product, self._layouts) for key, product in listed.items()}

    def _by_number(
        self, keys: Sequence[str], barcode: str, time: str, measure: Measure | None = None
    ) -> Priced:
        measure = measure or Measure()
        if gtin_in(keys[0]) and (layout := self._layouts.get(keys[0][:3])):
            return self._in_store(layout, keys[0], time, measure)
        if not (listed := self._listed(keys)):
            raise self._unknown(keys[0], barcode, time)
        if len(set(listed.values())) > 1:
            raise RefusalError("ambiguous", barcode)
        key, product = listed.popitem()
        return self._priced(product, key, measure)

    def _in_store(self, layout: Layout, gtin: str, time: str, measure: Measure) -> Priced:
        """The number's own value joins what any GS1 data round it says."""
        barcode, numbers = printed(gtin), layout.item_numbers(gtin)
        if not (value := layout.value(gtin) or Decimal(0)) and measure == Measure():
            raise RefusalError("label", barcode)
        # A label's own number may give a name. Its price might be the pack's, and not a kilogram's.
        if not (listed := self._listed(numbers if layout.is_weight else [*numbers, gtin])):
            raise self._unknown(numbers[0], printed(numbers[0]), time)
        key, product = next(iter(listed.items()))
        if layout.is_weight:
            measure = replace(measure, weights=measure.weights or {self._unit: value})
        else:
            measure = replace(measure, prices=measure.prices or {"": value})
        item = self._priced(product, key, measure).item
        # The takings know a product with no GTIN by its `barcode`.
        item = replace(item, barcode=barcode) if product.gtin else replace(item, gs1=barcode)
        return Priced(item, 1)

    def _priced(self, product: Product, key: str, measure: Measure) -> Priced:
        """The one rule for every code: its own price, or else its weight, or else the list's."""
        count = _usable(measure.pieces(product.units(key)), product)
        if measure.prices:
            item = self._at_price(product, self._own_price(product, measure))
        elif product.unit == "weight":
            item = self._at_price(product, product.price)
            weight = self._own_weight(product, measure)
            cost = self._currency.rounded(item.price * weight)
            item = replace(item, cost=cost, weight=weight, weight_unit=self._unit)
        elif (
            is_variable(key) and product.units(key) == 1 and (measure.weights or not measure.count)
        ):
            raise _unpriced(product, "its packs differ in measure, and its unit is not weight")
        else:
            return Priced(self._at_price(product, product.price), count)
        deposit = item.deposit and item.deposit * count
        return Priced(replace(item, labelled=True, deposit=deposit), 1)

    def _own_price(self, product: Product, measure: Measure) -> Decimal:
        ours = {price for number, price in measure.prices.items() if self._is_ours(number)}
        if not ours:
            raise RefusalError("currency", product.name)
        return _usable(ours.pop() if len(ours) == 1 else Decimal(0), product)

    def _is_ours(self, currency_number: str) -> bool:
        """A price that names no currency is in the shop's."""
        if not currency_number:
            return True
        from iso4217 import raw_table  # It parses its table as it loads, and few labels need it.

        known = raw_table.get(self._currency.code)
        return known is not None and f"{known['CcyNbr']:03}" == currency_number

    def _own_weight(self, product: Product, measure: Measure) -> Decimal:
        if not measure.weights:
            raise RefusalError("weigh", product.name, offer=offer_of(product))
        if self._unit in measure.weights:
            return _usable(measure.weights[self._unit], product)
        ((unit, weight),) = measure.weights.items()
        converted = weight * _KILOGRAMS[unit] / _KILOGRAMS[self._unit]
        return _usable(converted.quantize(_CONVERTED_TO), product)

    def _at_price(self, product: Product, price: Decimal | None) -> Item:
        price = self._payable(product, price)
        return Item(
            key=product.key,
            barcode=product.barcode,
            name=product.name,
            price=price,
            cost=price,
            tax_rate=self._default_rate if product.tax is None else product.tax,
            deposit=self._payable(product, product.deposit) if product.deposit else None,
            min_age=product.min_age or None,
        )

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


def _unpriced(product: Product, cause: str) -> RefusalError:
    log.warning("%s is not sold: %s", product.barcode, cause)
    return RefusalError("unpriced", product.name)


def _usable(value: _Value, product: Product) -> _Value:
    if not value:
        raise RefusalError("label", product.barcode)
    return value
