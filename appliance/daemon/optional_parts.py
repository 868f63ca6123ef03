"""Opens the parts that the settings ask for. One that is off is not even imported."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

from appliance.checkout import marker
from appliance.context import Context
from appliance.outputs.output import Output

if TYPE_CHECKING:
    from appliance.checkout.kiosk import Kiosk
    from web.contracts.products import ProductList


def open_products(context: Context, parts: ExitStack) -> ProductList | None:
    """The product list as the page uses it."""
    if not (context.settings.catalog.enabled and context.settings.web.enabled):
        return None
    from appliance.catalog.service import CatalogService

    desk = CatalogService(context.settings)
    parts.callback(desk.close)
    return desk


def open_kiosk(context: Context, parts: ExitStack) -> Kiosk | None:
    if context.settings.kiosk.mode == "off":
        marker.remove(context.settings.station.folder)  # This run's scans belong in no basket.
        return None
    from appliance.checkout.kiosk import Kiosk

    kiosk = Kiosk(context)
    parts.callback(kiosk.close)
    return kiosk


def open_outputs(context: Context, parts: ExitStack) -> list[Output]:
    outputs = []
    for output in _each_output(context):
        parts.callback(output.close)
        outputs.append(output)
    return outputs


def _each_output(context: Context) -> Iterator[Output]:
    settings = context.settings
    if settings.keyboard.enabled:
        from appliance.outputs.till.keyboard import open_keyboard

        yield open_keyboard(context)
    if settings.serial.enabled:
        from appliance.outputs.till.serial_port import open_serial

        yield open_serial(context)
    if settings.webhook.enabled:
        from appliance.outputs.network.webhook import open_webhook

        yield open_webhook(context)
    if settings.mqtt.enabled:
        from appliance.outputs.network.mqtt.publisher import open_mqtt

        yield open_mqtt(context)
