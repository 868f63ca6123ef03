"""A sales file or a product list that fails: no good beep, a named cause, and a way back."""

import os
import resource
import signal
import sqlite3
import threading
from contextlib import closing, contextmanager

import pytest

from appliance.checkout import kiosk
from appliance.checkout.actions import Action, UnavailableError
from appliance.checkout.kiosk import Kiosk
from appliance.checkout.sales import journal
from appliance.checkout.sales.schema import SCHEMA
from appliance.checkout.selling.pricing import Pricer
from appliance.core.fault import Severity
from appliance.storage.recovery import NOTICE_FOR
from tests.support.kiosk_rig import MINTS, OATS, STRANGER, TEA
from tests.support.waiting import TIMEOUT

ONE_OATS = [("Rolled Oats", 1, "1.10")]


@pytest.fixture(autouse=True)
def no_waiting_for_locks(monkeypatch):
    monkeypatch.setattr(journal, "_LOCK_TIMEOUT", 0)


def connect(rig):
    return closing(sqlite3.connect(rig.sales.path, isolation_level=None))


@contextmanager
def locked(rig):
    with connect(rig) as other:
        other.execute("BEGIN IMMEDIATE")
        yield "locked"


@contextmanager
def full(rig):
    """No file can be written, as the kernel's limit on their size is 0."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield "disk"
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def read_only(rig):
    access = os.access
    rig.sales.path.chmod(0o444)
    with pytest.MonkeyPatch.context() as patch:
        if os.geteuid() == 0:  # Who may write to anything.
            patch.setattr(
                os, "access", lambda path, mode: path != rig.sales.path and access(path, mode)
            )
        yield "read-only"
    rig.sales.path.chmod(0o644)


@contextmanager
def newer(rig):
    with connect(rig) as other:
        other.execute("PRAGMA user_version = 99")
        yield "newer scanstation"
        other.execute(f"PRAGMA user_version = {SCHEMA.version}")


@pytest.mark.parametrize("trouble", [locked, full])
def test_what_cannot_be_stored_gets_the_fault_signal_and_never_counts(till, trouble):
    till.scan(OATS)
    scans = [till.record(text) for text in (TEA, STRANGER)]
    till.ear.take()
    with trouble(till) as cause:
        for scan in scans:
            till.kiosk.scan(scan)
            till.wait()
        with pytest.raises(UnavailableError):
            till.act("finish")
    assert (till.ear.take(), till.basket, till.said[0]) == (["fault"] * 3, ONE_OATS, "fault")
    assert cause in till.faults.standing["kiosk"].cause
    assert "sales.sqlite3" in till.faults.standing["kiosk"].cause
    till.wait()
    assert till.faults.standing == {}
    till.cut_power()
    till.start().act("finish")
    assert [sale.total for sale in till.sales.oldest()] == ["1.10"]


def test_nor_does_it_count_after_a_power_cut_during_the_fault(till):
    till.scan(OATS)
    with locked(till):
        till.scan(TEA)
        till.cut_power()
    assert till.start().basket == ONE_OATS


@pytest.mark.parametrize("trouble", [locked, read_only, newer])
def test_a_fault_at_the_start_keeps_the_stored_basket_for_when_it_ends(till, trouble):
    till.scan(OATS)
    till.record(MINTS)
    till.cut_power()
    with trouble(till) as cause:
        assert cause in till.start().faults.standing["kiosk"].cause
        till.ear.take()
        till.scan(TEA)
        assert till.ear.take() == ["fault"]
    till.wait()
    assert (till.screen["total"], till.faults.standing) == ("1.45", {})
    till.cut_power()
    assert till.start().screen["total"] == "1.45"


def test_finishing_stores_all_or_nothing(till):
    till.scan(OATS, TEA)
    with connect(till) as other:
        other.execute("CREATE TRIGGER t BEFORE INSERT ON kiosk BEGIN SELECT raise(FAIL, 'no'); END")
        with pytest.raises(UnavailableError):
            till.act("finish")
        assert other.execute("SELECT count(*) FROM lines").fetchone() == (0,)
    assert (till.sales.newest(1), till.screen["total"], till.screen["receipt"]) == (
        [],
        "3.30",
        None,
    )


def test_a_damaged_file_is_kept_and_a_new_one_begun(till):
    till.stop()
    till.sales.path.write_bytes(wreck := b"not a database" * 100)
    till.start().scan(OATS)
    (kept,) = till.folder.glob("sales-damaged-*/sales.sqlite3")
    fault = till.faults.standing["kiosk"]
    assert fault.severity is Severity.WARNING and str(kept.parent) in fault.cause
    assert (kept.read_bytes(), till.basket) == (wreck, ONE_OATS)
    till.wait(NOTICE_FOR)
    assert till.faults.standing == {}


def test_a_file_that_is_removed_costs_neither_the_basket_nor_the_next_sale(till):
    till.scan(OATS)
    till.sales.path.unlink()
    till.act("finish")
    assert [sale.total for sale in till.sales.oldest()] == ["1.10"]


def test_an_unreadable_list_is_a_fault_and_not_an_unknown_product(till):
    whole = till.catalog.path.read_bytes()
    till.catalog.path.write_bytes(b"not a database" * 100)
    till.scan(OATS, OATS)
    till.wait()
    assert (till.ear.take(), till.said) == (["fault"] * 2, ("fault", ""))
    assert "catalog.sqlite3" in till.faults.standing["catalog"].cause
    till.catalog.path.write_bytes(whole)
    till.wait()
    till.cut_power()
    assert (till.faults.standing, till.start().basket) == ({}, [])


def test_a_stalled_kiosk_holds_up_neither_the_loop_nor_the_page(rig, monkeypatch):
    go, for_scan = threading.Event(), Pricer.for_scan
    monkeypatch.setattr(Pricer, "for_scan", lambda *given: go.wait(TIMEOUT) and for_scan(*given))
    monkeypatch.setattr(kiosk, "_ACTION_TIMEOUT", 0)
    revision = rig.start(Kiosk).kiosk.next_screen(None, 0)["revision"]
    rig.kiosk.take(rig.record(STRANGER))
    with pytest.raises(UnavailableError):
        rig.kiosk.act(Action(verb="type", revision=revision, digits=OATS))
    go.set()
    rig.stop()
    assert rig.ear.take() == ["unknown_product"]  # The touch that timed out is not done later.


def test_an_unexpected_error_is_a_fault_and_the_next_scan_is_served(rig, monkeypatch):
    for_scan = Pricer.for_scan
    monkeypatch.setattr(Pricer, "for_scan", lambda self, scan: for_scan(self, scan.id > 2 and scan))
    rig.start(Kiosk)
    for _ in range(3):
        rig.kiosk.take(rig.record(OATS))
    rig.stop()
    assert rig.ear.take() == ["fault", "fault", "good_read"]
