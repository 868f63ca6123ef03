"""MQTT against a real Mosquitto, and against brokers that misbehave."""

import gc
import json
import re
import signal
import ssl
from types import SimpleNamespace

import jinja2
import pytest
from paho.mqtt.client import Client

from appliance.outputs.network.forwarder import Backoff
from appliance.outputs.network.home_assistant import discovery
from appliance.outputs.network.label import label
from tests.support.brokers import Pretender, Subscriber
from tests.support.common import Clock
from tests.support.outputs_rig import Till
from tests.support.waiting import until

# CONNACK, DISCONNECT, and the PUBACK for the first message, which says that the station is online.
WELCOME = b"\x20\x03\x00\x00\x00"
SHUTTING_DOWN = b"\xe0\x06\x8b\x04\x1f\x00\x01x"
FIRST_ACKNOWLEDGED = b"\x40\x02\x00\x01"


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_scans_are_published_and_only_the_status_is_retained(till, broker, version):
    with Subscriber(broker.start().port) as early:
        till.mqtt(broker.url, version=version, topic_prefix="shop/a", home_assistant=False)
        scans = till.scan("9521234500018", "a\x1db")
        until(lambda: len(early.ids) == 2)
    assert [(each.topic, each.payload.decode(), each.qos) for each in early.messages] == [
        ("shop/a/till/status", "online", 1),
        *(("shop/a/till/scan", scan.as_json(), 1) for scan in scans),
    ]
    till.caught_up()
    till.stop()
    with Subscriber(broker.port) as late:
        late.sync()
    assert [(each.topic, each.payload) for each in late.messages if each.retain] == [
        ("shop/a/till/status", b"offline")
    ]
    broker.log.expect("Received DISCONNECT from scanstation-till")
    assert till.position("mqtt") == 2


def test_any_names_stay_apart_and_one_level_deep(tmp_path, broker):
    names = ["a/b", "a+b", "a#b", "a b", "a-b", "$SYS", "收银台", "收银机", "é" * 255, label("a/b")]
    with Subscriber(broker.start().port) as subscriber:
        for number, name in enumerate(names):
            with Till(tmp_path / str(number), name) as till:
                till.mqtt(broker.url)
                till.scan("a")
                till.caught_up()
        subscriber.sync()
    assert [json.loads(payload)["station"] for payload in subscriber.on("/scan")] == names
    for pattern, each in (r"scanstation/[\w-]+/scan", 1), (r"homeassistant(/[\w-]+){3}/config", 2):
        topics = {m.topic for m in subscriber.messages if re.fullmatch(pattern, m.topic, re.ASCII)}
        assert len(topics) == each * len(names)
    unique = {json.loads(payload)["unique_id"] for payload in subscriber.on("/config")}
    assert len(unique) == 2 * len(names)


def test_it_waits_for_the_broker_and_says_online_after_each_return(till, broker):
    till.mqtt(broker.url, resend_seconds=0)
    for waiting in "ab":
        till.failing("Connection refused")
        till.scan(waiting)
        assert till.output.state().backlog == 1
        broker.start()
        till.caught_up()
        with Subscriber(broker.port) as subscriber:
            assert until(lambda: subscriber.on("till/status")) == ["online"]
        broker.kill()


@pytest.mark.parametrize(("resend_seconds", "arrive"), [(5, [1, 2]), (0, [])])
def test_what_a_killed_broker_has_not_saved_is_sent_again(till, broker, resend_seconds, arrive):
    with Subscriber(broker.start("persistence true").port, name="stock"):
        broker.process.send_signal(signal.SIGUSR1)
        until(lambda: broker.has_saved("stock"))
    till.mqtt(broker.url, clock=Clock(), resend_seconds=resend_seconds)
    till.scan("a", "b")
    till.caught_up()
    broker.kill()
    assert till.failing().backlog == len(arrive)
    broker.start("persistence true")
    assert till.caught_up().delivered == 2
    with Subscriber(broker.port, name="stock") as subscriber:
        subscriber.sync()
    assert subscriber.ids == arrive


