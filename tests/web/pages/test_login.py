"""Logging in, in headless Chromium."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.web import log_in


@pytest.fixture(params=["127.0.0.1", "till.example"])
def url(request, station):
    station.lock()
    station.show()
    station.serve(allowed_hosts=("till.example",))
    return f"http://{request.param}:{station.port}/"


def test_in_out_and_thrown_out(page, station, url):
    page.goto(url)
    log_in(page, "wrong")
    expect(page.get_by_role("alert")).to_have_text("That is not the password.")
    log_in(page)
    expect(page.locator("#picture")).to_be_visible()
    assert page.evaluate("document.cookie") == ""
    page.get_by_role("button", name="Log out").click()
    expect(page).to_have_url(f"{url}login")
    page.goto(url)
    log_in(page)
    expect(page.locator("#picture")).to_be_visible()
    station.lock("another one")
    expect(page).to_have_url(f"{url}login")


def test_a_wall_display_comes_back_after_a_restart(page, station, tmp_path):
    station.folder = tmp_path
    station.lock()
    station.serve()
    page.goto(f"http://127.0.0.1:{station.port}/")
    log_in(page)
    expect(page.get_by_text("No scans yet")).to_be_visible()  # Its scripts have all loaded.
    station.hang_up()
    station.serve()
    station.scan("4006381333931")
    expect(page.locator("main")).to_contain_text("4006381333931", timeout=15_000)


def test_a_form_on_another_port_of_the_same_machine_is_refused(page, url):
    """SameSite does not tell ports apart, so the cookie is sent."""

    class OtherSite(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<form method=post action="{url}logout"><button>'.encode())

    page.goto(url)
    log_in(page)
    expect(page.locator("#picture")).to_be_visible()
    with ThreadingHTTPServer(("127.0.0.1", 0), OtherSite) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"{url.rpartition(':')[0]}:{other.server_port}/")
        with page.expect_response("**/logout") as answer:
            page.get_by_role("button").click()
        other.shutdown()
    assert answer.value.status == 403
    page.wait_for_url("**/logout")
    page.goto(url)
    expect(page.locator("#picture")).to_be_visible()
