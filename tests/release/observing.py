"""Uses the public surface, and describes what it sees.

Each function in `PARTS` takes a fresh copy of the fixtures. What it gave for the release is in
recorded/COMMIT/surface/, under the function's name. A value that may differ from run to run is
described by its type, as "<number>".
"""

import csv
import io
import json
import re
import tomllib

from tests.support.waiting import until

from .driving import (
    TIMEOUT_S,
    command,
    running,
    scan,
    set_up_shop,
    webhook_receiver,
    without_camera,
)

COMMANDS = (
    *("demo", "run", "decode", "history", "catalog import", "catalog export", "sales"),
    *("backup", "settings", "doctor", "measure"),
)
SHOP = "--config settings/shop.toml --data-dir data"
READS = (
    *("/api/scans", "/api/scans?limit=2&before=5", "/api/scans?after=8&unheard_of=1"),
    *("/api/scans?names=true&q=milk", "/api/scans?limit=0"),
    *("/api/scans.csv", "/api/scans.csv?q=9521234500018", "/api/scans.csv?format=spreadsheet"),
    *("/api/products", "/api/products?limit=1&after=02812340000002", "/api/products?q=musli"),
    *("/api/products/9521234500018", "/api/products/9521234500049", "/api/products/unknown"),
    *("/api/products.csv", "/api/products.csv?format=spreadsheet"),
    *("/api/sales", "/api/sales?limit=1&before=1", "/api/sales/1", "/api/sales/99"),
    *("/api/sales.csv", "/api/sales.csv?format=spreadsheet"),
)
EDITS = {
    "POST /api/products": {"barcode": "9521234500049", "name": "Tea", "price": "2.5"},
    "POST /api/products (taken)": {"barcode": "9521234500049", "name": "Coffee"},
    "PATCH /api/products/9521234500049": {"price": "2.75"},
    "DELETE /api/products/9521234500049": None,
    "DELETE /api/products/unknown/9521234500025": None,
}
TYPES = {str: "<text>", int: "<number>", float: "<number>", list: "<list>", dict: "<object>"}


def typed(value, *names):
    """The value with each field of these names, at any depth, replaced by its type."""
    if isinstance(value, list):
        return [typed(item, *names) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        name: TYPES.get(type(item), item) if name in names else typed(item, *names)
        for name, item in value.items()
    }


def _printed(result):
    status, text = result
    lines = text.splitlines(keepends=True)
    return {"status": status, "stdout": [json.loads(x) if x[0] == "{" else x for x in lines]}


def _reply(station, request, body=None):
    with station.open(request, body) as response:
        kind, text = response.headers.get_content_type(), response.read().decode()
    reply = {"status": response.status}
    if not text:
        return reply
    if kind == "application/json":
        return reply | {"type": kind, "body": typed(json.loads(text), "error")}
    if "format=spreadsheet" in request:  # By column, since it may gain columns at the end.
        columns = zip(*csv.reader(io.StringIO(text)), strict=True)
        return reply | {"type": kind, "columns": dict(enumerate(map(list, columns)))}
    return reply | {"type": kind, "body": text.splitlines(keepends=True)}


def flags(folder):
    found = {}
    for name in COMMANDS:
        status, text = command(folder, f"{name} --help")
        listed = re.findall(r"(?:^  |, )(--?[a-z][\w-]*)", text, re.MULTILINE)
        found[name] = {"status": status, "flags": dict.fromkeys(sorted(listed), True)}
    return found


def settings(folder):
    def in_force(arguments):
        status, text = command(folder, f"settings {arguments}")
        assert status == 0
        return tomllib.loads(text)

    return {
        "defaults": typed(in_force(""), "name", "data_dir"),
        "scanstation.toml": in_force("--config settings/scanstation.toml"),
        "dm6437.toml": typed(in_force("--config settings/dm6437.toml"), "name", "data_dir"),
    }


