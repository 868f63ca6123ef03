"""The price checker: each item gets one signal and one message, and nothing is kept."""

import secrets
from collections import deque
from collections.abc import Callable
from datetime import datetime

from appliance.catalog.options import CatalogOptions
from appliance.catalog.store import Catalog
from appliance.checkout.actions import Action, ActionError, StaleError
from appliance.checkout.options import KioskOptions
from appliance.checkout.selling.item import Item, RefusalError
from appliance.checkout.selling.offers import OfferWatch
from appliance.checkout.selling.pricing import Pricer
from appliance.context import Context
from appliance.core.fault import Fault
from appliance.core.scan import Scan

FAULT = "kiosk"
# Seconds between attempts to end a fault.
MEND_EVERY = 2.0
# Scans that a second code on the pack may still amend. It comes within a second or so.
AMENDABLE = 32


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
        self._accepted: deque[int] = deque(maxlen=AMENDABLE)
        self._message: dict[str, object] | None = None
        self._message_until = self._mended = clock()
        self._messages = 0
        self._offers = OfferWatch(Catalog(context.folder))
        self._revise()

    def scan(self, scan: Scan) -> None:
        try:
            self._check_date(scan)
            self._accept(self._pricer.scanned(scan), scan)
        except RefusalError as refusal:
            self._context.note_refusal(scan, refusal.reason)
            self._refuse(refusal, scan)
        else:
            self._accepted.append(scan.id)

    def amend(self, scan: Scan) -> None:
        """An item that was refused anyway has had its signal."""
        try:
            self._check_date(scan)
        except RefusalError as refusal:
            if scan.id in self._accepted:
                self._accepted.remove(scan.id)
                self._context.note_refusal(scan, refusal.reason)
                self._withdraw(scan)
                self._refuse(refusal, None)

    def act(self, action: Action) -> None:
        """Raises ActionError."""
        if action.verb == "stay":
            return
        # This also makes a request that is sent twice count once.
        if action.revision != self._revision:
            raise StaleError("Something has just changed. Please check the screen, and try again.")
        try:
            self._do(action)
        except RefusalError as refusal:
            self._refuse(refusal, None)

    def watch(self, *, scanning: bool) -> None:
        """Nothing here waits for a shopper."""

    def tick(self) -> None:
        if self._clock() >= self._message_until:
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
            self._accept(self._pricer.typed(action.digits), None)
        elif action.verb == "choose":
            item = self._pricer.chosen(action.digits, action.weight)
            self._accept(item, None, 1 if item.labelled else max(action.quantity, 1))
        else:
            raise ActionError("A price checker has no basket.")

    def _accept(self, item: Item, scan: Scan | None, count: int = 1) -> None:
        self._context.signals.good_read()
        self._say("accepted", item.name, item=item.times(count), deposit=item.deposit_times(count))

    def _withdraw(self, scan: Scan) -> None:
        """The refusal's message takes the place of the price."""

    def _refuse(self, refusal: RefusalError, scan: Scan | None) -> None:
        if refusal.reason == "unknown":
            self._context.signals.unknown_product()
        # A fault has sounded as it was reported, and a typed PLU only leads on to its weight.
        elif refusal.reason != "fault" and (scan or refusal.reason != "weigh"):
            self._context.signals.refused()
        self._say(refusal.reason, refusal.name, **refusal.details)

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

    def _say(self, kind: str, name: str, **details: object) -> None:
        self._messages += 1
        self._message = {"number": self._messages, "kind": kind, "name": name, **details}
        self._message_until = self._clock() + self._options.message_s

    def _revise(self) -> None:
        """By chance, so that a screen from before a restart matches none after it."""
        self._revision = secrets.token_hex(8)
