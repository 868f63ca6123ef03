"""Rows in batches, and as JSON, so that any number of them takes the same memory."""

import json
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

# Enough to make the cost of a query small, and few enough never to hold up the scan loop.
_SIZE = 500

_Row = TypeVar("_Row")


def batches(rows: Iterable[_Row]) -> Iterator[list[_Row]]:
    rest = iter(rows)
    while batch := list(islice(rest, _SIZE)):
        yield batch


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
