"""Why the kiosk did not sell an item, as the history keeps it."""

from contextlib import closing
from dataclasses import replace

from appliance.catalog.options import CatalogOptions
from appliance.checkout.kiosk import Kiosk
from appliance.checkout.options import KioskOptions
from appliance.context import Context
from appliance.history.records import History
from appliance.history.store import Store
from appliance.status.faults import Faults
from appliance.status.monitor import Monitor
from appliance.status.notify import Notifier
from hw.signals.player import SignalOptions, open_signals
from tests.support.common import barcode, connect


def test_the_kiosks_reasons_are_stored_even_if_the_station_stops_at_once(tmp_path):
    signals, history = open_signals(SignalOptions(backend="mock")), History(tmp_path)
    with closing(signals), closing(Store(tmp_path, "till")) as store:
        context = Context(
            station="till",
            folder=tmp_path,
            history=history,
            signals=signals,
            faults=Faults(signals, Monitor("till", "camera"), Notifier()),
            live=True,
            note_refusal=store.note_refusal,
        )
        options = KioskOptions(mode="price"), CatalogOptions(), context
        with closing(Kiosk(*options, has_page=False)) as kiosk:
            kiosk.take(store.add(barcode("9521234500018"), 0))
            kiosk.take(store.add(barcode("9521234500018"), 1, expiry="2020-01-01"))
    assert [scan.refused for scan in history.oldest()] == ["unknown", "expired"]


def test_a_refusal_waits_out_a_lock_and_marks_no_other_historys_scan(tmp_path):
    with closing(Store(tmp_path, "till")) as store:
        first, second = store.add(barcode(), 0), store.add(barcode(), 1)
        store.note_refusal(first, "full")
        store.note_refusal(replace(second, time="2001-01-01T00:00:00.000Z"), "full")
        with connect(tmp_path) as other:
            other.execute("BEGIN IMMEDIATE")
            store.tend(idle=True)
        store.tend(idle=True)
        assert store.fault is None
        assert [scan.refused for scan in History(tmp_path).oldest()] == ["full", None]
