"""The price checker: each item gets one signal and one message, and nothing is kept."""

import secrets
import zlib
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from appliance.catalog.options import CatalogOptions
from appliance.catalog.store import Catalog
from appliance.checkout.actions import Action, ActionError, StaleError
from appliance.checkout.options import KioskOptions
from appliance.checkout.sales.sale import Sale
from appliance.checkout.sales.state import Outcome
from appliance.checkout.selling.item import Item, Priced, RefusalError
from appliance.checkout.selling.offers import OfferWatch
from appliance.checkout.selling.pricing import Pricer
from appliance.checkout.timeout import Timeout
from appliance.context import Context
from appliance.core.fault import Fault
from appliance.core.scan import Scan

FAULT = "kiosk"
# Seconds between attempts to end a fault.
MEND_EVERY = 2.0
# Scans that a second code on the pack may still amend. It comes within a second or so.
AMENDABLE = 32
# The refusals that a weight or a price in such a code may end.
_LACKING = "weigh", "unpriced"


class Checker:
    """The price checker, which shows each scanned item and keeps nothing.

    For use by one thread, which calls `tick` whenever it has nothing else to do.
    """

    mode = "price"

    def __init__(
        self,
        options: KioskOptions,
        catalog: CatalogOptions,
        context: Context,
        clock: Callable[[], float],
    ) -> None:
        self._context, self._options, self._clock = context, options, clock
        self._currency_code = catalog.currency
        self._pricer = Pricer(options, catalog, context)
        self._outcomes: tuple[Outcome, ...] = ()
        self._message: dict[str, object] | None = None
        self._message_time = Timeout(options.message_s, clock)
        self._mended = clock()
        self._messages = 0
        self._offers = OfferWatch(Catalog(context.folder))
        self._revise()

    def scan(self, scan: Scan) -> None:
        self._note(scan, None)
        try:
            self._check_date(scan)
            self._accept(*self._priced(lambda: self._pricer.for_scan(scan)), scan.id)
        except RefusalError as refusal:
            self._note(scan, refusal.reason)
            self._context.note_refusal(scan, refusal.reason)
            self._refuse(refusal, scan)

    def amend(self, scan: Scan) -> None:
        """The item gets a second signal only if it was sold and is not, or the other way round."""
        known = next((each for each in self._outcomes if each.scan == scan.id), None)
        if known is None or known.refusal not in (None, *_LACKING):
            return
        try:
            self._check_date(scan)
            if _checksum(scan) == known.checksum:
                return
            self._note(scan, None)
            priced = self._priced(lambda: self._pricer.for_scan(scan))
            if known.refusal:
                self._accept(*priced, scan.id)
                self._context.note_refusal(scan, None)
            else:
                self._reprice(*priced, scan.id)
        except RefusalError as refusal:
            self._note(scan, refusal.reason)
            self._context.note_refusal(scan, refusal.reason)
            self._withdraw(scan.id)
            self._tell(refusal, silently=bool(known.refusal))

    def act(self, action: Action) -> None:
        """Raises ActionError."""
        if action.verb == "stay":
            return
        # This also makes a request that is sent twice count once.
        if action.revision != self._revision:
            raise StaleError("Something has just changed. Please check the screen, and try again.")
        before = self._message
        try:
            self._do(action)
        except RefusalError as refusal:
            self._refuse(refusal, None)
        if self._message and self._message is not before:
            self._message["by_touch"] = True

    def watch(self, *, scanning: bool) -> None:
        self._message_time.begin()

    def note_mark(self, sale: Sale) -> None:
        """A price checker shows no sale."""

    def tick(self) -> None:
        if self._message_time.left <= 0:
            self._message = None
        self._pricer.note_unknown()
        if self._clock() >= self._mended + MEND_EVERY:
            self._mended = self._clock()
            self._offers.look()
            self._mend()

    def screen(self) -> dict[str, object]:
        return {
            "mode": self.mode,
            "revision": self._revision,
            "currency": self._currency_code,
            "weight_unit": self._options.weight_unit,
            "add_tax": self._options.add_tax,
            "has_offers": self._offers.has_offers,
            "message": self._message,
        }

    def close(self) -> None:
        self._pricer.close()

    def _do(self, action: Action) -> None:
        if action.verb == "type":
            self._accept(*self._priced(lambda: self._pricer.for_number(action.digits)), None)
        elif action.verb == "choose":
            self._accept(*self._priced(lambda: self._chosen(action)), None)
        else:
            raise ActionError("A price checker has no basket.")

    def _chosen(self, action: Action) -> Priced:
        item = self._pricer.chosen(action.digits, action.weight)
        return Priced(item, 1 if item.labelled else max(action.quantity, 1))

    def _priced(self, find: Callable[[], Priced]) -> Priced:
        """Where a basket needs a weight, a price checker shows the price of one unit of it."""
        try:
            return find()
        except RefusalError as refusal:
            if refusal.reason != "weigh" or self.mode == "basket":
                raise
            offer: Any = refusal.details["offer"]
            return Priced(replace(self._pricer.chosen(offer["key"], "1"), weight=None), 1)

    def _accept(self, item: Item, count: int, scan: int | None) -> None:
        self._context.signals.good_read()
        self._show(item, count)

    def _reprice(self, item: Item, count: int, scan: int) -> None:
        self._show(item, count)

    def _withdraw(self, scan: int) -> None:
        """The refusal's message takes the place of the price."""

    def _refuse(self, refusal: RefusalError, scan: Scan | None) -> None:
        """A typed PLU only leads on to its weight."""
        self._tell(refusal, silently=refusal.reason == "weigh" and not scan)

    def _tell(self, refusal: RefusalError, *, silently: bool) -> None:
        self._say(refusal.reason, refusal.name, **refusal.details)
        if silently or refusal.reason == "fault":  # A fault has sounded as it was reported.
            return
        if refusal.reason == "unknown":
            self._context.signals.unknown_product()
        else:
            self._context.signals.refused()

    def _note(self, scan: Scan, refusal: str | None) -> None:
        others = [each for each in self._outcomes if each.scan != scan.id]
        self._outcomes = (*others, Outcome(scan.id, _checksum(scan), refusal))[-AMENDABLE:]

    def _mend(self) -> None:
        self._pricer.mend()
        self._context.faults.update(FAULT, self._fault())

    def _fault(self) -> Fault | None:
        return None

    def _check_date(self, scan: Scan) -> None:
        """An item is good through the day that is printed on it, by the shop's own calendar."""
        if scan.expiry:
            today = datetime.fromisoformat(scan.time).astimezone().date()
            if scan.expiry < today.isoformat():
                raise RefusalError("expired", self._pricer.name_of(scan))

    def _show(self, item: Item, count: int, kind: str = "accepted", **details: object) -> None:
        deposit = item.deposit_times(count)
        self._say(kind, item.name, item=item.times(count), deposit=deposit, **details)

    def _say(self, kind: str, name: str, **details: object) -> None:
        self._messages += 1
        self._message = {"number": self._messages, "kind": kind, "name": name, **details}
        self._message_time.renew()

    def _revise(self) -> None:
        """By chance, so that a screen from before a restart matches none after it."""
        self._revision = secrets.token_hex(8)


def _checksum(scan: Scan) -> int:
    """A 2D code may hold pages of text, and the state is written before each beep."""
    return zlib.crc32(scan.text.encode())
