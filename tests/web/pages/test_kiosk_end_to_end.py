"""The real daemon, decoder and product list in their own process, and a shopper in Chromium."""

import signal

import pytest
from playwright.sync_api import expect

from tests.support.common import get_json, json_lines, scanstation
from tests.support.counter_daemon import start
from tests.support.kiosk_display import read_qr
from tests.support.kiosk_rig import OATS
from web.auth.caller import DISPLAY_ADDRESS

SOUP = "487205319647"
DATED = """
station = { name = "till", data_dir = "." }
signals = { backend = "mock" }
web = { port = 0 }
catalog = { currency = "EUR" }
kiosk = { mode = "basket", message_s = 3600 }
symbologies = { read = ["datamatrix"] }
"""


def open_kiosk(page, daemon):
    port = daemon.port()
    page.set_viewport_size({"width": 800, "height": 480})
    page.goto(f"http://{DISPLAY_ADDRESS}:{port}/kiosk")
    daemon.log.expect(r"\(ready\)")
    return port


def cue(daemon, *signals):
    daemon.process.send_signal(signal.SIGUSR1)
    for heard in signals:
        assert daemon.log.expect(r"mock buzzer: .* \((.+)\)")[1] == heard


def test_the_demo_from_an_import_through_a_kill_to_a_receipt(page, tmp_path):
    folder = tmp_path / "new" / "shop"
    total, heading = expect(page.locator("#total")), expect(page.get_by_role("heading"))

    with start("demo", "--data-dir", folder, "--port", 0) as demo:
        port = open_kiosk(page, demo)
        samples = folder / "sample-products.csv"
        assert str(samples) in "".join(demo.log.seen)
        samples.write_text(samples.read_text().replace("0.95", "0.35"))
        owner = page.context.new_page()
        owner.goto(f"http://127.0.0.1:{port}/products")
        owner.get_by_label("CSV file or workbook").set_input_files(samples)
        for name in "Preview", "Import":
            owner.get_by_role("button", name=name, exact=True).click()
        expect(owner.locator("#rows tr").filter(has_text="Mints")).to_contain_text("0.35")

        cue(demo, *["good read"] * 9, "unknown product")
        total.to_have_text("€26.24")
        for amount in "€26.59", "€26.94":
            page.get_by_role("button", name="One more: Mints").click()
            total.to_have_text(amount)
        unknown = owner.locator("#unknown-list form").filter(has_text=SOUP)
        unknown.get_by_label("Name").fill("Soup")
        unknown.get_by_label("Price").fill("1.20")
        unknown.get_by_role("button", name="Save").click()
        expect(owner.get_by_role("row").filter(has_text="Soup")).to_contain_text("1.20")
        owner.close()
        assert demo.end_with(signal.SIGKILL) == -signal.SIGKILL
    heading.to_have_text("Not available")

    with start("demo", "--data-dir", folder, "--port", port) as demo:
        demo.log.expect(r"\(ready\)")
        total.to_have_text("€26.94")
        page.get_by_role("button", name="Undo").click()
        total.to_have_text("€26.59")
        page.get_by_role("button", name="Type a number").click()
        page.keyboard.type(f"{SOUP}\n")
        total.to_have_text("€27.79")
        page.get_by_role("button", name="Finish").click()
        heading.to_have_text("Pay €27.79")
        assert read_qr(page.locator("#qr")).startswith("https://pay.example/27.79EUR?")
        (sale,) = json_lines(scanstation("sales", "--data-dir", folder).stdout)
        assert get_json(port, f"/api/sales/{sale['reference']}") == (200, sale)
        assert demo.end_with(signal.SIGTERM) == 0
    amounts = ["1.89", "3.49", "0.70", "2.29", "2.37", "0.75", "12.95", "2.15", "1.20"]
    assert ([line["amount"] for line in sale["lines"]], sale["total"]) == (amounts, "27.79")
    assert "Traceback" not in demo.log.whole()


@pytest.mark.parametrize(
    ("locale", "oats", "loose"),
    [
        ("de-DE", "Haferflocken", "Kopfsalat"),
        ("fr", "Flocons d\u2019avoine", "Laitue"),
        ("es-ES", "Copos de avena", "Lechuga"),
        ("nl-NL", "Rolled Oats, wholegrain, 500 g", "Lettuce"),
    ],
)
def test_the_demo_s_products_are_in_the_kiosk_s_language(tmp_path, locale, oats, loose):
    with start("demo", "--locale", locale, "--data-dir", tmp_path, "--port", 0) as demo:
        port = demo.port()
        names = [get_json(port, f"/api/products/{code}")[1]["name"] for code in (OATS, "104")]
        assert demo.end_with(signal.SIGTERM) == 0
    assert names == [oats, loose]


def test_the_demo_leaves_a_folder_that_is_not_its_own_alone(tmp_path):
    (history := tmp_path / "history.sqlite3").touch()
    for folder, cause in (tmp_path, "is not a demo's folder"), (history, "cannot write"):
        ended = scanstation("demo", "--data-dir", folder, "--port", 0)
        assert (ended.returncode, list(tmp_path.iterdir())) == (1, [history])
        assert cause in ended.stderr


def test_an_expired_2d_code_is_refused_alone_and_after_its_pack_s_ean(page, tmp_path):
    (config := tmp_path / "settings.toml").write_text(DATED)
    prices = f"EAN;Name;Price\n{OATS};Rolled Oats;1,10\n"
    assert scanstation("catalog", "import", "-", "--config", config, input=prices).returncode == 0
    total, bar = expect(page.locator("#total")), expect(page.locator("#basket-bar"))

    with start("dates", config) as daemon:
        port = open_kiosk(page, daemon)
        for heard, words, amount in (
            ("good read", "Added", "€1.10"),  # A Data Matrix that is in date.
            ("refused", "Past its date", "€1.10"),  # One that is not.
            ("good read", "Added", "€2.20"),  # An EAN.
            ("refused", "Past its date", "€1.10"),  # The back of that pack.
        ):
            cue(daemon, heard)
            bar.to_contain_text(f"{words}: Rolled Oats")
            total.to_have_text(amount)
        page.get_by_role("button", name="Undo").click()
        expect(page.get_by_role("heading")).to_have_text("Undone")
        scans = get_json(port, "/api/scans")[1]["scans"][::-1]
        assert daemon.end_with(signal.SIGTERM) == 0
    assert [(scan["symbology"], scan["batch"]) for scan in scans] == [
        ("Data Matrix", "GOOD"),
        ("Data Matrix", "ALONE"),
        ("EAN-13", "TURNED"),
    ]
    assert daemon.log.whole().count("mock buzzer") == 5
