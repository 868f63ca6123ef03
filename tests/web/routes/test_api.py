import csv
import io
import socket

import pytest

from appliance.core.fault import Fault
from tests.support.common import connect
from web.routes.scans import MAX_EXPORTS


@pytest.fixture
def client(station):
    return station.app(allowed_hosts=("Till.example",)).test_client()


def test_no_scans(client):
    assert client.get("/api/scans").json == {"scans": [], "next": None}


def test_a_scan_is_served_as_it_is_stored(client, station):
    scan = station.scan("9521234500018", addon="51295")
    (served,) = client.get("/api/scans").json["scans"]
    assert list(served.items()) == list(scan.as_dict().items())


def test_next_leads_through_a_search_whatever_is_scanned_meanwhile(client, station):
    station.scan(*["a&b=#", "other"] * 4)
    pages, url = [], "/api/scans?limit=2&q=a%26b%3D%23"
    while url:
        page = client.get(url).json
        pages.append([scan["id"] for scan in page["scans"]])
        url = page["next"]
        station.scan("a&b=#")
    assert pages == [[7, 5], [3, 1]]


def test_the_largest_id(client, station):
    station.scan("a")
    assert len(client.get(f"/api/scans?before={2**63 - 1}").json["scans"]) == 1
    assert client.get(f"/api/scans?after={2**63 - 1}").json["scans"] == []


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("/api/scans?limit=0", "limit"),
        ("/api/scans?limit=1001", "limit"),
        ("/api/scans?limit=²", "limit"),
        ("/api/scans?before=-1", "before"),
        (f"/api/scans?after={2**63}", "after"),
        pytest.param("/api/scans?after=" + "9" * 5000, "after", id="long number"),
        pytest.param("/api/scans.csv?q=" + "x" * 201, "q", id="long search"),
        ("/api/scans.csv?format=xlsx", "format"),
        ("/api/events?after=x", "after"),
    ],
)
def test_a_wrong_parameter_is_named(client, url, name):
    response = client.get(url)
    assert response.status_code == 400
    assert response.json["error"].startswith(f"{name} must be")


def test_other_errors_are_json_too(client):
    assert (client.get("/nowhere").status_code, client.post("/api/scans").status_code) == (404, 405)
    assert list(client.get("/nowhere").json) == list(client.post("/api/scans").json) == ["error"]


@pytest.mark.parametrize("url", ["/api/scans", "/api/scans.csv", "/api/events"])
def test_an_unreadable_history_is_not_passed_off_as_an_empty_one(client, tmp_path, url):
    with connect(tmp_path) as other:
        other.execute("DROP TABLE scans")
    response = client.get(url)
    assert response.status_code == 503
    assert "cannot read" in response.json["error"]


def test_csv_holds_the_matches_oldest_first(client, station):
    station.scan("a1", "b", "=a2")
    with client.get("/api/scans.csv?q=a") as response:
        assert response.headers["Content-Disposition"] == 'attachment; filename="scans.csv"'
        assert [row["text"] for row in csv.DictReader(io.StringIO(response.text))] == ["a1", "'=a2"]


def test_a_finished_response_frees_its_slot(client):
    for _ in range(MAX_EXPORTS + 1):
        for method in client.get, client.head:
            with method("/api/scans.csv") as response:
                assert response.status_code == 200


def test_health_follows_the_state(client, station):
    def health():
        response = client.get("/healthz")
        return response.status_code, response.json

    assert health() == (503, {"state": "starting", "faults": {}})
    station.show()
    assert health() == (200, {"state": "scanning", "faults": {}})
    station.monitor.post_turn({"camera": Fault("unplugged")})
    assert health() == (503, {"state": "fault", "faults": {"camera": "unplugged"}})


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8080", 200),
        ("192.0.2.7:8080", 200),
        ("[::1]:8080", 200),
        (socket.gethostname(), 200),
        ("till.EXAMPLE.", 200),
        ("other.example", 400),
        ("localhost.other.example", 400),
    ],
)
def test_only_its_own_names_are_answered(client, host, status):
    assert client.get("/api/status", headers={"Host": host}).status_code == status


def test_other_sites_may_not_embed_it(client):
    headers = client.get("/").headers
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert headers["Cross-Origin-Resource-Policy"] == "same-origin"
