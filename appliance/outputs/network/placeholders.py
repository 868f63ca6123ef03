"""Puts a scan's values into a webhook's URL or body, where a barcode's text stays a value."""

import json
import re
from urllib.parse import quote, unquote

from appliance.core.scan import Scan
from appliance.outputs.network.link import SkippedError

TEXTS = "barcode", "text", "gtin"
NAMES = *TEXTS, "quantity", "amount"
PLACEHOLDER = re.compile(rf"\{{({'|'.join(NAMES)})\}}")
# "." or ".." as a part of a path. To IIS a backslash parts a path too, and Tomcat drops ";...".
_DOT_SEGMENT = re.compile(r"(?<=[/\\])\.\.?(?=[/\\;]|\Z)")


def in_path(template: str, scan: Scan) -> str:
    """Raises SkippedError if the scan would lead to another path.

    No escape prevents that: nginx undoes escapes, of slashes too, before it resolves the dots.
    """
    path = PLACEHOLDER.sub(
        lambda found: quote(_value(found[1], scan), safe="", errors="replace"), template
    )
    if _dot_segments(path) > _dot_segments(template):
        raise SkippedError(f'scan {scan.id} would put "." or ".." in the path')
    return path


def in_json(template: str, scan: Scan) -> str:
    """The template has the quotes around a text."""
    return PLACEHOLDER.sub(lambda found: json.dumps(_value(found[1], scan))[1:-1], template)


def _value(name: str, scan: Scan) -> str:
    quantity = scan.count if scan.quantity is None else scan.quantity
    texts = {"barcode": scan.barcode, "text": scan.text, "gtin": scan.gtin or ""}
    return str({**texts, "quantity": quantity, "amount": abs(quantity)}[name])


def _dot_segments(path: str) -> int:
    return len(_DOT_SEGMENT.findall(unquote(path.partition("?")[0])))
