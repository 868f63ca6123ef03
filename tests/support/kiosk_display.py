"""The shopper's page in Chromium, on the station's own display."""

import io

import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from appliance.checkout.kiosk import Kiosk
from tests.support.paths import ROOT
from web.auth.caller import DISPLAY_ADDRESS
from web.contracts import Shop
from web.words import load_words

# The texts that reach beyond their box or the screen, other than in a list that scrolls.
CUT_OFF = """() => {
    const within = document.querySelector("dialog[open]") ?? document.querySelector("main");
    const parts = within.querySelectorAll(".fit, h1, h2, .figure, .name, .paper, .lines");
    return [...parts].filter((part) => {
        const box = part.getBoundingClientRect();
        const isTall = part.matches(".fit") && part.scrollHeight > part.clientHeight;
        const isWide = box.right > innerWidth || part.scrollWidth > part.clientWidth;
        const isLow = box.bottom > innerHeight && !part.closest("li, .tiles");
        return box.width && (isTall || isWide || isLow || part.matches(".tight"));
    }).map((part) => part.textContent);
}"""


class Display:
    def __init__(self, page, station, rig):
        self.page, self.station, self.rig = page, station, rig
        self.total = expect(page.locator("#total"))
        self.heading = expect(page.get_by_role("heading", level=1))
        self.bar = expect(page.locator("main .bar:visible"))

    def open(self, size=(800, 480), **options):
        self.restart(**options)
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.goto(f"http://{DISPLAY_ADDRESS}:{self.station.port}/kiosk")
        expect(self.page.locator("#idle")).to_be_visible()

    def open_with_a_still_clock(self, **options):
        """That clock is driven faster than the station's heartbeat, so the page waits longer."""
        link = (ROOT / "web/static/shared/kiosk-link.js").read_text()
        before, after = link.split("SILENCE_MS = 5000")
        patient = f"{before}SILENCE_MS = 3_600_000{after}"
        self.page.route(
            "**/kiosk-link.js*",
            lambda route: route.fulfill(body=patient, content_type="text/javascript"),
        )
        self.page.clock.install(time=0)
        self.open(**options)
        self.page.clock.pause_at(self.page.evaluate("Date.now()") / 1000 + 2)

    def restart(self, **options):
        self.station.hang_up()
        self.rig.stop()
        words = load_words(options.get("locale", ""), options.get("words_file", ""))
        kiosk, rotation = self.rig.start(Kiosk, **options).kiosk, options.get("rotation", "none")
        self.station.serve(Shop(checkout=kiosk, words=words, rotation=rotation))

    def scan(self, *texts, **details):
        for text in texts:
            self.rig.kiosk.take(self.rig.record(text, **details))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def touch(self, *names):
        for name in names:
            self.button(name).click()

    def place_of(self, name):
        """The middle of a button, once it takes a touch."""
        self.button(name).hover()
        box = self.button(name).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def double_tap(self, name):
        """In one task, so that a slow machine cannot stretch it."""
        self.button(name).hover()
        self.button(name).evaluate("button => { button.click(); button.click(); }")


def look(page, name):
    assert page.evaluate(CUT_OFF) == [], name


def read_qr(locator):
    (code,) = zxingcpp.read_barcodes(Image.open(io.BytesIO(locator.screenshot())).convert("L"))
    return code.bytes.decode()
