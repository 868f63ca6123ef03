"""The basket follows the history through power cuts, and takes no scan that is not its own."""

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
from tests.support.common import connect
from tests.support.kiosk_rig import CHEESE_LABEL, MINTS, OATS, STRANGER, TEA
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


@pytest.mark.parametrize("since", [1, 30])
def test_restored_sales_take_no_scan_that_was_made_since_the_backup(till, since, caplog):
    till.scan(OATS)
    backup = till.folder / "backup"
    with closing(sqlite3.connect(till.sales.path)) as old, closing(sqlite3.connect(backup)) as new:
        old.backup(new)
    till.scan(*[TEA] * since)
    till.act("finish")
    till.cut_power()
    backup.replace(till.sales.path)
    assert till.start().basket == ONE_OATS
    assert "do not belong together" in caplog.text
    till.record(MINTS)
    till.cut_power()
    assert till.start().screen["total"] == "1.45"


def test_a_history_restored_to_a_new_station_adds_nothing(till):
    till.cut_power()
    till.today = now() - timedelta(days=1)
    till.record(TEA)
    assert till.start().basket == []


def test_scans_from_before_the_kiosk_was_on_stay_out(rig):
    rig.record(TEA)
    rig.start().cut_power()
    assert (rig.start().basket, rig.ear.take()) == ([], [])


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


def test_a_basket_in_another_currency_is_dropped(till, caplog):
    till.scan(OATS)
    till.stop()
    assert (till.start(currency="USD").basket, till.screen["can_undo"]) == ([], False)
    assert "the currency has changed" in caplog.text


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
    assert (sale.currency, sale.total, rig.screen["receipt"]["id"]) == ("EUR", "8.92", sale.id)
    assert [(line["name"], line["quantity"], line["weight"]) for line in sale.lines] == [
        ("Rolled Oats", 2, None),
        ("Ham", 1, None),
        ("Cheese", 1, "0.250"),
    ]
