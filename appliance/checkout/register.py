"""The price checker with a basket. A change is shown and sounded only once it is stored."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from appliance.catalog.options import CatalogOptions
from appliance.checkout.actions import Action, ActionError, UnavailableError
from appliance.checkout.options import KioskOptions
from appliance.checkout.price_checker import FAULT, Checker
from appliance.checkout.recovery import Recovery
from appliance.checkout.sales.journal import Journal
from appliance.checkout.sales.receipt import receipt_of
from appliance.checkout.sales.sale import Sale, new_reference
from appliance.checkout.sales.state import State, position_of
from appliance.checkout.selling.basket import Basket
from appliance.checkout.selling.bill import Bill, bill_for
from appliance.checkout.selling.item import Item, RefusalError
from appliance.checkout.timeout import Timeout
from appliance.context import Context
from appliance.core.errors import StorageError
from appliance.core.fault import Fault
from appliance.core.scan import Scan, now, timestamp

log = logging.getLogger(__name__)

UNAVAILABLE = "That did not work: the scanner has a fault."
# Seconds after Finish in which a scan is more likely a late one than the next shopper's first.
RECEIPT_HOLD = 10.0
# Seconds for which the removal of the last line can be undone. Later it would be a newcomer's Undo.
UNDO_HOLD = 10.0


class Register(Checker):
    """The price checker with a basket, which a shopper can finish as a sale.

    A sales file that cannot be written is a fault, and is tried again.
    """

    mode = "basket"

    def __init__(
        self,
        options: KioskOptions,
        catalog: CatalogOptions,
        context: Context,
        clock: Callable[[], float],
    ) -> None:
        super().__init__(options, catalog, context, clock)
        self._currency = catalog.money
        self._journal = Journal(context.folder, clock)
        self._basket_time = Timeout(self._options.idle_s + self._options.warning_s, clock)
        self._receipt_time = Timeout(self._options.receipt_s, clock)
        self._undo_time = Timeout(UNDO_HOLD, clock)
        self._finished = -math.inf
        self._drawn_receipt: dict[str, object] | None = None
        self._recovery: Recovery | None = Recovery(context)
        self._state = State(position=self._recovery.position, currency=self._currency.code)
        self._mend()

    def scan(self, scan: Scan) -> None:
        if self._recovery:
            self._mend()
        # Even if the scan cannot be stored: it gets the fault signal, and is then done with.
        self._state = replace(self._state, position=position_of(scan))
        if self._clears_in() is not None:  # Its owner may have gone, and this be a newcomer.
            self._adopt(replace(self._state, certain=Basket()))
        super().scan(scan)

    def act(self, action: Action) -> None:
        self._basket_time.renew()
        self._receipt_time.renew()
        if action.verb != "stay":
            self._undo_time.renew()
        try:
            super().act(action)
        except StorageError as error:
            raise UnavailableError(UNAVAILABLE) from error

    def watch(self, *, scanning: bool) -> None:
        self._receipt_time.begin()
        if scanning:
            self._basket_time.begin()
        else:  # Whoever waits for the station has not walked away.
            self._basket_time.renew()

    def tick(self) -> None:
        super().tick()
        if self._state.receipt and self._receipt_time.left <= 0:
            self._impose(replace(self._state, receipt=None))
        basket = self._state.basket
        if basket.lines and self._basket_time.left <= 0:
            log.info("an abandoned basket is cleared")
            self._abandon(Basket())
        elif basket.steps and not basket.lines and self._undo_time.left <= 0:
            self._impose(self._state.with_basket(Basket()))

    def screen(self) -> dict[str, object]:
        state, bill = self._state, self._bill()
        lines = [
            line.item.times(line.quantity)
            | {"id": line.id, "most": line.most, "deposit": line.item.deposit_times(line.quantity)}
            for line in state.basket.lines
        ]
        return super().screen() | {
            "lines": lines,
            "taxes": bill.taxes,
            "total": bill.total,
            "can_undo": bool(state.basket.steps),
            "unclaimed": [line.item.times(line.quantity) for line in state.unclaimed],
            "clears_in": self._clears_in(),
            "receipt": self._drawn_receipt,
            "print_button": self._options.print_button,
        }

    def close(self) -> None:
        super().close()
        self._journal.close()

    def _do(self, action: Action) -> None:
        if self._state.unclaimed and action.verb in ("quantity", "undo", "finish"):
            raise ActionError("Please say first whether these items are yours.")
        if action.verb in ("type", "choose"):
            super()._do(action)
        elif action.verb == "undo":
            self._undo()
        else:
            self._do_silently(action)
            self._message = None

    def _do_silently(self, action: Action) -> None:
        state = self._state
        match action.verb:
            case "quantity":
                self._set_quantity(action.line, action.quantity)
            case "clear":
                self._store(state.with_basket(Basket()))
            case "claim":
                self._store(state.with_basket(state.basket))
            case "disown":
                self._abandon(state.certain or state.basket)
            case "abandon":
                self._abandon(Basket())
            case "finish":
                self._finish()
            case "done":
                self._impose(replace(state, receipt=None))

    def _set_quantity(self, line_id: int, quantity: int) -> None:
        basket = self._state.basket
        if (line := basket.line(line_id)) is None:
            raise ActionError("That item is not in the basket.")
        if quantity != line.quantity:
            self._store(self._state.with_basket(basket.setting(line, quantity)))

    def _undo(self) -> None:
        basket = self._state.basket
        if basket.steps:
            line = basket.steps[-1].before
            self._store(self._state.with_basket(basket.undone()))
            self._say("undone", line.item.name, line=line.id, quantity=line.quantity)

    def _abandon(self, kept: Basket) -> None:
        if self._state.basket.beyond(kept):
            self._journal.note_abandoned()
        self._impose(self._state.with_basket(kept))

    def _finish(self) -> None:
        if not (lines := self._state.basket.lines):
            raise ActionError("The basket is empty.")
        for line in lines:  # It may be from before the way to pay was changed.
            self._check_age(line.item)
        sale = Sale(
            id=0,
            reference=new_reference(),
            time=timestamp(now()),
            station=self._context.station,
            currency=self._currency.code,
            tax_added=self._options.add_tax,
            **self._bill()._asdict(),
        )
        self._store(self._state.with_basket(Basket()), sale)
        self._finished = self._clock()

    def _accept(self, item: Item, scan: Scan | None, count: int = 1) -> None:
        self._check_age(item)
        try:
            self._store(self._adding(item, scan.id if scan else None, count))
        except StorageError as error:
            raise RefusalError("fault", item.name) from error
        self._context.signals.good_read()
        self._basket_time.renew()
        line = self._state.basket.steps[-1].before.id
        deposit = item.deposit_times(count)
        self._say("accepted", item.name, item=item.times(count), deposit=deposit, line=line)

    def _adding(self, item: Item, scan: int | None, count: int) -> State:
        """The state with the item in its basket. Raises RefusalError."""
        state = self._state
        basket = state.basket.adding(item, scan, count)
        # A shopper who is paying by phone needs the code for as long as that takes.
        is_held = self._options.is_self_payment or self._clock() < self._finished + RECEIPT_HOLD
        if state.receipt and is_held:  # The item may be either shopper's.
            return replace(state, basket=basket, certain=Basket())
        certain = state.certain.adding(item, scan, count) if state.certain else None
        return replace(state, basket=basket, certain=certain, receipt=None)

    def _check_age(self, item: Item) -> None:
        if item.min_age and self._options.is_self_payment:
            raise RefusalError("age", item.name, age=item.min_age)

    def _withdraw(self, scan: Scan) -> None:
        basket, certain = self._state.basket, self._state.certain
        certain = certain and certain.without_scan(scan.id)
        self._impose(replace(self._state, basket=basket.without_scan(scan.id), certain=certain))

    def _refuse(self, refusal: RefusalError, scan: Scan | None) -> None:
        """The position is stored, or a restart would judge the scan again by a later list."""
        self._basket_time.renew()
        if scan and refusal.reason == "fault":
            self._impose(self._state)
        elif scan:
            try:
                self._store(self._state)
            except StorageError:
                refusal = RefusalError("fault", refusal.name)
        super()._refuse(refusal, scan)

    def _mend(self) -> None:
        with suppress(StorageError):
            if self._recovery:
                self._recover(self._recovery)
            elif self._journal.failure:
                self._journal.save(self._state)
        super()._mend()

    def _fault(self) -> Fault | None:
        return self._journal.fault

    def _recover(self, recovery: Recovery) -> None:
        """Take up the stored basket. Until that has worked, nothing may be written over it."""
        stored, position = self._journal.load(), self._state.position
        if stored.currency != self._currency.code and stored.basket.is_open:
            log.warning("the currency has changed: the open basket is cleared")
            stored = stored.with_basket(Basket())
        tail = recovery.tail_at(stored.position)
        state = replace(stored, currency=self._currency.code)
        if not (tail and tail.owed):
            state = replace(state, position=position)
        self._journal.save(state)
        self._recovery = None
        self._adopt(state)
        if tail:
            self._accepted.extend(step.scan for step in state.basket.steps if step.scan)
            for scan in tail.seen:
                self.amend(scan)
            for scan in tail.owed:
                self.scan(scan)
        if self._state.position != position:  # Scans were refused while the file was out of reach.
            self._impose(replace(self._state, position=position))
        self._basket_time.await_screen()
        self._receipt_time.await_screen()

    def _store(self, state: State, sale: Sale | None = None) -> None:
        """Raises StorageError after the fault signal, with nothing changed."""
        try:
            if self._recovery:
                raise StorageError(self._journal.failure)
            if sale:
                state = self._journal.finish(state, sale)
            else:
                self._journal.save(state)
        except StorageError as error:
            self._context.faults.report(FAULT, str(error), insist=True)
            raise
        self._context.faults.update(FAULT, self._journal.fault)
        self._adopt(state)

    def _impose(self, state: State) -> None:
        """For a change that cannot wait for the disk. It is stored when the fault ends."""
        self._adopt(state)
        if not (self._recovery or self._journal.failure):
            with suppress(StorageError):
                self._journal.save(state)
            self._context.faults.update(FAULT, self._journal.fault)

    def _adopt(self, state: State) -> None:
        before, self._state = self._state, state
        if (sale := state.receipt) != before.receipt:
            self._drawn_receipt = receipt_of(sale, self._options) if sale else None
        if replace(state, position=None) != replace(before, position=None):
            self._revise()

    def _bill(self) -> Bill:
        return bill_for(self._state.basket.lines, self._currency, add_tax=self._options.add_tax)

    def _clears_in(self) -> int | None:
        """The seconds of the countdown, while that runs."""
        left = max(math.ceil(self._basket_time.left), 0)
        return left if self._state.basket.lines and left <= self._options.warning_s else None
