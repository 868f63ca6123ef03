"""Gathers the figures at each scrape. Nothing is kept between scrapes.

Names and labels are public, and described in docs/http-api.md. No label holds a barcode, a
product's name, an address or a fault's cause, so their number is fixed.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import get_args

from prometheus_client import Metric, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    InfoMetricFamily,
    SummaryMetricFamily,
)

from appliance.core.errors import StorageError
from appliance.outputs.output import OutputState
from appliance.status.live import State
from appliance.unread import Tally
from web.contracts import ProductList, Station
from web.site import Site

# The library's own constant has moved on to a version that Prometheus 2 does not know.
CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
# These read 0 before their first fault, so that a graph or a rule has something to start from.
_PARTS = "camera", "storage", "scanner", "page", "catalog", "kiosk", "keyboard", "serial", "backup"


def exposition(site: Site) -> bytes:
    """What cannot be read is left out: a scrape matters most while something is broken."""
    shop = site.shop
    metrics = [*_of_station(site.station), *_of_items(shop.unread.tally())]
    with suppress(StorageError):
        metrics += _of_outputs(shop.outputs())
    with suppress(StorageError):
        metrics += _of_products(shop.products) if shop.products else ()
    metrics += ProcessCollector(registry=None).collect()
    return generate_latest(SimpleNamespace(collect=lambda: metrics))


def _of_station(station: Station) -> Iterator[Metric]:
    status, (frames, seconds) = station.status(), station.work()
    about = {"station": status.station, "version": status.version, "method": status.method}
    yield InfoMetricFamily("scanstation", "The station's name, version and method.", about)
    yield GaugeMetricFamily("scanstation_up", "1 while scanning.", status.state == "scanning")
    states = {state: state == status.state for state in get_args(State)}
    yield _by("state", GaugeMetricFamily, "state", "1 for the present state.", states)
    faults = dict.fromkeys(_PARTS, 0) | dict.fromkeys(status.faults, 1)
    yield _by("part", GaugeMetricFamily, "fault", "1 while the part has a fault.", faults)
    yield CounterMetricFamily("scanstation_scans", "Scans stored.", status.scans)
    yield CounterMetricFamily("scanstation_frames", "Frames decoded.", frames)
    yield GaugeMetricFamily("scanstation_frames_per_second", "The recent frame rate.", status.fps)
    yield SummaryMetricFamily(
        "scanstation_decode_seconds", "Time spent decoding frames.", frames, seconds
    )


def _of_items(tally: Tally) -> Iterator[Metric]:
    yield CounterMetricFamily("scanstation_items_read", "Items that were read.", tally.read)
    unread = {str(cause): count for cause, count in tally.unread.items()}
    yield _by("cause", CounterMetricFamily, "items_unread", "Items seen but never read.", unread)
    share = math.nan if tally.share is None else tally.share
    yield GaugeMetricFamily("scanstation_read_ratio", "The share of items that were read.", share)


def _of_outputs(outputs: Sequence[OutputState]) -> Iterator[Metric]:
    if not outputs:
        return
    up = {output.name: output.state == "working" for output in outputs}
    yield _by("output", GaugeMetricFamily, "output_up", "1 while the output works.", up)
    for kind, field, meaning in (
        (GaugeMetricFamily, "backlog", "Scans still to be delivered."),
        (CounterMetricFamily, "delivered", "Scans delivered."),
        (CounterMetricFamily, "missed", "Scans that will never be delivered."),
    ):
        counts = {output.name: getattr(output, field) for output in outputs}
        yield _by("output", kind, f"output_{field}", meaning, counts)


def _of_products(products: ProductList) -> Iterator[Metric]:
    yield GaugeMetricFamily("scanstation_products", "Products in the list.", products.count())
    yield GaugeMetricFamily(
        "scanstation_unknown_products", "Numbers waiting to be named.", products.unknown_count()
    )


def _by(
    label: str,
    kind: type[GaugeMetricFamily | CounterMetricFamily],
    name: str,
    meaning: str,
    values: Mapping[str, float],
) -> Metric:
    family = kind(f"scanstation_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
