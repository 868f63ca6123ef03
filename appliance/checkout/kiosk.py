"""The kiosk's thread. Scans and touches pass through one queue, and so have one order."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import closing
from functools import partial
from typing import TypeVar

from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.options import CatalogOptions
from appliance.catalog.store import Catalog
from appliance.checkout.actions import Action, ActionError, Screen, UnavailableError
from appliance.checkout.options import KioskOptions
from appliance.checkout.price_checker import FAULT, Checker
from appliance.checkout.register import UNAVAILABLE, Register
from appliance.checkout.sales import marker
from appliance.checkout.sales.receipt import receipt_of
from appliance.checkout.sales.sale import Sale, Status
from appliance.checkout.sales.store import Sales
from appliance.checkout.selling.offers import offers
from appliance.context import Context
from appliance.core.errors import StorageError
from appliance.core.scan import Scan

log = logging.getLogger(__name__)

# Seconds of rest after which the timers are looked at.
_TICK = 0.2
# Seconds for which a touch waits for its turn, holding one of the page's few threads.
_ACTION_TIMEOUT = 3.0

_Job = Callable[[Checker], None]
_Result = TypeVar("_Result")


class Kiosk:
    """The thread that runs the price checker or the register.

    The scan loop's ScanHandler and the page's Checkout. Make it before the first scan.
    """

    def __init__(
        self,
        options: KioskOptions,
        catalog: CatalogOptions,
        context: Context,
        clock: Callable[[], float] = time.monotonic,
        *,
        has_page: bool,
    ) -> None:
        self._options, self._catalog, self._has_page = options, catalog, has_page
        self._context, self._clock = context, clock
        self.sales = Sales(context.folder)
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._changed = threading.Condition()
        self._content: Screen = {}
        self._screen: Screen = {}
        self._serial = 0
        started: Future[None] = Future()
        self._thread = threading.Thread(target=self._run, args=[started], name="kiosk", daemon=True)
        self._thread.start()
        started.result()

    def take(self, scan: Scan) -> None:
        self._jobs.put(lambda checker: checker.scan(scan))

    def amend(self, scan: Scan) -> None:
        self._jobs.put(lambda checker: checker.amend(scan))

    def watch(self, *, scanning: bool) -> None:
        self._jobs.put(lambda checker: checker.watch(scanning=scanning))

    def act(self, action: Action) -> Screen:
        def act(checker: Checker) -> Screen:
            checker.act(action)
            self._publish(checker)
            return self._screen

        return self._ask(act, UnavailableError(UNAVAILABLE))

    def mark(self, numbers: Sequence[int], status: Status) -> list[Sale]:
        """As `Sales.mark`, on the kiosk's thread, so that no scan finds the sales file locked."""

        def mark(checker: Checker) -> list[Sale]:
            for sale in (marked := self.sales.mark(numbers, status)):
                checker.note_mark(sale)
            return marked

        failure = StorageError("the kiosk is not answering, so nothing was marked")
        return self._ask(mark, failure)

    def offers(self) -> list[dict[str, object]]:
        return offers(Catalog(self._context.folder), parse_layouts(self._options.layouts))

    def next_screen(self, seen: Screen | None, timeout: float) -> Screen:
        with self._changed:
            self._changed.wait_for(lambda: self._screen is not seen, timeout)
            return self._screen

    def receipt(self, number: int) -> dict[str, object] | None:
        sale = self.sales.find(number)
        return receipt_of(sale, self._options) if sale else None

    def close(self) -> None:
        """Deal with what is queued first."""
        self._jobs.put(None)
        self._thread.join()

    def _run(self, started: Future[None]) -> None:
        try:
            checker = self._open()
            self._publish(checker)
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(None)
        with closing(checker):
            while job := self._next_job():
                self._perform(job, checker, insist=True)
                if self._jobs.empty():
                    self._perform(lambda checker: checker.tick(), checker, insist=False)

    def _open(self) -> Checker:
        # With no page nobody could finish a basket, which would fill up and refuse everything.
        if self._options.mode == "basket" and self._has_page:
            return Register(self._options, self._catalog, self._context, self._clock)
        marker.remove(self._context.folder)
        return Checker(self._options, self._catalog, self._context, self._clock)

    def _next_job(self) -> _Job | None:
        try:
            return self._jobs.get(timeout=_TICK)
        except queue.Empty:
            return lambda checker: None

    def _perform(self, job: _Job, checker: Checker, *, insist: bool) -> None:
        try:
            job(checker)
            self._publish(checker)
        except Exception as error:  # Were the thread to end, no scan would get a signal again.
            if FAULT not in self._context.faults.standing:
                log.exception("the kiosk has failed")
            self._context.faults.report(FAULT, f"an unexpected error: {error!r}", insist=insist)

    def _ask(self, job: Callable[[Checker], _Result], failure: Exception) -> _Result:
        """Wait for the kiosk's thread to do the job. Raises `failure` if it cannot."""
        answer: Future[_Result] = Future()
        self._jobs.put(partial(_answer, job, answer, failure))
        try:
            return answer.result(_ACTION_TIMEOUT)
        except TimeoutError:
            if answer.cancel():
                raise failure from None
        return answer.result()  # It has begun, so only its result can say whether it was done.

    def _publish(self, checker: Checker) -> None:
        """The serial lets a page put a reply and an event in order."""
        if (content := checker.screen()) != self._content:
            self._content, self._serial = content, self._serial + 1
            with self._changed:
                self._screen = {"serial": self._serial, **content}
                self._changed.notify_all()


def _answer(
    job: Callable[[Checker], _Result], answer: Future[_Result], failure: Exception, checker: Checker
) -> None:
    if not answer.set_running_or_notify_cancel():
        return
    try:
        answer.set_result(job(checker))
    except (ActionError, StorageError) as error:
        answer.set_exception(error)
    finally:
        if not answer.done():
            answer.set_exception(failure)
