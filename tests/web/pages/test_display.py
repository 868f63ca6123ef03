"""The station's own display."""

import socket

import pytest
from playwright.sync_api import expect

from tests.support.counter_daemon import start
from tests.support.kiosk_display import read_qr
from tests.support.kiosk_rig import number
from tests.support.waiting import until
from tests.support.web import BEARER, PASSWORD
from web.auth.caller import DISPLAY_ADDRESS
from web.routes.display import WELCOME

WIDTH, HEIGHT = 720, 1280  # The official Touch Display 2, which is upright.


@pytest.fixture
def context_options():
    return {"viewport": {"width": WIDTH, "height": HEIGHT}, "has_touch": True}


@pytest.fixture
def port(tmp_path):
    (tmp_path / "password").write_text(PASSWORD)
    (config := tmp_path / "settings.toml").write_text(
        "station.data_dir = 'data'\nweb = { port = 0, password_file = 'password', https = true }"
    )
    with start("run", "--config", config) as daemon:
        port = daemon.log.expect(r"the page is at .*:(\d+)/")[1]
        daemon.log.expect(r"\(ready\)")
        yield port


def change(page, port, **kiosk):
    url = f"https://127.0.0.1:{port}/api/settings"
    assert page.request.patch(url, data={"kiosk": kiosk}, headers=BEARER).ok


def test_only_a_new_card_shows_its_password_and_only_on_the_display(page, port, tmp_path):
    page.goto(f"http://{DISPLAY_ADDRESS}:{port}/display")
    shoppers_page = page.frame_locator("iframe").get_by_text("Scan an item")
    expect(shoppers_page).to_be_visible()

    (tmp_path / "data" / WELCOME).touch()
    expect(page.locator("#password")).to_have_text(PASSWORD)
    *urls, _ = page.locator("code").all_inner_texts()
    assert urls[0] == f"https://{socket.gethostname().partition('.')[0]}.local:{port}/"
    assert read_qr(page.locator("svg")) == urls[-1]
    for headers in {}, BEARER, BEARER | {"Host": DISPLAY_ADDRESS}:
        reply = page.request.get(
            f"https://127.0.0.1:{port}/display", headers=headers, max_redirects=0
        )
        assert reply.status in (303, 401)

    change(page, port)
    expect(shoppers_page).to_be_visible()


def test_the_picture_and_the_touches_turn_together(page, port):
    page.goto(f"http://{DISPLAY_ADDRESS}:{port}/display")
    frame = page.frame_locator("iframe")
    for rotation, width, on_the_glass in (
        ("right", HEIGHT, lambda x, y: (WIDTH - y, x)),
        ("half", WIDTH, lambda x, y: (WIDTH - x, HEIGHT - y)),
        ("left", HEIGHT, lambda x, y: (y, HEIGHT - x)),
        ("none", WIDTH, lambda x, y: (x, y)),
    ):
        change(page, port, mode="basket", rotation=rotation)
        expect(page.locator("main")).to_have_attribute("data-rotation", rotation)
        button = frame.get_by_role("button", name="Type a number")
        expect(button).to_have_css("pointer-events", "auto")  # A new button is held for a moment.
        box = button.evaluate("button => button.getBoundingClientRect().toJSON()")
        assert button.evaluate("() => innerWidth") == width
        page.touchscreen.tap(*on_the_glass(box["x"] + 10, box["y"] + box["height"] / 2))
        expect(frame.get_by_role("dialog")).to_be_visible()


def test_a_finger_scrolls_a_long_basket_on_a_turned_display(display, page):
    numbers = [number(f"9520000000{n:02d}") for n in range(24)]
    for digits in numbers:
        display.rig.stock(digits, "Tea", "1.00")
    display.restart(rotation="right")
    page.goto(f"http://{DISPLAY_ADDRESS}:{display.station.port}/display")
    display.scan(*numbers)
    lines = page.frame_locator("iframe").locator("#lines")
    expect(lines.locator(".name")).to_have_count(len(numbers))
    at_the_end = lines.evaluate("list => list.scrollTop")
    finger = page.context.new_cdp_session(page)
    for step, kind in enumerate(("touchStart", *["touchMove"] * 10)):
        point = {"x": 500 - 30 * step, "y": 200}
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    until(lambda: lines.evaluate("list => list.scrollTop") < at_the_end)
