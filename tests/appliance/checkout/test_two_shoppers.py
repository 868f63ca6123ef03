"""Seeded runs of two shoppers against a model that knows who holds each pack.

Nobody pays for another's goods unasked, and nothing that got a good beep vanishes unannounced.
The model sees only what a shopper does: the screen and the signals.
"""

import random
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import timedelta

import pytest

from appliance.core.scan import now
from tests.support.kiosk_rig import OATS, POTATOES, SEPA, STRANGER, TEA, TEA_CASE

TIMES = {"idle_s": 6, "warning_s": 3, "receipt_s": 14}
# Both shoppers buy the same few things, which is the hard case. A pack is its name and its price.
GOODS = {
    OATS: Counter({("Rolled Oats", "1.10"): 1}),
    TEA: Counter({("Green Tea", "2.20"): 1}),
    TEA_CASE: Counter({("Green Tea", "2.20"): 12}),
    STRANGER: Counter(),
    POTATOES: Counter(),
}
REDUCED_OATS = Counter({("Rolled Oats", "0.80"): 1})


def packs(lines):
    return sum(
        (Counter({(each["name"], each["price"]): each["quantity"]}) for each in lines), Counter()
    )


class Shop:
    """`basket` holds the packs of `holder`. Each of `others` is an owner and packs to ask about."""

    def __init__(self, rig, rng, options):
        self.rig, self.rng, self.options = rig, rng, options
        self.shopper = self.holder = "A"
        self.basket, self.others = Counter(), []
        self.has_restarted, self.last_sale, self.countdown = False, None, []
        self.happened = Counter()
        self.start()

    def start(self):
        self.rig.start(**self.options).kiosk.watch(scanning=True)

    @property
    def may_have_left(self):
        return self.has_restarted or self.rig.screen["clears_in"] is not None

    @property
    def can_edit(self):
        """A shopper changes only a basket that is their own, and that no dialogue covers."""
        is_covered = self.others or self.rig.screen["clears_in"] is not None
        return self.basket and self.holder == self.shopper and not is_covered

    def check(self):
        screen = self.rig.screen
        assert packs(screen["lines"]) == sum((goods for _, goods in self.others), self.basket)
        assert bool(screen["unclaimed"]) == bool(self.others)
        assert bool(screen["receipt"] or screen["can_reopen"]) == bool(self.last_sale)
        if receipt := screen["receipt"]:
            assert receipt["reference"] == self.last_sale

    def empty(self):
        self.basket, self.others = Counter(), []

    def gain(self, goods):
        assert self.holder == self.shopper or not self.basket
        self.holder, self.basket = self.shopper, self.basket + goods
        self.has_restarted, self.last_sale = False, None

    def arrive(self, goods, scan):
        """`scan` makes it happen. It is made in the state that the screen shows now."""
        if self.may_have_left and self.basket:
            self.others.append((self.holder, self.basket))
            self.basket = Counter()
        self.has_restarted = False
        self.rig.ear.take()
        scan()
        assert self.rig.ear.take().count("good_read") == bool(goods)
        if goods and self.rig.screen["receipt"]:
            self.others.append((self.shopper, goods))
        elif goods:
            self.gain(goods)

    # What may happen next. Each gives something true if it did.

    def change_places(self):
        """Whenever anything on the screen could tell the kiosk so."""
        if self.basket and not self.may_have_left:
            return False
        self.shopper = "B" if self.shopper == "A" else "A"
        return True

    def scan(self):
        code = self.rng.choice(list(GOODS))
        self.arrive(GOODS[code], lambda: self.rig.scan(code))
        return True

    def type_a_number(self):
        self.arrive(GOODS[TEA], lambda: self.rig.act("type", digits=TEA))
        return True

    def scan_both_codes(self):
        rig = self.rig
        self.arrive(REDUCED_OATS, lambda: rig.kiosk.amend(rig.turn_over(rig.scan(OATS), "3922080")))
        return True

    def scan_as_the_power_fails(self):
        def scan():
            self.rig.record(OATS)
            self.rig.cut_power()
            self.start()

        self.arrive(GOODS[OATS], scan)
        self.has_restarted = True
        return True

    def answer(self):
        screen = self.rig.screen
        if not self.others or screen["receipt"] or screen["clears_in"] is not None:
            return False
        if self.basket and self.holder != self.shopper:
            return False
        assert packs(screen["own"]) == self.basket
        # It is about one shopper's goods, whole.
        asked = [goods for _, goods in self.others].index(packs(screen["unclaimed"]))
        owner, goods = self.others.pop(asked)
        self.rig.act("claim" if owner == self.shopper else "disown")
        self.has_restarted = False
        if owner == self.shopper:
            self.gain(goods)
        return "yes" if owner == self.shopper else "no"

    def touch(self):
        """Anywhere, or else on the button of the countdown that is true."""
        if self.rig.screen["clears_in"] is None:
            self.rig.act("stay")
        elif self.holder == self.shopper or not self.basket:
            self.rig.act("stay")
            self.has_restarted = False
        else:
            self.rig.act("abandon")
            self.empty()
        return True

    def change_a_line(self):
        if not self.can_edit:
            return False
        line = self.rng.choice(self.rig.screen["lines"])
        quantity = self.rng.choice([0, line["quantity"] + (1 if line["most"] > 1 else -1)])
        self.rig.act("quantity", line=line["id"], quantity=quantity)
        self.gain(Counter({(line["name"], line["price"]): quantity - line["quantity"]}))
        return True

    def finish(self):
        if not self.can_edit:
            return False
        self.rig.act("finish")
        (sale,) = self.rig.sales.newest(1)
        assert packs(sale.lines) == self.basket
        self.basket, self.last_sale = Counter(), sale.reference
        return True

    def put_away_or_ask_for_the_receipt(self):
        was_shown = bool(self.rig.screen["receipt"])
        self.rig.act("done" if was_shown else "reopen")
        assert bool(self.rig.screen["receipt"]) == (bool(self.last_sale) and not was_shown)
        return self.last_sale is not None

    def wait(self):
        for _ in range(self.rng.choice([1, 2, 6, 7, 11])):
            before = self.rig.screen
            self.countdown.append(before["clears_in"])
            self.rig.wait(1)
            screen = self.rig.screen
            if before["lines"] and not screen["lines"]:
                assert self.countdown[-3:] == [3, 2, 1]
                self.empty()
                self.happened["emptied"] += 1
            if before["receipt"] and not screen["receipt"]:
                assert before["closes_in"] == 1
        return True

    def restart(self):
        was_counting = self.rig.screen["clears_in"] is not None
        self.rng.choice([self.rig.stop, self.rig.cut_power])()
        self.start()
        assert (self.rig.screen["clears_in"] is not None) == was_counting
        self.has_restarted = True
        return True

    def back_up_or_restore(self):
        live, backup = self.rig.sales.path, self.rig.folder / "backup"
        if backup.exists():
            self.rig.stop()
            backup.replace(live)
            self.empty()
            self.last_sale = None
            self.start()
            assert self.rig.said == ("emptied", "")
            return "restored"
        with closing(sqlite3.connect(live)) as old, closing(sqlite3.connect(backup)) as new:
            old.backup(new)
        return self.restart()


