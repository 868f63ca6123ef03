"""A touch never lands on something that was not there when the finger started.

The page's clock stands still except where a test moves it, so a slow machine changes nothing.
"""

import random

import pytest
from playwright.sync_api import expect

from appliance.checkout.actions import Action
from tests.support.kiosk_rig import MINTS, OATS, TEA
from tests.support.waiting import until

SETTLED_MS = 1100
AXES = ("x", "width"), ("y", "height")


@pytest.fixture
def context_options():
    return {"has_touch": True}


@pytest.fixture
def shop(display):
    display.open_with_a_still_clock(print_button=True)
    return display


def screen_of(shop):
    return shop.rig.kiosk.next_screen(None, 0)


def basket_of(shop):
    return {line["name"]: line["quantity"] for line in screen_of(shop)["lines"]}


def caught_up(shop):
    """Once the station has every touch, and the page shows what came of them."""
    shop.page.evaluate(
        "import('./static/checkout/actions.js').then(({ send }) => send(() => null))"
    )


def fill(shop, *codes):
    before = sum(basket_of(shop).values())
    shop.scan(*codes)
    # While it is hidden, it still has the count of the basket before.
    expect(shop.page.locator("#count:visible")).to_contain_text(f" {before + len(codes)} item")
    shop.page.clock.run_for(SETTLED_MS)


def tap(shop, place, then_ms):
    shop.page.touchscreen.tap(*place)
    caught_up(shop)
    shop.page.clock.run_for(then_ms)


def test_tapping_on_and_on_at_finish_keeps_the_receipt(shop):
    fill(shop, OATS)
    place = shop.place_of("Finish")
    for _ in range(6):
        tap(shop, (place[0] + 40, place[1]), 500)
    assert screen_of(shop)["receipt"]
    shop.page.clock.run_for(SETTLED_MS)
    tap(shop, shop.place_of("Done"), 0)
    assert not screen_of(shop)["receipt"]


def test_the_keypad_takes_no_second_tap_and_outlasts_a_scan(shop):
    fill(shop, OATS)
    place = shop.place_of("Type a number")
    for pause in 500, SETTLED_MS:
        tap(shop, place, pause)
    for digit in "99":
        tap(shop, shop.place_of(digit), 100)
    shop.scan(TEA)
    expect(shop.page.get_by_role("alert")).to_contain_text("Added: Green Tea")
    tap(shop, shop.place_of("9"), 0)
    expect(shop.page.locator("#digits")).to_have_text("999")


def test_a_line_that_moves_under_a_resting_finger_is_not_touched(shop):
    fill(shop, OATS, TEA)
    shop.button("Remove Rolled Oats").hover()
    shop.page.mouse.down()
    elsewhere = Action(verb="quantity", line=1, revision=screen_of(shop)["revision"])
    shop.rig.kiosk.act(elsewhere)
    shop.total.to_have_text("€2.20")
    shop.page.clock.run_for(SETTLED_MS)
    shop.page.mouse.up()
    caught_up(shop)
    assert basket_of(shop) == {"Green Tea": 1}


def test_plus_and_then_finish_on_a_slow_link(shop):
    fill(shop, OATS)
    waiting = []
    shop.page.route("**/kiosk/actions", lambda route: waiting.append(route))
    for name in "One more: Rolled Oats", "Finish":
        shop.page.touchscreen.tap(*shop.place_of(name))
    until(lambda: shop.page.evaluate("true") and waiting)
    shop.page.unroute_all()  # Which lets the waiting request go on.
    shop.heading.to_have_text("Pay €2.20")


@pytest.mark.slow
def test_random_double_taps_never_lose_a_receipt_or_change_a_second_line(shop):
    rng, page, tapped = random.Random(15), shop.page, set()
    for _ in range(30):
        if screen_of(shop)["receipt"]:
            tap(shop, shop.place_of("Done"), SETTLED_MS)
        if len(basket_of(shop)) < 3:
            fill(shop, OATS, TEA, MINTS)
        name = rng.choice(
            ["Finish", "Undo", "Start again", "Type a number", *["Remove", "One"] * 2]
        )
        button = rng.choice(page.get_by_role("button", name=name).all())
        box, before = button.bounding_box(), basket_of(shop)
        x, y = (box[at] + rng.uniform(2, box[size] - 2) for at, size in AXES)
        tap(shop, (x, y), rng.randrange(50, 950))
        tap(shop, (x + rng.uniform(-8, 8), y + rng.uniform(-8, 8)), SETTLED_MS)
        tapped.add(name)
        after = basket_of(shop)
        assert bool(screen_of(shop)["receipt"]) == (name == "Finish")
        if name != "Finish":
            assert len({name for name, _ in before.items() ^ after.items()}) <= 1
        assert page.locator("#digits").text_content() == ""
        page.keyboard.press("Escape")
        page.clock.run_for(SETTLED_MS)
    assert len(tapped) == 6
