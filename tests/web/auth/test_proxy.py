"""The manual's recipe for TLS, with a real nginx on loopback."""

import re
import shlex
import shutil
import ssl
import subprocess
import sys
from contextlib import closing
from http.client import HTTPSConnection

import pytest
from playwright.sync_api import expect

from tests.support.common import Lines
from tests.support.paths import ROOT
from tests.support.waiting import TIMEOUT, free_port
from tests.support.web import BEARER, log_in, product_file
from web.auth.rate_limiter import EACH
from web.contracts import Shop

NGINX = shutil.which("nginx") or shutil.which("nginx", path=f"{sys.prefix}/bin:/usr/sbin")
pytestmark = pytest.mark.skipif(not (NGINX and shutil.which("openssl")), reason="needs nginx")
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture
def proxy(request, station, service, tmp_path):
    """nginx's port. The parameter is a pattern for lines that the owner has left out."""
    station.lock()
    station.show()
    station.serve(Shop(products=service), allowed_hosts=("till.example",))
    manual = (ROOT / "docs/access.md").read_text().replace("/etc/nginx", str(tmp_path))
    certify = re.search(r"sudo (openssl req.*?)\n```", manual, re.DOTALL)[1].replace("\\\n", "")
    subprocess.run(shlex.split(certify), check=True, capture_output=True)
    port = free_port()
    recipe = re.search(r"```nginx(.*?)```", manual, re.DOTALL)[1]
    recipe = recipe.replace(":8080", f":{station.port}").replace(" 443", f" 127.0.0.1:{port}")
    if left_out := getattr(request, "param", None):
        recipe = re.sub(f"{left_out}.*", "", recipe)
    folders = "".join(f"{kind}_temp_path {kind};" for kind in TEMPORARY)
    (tmp_path / "nginx.conf").write_text(
        "daemon off; pid nginx.pid; error_log stderr notice; events {}"
        f" http {{ access_log off; {folders} {recipe} }}"
    )
    command = [NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
    nginx = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    try:
        Lines(nginx.stderr).expect("start worker process")
        yield port
    finally:
        nginx.terminate()
        nginx.wait()


@pytest.fixture
def through(proxy, tmp_path):
    context = ssl.create_default_context(cafile=tmp_path / "scanstation.crt")
    context.check_hostname = False

    def through(path, headers):
        connection = HTTPSConnection("127.0.0.1", proxy, timeout=TIMEOUT, context=context)
        with closing(connection):
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

    return through


def test_the_page_works_behind_it(page, station, proxy):
    page.goto(f"https://till.example:{proxy}/")
    with page.expect_response("**/api/events*"):
        log_in(page)
    expect(page.locator("#picture")).to_be_visible()
    station.scan("live")
    expect(page.locator("#last-code")).to_have_text("live")
    assert [cookie["secure"] for cookie in page.context.cookies()] == [True]
    page.get_by_role("button", name="Log out").click()
    expect(page).to_have_url(f"https://till.example:{proxy}/login")


@pytest.mark.parametrize(
    ("proxy", "outcome"),
    [(None, "40,000 added"), ("client_max_body_size", "too large for the proxy")],
    indirect=["proxy"],
)
def test_an_import_past_its_usual_limit_of_a_megabyte(page, proxy, outcome):
    page.goto(f"https://till.example:{proxy}/products")
    log_in(page)
    expect(page.get_by_text("No products yet")).to_be_visible()
    file = {"name": "list.csv", "mimeType": "text/csv", "buffer": product_file(40_000)}
    page.set_input_files("#file", file)
    page.get_by_role("button", name="Preview").click()
    if "added" in outcome:
        page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#outcome")).to_contain_text(outcome)


@pytest.mark.parametrize("proxy", [None, "proxy_set_header"], indirect=True)
def test_it_waives_no_password_even_if_it_adds_no_header(station, through):
    for host in "till.example", "localhost", f"127.0.0.2:{station.port}":
        assert through("/kiosk", {"Host": host}) in (303, 401)
        for path in "/", "/stream.mjpg", "/kiosk/events":
            assert through(path, {"Host": host}) == 401
    assert (through("/healthz", {}), through("/api/scans", BEARER)) == (200, 200)


def test_a_guesser_cannot_name_another_address(through):
    for n in range(EACH.burst + 1):
        status = through("/", {"Authorization": "Bearer wrong", "X-Forwarded-For": f"192.0.2.{n}"})
    assert status == 429
