"""Puts a scan's values into a webhook's URL or body, where a barcode's text stays a value."""

import json
import re
from urllib.parse import quote

from appliance.core.scan import Scan

PLACEHOLDER = re.compile(r"\{(text|gtin|quantity|amount)\}")


def in_path(template: str, scan: Scan) -> str:
    def escaped(found: re.Match[str]) -> str:
        value = _value(found[1], scan)
        # As a part of a path, ".." would lead elsewhere.
        return quote(value, safe="", errors="replace") if value.strip(".") else "%2E" * len(value)

    return PLACEHOLDER.sub(escaped, template)


def in_json(template: str, scan: Scan) -> str:
    """The template has the quotes around a text."""
    return PLACEHOLDER.sub(lambda found: json.dumps(_value(found[1], scan))[1:-1], template)


def _value(name: str, scan: Scan) -> str:
    quantity = 1 if scan.quantity is None else scan.quantity
    values = {"text": scan.text, "gtin": scan.gtin or "", "quantity": quantity}
    return str(values.get(name, abs(quantity)))
