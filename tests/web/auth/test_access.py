"""Who is let in, and what another site can do."""

import re

import pytest
from werkzeug.exceptions import TooManyRequests

from appliance.core.fault import Fault
from tests.support.web import BEARER, PAGE, PASSWORD
from web.auth.caller import AT_DISPLAY, COOKIE
from web.auth.rate_limiter import ALL, EACH, REMEMBERED, RateLimiter
from web.auth.sessions import LIFETIME, MOST_SESSIONS, Role, Sessions
from web.contracts import Shop
from web.server.stream_limiter import RECHECK_AFTER

OWN = {"Origin": "http://localhost"}
WRONG = {"Authorization": "Bearer wrong"}
PUBLIC = {"/healthz", "/login", "/logout", "/static/<path:filename>"}
SHOPPERS = {"/display", "/kiosk", "/kiosk/events"}


def with_a_new_route(app):
    app.add_url_rule("/new", "new", lambda: "done", methods=["GET", "POST", "PUT", "DELETE"])
    return app


@pytest.fixture
def app(station, service):
    station.lock()
    station.show()
    return with_a_new_route(station.app(Shop(products=service)))


@pytest.fixture
def client(app):
    return app.test_client()


def client_at(app, address):
    client = app.test_client()
    client.environ_base["REMOTE_ADDR"] = address
    return client


def log_in(client, password=PASSWORD, headers=OWN, **query):
    return client.post("/login", data={"password": password}, headers=headers, query_string=query)


def reachable(client, headers=OWN):
    found = set()
    for rule in client.application.url_map.iter_rules():
        if rule.rule == "/logout":
            continue
        url = re.sub("<.*>", "icon.svg", rule.rule)
        for method in rule.methods - {"OPTIONS"}:
            with client.open(url, method=method, headers=headers) as response:
                if response.status_code not in (401, 403):
                    found.add(rule.rule)
    return found | {"/logout"}


def test_every_route_is_closed_even_on_loopback(client):
    assert reachable(client) == PUBLIC


def test_the_password_opens_every_route(client):
    everything = {rule.rule for rule in client.application.url_map.iter_rules()}
    assert reachable(client, BEARER) == everything


def test_the_display_is_a_shopper_whatever_it_offers(client):
    log_in(client)
    client.environ_base[AT_DISPLAY] = True
    assert reachable(client, OWN | BEARER) == PUBLIC | SHOPPERS
    for path in "/", "/login", "/nowhere":
        assert client.get(path, headers=PAGE).location == "/kiosk"
    assert client.get("/healthz", headers=BEARER).json == {"state": "scanning"}


def test_logging_in_for_the_kiosk_opens_the_kiosk_only(client):
    log_in(client)
    assert log_in(client, next="/kiosk").location == "/kiosk"
    assert reachable(client) == PUBLIC | SHOPPERS


def test_programs_use_basic_or_a_token(client, station):
    station.lock("à:b ça va")
    token = "Bearer à:b ça va".encode().decode("latin-1")
    assert client.get("/new", auth=("anybody", "à:b ça va")).text == "done"
    assert client.get("/new", headers={"Authorization": token}).text == "done"
    assert client.get("/new", auth=("à:b ça va", "")).json == {"error": "wrong password"}


@pytest.mark.parametrize("header", ["", "Basic", "Basic !!", "Basic /w==", "Bearer", "Digest a=b"])
def test_a_garbled_header_is_no_password(client, header):
    assert client.get("/new", headers={"Authorization": header}).status_code == 401


def test_only_programs_are_asked_for_basic(client):
    def schemes(headers):
        challenges = client.get("/new", headers=headers).headers.getlist("WWW-Authenticate")
        return [challenge.split()[0] for challenge in challenges]

    assert schemes({}) == ["Basic", "Bearer"]
    assert schemes({"Accept-Language": "en"}) == ["Bearer"]


def test_a_browser_is_led_to_the_login_and_back(client):
    login = client.get("/new?a=1&b=%26", headers=PAGE).location
    assert "till" not in client.get(login).text
    assert client.post(login, data={"password": PASSWORD}).location == "/new?a=1&b=%26"


@pytest.mark.parametrize("target", ["//a.example", "/\\a.example", "http://a.example", "/\t/a"])
def test_the_login_leads_to_no_other_site(client, target):
    assert log_in(client, next=target).location == "/"


@pytest.mark.parametrize(
    ("headers", "secure"),
    [(OWN, False), ({"X-Forwarded-Proto": "https"}, True), ({"Origin": "https://localhost"}, True)],
)
def test_the_cookie(client, headers, secure):
    log_in(client, headers=headers)
    cookie = client.get_cookie(COOKIE)
    assert (cookie.http_only, cookie.same_site, cookie.secure) == (True, "Lax", secure)


@pytest.mark.parametrize("ending", ["log out", "new password", "disuse"])
def test_a_session_ends_for_good_and_its_streams_with_it(client, station, ending):
    log_in(client)
    token = client.get_cookie(COOKIE).value
    with client.get("/stream.mjpg") as picture, client.get("/api/events") as events:
        streams = [picture.iter_encoded(), events.iter_encoded()]
        station.clock.sleep(2 * RECHECK_AFTER)
        assert all(next(stream) and next(stream) for stream in streams)
        if ending == "log out":
            client.post("/logout", headers=OWN)
        elif ending == "new password":
            station.lock("another one")
        station.clock.sleep(LIFETIME + 1 if ending == "disuse" else 2 * RECHECK_AFTER)
        station.scan("unseen")
        station.show()
        assert [next(stream, None) for stream in streams] == [None, None]
    client.set_cookie(COOKIE, token)
    assert client.get("/new").status_code == 401