def test_a_scan_settles_only_when_the_broker_has_answered_again(till, broker):
    till.mqtt(broker.start().url, clock=(clock := Clock()), timeout_seconds=2)
    till.scan("a")
    till.caught_up()
    assert till.position("mqtt") == 0
    clock.sleep(5)
    until(lambda: till.position("mqtt") == 1)
    till.scan("b")
    till.caught_up()
    broker.process.send_signal(signal.SIGSTOP)  # as silent as one that has lost power
    clock.sleep(5)
    assert till.failing("no answer").backlog == 1
    till.stop()
    assert till.position("mqtt") == 1


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_bad_credentials_are_named(till, broker, tmp_path, caplog, version):
    broker.start(broker.passwords("till", "sésame"), anonymous=False)
    options = {"username": "till", "password_file": tmp_path / "password", "version": version}
    (tmp_path / "password").write_text("sesame")
    till.mqtt(broker.url, **options)
    till.scan("a")
    till.failing(r"refused the connection \(Not authorized\): check mqtt.username")
    till.stop()
    (tmp_path / "password").write_text("sésame\r\n", encoding="utf-8-sig")
    till.mqtt(broker.url, **options)
    assert till.caught_up().delivered == 1
    assert "same" not in caplog.text


def test_a_scan_that_the_access_list_refuses_waits(till, broker, caplog):
    broker.start(broker.access("read #", "write scanstation/till/status"))
    with Subscriber(broker.port) as subscriber:
        till.mqtt(broker.url)
        till.scan("a", "b")
        state = till.failing(r"refused scan 1 on scanstation/till/scan \(Not authorized\)")
        assert (state.backlog, state.delivered, till.position("mqtt")) == (2, 0, 0)
        broker.access("readwrite scanstation/#")
        broker.process.send_signal(signal.SIGHUP)
        until(lambda: subscriber.ids == [1, 2])
        assert subscriber.on("/status") == ["online"]
    assert caplog.text.count("refused the topic homeassistant/") == 2


def test_version_3_cannot_tell_a_refusal_as_the_manual_warns(till, broker):
    till.mqtt(broker.start(broker.access("read #")).url, version="3.1.1")
    till.scan("a")
    broker.log.expect("Denied PUBLISH .*till/scan")
    assert till.caught_up().delivered == 1


def test_two_stations_of_one_name_are_told(till, broker, tmp_path):
    till.mqtt(broker.start().url, Backoff(1000, 1000))
    till.caught_up()
    with Till(tmp_path / "twin") as twin:
        twin.mqtt(broker.url)
        till.failing("another station")


