"""The basket follows the history through power cuts, and takes no scan that is not its own."""

import json
import shutil
import sqlite3
from contextlib import ExitStack, closing
from datetime import timedelta

import pytest

from appliance.checkout.kiosk import Kiosk
from appliance.core.scan import now
from appliance.daemon import optional_parts
from appliance.history.records import Recorder
from appliance.settings.sections import Settings, StationOptions
from tests.support.common import connect, scanstation
from tests.support.kiosk_rig import CHEESE_LABEL, MINTS, OATS, STRANGER, TEA, Rig
from tests.support.paths import DATA
from web.options import WebOptions

ONE_OATS = [("Rolled Oats", 1, "1.10")]


@pytest.mark.parametrize("before", [0, 1, 40])
@pytest.mark.parametrize("behind", [2, 30])
def test_scans_that_only_the_history_has_join_the_basket_once(till, before, behind, caplog):
    till.today = now()
    for _ in range(before):
        till.scan(OATS)
    for _ in range(behind):
        till.record(OATS)
    till.ear.take()
    for _ in range(2):
        till.cut_power()
        assert till.start().basket[0][1] == before + behind
    assert till.ear.take() == ["good_read"] * behind
    assert caplog.messages == [f"scans recovered from before the restart: {behind}"]


def copy_of_the_sales(rig):
    """Whole, as earlier releases and other programs make a backup."""
    backup = rig.folder / "backup"
    with closing(sqlite3.connect(rig.sales.path)) as old, closing(sqlite3.connect(backup)) as new:
        old.backup(new)
    return backup


@pytest.mark.parametrize("ending", ["stop", "cut_power"])
@pytest.mark.parametrize("since", [0, 1, 30])
def test_restored_sales_bring_back_no_basket_and_take_no_later_scan(till, since, ending, caplog):
    till.scan(OATS)
    backup = copy_of_the_sales(till)
    for _ in range(since):
        till.scan(TEA)
    till.act("finish")
    getattr(till, ending)()
    backup.replace(till.sales.path)
    assert (till.start().basket, till.screen["can_undo"]) == ([], False)
    assert "is from a backup" in caplog.text and till.said == ("emptied", "")
    till.record(MINTS)
    till.cut_power()
    assert till.start().screen["total"] == "0.35"


def test_restored_sales_bring_back_no_payment_code(till):
    till.scan(OATS)
    till.act("finish")
    backup = copy_of_the_sales(till)
    till.act("done")
    till.stop()
    backup.replace(till.sales.path)
    assert (till.start().screen["receipt"], till.screen["can_reopen"]) == (None, False)


def test_a_backup_of_an_earlier_release_brings_back_no_basket(till):
    till.stop()
    shutil.copy(DATA / "sales-v2.sqlite3", till.sales.path)
    assert (till.start().basket, len(till.sales.newest(9))) == ([], 2)


def test_a_backup_brings_no_basket_to_a_new_card(till, tmp_path_factory):
    till.scan(OATS)
    till.act("finish")
    till.scan(TEA)
    stick, card = tmp_path_factory.mktemp("stick"), tmp_path_factory.mktemp("card")
    assert scanstation("backup", stick / "b.db", "--data-dir", till.folder).returncode == 0
    with closing(Rig(card)) as new:
        shutil.copy(stick / "b.sales.db", new.sales.path)
        assert (new.start().basket, new.screen["receipt"]) == ([], None)
        assert new.sales.find(1).total == "1.10"
    till.cut_power()
    assert till.start().basket == [("Green Tea", 1, "2.20")]


def test_a_history_restored_to_a_new_station_adds_nothing(till):
    till.cut_power()
    till.today = now() - timedelta(days=1)
    till.record(TEA)
    assert till.start().basket == []


def test_scans_from_before_the_kiosk_was_on_stay_out(rig):
    rig.record(TEA)
    rig.start().cut_power()
    assert (rig.start().basket, rig.ear.take(), rig.said) == ([], [], None)


@pytest.mark.parametrize("ending", ["stop", "cut_power"])
@pytest.mark.parametrize("options", [{"mode": "off"}, {"mode": "price"}, {"page": False}])
def test_scans_of_a_run_with_no_basket_stay_out(till, ending, options):
    till.scan(OATS)
    getattr(till, ending)()
    with ExitStack() as parts:
        kiosk, catalog, context = till.parts(mode=options.get("mode", "basket"))
        settings = Settings(
            station=StationOptions(data_dir=str(till.folder)),
            web=WebOptions(enabled=options.get("page", True)),
            catalog=catalog,
            kiosk=kiosk,
        )
        optional_parts.open_kiosk(settings, context, parts)
        till.record(TEA)
    till.start().cut_power()
    assert till.start().basket == ONE_OATS


def test_a_refused_scan_is_not_judged_again_by_a_later_list(till):
    till.scan(STRANGER)
    till.stock(STRANGER, "Chocolate", "2")
    till.cut_power()
    assert till.start().basket == []


