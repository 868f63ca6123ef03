"""Cards and items, through the real history and product list."""

import random
from collections import Counter as Tally
from contextlib import ExitStack, closing

import pytest

from appliance.catalog.matching import Matcher
from appliance.catalog.product import Product
from appliance.catalog.store import Catalog
from appliance.cli import main
from appliance.core.errors import SettingsError, StorageError
from appliance.daemon.intake import Intake
from appliance.daemon.printing import Printing
from appliance.history.records import History, Recorder
from appliance.history.selection import EVERY_SCAN
from appliance.history.store import Store
from appliance.settings.loading import load_settings
from appliance.stock.counter import Counter
from appliance.stock.report import page
from decoder import Symbology
from tests.support.common import barcode, connect
from tests.support.exports import exported_scans
from tests.support.web import ean

MILK, TEA, STRANGER = ean(1), ean(2), ean(3)
HEADER = "code,name,count,expected,missing,extra"


class Ear:
    def __init__(self):
        self.heard = []

    def __getattr__(self, sound):
        return lambda: self.heard.append(sound)


def show(folder, *texts, patterns=(), counting=True):
    """One run of the station. Gives its sounds."""
    with ExitStack() as parts:
        ear, store = Ear(), parts.enter_context(closing(Store(folder, "till", lock_timeout=0)))
        counter = parts.enter_context(closing(Counter(store, Matcher(Catalog(folder)), ear)))
        intake = Intake(store, patterns, counter if counting else None)
        for text in texts:
            if scan := intake.add(barcode(text) if isinstance(text, str) else text, 0):
                counter.take(scan)
    return ear.heard


def counted(folder):
    history = History(folder)
    found = page(history, Matcher(), history.stocktakes(1)[0].id, limit=99)
    return {line["code"]: line["count"] for line in found["lines"]}


def printed(capfd, folder, *flags):
    status = main(["stock", "--data-dir", str(folder), *flags])
    output = capfd.readouterr()
    return output.err if status else output.out.splitlines()


def test_each_kind_of_thing_has_its_sound(tmp_path):
    assert show(tmp_path, STRANGER) == ["good_read"]  # There is no list to be missing from.
    Catalog(tmp_path).put(Product(f"0{MILK}", MILK, "Milk", None))
    sounds = {
        "SS:NEW": "card",
        "SS:UNDO": "refused",
        "SS:X1000": "refused",
        MILK: "good_read",
        STRANGER: "unknown_product",
        "SS:OUT": "card",
    }
    assert show(tmp_path, *sounds, MILK, "SS:UNDO") == [*sounds.values(), "subtracted", "card"]
    assert counted(tmp_path) == {MILK: 1, STRANGER: 1}


@pytest.mark.parametrize("seed", range(5))
def test_any_cards_and_restarts_give_what_a_pencil_would(tmp_path, seed):
    chance, items, sign, times = random.Random(seed), [], 1, 1
    texts = [MILK, TEA, "BOX-1", "SS:UNDO"] * 4 + ["SS:IN", "SS:OUT", "SS:X12", "SS:X0", "SS:NEW"]
    show(tmp_path, "SS:NEW")
    for _ in range(8):
        show(tmp_path, *(run := chance.choices(texts, k=8)))
        for text in run:
            if text == "SS:NEW":
                items, sign, times = [], 1, 1
            elif text == "SS:UNDO":
                items = items[:-1]
            elif text in ("SS:IN", "SS:OUT"):
                sign = 1 if text == "SS:IN" else -1
            elif text.startswith("SS:X"):
                times = int(text[4:])
            else:
                items, times = [*items, (text, sign * times)], 1
        sums = Tally()
        for text, quantity in items:
            sums[text] += quantity
        assert counted(tmp_path) == {text: count for text, count in sums.items() if count}