@pytest.mark.parametrize(
    ("greeting", "cause"),
    [
        (b"", "no answer within 1 s"),
        (WELCOME, "no answer within 1 s"),
        (b"\x20\x02\x00\x01", r"Unsupported protocol version\): change mqtt.version"),
        (b"\x20\x03\x00\x55\x00", "not MQTT|closed the connection"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n" * 9, "not MQTT|closed the connection"),
        (WELCOME + SHUTTING_DOWN, r"ended the connection \(Server shutting down\)"),
    ],
    ids=["silent", "never acknowledges", "old", "garbled", "web server", "leaves"],
)
def test_a_broker_that_misbehaves_moves_no_position(till, greeting, cause):
    with Pretender(greeting) as broker:
        till.mqtt(broker.url, timeout_seconds=1)
        till.scan("a")
        assert till.failing(cause).backlog == 1
        till.stop()
    assert till.position("mqtt") == 0


def test_a_stop_does_not_wait_for_an_acknowledgement_that_never_comes(till):
    with Pretender(WELCOME + FIRST_ACKNOWLEDGED) as broker:
        till.mqtt(broker.url, timeout_seconds=300, home_assistant=False)
        till.scan("unanswered")
        until(lambda: b"unanswered" in broker.heard)
        till.stop()
    assert till.position("mqtt") == 0


@pytest.mark.parametrize(
    ("server", "ca", "identified", "cause"),
    [
        ("server", "ca", True, None),
        ("server", "ca", False, "TLS failed|closed the connection"),
        ("server", "other-ca", True, "certificate is not trusted"),
        ("elsewhere", "ca", True, "not valid for '127.0.0.1'"),
    ],
)
def test_tls_with_a_client_certificate(till, broker, certificates, server, ca, identified, cause):
    broker.start(
        f"cafile {certificates}/ca.pem",
        f"certfile {certificates}/{server}.pem",
        f"keyfile {certificates}/{server}.key",
        "require_certificate true",
    )
    identity = {"cert_file": certificates / "station.pem", "key_file": certificates / "station.key"}
    till.mqtt(
        broker.url.replace("mqtt", "mqtts"),
        ca_file=certificates / f"{ca}.pem",
        **(identity if identified else {}),
    )
    till.scan("a", "b")
    state = till.failing(cause) if cause else till.caught_up()
    assert state.delivered == (0 if cause else 2)


def test_failed_attempts_leave_nothing_for_the_garbage_collector(till, broker, certificates):
    """In a process as large as a station, it may not come for days."""

    def alive():
        return sum(type(each) in (ssl.SSLSocket, Client) for each in gc.get_objects())

    broker.start(f"certfile {certificates}/server.pem", f"keyfile {certificates}/server.key")
    gc.collect()
    gc.disable()
    try:
        before = alive()
        till.mqtt(broker.url.replace("mqtt", "mqtts"), ca_file=certificates / "other-ca.pem")
        for _ in range(10):
            broker.log.expect("New connection")
        till.stop()
        assert alive() - before <= 2
    finally:
        gc.enable()


def test_discovery_is_retained_and_repeated_when_home_assistant_starts(till, broker):
    till.mqtt(broker.start().url, discovery_prefix="ha")
    till.caught_up()
    with Subscriber(broker.port) as home:
        home.client.publish("ha/status", "offline", qos=1)
        home.sync()
        assert [each.topic for each in home.messages if each.topic.endswith("/config")] == [
            "ha/event/scanstation_till/scan/config",
            "ha/sensor/scanstation_till/last_scan/config",
        ]
        home.client.publish("ha/status", "online", qos=1)
        until(lambda: len(home.on("/config")) == 4)
    event, sensor = map(json.loads, home.on("/config")[2:])
    assert event["device"] == sensor["device"]
    assert event["device"]["identifiers"] == ["scanstation_till"]
    for entity in event, sensor:
        assert entity["state_topic"] == "scanstation/till/scan"
        assert entity["availability_topic"] == "scanstation/till/status"


def test_the_templates_fire_once_for_a_scan_and_cut_a_long_text(till):
    event, sensor = (
        jinja2.Template(json.loads(payload)["value_template"])
        for payload in discovery("till", "ha", "scan", "status").values()
    )
    first, second = (scan.as_dict() for scan in till.scan("a", '{{ "' + "x" * 300))

    def fired(scan, last):
        return event.render(value_json=scan, this=SimpleNamespace(attributes=last))

    assert json.loads(fired(first, {})) == first | {"event_type": "scan"}
    assert json.loads(fired(second, first))["text"] == second["text"]
    assert fired(second, second) == fired(first, second) == ""
    assert fired(first | {"time": "2999"}, second)  # a new card, whose ids begin again
    assert sensor.render(value_json=second) == second["text"][:255]


def test_a_scan_that_is_too_large_for_the_broker_holds_up_nothing(till, broker):
    broker.start("max_packet_size 500")
    till.mqtt(broker.url, home_assistant=False)
    till.scan("a", "x" * 600, "b")
    state = till.caught_up()
    assert (state.delivered, state.missed) == (2, 1)
