"""A kiosk with a real history, product list and sales file. The test is the scan loop."""

import math
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

from appliance.catalog.fields.numbers import gtins_of, keys_of
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Code, Product
from appliance.catalog.store import Catalog
from appliance.checkout.actions import Action
from appliance.checkout.kiosk import Kiosk
from appliance.checkout.options import KioskOptions
from appliance.checkout.price_checker import MEND_EVERY
from appliance.checkout.register import Register
from appliance.checkout.sales.store import Sales
from appliance.context import Context
from appliance.history.records import History, Recorder
from appliance.status.faults import Faults
from appliance.status.monitor import Monitor
from appliance.status.notify import Notifier
from decoder import Symbology
from decoder._symbols.gs1 import check_digit
from tests.support.common import Clock, barcode


def number(body):
    return body + check_digit(body)


OATS, TEA, MINTS, STRANGER = "9521234500018", "9527810462039", "95212340", "9523058917645"
HAM, CHEESE = number("211234500000"), number("281234000000")
LAYOUTS = "21 IIIII PPP.PP", "28 IIII C WW.WWW", "02 IIIII C PP.PP"
PRODUCTS = [
    (OATS, "Rolled Oats", "1.10"),
    (TEA, "Green Tea", "2.20"),
    (MINTS, "Mints", "0.35"),
    (HAM, "Ham", None),
    (CHEESE, "Cheese", "12.90"),
]
# 3.49 of ham, and 0.250 kg of cheese.
HAM_LABEL, CHEESE_LABEL = number("211234500349"), number("281234300250")
JUICE, CIDER, EGGS, POTATOES = number("952000000101"), number("952000000102"), "101", "4072"
TEA_CASE = number("952000000103")
SEPA = {"receipt_qr": "sepa", "payee": "Hofladen Müller", "iban": "DE36 0000 0000 0000 0000 00"}


class Ear:
    """In the place of the buzzer."""

    def __init__(self):
        self._heard = []

    def __getattr__(self, signal):
        return lambda: self._heard.append(signal)

    def take(self):
        heard, self._heard = self._heard, []
        return [signal for signal in heard if signal != "clear_fault"]


class Rig:
    def __init__(self, folder, monitor=None):
        self.folder, self.clock, self.ear = folder, Clock(), Ear()
        self.today = datetime(2027, 3, 1, 12, tzinfo=UTC)
        self.recorder = Recorder(folder, "till", clock=lambda: self.today)
        self.catalog, self.sales = Catalog(folder), Sales(folder)
        self.monitor = monitor or Monitor("till", "test camera")
        self.kiosk = None
        for product in PRODUCTS:
            self.stock(*product)

    def stock(self, digits, name, price, gtin=None):
        price = None if price is None else Decimal(price)
        self.catalog.put(Product(gtin or gtins_of(digits)[0], digits, name, price))

    def list(self, code, name, price, **fields):
        """Under any code. `tax` and `deposit` are texts."""
        fields |= {key: Decimal(fields[key]) for key in ("tax", "deposit") if key in fields}
        self.catalog.put(Product(keys_of(code)[0], code, name, Decimal(price), **fields))

    def stock_case(self):
        """Of twelve packs of tea."""
        tea = self.catalog.lookup(TEA)
        self.catalog.put(replace(tea, codes=(Code(gtins_of(TEA_CASE)[0], TEA_CASE, 12),)))

    def stock_farm_shop(self):
        self.list(OATS, "Haferflocken", "1.89", tax="7")
        self.list(JUICE, "Apfelsaft naturtrüb 1 l", "2.49", tax="19", deposit="0.15")
        self.list(CIDER, "Most", "3.90", tax="19", min_age=16)
        self.list(EGGS, "Eier", "0.45", tax="7", button=True)
        self.list(POTATOES, "Kartoffeln", "1.99", tax="7", unit="weight", button=True)

    def parts(self, currency="EUR", **options):
        """What a kiosk, a register or a price checker is made from."""
        self.faults = Faults(self.ear, self.monitor, Notifier())
        context = Context(
            station="till",
            folder=self.folder,
            history=History(self.folder),
            signals=self.ear,
            faults=self.faults,
            live=True,
        )
        kiosk = KioskOptions(**{"mode": "basket", "layouts": LAYOUTS, **options})
        return kiosk, CatalogOptions(currency=currency), context

    def start(self, kind=Register, page=True, **options):
        more = {"has_page": page} if kind is Kiosk else {}
        self.kiosk = kind(*self.parts(**options), self.clock, **more)
        return self

    def stop(self):
        kiosk, self.kiosk = self.kiosk, None
        if kiosk:
            kiosk.close()

    def cut_power(self):
        """The files stay as the last commit left them, and nothing is tidied."""
        if connection := self.kiosk._journal._handle:
            connection.close()
        self.kiosk = None

    def record(self, text, gtin=None, expiry=None):
        """Into the history alone."""
        gtin = gtin or next(iter(gtins_of(text)), None)
        scan = self.recorder.add(barcode(text, Symbology.EAN_13, gtin=gtin), 0)
        return replace(scan, expiry=expiry)

    def scan(self, *texts, **details):
        for text in texts:
            self.kiosk.scan(scan := self.record(text, **details))
        return scan

    def turn_over(self, scan, data, **details):
        """The same pack shows a 2D code with that GS1 data. Into the history alone."""
        scan = replace(scan, text=f"01{scan.gtin}{data}", symbology="Data Matrix", **details)
        self.recorder.amend(scan)
        return scan

    def act(self, verb, **fields):
        self.kiosk.act(Action(verb=verb, **{"revision": self.screen["revision"], **fields}))

    def wait(self, seconds=MEND_EVERY):
        """A phase's time starts as it is entered, so the timers are looked at every second."""
        for passed in range(math.ceil(seconds) or 1):
            self.clock.sleep(min(seconds - passed, 1))
            self.kiosk.tick()

    @property
    def screen(self):
        return self.kiosk.screen()

    @property
    def basket(self):
        return [(line["name"], line["quantity"], line["amount"]) for line in self.screen["lines"]]

    @property
    def unclaimed(self):
        return [(line["name"], line["quantity"]) for line in self.screen["unclaimed"]]

    @property
    def said(self):
        message = self.screen["message"]
        return message and (message["kind"], message["name"])

    def close(self):
        self.stop()
        self.recorder.close()