@pytest.mark.parametrize("length", [0, 1, 5])
def test_another_history_adds_nothing_and_hides_no_new_scan(till, length):
    till.scan(STRANGER, OATS)
    till.cut_power()
    till.recorder.close()
    (till.folder / "history.sqlite3").unlink()
    till.recorder = Recorder(till.folder, "another")
    for _ in range(length):
        till.record(TEA)
    assert till.start().basket == ONE_OATS
    till.record(MINTS)
    till.cut_power()
    assert till.start().screen["total"] == "1.45"


def test_an_expiry_that_only_the_history_has_withdraws_its_item(till):
    till.scan(OATS, TEA)
    till.cut_power()
    with connect(till.folder) as history:
        history.execute("UPDATE scans SET expiry = '2020-01-01' WHERE id = 2")
    assert (till.start().basket, till.said) == (ONE_OATS, ("expired", "Green Tea"))


def test_a_basket_is_dropped_only_if_a_new_currency_might_not_pay_it(till, caplog):
    till.scan(OATS)
    till.stop()
    assert till.start(currency="CHF").basket == ONE_OATS
    till.stop()
    assert (till.start(currency="JPY").basket, till.screen["can_undo"]) == ([], False)
    assert "the currency has changed" in caplog.text
    till.wait(300)  # Until the display is up.
    assert till.said == ("emptied", "")


def test_a_receipt_is_still_shown_after_a_power_cut(till):
    till.scan(OATS)
    till.act("finish")
    receipt = till.screen["receipt"]
    till.cut_power()
    till.start().wait(300)
    assert (till.screen["receipt"], till.basket, len(till.sales.newest(9))) == (receipt, [], 1)


def test_a_garbled_basket_costs_no_sale(till):
    till.scan(OATS)
    till.act("finish")
    till.scan(TEA)
    till.stop()
    with closing(sqlite3.connect(till.sales.path, isolation_level=None)) as other:
        other.execute("UPDATE kiosk SET state = replace(state, '2.20', '2.?0')")
    assert (till.start().basket, till.sales.find(1).total) == ([], "1.10")
    assert till.said == ("emptied", "")


def test_closing_deals_with_what_is_queued(rig):
    rig.start(Kiosk)
    for text in [OATS, STRANGER, CHEESE_LABEL] * 5:
        rig.kiosk.take(rig.record(text))
    rig.stop()
    assert rig.ear.take() == ["good_read", "unknown_product", "good_read"] * 5
    assert (rig.start().screen["total"], rig.catalog.unknown()[0].scans) == ("21.65", 5)


def test_with_no_page_it_only_beeps(rig):
    rig.start(Kiosk, page=False)
    for text in OATS, STRANGER:
        rig.kiosk.take(rig.record(text))
    rig.stop()
    assert (rig.ear.take(), rig.sales.path.exists()) == (["good_read", "unknown_product"], False)


def test_a_file_of_version_1_opens_whole(rig):
    shutil.copy(DATA / "sales-v1.sqlite3", rig.sales.path)
    assert rig.start().basket == [("Green Tea", 1, "2.20"), ("Cheese", 1, "3.23")]
    rig.act("undo")
    assert rig.screen["total"] == "5.78"
    (sale,) = rig.sales.oldest()
    assert (sale.currency, sale.total) == ("EUR", "8.92")
    assert [(line["name"], line["quantity"], line["weight"]) for line in sale.lines] == [
        ("Rolled Oats", 2, None),
        ("Ham", 1, None),
        ("Cheese", 1, "0.250"),
    ]


@pytest.mark.parametrize(("answer", "total"), [("claim", "11.10"), ("disown", "4.09")])
def test_a_file_of_version_2_opens_whole_with_its_open_question(rig, answer, total):
    shutil.copy(DATA / "sales-v2.sqlite3", rig.sales.path)
    before = [sale.as_dict() for sale in rig.sales.oldest()]
    assert rig.start().unclaimed == [("Haferflocken", 2), ("Cheese", 1)]
    rig.act(answer)
    assert rig.screen["total"] == total
    rig.act("undo")
    assert rig.said == ("undone", "Green Tea")
    paid, void = rig.sales.oldest()
    assert [paid.as_dict(), void.as_dict()] == before
    assert (paid.status, paid.total, len(paid.lines), len(paid.taxes)) == ("paid", "14.16", 4, 2)
    assert (void.status, void.total) == ("void", "2.20")


def test_a_receipt_of_version_2_is_still_shown_and_its_late_items_asked_about(rig):
    shutil.copy(DATA / "sales-v2.sqlite3", rig.sales.path)
    sale = json.dumps(vars(rig.sales.find(1)))
    with closing(sqlite3.connect(rig.sales.path, isolation_level=None)) as old:
        old.execute(
            "UPDATE kiosk SET state = json_set(state, '$.receipt', json(?), '$.certain', json(?))",
            (sale, '{"lines": [], "steps": []}'),
        )
    assert rig.start().screen["receipt"]["total"] == "14.16"
    assert rig.unclaimed == [("Haferflocken", 3), ("Cheese", 1), ("Green Tea", 1)]
