"""What a shopper may reach while the kiosk is on, and how its requests are checked."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlencode

import pytest

from appliance.checkout.kiosk import Kiosk
from appliance.core.fault import Fault
from tests.support.kiosk_rig import OATS, TEA, Rig
from tests.support.web import BEARER, PASSWORD, ask, block, status_of
from web.auth.caller import AT_DISPLAY, DISPLAY_ADDRESS
from web.contracts import Shop
from web.routes.kiosk import MAX_DISPLAYS

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
OWN = {"Sec-Fetch-Site": "same-origin"}


@pytest.fixture
def rig(station, tmp_path):
    """With one sale behind it, and tea in the basket."""
    station.lock()
    station.show()
    with closing(Rig(tmp_path, station.monitor)) as rig:
        rig.start().scan(OATS)
        for verb in "finish", "done":
            rig.act(verb)
        rig.scan(TEA)
        rig.stop()
        yield rig.start(Kiosk)
        station.hang_up()


def post(port, **fields):
    return status_of(DISPLAY_ADDRESS, port, "/kiosk/actions", FORM, "POST", urlencode(fields))


@pytest.mark.parametrize("shopper", ["display", "tablet"])
def test_a_shopper_reaches_the_kiosk_and_nothing_else(station, rig, service, shopper):
    client = station.app(Shop(checkout=rig.kiosk, products=service)).test_client()
    if shopper == "display":
        client.environ_base[AT_DISPLAY] = True
    else:
        client.post("/login?next=/kiosk", data={"password": PASSWORD}, headers=OWN)
    rules = [rule for rule in client.application.url_map.iter_rules() if rule.rule != "/logout"]
    reached = set()
    for rule in rules:
        for method in rule.methods - {"OPTIONS"}:
            with client.open(re.sub("<.*?>", "1", rule.rule), method=method, headers=OWN) as reply:
                if reply.status_code != 403:
                    reached.add(rule.rule)
    assert {"/sales", "/api/sales", "/api/scans", "/products"} < {rule.rule for rule in rules}
    public = {"/healthz", "/login", "/static/<path:filename>"}
    shoppers = {"/display", "/kiosk", "/kiosk/events", "/kiosk/actions", "/kiosk/offers"}
    assert reached - public == shoppers


def test_the_feed_tells_of_the_open_basket_but_of_no_earlier_sale_or_cause(station, rig):
    station.serve(Shop(checkout=rig.kiosk))
    station.monitor.post_turn({"kiosk": Fault("/a/path is full")})
    with ask(DISPLAY_ADDRESS, station.port, "/kiosk/events") as events:
        screen, state = block(events), block(events)
    assert (json.loads(screen["data"])["total"], state["data"]) == ("2.20", '"fault"')
    assert not re.search("Oats|path", screen["data"])


def test_finish_pressed_on_many_screens_at_once_is_one_sale_with_every_slot_taken(station, rig):
    station.serve(Shop(checkout=rig.kiosk))
    revision = rig.kiosk.next_screen(None, 0)["revision"]
    with ExitStack() as crowd, ThreadPoolExecutor(6) as pool:
        for _ in range(MAX_DISPLAYS):
            assert (
                crowd.enter_context(ask(DISPLAY_ADDRESS, station.port, "/kiosk/events")).status
                == 200
            )
        answers = pool.map(lambda _: post(station.port, verb="finish", revision=revision), range(6))
        assert sorted(answers) == [200] + [409] * 5
    assert [sale.total for sale in rig.sales.oldest()] == ["1.10", "2.20"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "verb must be"),
        ({"verb": "quantity", "line": 1}, "are needed"),
        ({"verb": "quantity", "line": 1, "quantity": -1}, "quantity must be"),
        ({"verb": "quantity", "line": 1, "quantity": "1.5"}, "quantity must be"),
        ({"verb": "quantity", "line": 9, "quantity": 1}, "not in the basket"),
        ({"verb": "type", "digits": "9" * 5000}, "not right"),
    ],
)
def test_a_wrong_action_is_named_and_changes_nothing(station, rig, fields, cause):
    client, before = (
        station.app(Shop(checkout=rig.kiosk)).test_client(),
        rig.kiosk.next_screen(None, 0),
    )
    reply = client.post(
        "/kiosk/actions", data={"revision": before["revision"], **fields}, headers=BEARER
    )
    assert (reply.status_code, rig.kiosk.next_screen(None, 0)) == (400, before)
    assert cause in reply.json["error"]


def test_with_the_kiosk_off_there_are_no_actions_and_no_sales(station):
    client = station.app().test_client()
    assert client.post("/kiosk/actions").status_code == client.get("/api/sales").status_code == 404
