"""The real daemon, decoder and product list in their own process, and a shopper in Chromium."""

import signal
import sys

from playwright.sync_api import expect

from tests.appliance import support
from tests.appliance.support import Running, get_json, json_lines, scanstation
from tests.checkout.rig import MINTS, OATS, STRANGER
from web.caller import DISPLAY_ADDRESS

SODA = "00123457"
SETTINGS = """
station = { name = "till", data_dir = "." }
signals = { backend = "mock" }
catalog = { currency = "EUR" }
kiosk = { mode = "basket" }
"""
# The soda's pack has a UPC-E, and the list its UPC-A.
PRICES = f"EAN;Name;Price\n{OATS};Rolled Oats;1,10\n{MINTS};Mints;0,35\n001234000057;Soda;0,99\n"


def test_import_scan_mend_kill_restart_and_finish(page, tmp_path, monkeypatch):
    (config := tmp_path / "settings.toml").write_text(SETTINGS)
    (prices := tmp_path / "prices.csv").write_text(PRICES)
    assert scanstation("catalog", "import", prices, "--config", config).returncode == 0
    total, heading = expect(page.locator("#total")), expect(page.get_by_role("heading"))
    page.set_viewport_size({"width": 800, "height": 480})

    def start(port, *numbers):
        with monkeypatch.context() as patch:
            patch.setattr(
                support, "COMMAND", [sys.executable, "-m", "tests.checkout.counter_daemon"]
            )
            return Running(config, port, *numbers)

    def pass_packs(daemon, *signals):
        daemon.log.expect(r"\(ready\)")
        daemon.process.send_signal(signal.SIGUSR1)
        for heard in signals:
            assert daemon.log.expect(r"mock buzzer: .* \((.+)\)")[1] == heard

    with start(0, OATS, STRANGER, MINTS) as daemon:
        port = daemon.port()
        page.goto(f"http://{DISPLAY_ADDRESS}:{port}/kiosk")
        pass_packs(daemon, "good read", "unknown product", "good read")
        total.to_have_text("€1.45")
        for amount in "€1.80", "€2.15":
            page.get_by_role("button", name="One more: Mints").click()
            total.to_have_text(amount)
        assert daemon.end_with(signal.SIGKILL) == -signal.SIGKILL
    heading.to_have_text("Not available")

    with start(port, SODA) as daemon:
        page.get_by_role("button", name="Undo").click()
        total.to_have_text("€1.80")
        pass_packs(daemon, "good read")
        total.to_have_text("€2.79")
        page.get_by_role("button", name="Finish").click()
        heading.to_have_text("Pay €2.79")
        (sale,) = json_lines(scanstation("sales", "--config", config).stdout)
        assert get_json(port, f"/api/sales/{sale['reference']}") == (200, sale)
        assert daemon.end_with(signal.SIGTERM) == 0
    bought = [(line["name"], line["quantity"]) for line in sale["lines"]]
    assert (bought, sale["total"]) == ([("Rolled Oats", 1), ("Mints", 2), ("Soda", 1)], "2.79")
    assert "Traceback" not in daemon.log.whole()