def test_a_new_password_ends_a_program_s_stream(client, station):
    with client.get("/api/events", headers=BEARER) as events:
        station.lock("another one")
        station.clock.sleep(2 * RECHECK_AFTER)
        assert b"".join(events.iter_encoded()).startswith(b"retry")
    assert client.get("/new", headers=BEARER).status_code == 401


def test_a_lost_file_closes_the_page_until_it_is_back(client, station, caplog):
    log_in(client)
    station.password_file.write_text("")
    assert [client.get("/new").status_code, log_in(client, "").status_code] == [503, 503]
    assert client.get("/healthz").status_code == 200
    assert caplog.text.count("is empty") == 1
    station.lock()
    assert client.get("/new").text == "done"


def test_health_tells_a_stranger_the_state_only(client, station):
    station.monitor.post_turn({"camera": Fault("/dev/video0 is gone")})
    for headers in {}, *[WRONG] * (EACH.burst + 1), BEARER:
        response = client.get("/healthz", headers=headers)
        assert (response.status_code, response.json) == (503, {"state": "fault"})
    station.clock.sleep(EACH.interval)
    assert "camera" in client.get("/healthz", headers=BEARER).json["faults"]


def test_guessing_is_slowed_but_locks_out_no_session(app, client, station):
    log_in(client)
    guesser = app.test_client()
    assert {log_in(guesser, "wrong").status_code for _ in range(EACH.burst)} == {403}
    for refused in log_in(guesser), guesser.get("/new", headers=BEARER):
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "30")
    assert client.get("/new").text == "done"
    assert log_in(client_at(app, "192.0.2.7")).status_code == 303
    station.clock.sleep(EACH.interval)
    assert guesser.get("/new", headers=BEARER).text == "done"
    assert [guesser.get("/new", headers=WRONG).status_code for _ in range(2)] == [401, 429]


def test_many_addresses_share_one_allowance_which_spares_known_programs(app):
    program = client_at(app, "198.51.100.1")
    program.get("/new", headers=BEARER)
    answers = [client_at(app, f"192.0.2.{n}").get("/new", headers=WRONG) for n in range(40)]
    assert [answer.status_code for answer in answers].count(401) == ALL.burst
    assert program.get("/new", headers=BEARER).text == "done"


@pytest.mark.parametrize(
    ("address", "forwarded", "apart"),
    [
        ("127.0.0.1", "192.0.2.{}", True),
        ("127.0.0.1", "192.0.2.{}, 198.51.100.1", False),
        ("198.51.100.1", "192.0.2.{}", False),
        ("2001:db8::{}", "", False),
        ("::ffff:192.0.2.{}", "", True),
    ],
)
def test_who_counts_as_one_guesser(app, address, forwarded, apart):
    for n in range(EACH.burst + 1):
        headers = WRONG | {"X-Forwarded-For": forwarded.format(n)}
        answer = client_at(app, address.format(n)).get("/new", headers=headers)
    assert answer.status_code == (401 if apart else 429)


def test_guessers_and_sessions_take_bounded_memory(station):
    limiter, sessions = RateLimiter(station.clock), Sessions(station.clock)
    for n in range(2 * REMEMBERED):
        station.clock.sleep(ALL.interval + 1)
        limiter.check(str(n), lambda: False)
    with pytest.raises(TooManyRequests):
        for n in range(2 * REMEMBERED):
            limiter.check(f"again {n}", lambda: False)
    assert len(limiter._wrong) == REMEMBERED
    tokens = [sessions.begin(Role.OWNER, b"right") for _ in range(MOST_SESSIONS + 1)]
    assert [sessions.role(token, b"right") for token in tokens[:2]] == [Role.ANYONE, Role.OWNER]


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
@pytest.mark.parametrize(
    ("headers", "status"),
    [
        (OWN, 200),
        ({"Sec-Fetch-Site": "same-origin", "Origin": "https://proxy.example"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Sec-Fetch-Site": "cross-site", **OWN}, 403),
        ({}, 403),
    ],
)
def test_a_new_route_refuses_other_sites_unasked(client, method, headers, status):
    log_in(client)
    assert client.open("/new", method=method, headers=headers).status_code == status


def test_other_sites_may_link_and_no_more_even_with_no_password(station):
    client = with_a_new_route(station.app()).test_client()
    foreign = {"Sec-Fetch-Site": "cross-site"}
    assert client.get("/", headers=foreign | {"Sec-Fetch-Dest": "document"}).status_code == 200
    assert client.get("/new", headers=foreign | {"Sec-Fetch-Dest": "image"}).status_code == 403
    for method in client.get, client.post:
        assert method("/new", headers={"Origin": "http://other.example"}).status_code == 403
        assert method("/new").text == "done"


def test_with_no_password_neither_a_proxy_nor_the_network_is_served(station):
    app = station.app()
    proxied = app.test_client().get("/kiosk", headers={"X-Forwarded-For": "192.0.2.7"})
    for response in proxied, client_at(app, "192.0.2.7").get("/"):
        assert response.status_code == 403
        assert "web.password_file" in response.json["error"]
    assert app.test_client().get("/login").location == "/"