def commands(folder):
    (folder / "wrong.toml").write_text("[web]\nprot = 80\n")
    lines = (
        *(f"history {SHOP}", f"history {SHOP} --format csv", f"catalog export {SHOP}"),
        *(f"sales {SHOP}", f"sales {SHOP} --format csv", f"backup history.sqlite3 {SHOP}"),
        *("settings --config wrong.toml", "history --no-such-flag"),
        "decode pictures/milk.png pictures/mints.png pictures/book.png pictures/blank.png",
        "decode --json pictures/book.png pictures/batch.png",
        "decode --raw -q pictures/text.png pictures/missing.png",
    )
    found = {line: typed(_printed(command(folder, line)), "corners") for line in lines}
    found[lines[-2]] = typed(found[lines[-2]], "confidence")
    found["the backup's history"] = _printed(command(folder, "history --data-dir ."))
    status, version = command(folder, "--version")
    found["--version"] = {"status": status, "first word": version.split()[0]}
    return found


def stored_station(folder):
    """The station on the release's data: first what it holds, and then changes to it."""
    with webhook_receiver() as (url, messages):
        set_up_shop(folder, webhook=url)
        with without_camera(folder) as station:
            found = {f"GET {path}": _reply(station, f"GET {path}") for path in READS}
            found["GET /api/events?after=1"] = station.first_event("/api/events?after=1")
            found["GET /healthz"] = typed(_reply(station, "GET /healthz"), "camera")
            until(lambda: station.json("/api/outputs")["outputs"][0]["backlog"] == 0)
            found["GET /api/outputs"] = typed(_reply(station, "GET /api/outputs"), "target")
            found["GET /metrics"] = _metrics(station)
            found["the open basket, after Undo and Finish"] = _finished_basket(station)
            for request, body in EDITS.items():
                found[request] = _reply(station, request, body and json.dumps(body))
            found |= _import(station)
    found["webhook messages after the stored position"] = [
        {"headers": _public_headers(message["headers"]), "body": message["body"]}
        for message in messages
    ]
    return found


def _public_headers(headers):
    names = "content-type", "webhook-id", "webhook-timestamp"
    return typed({name: headers[name] for name in names}, "webhook-timestamp")


def _metrics(station):
    """Each metric's name, with the names of its labels."""
    lines = _reply(station, "GET /metrics")["body"]
    samples = re.findall(r"^(\w+)(\{.*\})? ", "".join(lines), re.MULTILINE)
    return {name: dict.fromkeys(re.findall(r'(\w+)="', labels), True) for name, labels in samples}


def _finished_basket(station):
    station.press("undo")
    station.press("finish")
    return typed(station.json("/api/sales/2"), "reference", "time", "local_time")


def _import(station):
    request = "POST /api/products/import?name=list.csv&mode=update&encoding=utf-8&decimal=comma"
    started = _reply(station, request, "EAN;Name;Price\n9521234500018;Oat milk;1,39\n")
    busy = "receiving", "reading", "storing"
    until(lambda: station.json("/api/products/import")["state"] not in busy)
    ended = _reply(station, "GET /api/products/import")
    return {
        request: {"status": started["status"]},
        "GET /api/products/import": typed(ended, "started", "notes"),
        "GET /api/products.csv (after the changes)": _reply(station, "GET /api/products.csv"),
    }


def further_scan(folder):
    """A new scan goes on from the stored ones, and leaves their pictures as they were."""
    pictures = {path: path.read_bytes() for path in sorted(folder.glob("data/pictures/*"))}
    set_up_shop(folder)
    return {
        "run": typed(_printed(scan(folder, "batch")), "time", "confidence"),
        "pictures": [path.name for path, old in pictures.items() if path.read_bytes() == old],
    }


def scanning_station(folder):
    """The routes that need a picture, on the demo's simulated camera."""
    with running(folder, "demo") as station:
        until(lambda: station.json("/api/status")["decode_ms"] is not None, TIMEOUT_S)
        varying = "station version started source width height fps decode_ms scans local_time"
        found = {
            "GET /healthz": _reply(station, "GET /healthz"),
            "GET /api/status": typed(_reply(station, "GET /api/status"), *varying.split()),
        }
        for path in "/api/focus", "/api/aim":  # Any of their fields can be null.
            found[f"GET {path}"] = {"fields": dict.fromkeys(station.json(path), True)}
        with station.open("GET /stream.mjpg") as response:
            found["GET /stream.mjpg"] = {
                "type": response.headers.get_content_type(),
                "holds a JPEG": b"\r\n\r\n\xff\xd8" in response.read(500),
            }
    return found


PARTS = flags, settings, commands, stored_station, further_scan, scanning_station


def observe(part, folder):
    """As it would be read back from JSON."""
    return json.loads(json.dumps(part(folder)))
