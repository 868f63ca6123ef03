"""docs/http-api.md against the station that it describes."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import fields, replace
from unittest.mock import Mock
from urllib.parse import quote

import pytest

from appliance.catalog.importer.job import Import
from appliance.catalog.importer.limits import LARGEST_FILE
from appliance.catalog.product import Unknown
from appliance.outputs.output import OutputState
from appliance.status.live import Aim
from tests.support.paths import ROOT
from tests.support.waiting import TIMEOUT, free_port, until
from tests.support.web import FAILING, ask
from web.contracts import Shop

MANUAL = (ROOT / "docs/http-api.md").read_text()
SEPARATOR = "\x1e"


@pytest.fixture
def shop(service):
    return Shop(products=service, outputs=lambda: [FAILING])


def examples():
    """Each command, with what it prints."""
    sessions = "".join(re.findall(r"```console\n(.*?)```", MANUAL, re.DOTALL))
    return [step.split("\n", 1) for step in re.split(r"^\$ ", sessions, flags=re.MULTILINE)[1:]]


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_examples_print_what_it_says(station, shop, catalog, tmp_path_factory):
    scan = station.scan("9521234500018", "9521234500025")
    catalog.note_unknown(scan.gtin, scan.text, scan.time)
    station.show()
    station.serve(shop)
    commands, promised = zip(*examples(), strict=True)
    script = f"\nprintf '{SEPARATOR}'\n".join(commands)
    assert set(re.findall(r"\w+://[^/\s]*", script)) == {"http://127.0.0.1:8080"}
    printed = subprocess.check_output(
        ["sh", "-ec", script.replace(":8080", f":{station.port}")],
        cwd=tmp_path_factory.mktemp("home"),
        env={"PATH": os.environ["PATH"]},
        text=True,
        timeout=TIMEOUT,
    )
    for command, promise, output in zip(commands, promised, printed.split(SEPARATOR), strict=True):
        pattern = ".*".join(map(re.escape, promise.split("...")))
        assert re.fullmatch(pattern, output), f"{command} printed {output}"


def test_it_has_every_route_with_its_methods(station, shop):
    table = re.findall(r"`([A-Z/]+) (/[^`]*)`", MANUAL)
    listed = {(path, method) for methods, path in table for method in methods.split("/")}
    served = {
        (re.sub(r"<(?:\w+:)?(\w+)>", lambda part: part[1].upper(), rule.rule), method)
        for rule in station.app(
            replace(shop, checkout=Mock(), control=Mock(), backups=Mock())
        ).url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.endpoint != "static"
    }
    assert served == listed


def test_it_has_every_field_and_the_limit_of_an_import(station):
    client = station.app().test_client()
    shapes = Aim, Import, OutputState
    names = [field.name for shape in shapes for field in fields(shape)]
    names += Unknown("", "", 0, "", "").as_dict()
    names += [*client.get("/api/status").json, *client.get("/api/focus").json]
    assert [name for name in names if f"`{name}`" not in MANUAL] == []
    assert f"| An imported file | {LARGEST_FILE // 10**6} MB" in MANUAL


@pytest.mark.skipif(not shutil.which("prometheus"), reason="needs Prometheus")
def test_prometheus_scrapes_with_its_recipe(locked, tmp_path):
    recipe = re.search(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[1]
    recipe = recipe.replace("till.example:8080", f"127.0.0.1:{locked.port}")
    recipe = recipe.replace("/etc/prometheus/scanstation-password", str(locked.password_file))
    (tmp_path / "prometheus.yml").write_text(f"global: {{scrape_interval: 1s}}\n{recipe}")
    port = free_port()
    locked.scan("a", "b", "c")

    def scraped():
        query = quote('scanstation_scans_total{job="scanstation"}')
        try:
            with ask("127.0.0.1", port, f"/api/v1/query?query={query}") as reply:
                return reply.status == 200 and json.load(reply)["data"]["result"]
        except ConnectionError:
            return False

    options = ["--config.file=prometheus.yml", "--storage.tsdb.path=series"]
    command = ["prometheus", *options, f"--web.listen-address=127.0.0.1:{port}"]
    with subprocess.Popen(command, cwd=tmp_path) as prometheus:
        try:
            assert until(scraped)[0]["value"][1] == "3"
        finally:
            prometheus.kill()
