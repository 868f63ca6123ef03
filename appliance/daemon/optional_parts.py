"""Opens the parts that the settings ask for. One that is off is not even imported."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from appliance.checkout.sales import marker
from appliance.context import Context
from appliance.outputs.output import Output
from appliance.settings.sections import Settings

if TYPE_CHECKING:
    from appliance.backup.nightly import Nightly
    from appliance.checkout.kiosk import Kiosk
    from appliance.daemon.control import Control
    from appliance.history.store import Store
    from appliance.stock.counter import Counter
    from web.contracts import ProductList


def open_products(settings: Settings, parts: ExitStack) -> ProductList | None:
    """The product list as the page uses it."""
    if not (settings.catalog.enabled and settings.web.enabled):
        return None
    from appliance.catalog.service import CatalogService

    kiosk, folder = settings.kiosk, settings.station.folder
    service = CatalogService(settings.catalog, folder, kiosk.layouts, kiosk.weight_unit)
    parts.callback(service.close)
    return service


def open_kiosk(settings: Settings, context: Context, parts: ExitStack) -> Kiosk | None:
    if settings.kiosk.mode == "off":
        marker.remove(settings.station.folder)  # This run's scans belong in no basket.
        return None
    from appliance.checkout.kiosk import Kiosk

    kiosk = Kiosk(settings.kiosk, settings.catalog, context, has_page=settings.web.enabled)
    parts.callback(kiosk.close)
    return kiosk


def open_stock(
    settings: Settings, context: Context, store: Store, parts: ExitStack
) -> Counter | None:
    if not settings.stock.enabled:
        return None
    from appliance.catalog.matching import matcher_in
    from appliance.stock.counter import Counter

    matcher = matcher_in(context.folder, settings.catalog, settings.kiosk.layouts)
    counter = Counter(store, matcher, context.signals)
    parts.callback(counter.close)
    return counter


def open_backups(
    settings: Settings, context: Context, control: Control | None, parts: ExitStack
) -> Nightly | None:
    if not (control and (settings.backup.stick or settings.web.enabled)):
        return None
    from appliance.backup.nightly import Nightly

    stick, report = settings.backup.stick, partial(context.faults.update, "backup")
    nightly = Nightly(context.folder, context.station, stick, lambda: control.layers.exported())
    if stick:
        nightly.start(report)
        parts.callback(nightly.close)
    return nightly


def open_outputs(settings: Settings, context: Context, parts: ExitStack) -> list[Output]:
    outputs = []
    for output in _each_output(settings, context):
        parts.callback(output.close)
        outputs.append(output)
    return outputs


def _each_output(settings: Settings, context: Context) -> Iterator[Output]:
    if settings.keyboard.enabled:
        from appliance.outputs.till.opening import open_keyboard

        yield open_keyboard(settings.keyboard, context)
    if settings.serial.enabled:
        from appliance.outputs.till.opening import open_serial

        yield open_serial(settings.serial, context)
    if settings.webhook.enabled:
        from appliance.outputs.network.webhook import open_webhook

        yield open_webhook(settings.webhook, context)
    if settings.mqtt.enabled:
        from appliance.outputs.network.mqtt import open_mqtt

        yield open_mqtt(settings.mqtt, context)
