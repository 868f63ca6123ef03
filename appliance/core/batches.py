"""Rows in batches, so that any number of them takes the same memory."""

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
