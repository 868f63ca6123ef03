"""Quantities and placeholders, and the manual's recipes that use them."""

import json
import tomllib

import pytest

from appliance.core.errors import SettingsError
from appliance.settings.loading import load_settings
from tests.support.common import barcode
from tests.support.outputs_rig import example
from tests.support.receiver import status

MILK = "9521234500018"


def count(till, text, sign=1, times=1):
    till.store.steer(lambda stocktake: (stocktake.set_sign(sign), stocktake.set_times(times)))
    till.output.wake(till.store.add(barcode(text), 0, counted=True))


def follow_recipe(till, receiver, host):
    recipe = example("toml", host).replace(f"https://{host}", receiver.url)
    (key := till.folder / "key").write_text("sesame\n")
    till.webhook(**tomllib.loads(recipe)["webhook"] | {"token_file": key})


def test_a_barcode_stays_one_value_in_the_url_and_in_the_body(till, receiver):
    url, awkward = f"{receiver.url}/a/{{text}}?g={{gtin}}&n={{quantity}}", 'x/.../?&#"{gtin} é\r\n'
    till.webhook(url, body='{"code": "{text}"}')
    till.scan(awkward, "a..")
    count(till, MILK, -1, 12)
    till.caught_up()
    assert [request.path for request in receiver.requests] == [
        "/a/x%2F...%2F%3F%26%23%22%7Bgtin%7D%20%C3%A9%0D%0A?g=&n=1",
        "/a/a..?g=&n=1",
        f"/a/{MILK}?g=0{MILK}&n=-12",
    ]
    assert json.loads(receiver.requests[0].body) == {"code": awkward}


def test_the_messages_add_up_to_the_count(till, receiver):
    till.webhook(receiver.url)
    count(till, MILK, times=12)
    count(till, MILK, -1)
    till.output.wake(till.store.take_back(0))
    till.caught_up()
    assert [json.loads(request.body)["quantity"] for request in receiver.requests] == [12, -1, 1]


def test_grocy_gets_amounts_and_an_unknown_barcode_holds_up_nothing(till, receiver):
    receiver.script += [status(400), status(503)]
    follow_recipe(till, receiver, "grocy.example")
    count(till, "STRANGER")
    count(till, MILK, times=6)
    count(till, MILK, -1, 2)
    state = till.caught_up()
    base = f"/api/stock/products/by-barcode/{MILK}"
    assert [(request.path, json.loads(request.body)) for request in receiver.requests[1:]] == [
        *[(f"{base}/add", {"amount": 6})] * 2,
        (f"{base}/consume", {"amount": 2}),
    ]
    headers = receiver.requests[0].headers
    assert (headers["GROCY-API-KEY"], "Authorization" in headers) == ("sesame", False)
    assert (state.delivered, state.missed) == (2, 1)


@pytest.mark.parametrize(
    ("host", "path"),
    [
        ("grocy.example", "/api/stock/products/by-barcode/{}/add"),
        ("buddy.example", "/api/action/scan?add={}"),
    ],
)
def test_a_pack_is_found_by_its_printed_number_whichever_code_is_read(till, receiver, host, path):
    follow_recipe(till, receiver, host)
    codes = [
        (f"010{MILK}10A/7", "Data Matrix", f"0{MILK}", MILK),
        (f"https://a.example/01/{MILK}", "QR Code", f"0{MILK}", MILK),
        ("0100042100005264", "DataBar", "00042100005264", "042100005264"),
        ("04252614", "UPC-E", "00042100005264", "04252614"),
        ("0100000095200002", "DataBar", "00000095200002", "95200002"),
        ("19521234500015", "ITF", "19521234500015", "19521234500015"),
        ("SHELF-1", "Code 128", None, "SHELF-1"),
    ]
    for text, symbology, gtin, _ in codes:
        till.output.wake(till.store.add(barcode(text, symbology, gtin=gtin), 0))
    till.caught_up()
    assert [request.path for request in receiver.requests] == [path.format(c[3]) for c in codes]


def test_a_count_in_the_code_is_sent_also_when_no_stock_is_taken(till, receiver):
    till.webhook(f"{receiver.url}/{{barcode}}/{{amount}}")
    till.output.wake(till.store.add(barcode(f"020{MILK}3712", "Code 128", gtin=f"0{MILK}"), 0))
    till.caught_up()
    ((path, _, body),) = receiver.requests
    assert (path, json.loads(body)["count"]) == (f"/{MILK}/12", 12)


def test_barcode_buddy_gets_the_text(till, receiver):
    follow_recipe(till, receiver, "buddy.example")
    till.scan("BBUDDY-Q-2")
    till.caught_up()
    ((path, headers, _),) = receiver.requests
    assert (path, headers["BBUDDY-API-KEY"]) == ("/api/action/scan?add=BBUDDY-Q-2", "sesame")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"url": "http://{text}.example/"}, "url may have a placeholder only in its path"),
        ({"subtract_url": "http://other.example/"}, "subtract_url must have the scheme"),
        ({"subtract_url": "consume"}, "subtract_url must start with"),
        ({"body": '{"code": {text}}'}, "body must be JSON"),
        ({"token_header": "Key: a", "token_file": "key"}, "token_header must be"),
        ({"token_header": "Host", "token_file": "key"}, "token_header must be"),
    ],
)
def test_a_wrong_setting_is_named(options, cause):
    with pytest.raises(SettingsError, match=f"webhook.{cause}"):
        load_settings(None, {"webhook": {"enabled": True, "url": "http://a.example/", **options}})
