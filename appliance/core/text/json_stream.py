"""Streams JSON that holds lists of any length."""

import json
from collections.abc import Iterator

from appliance.core.batches import batches


def json_chunks(value: object) -> Iterator[str]:
    """As `json.dumps` writes it. An iterator of plain values is read while it is written."""
    if isinstance(value, dict):
        yield "{"
        for place, (key, member) in enumerate(value.items()):
            yield f"{', ' if place else ''}{json.dumps(key)}: "
            yield from json_chunks(member)
        yield "}"
    elif isinstance(value, list):
        yield "["
        for place, member in enumerate(value):
            yield ", " if place else ""
            yield from json_chunks(member)
        yield "]"
    elif isinstance(value, Iterator):
        yield "["
        for place, batch in enumerate(batches(value)):
            yield f"{', ' if place else ''}{json.dumps(batch)[1:-1]}"
        yield "]"
    else:
        yield json.dumps(value)
