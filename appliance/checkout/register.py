"""The price checker with a basket. A change is shown and sounded only once it is stored."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from appliance.catalog.fields.money import Currency
from appliance.catalog.options import CatalogOptions
from appliance.checkout.actions import Action, ActionError, UnavailableError
from appliance.checkout.options import KioskOptions
from appliance.checkout.ownership import Event, after, corrected, holding, question, seconds_in
from appliance.checkout.price_checker import FAULT, Checker
from appliance.checkout.recovery import Recovery
from appliance.checkout.sales.journal import Journal
from appliance.checkout.sales.receipt import receipt_of
from appliance.checkout.sales.sale import Sale, new_reference
from appliance.checkout.sales.state import Phase, State, position_of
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
# Seconds after Finish, or a touch on the receipt, in which its shopper is likely still there.
RECEIPT_HOLD = 10.0
# A typed weight of this many units is asked about: it may be grams, or lack its point.
HEAVY = 10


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
        self._phase_time = Timeout(seconds_in(Phase.IDLE, options), clock)
        self._is_scanning = True
        # The last scan whose weight was asked for, by its product's key.
        self._unweighed: dict[str, Scan] = {}
        self._drawn_receipt: dict[str, object] | None = None
        self._recovery: Recovery | None = Recovery(context)
        self._state = State(position=self._recovery.position, currency=self._currency.code)
        self._mend()

    def scan(self, scan: Scan) -> None:
        if self._recovery:
            self._mend()
        # Even if the scan cannot be stored: it gets the fault signal, and is then done with.
        self._adopt(replace(after(self._state, Event.ITEM), position=position_of(scan)))
        if self._state.phase is Phase.SHOPPING:
            self._phase_time.renew()
        super().scan(scan)

    def act(self, action: Action) -> None:
        if self._state.phase is not Phase.EMPTIED:
            self._phase_time.renew()
        try:
            if action.verb == "stay" and (state := after(self._state, Event.STAY)) != self._state:
                self._impose(state)
            super().act(action)
        except StorageError as error:
            raise UnavailableError(UNAVAILABLE) from error

    def watch(self, *, scanning: bool) -> None:
        super().watch(scanning=scanning)
        self._is_scanning = scanning
        self._phase_time.begin()
        if not scanning and self._state.phase in (Phase.RESUMED, Phase.LEAVING):
            self._phase_time.renew()  # Whoever waits for the station has not walked away.

    def note_mark(self, sale: Sale) -> None:
        if (shown := self._state.receipt) and shown.reference == sale.reference:
            self._adopt(replace(self._state, receipt=sale))

    def tick(self) -> None:
        super().tick()
        if self._phase_time.left <= 0:
            is_outage = self._state.phase is Phase.SHOPPING and not self._is_scanning
            self._give_up(after(self._state, Event.OUTAGE if is_outage else Event.TIMEOUT))

    def screen(self) -> dict[str, object]:
        state, bill = self._state, self._bill()
        lines = [
            line.item.times(line.quantity)
            | {"id": line.id, "most": line.most, "deposit": line.item.deposit_times(line.quantity)}
            for line in state.basket.lines
        ]
        is_paying = state.phase is Phase.PAYING
        return super().screen() | {
            "lines": lines,
            "taxes": bill.taxes,
            "total": bill.total,
            "can_undo": bool(state.basket.steps),
            **question(state.basket),
            "clears_in": self._countdown(Phase.LEAVING),
            "closes_in": self._countdown(Phase.PAYING),
            "receipt": self._drawn_receipt if is_paying else None,
            "can_reopen": bool(state.receipt) and not is_paying,
            "print_button": self._options.print_button,
        }

    def close(self) -> None:
        super().close()
        self._journal.close()

    def _do(self, action: Action) -> None:
        if self._state.basket.doubts and action.verb in ("quantity", "undo", "finish"):
            raise ActionError("Please say first whether these items are yours.")
        if action.verb == "type":
            super()._do(action)
        elif action.verb in ("choose", "confirm"):
            self._choose(action)
        elif action.verb == "undo":
            self._undo()
        else:
            self._do_silently(action)
            self._message = None

    def _do_silently(self, action: Action) -> None:
        state, basket = self._state, self._state.basket
        match action.verb:
            case "quantity":
                self._set_quantity(action.line, action.quantity)
            case "clear":
                self._store(holding(state, Basket()))
            case "claim" if basket.doubts:
                self._store(holding(state, basket.claimed(basket.doubts[0])))
            case "disown" if basket.doubts:
                self._give_up(holding(state, basket.disowned(basket.doubts[0])))
            case "abandon":
                self._give_up(holding(state, Basket()))
            case "finish":
                self._finish()
            case "done":
                self._impose(after(state, Event.DONE))
            case "reopen":
                self._impose(after(state, Event.REOPEN))

    def _choose(self, action: Action) -> None:
        item, count = self._chosen(action)
        if action.verb == "choose" and (item.weight or 0) >= HEAVY:
            self._show(item, count, "heavy")
            return
        # The weight is that scan's, whose pack may yet show a code with its own.
        if scan := self._unweighed.get(item.key):
            self._note(scan, None)
        self._accept(item, count, scan.id if scan else None)

    def _set_quantity(self, line_id: int, quantity: int) -> None:
        basket = self._state.basket
        if (line := basket.line(line_id)) is None:
            raise ActionError("That item is not in the basket.")
        if quantity != line.quantity:
            self._store(holding(self._state, basket.setting(line, quantity)))

    def _undo(self) -> None:
        if steps := self._state.basket.steps:
            self._store(holding(self._state, self._state.basket.undone()))
            line = self._state.basket.line(steps[-1].id)
            quantity = line.quantity if line else 0
            self._say("undone", steps[-1].item.name, line=steps[-1].id, quantity=quantity)

    def _give_up(self, state: State) -> None:
        """Any lines that the new state lacks were abandoned."""
        if len(state.basket.lines) < len(self._state.basket.lines):
            log.info("an abandoned basket is cleared")
            self._journal.note_abandoned()
        self._impose(state)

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
        self._store(replace(self._state, phase=Phase.PAYING, basket=Basket()), sale)

    def _accept(self, item: Item, count: int, scan: int | None) -> None:
        state = self._making_room()
        if state.phase is Phase.PAYING:  # The item may be either shopper's, and so may the next.
            basket = state.basket.adding(item, count, scan, state.basket.next_doubt)
            self._sell(replace(state, basket=basket), item, count)
        else:
            self._sell(holding(state, state.basket.adding(item, count, scan)), item, count)
        self._context.signals.good_read()

    def _reprice(self, item: Item, count: int, scan: int) -> None:
        """A pack that has been taken out stays out, and a sale is never changed."""
        before = self._state.basket
        made, basket = before.step_of(scan), before.without_scan(scan)
        if made and basket.lines != before.lines:
            basket = basket.adding(item, count, scan, made.doubt)
            self._sell(corrected(self._state, basket), item, count)

    def _sell(self, state: State, item: Item, count: int) -> None:
        """Store the state whose last step is that item. Raises RefusalError."""
        self._check_age(item)
        try:
            self._store(state)
        except StorageError as error:
            raise RefusalError("fault", item.name) from error
        self._show(item, count, line=state.basket.steps[-1].id)

    def _making_room(self) -> State:
        """The state in which an item arrives. It ends a receipt that nobody seems to need."""
        state = after(self._state, Event.ITEM)
        # A shopper who is paying by phone needs the code for as long as that takes.
        is_held = self._options.is_self_payment or self._phase_time.elapsed < RECEIPT_HOLD
        return state if is_held else after(state, Event.DONE)

    def _check_age(self, item: Item) -> None:
        if item.min_age and self._options.is_self_payment:
            raise RefusalError("age", item.name, age=item.min_age)

    def _withdraw(self, scan: int) -> None:
        self._impose(corrected(self._state, self._state.basket.without_scan(scan)))

    def _refuse(self, refusal: RefusalError, scan: Scan | None) -> None:
        """The position is stored, or a restart would judge the scan again by a later list."""
        state = self._state
        if refusal.reason == "weigh":
            offer: Any = refusal.details["offer"]
            state, self._unweighed = self._making_room(), {offer["key"]: scan} if scan else {}
        if refusal.reason == "fault" or not scan:
            self._impose(state)
        else:
            try:
                self._store(state)
            except StorageError:
                refusal = RefusalError("fault", refusal.name)
        super()._refuse(refusal, scan)

    def _note(self, scan: Scan, refusal: str | None) -> None:
        super()._note(scan, refusal)
        self._state, self._unweighed = replace(self._state, outcomes=self._outcomes), {}

    def _mend(self) -> None:
        with suppress(StorageError):
            if self._recovery:
                self._recover(self._recovery)
            elif self._journal.failure:
                self._journal.save(self._state)
        super()._mend()

    def _fault(self) -> Fault | None:
        return self._journal.fault

    def _can_keep(self, stored: State) -> bool:
        """The list's prices are the same in a new currency, but a GS1 code may name the old one."""
        is_alike = Currency(stored.currency).decimals == self._currency.decimals
        return all(is_alike and not line.item.gs1 for line in stored.basket.lines)

    def _recover(self, recovery: Recovery) -> None:
        """Take up the stored basket. Until that has worked, nothing may be written over it."""
        loaded, position = self._journal.load(), self._state.position
        stored = loaded or State()
        if stored.currency != self._currency.code and not self._can_keep(stored):
            log.warning("the currency has changed: the open basket is cleared")
            stored = holding(stored, Basket())
        tail = recovery.tail_at(stored.position)
        state = replace(stored, currency=self._currency.code)
        if not tail:  # The ids may be those of another history.
            state = replace(state, outcomes=())
        if not (tail and tail.owed):
            state = replace(state, position=position)
        self._journal.save(state)
        self._recovery, self._outcomes = None, state.outcomes
        self._adopt(state)
        if stored is not loaded:
            self._say("emptied", "")
        if tail:
            for scan in tail.seen:
                self.amend(scan)
            for scan in tail.owed:
                self.scan(scan)
        # Scans may have been refused while the file was out of reach.
        self._impose(replace(after(self._state, Event.OUTAGE), position=position))
        self._phase_time.await_screen()
        self._message_time.await_screen()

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
        if state.phase is not before.phase:
            self._phase_time = Timeout(seconds_in(state.phase, self._options), self._clock)
        if (sale := state.receipt) != before.receipt:
            self._drawn_receipt = receipt_of(sale, self._options) if sale else None
        if state.basket != before.basket or (state.phase, before.phase).count(Phase.PAYING) == 1:
            self._revise()

    def _bill(self) -> Bill:
        return bill_for(self._state.basket.lines, self._currency, add_tax=self._options.add_tax)

    def _countdown(self, phase: Phase) -> int | None:
        """The last seconds of that phase, while they run."""
        if self._state.phase is not phase:
            return None
        left = min(self._phase_time.left, seconds_in(phase, self._options))
        return max(math.ceil(left), 0) if left <= self._options.warning_s else None
