"""Checks the parameters of the present request. A wrong one is named in a 400."""

import json
from contextlib import suppress
from typing import Any

from flask import request
from werkzeug.exceptions import BadRequest

from appliance.core.period import Period, parse_period
from appliance.history.selection import Selection
from appliance.reports.names import Names

DEFAULT_PAGE, LARGEST_PAGE = 50, 1000
LONGEST_SEARCH = 200
_LARGEST_ID = 2**63 - 1


def search(name: str = "q") -> str:
    text = request.args.get(name, "")
    if len(text) > LONGEST_SEARCH:
        raise BadRequest(f"{name} must be at most {LONGEST_SEARCH} characters long")
    return text


def period() -> Period:
    return parse_period(request.args.get("from"), request.args.get("to"))


def selection(names: Names, *, by_name: bool = True) -> Selection:
    """The scans that `from`, `to`, `q` and `product` ask for."""
    return names.selection(period(), search(), search("product"), by_name=by_name)


def repeated(*names: str) -> dict[str, Any]:
    """Those that were given, for the address of the following page."""
    return {name: request.args[name] for name in names if request.args.get(name)}


def json_object(described: str) -> dict[str, Any]:
    """The body, whatever the Content-Type says: curl calls everything a form."""
    with suppress(ValueError, RecursionError):
        if isinstance(given := json.loads(request.get_data()), dict):
            return given
    raise BadRequest(f"the body must be a JSON object {described}")


def body(example: str) -> dict[str, Any]:
    """JSON with the example's fields and their types."""
    given = json_object(f"such as {example}")
    if any(type(given.get(name)) is not type(value) for name, value in json.loads(example).items()):
        raise BadRequest(f"the body must be JSON such as {example}")
    return given


def limit(usual: int = DEFAULT_PAGE, largest: int = LARGEST_PAGE) -> int:
    return number("limit", 1, largest) or usual


def flag(name: str) -> bool:
    text = request.args.get(name, "false")
    if text not in ("true", "false"):
        raise BadRequest(f"{name} must be true or false")
    return text == "true"


def number(name: str, lowest: int = 0, highest: int = _LARGEST_ID) -> int | None:
    return whole_number(name, request.args.get(name), lowest, highest)


def whole_number(
    name: str, text: str | None, lowest: int = 0, highest: int = _LARGEST_ID
) -> int | None:
    if not text:
        return None
    digits = text.isascii() and text.isdigit() and len(text) <= len(str(_LARGEST_ID))
    if not (digits and lowest <= int(text) <= highest):
        raise BadRequest(f"{name} must be a whole number from {lowest} to {highest}")
    return int(text)