def test_taking_back_is_a_record_but_no_scan_and_a_count_outlasts_its_scans(tmp_path):
    show(tmp_path, "SS:X6", MILK, MILK, "SS:UNDO")
    history = History(tmp_path)
    assert [(s.quantity, s.undoes) for s in history.oldest()] == [(6, None), (1, None), (-1, 2)]
    assert [(t.scans, t.quantity) for t in history.tallies(EVERY_SCAN)] == [(2, 6)]
    marks = [(row["quantity"], row["undoes"], row["scans"]) for row in exported_scans(tmp_path)]
    assert marks == [("6", "", "1"), ("1", "", "1"), ("-1", "2", "0")]
    with closing(Recorder(tmp_path, "till")) as recorder:
        recorder.delete_oldest(9, through=9)
    assert (show(tmp_path, "SS:UNDO"), counted(tmp_path)) == (["refused"], {MILK: 6})


def test_an_item_that_is_not_stored_does_not_use_up_its_multiplier(tmp_path):
    show(tmp_path, "SS:X12")
    with connect(tmp_path) as other:
        other.execute(
            "CREATE TRIGGER full BEFORE INSERT ON stock BEGIN SELECT raise(FAIL, ''); END"
        )
        with pytest.raises(StorageError):
            show(tmp_path, MILK)
        other.execute("DROP TRIGGER full")
    show(tmp_path, TEA)
    assert (counted(tmp_path), History(tmp_path).count()) == ({TEA: 12}, 1)


def test_a_card_does_nothing_while_stock_is_off(tmp_path):
    assert show(tmp_path, "SS:NEW", "SS:X12", "SS:UNDO", counting=False) == []
    show(tmp_path, "SS:XL", counting=False)
    assert [(scan.text, scan.quantity) for scan in History(tmp_path).oldest()] == [("SS:XL", None)]
    assert History(tmp_path).stocktakes(9) == []


@pytest.mark.parametrize(
    ("patterns", "scans"),
    [([], [0, 1, 2, 3]), (["JJD*"], [0]), (["!2L*"], [0, 2, 3]), (["952*", "?L*", "!*+*"], [2, 3])],
)
def test_patterns_say_which_codes_are_scans(tmp_path, patterns, scans):
    carton = barcode(f"010{MILK}", Symbology.CODE_128, gtin=f"0{MILK}")
    codes = [barcode("JJD0099\n1"), barcode("2LDE50667+02"), barcode(MILK), carton]
    assert len(show(tmp_path, "SS:X2", *codes, patterns=patterns)) == 1 + len(scans)
    assert [scan.text for scan in History(tmp_path).oldest()] == [codes[at].text for at in scans]


def test_the_command_compares_with_the_list(tmp_path, capfd):
    assert printed(capfd, tmp_path) == [HEADER]
    plain = barcode(MILK, Symbology.CODE_128, gtin=None)
    show(tmp_path, TEA, "SS:NEW", "SS:NEW", "SS:X10", MILK, plain, STRANGER, "=BOX")
    assert printed(capfd, tmp_path, "--count", "1") == [HEADER, f'"{TEA}","",1,"","",""']
    assert "no count 3: the present one is 2" in printed(capfd, tmp_path, "--count", "3")
    Catalog(tmp_path).put(Product(f"0{MILK}", MILK, "Milk", None, quantity=9))
    Catalog(tmp_path).put(Product(f"0{TEA}", TEA, "Tea", None, quantity=4))
    Catalog(tmp_path).put(Product("=BOX", "=BOX", "box", None))
    assert printed(capfd, tmp_path) == [
        HEADER,
        '"\'=BOX","box",1,"","",""',
        f'"{MILK}","Milk",11,9,0,2',
        f'"{TEA}","Tea",0,4,4,0',
        f'"{STRANGER}","",1,0,0,1',
    ]
    assert "SS:X144" in "".join(printed(capfd, tmp_path, "--cards", "144"))
    assert "from 0 to 999" in printed(capfd, tmp_path, "--cards", "1000")


def test_it_cannot_be_on_together_with_a_kiosk():
    with pytest.raises(SettingsError, match=r"stock\.enabled and kiosk\.mode exclude each other"):
        load_settings(None, {"stock": {"enabled": True}, "kiosk": {"mode": "price"}})


def test_raw_output_leaves_out_an_item_that_is_taken_back(tmp_path):
    show(tmp_path, MILK, "SS:UNDO")
    assert list(map(Printing(raw=True).line_for, History(tmp_path).oldest())) == [MILK, None]