WEIGHTS = {
    Shop.change_places: 8,
    Shop.scan: 8,
    Shop.type_a_number: 1,
    Shop.scan_both_codes: 1,
    Shop.scan_as_the_power_fails: 1,
    Shop.answer: 14,
    Shop.touch: 2,
    Shop.change_a_line: 3,
    Shop.finish: 8,
    Shop.put_away_or_ask_for_the_receipt: 3,
    Shop.wait: 8,
    Shop.restart: 2,
    Shop.back_up_or_restore: 1,
}


@pytest.mark.parametrize("payment", [{}, SEPA], ids=["till", "no till"])
@pytest.mark.parametrize("seed", range(4))
def test_nobody_pays_for_another_s_goods_and_none_vanish(rig, seed, payment):
    rig.today = now() + timedelta(days=1)  # No scan is older than the empty history.
    rig.list(POTATOES, "Potatoes", "1.99", unit="weight")
    rig.stock_case()
    rng = random.Random(seed)
    shop = Shop(rig, rng, TIMES | payment)
    for step in rng.choices(list(WEIGHTS), list(WEIGHTS.values()), k=600):
        if outcome := step(shop):
            shop.happened.update([step, outcome])
        shop.check()
    assert set(shop.happened) >= {*WEIGHTS, "yes", "no", "emptied", "restored"}
