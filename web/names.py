"""Scans with the names that the product list has for them now."""

import json
import logging
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from appliance.core.errors import StorageError
from web.contracts.products import ProductList
from web.contracts.station import Archive, Record

log = logging.getLogger(__name__)

# Scans whose names are looked up at a time.
_BATCH = 500
# Bytes of UTF-8: three Latin letters, or one Chinese character. Less is in most names, and
# handling the numbers of a whole long list takes time from the scan loop.
_SHORTEST_SEARCH = 3


@dataclass(frozen=True)
class _Named:
    """A stored scan, with the name of its product."""

    scan: Record
    name: str

    @property
    def id(self) -> int:
        return self.scan.id

    @property
    def gtin(self) -> str | None:
        return self.scan.gtin

    def as_dict(self) -> dict[str, object]:
        return {**self.scan.as_dict(), "name": self.name}

    def as_json(self) -> str:
        return json.dumps(self.as_dict())


class NamedArchive:
    """An Archive whose searches match names too. A list that cannot be read names nothing."""

    def __init__(self, archive: Archive, products: ProductList) -> None:
        self._archive = archive
        self._products = products
        self._last_cause = ""

    def last_id(self) -> int:
        return self._archive.last_id()

    def newest(
        self,
        limit: int,
        *,
        before: int | None = None,
        after: int = 0,
        search: str = "",
        gtins: Collection[str] = (),
    ) -> Sequence[Record]:
        gtins = [*gtins, *self._called(search)]
        found = self._archive.newest(limit, before=before, after=after, search=search, gtins=gtins)
        return self._named(found)

    def oldest(self, *, after: int = 0) -> Iterator[Record]:
        scans = self._archive.oldest(after=after)
        while batch := list(islice(scans, _BATCH)):
            yield from self._named(batch)

    def csv(
        self, *, search: str = "", gtins: Collection[str] = (), spreadsheet: bool = False
    ) -> Iterator[str]:
        gtins = [*gtins, *self._called(search)]
        return self._archive.csv(search=search, gtins=gtins, spreadsheet=spreadsheet)

    def _called(self, search: str) -> Collection[str]:
        if len(search.strip().encode()) < _SHORTEST_SEARCH:
            return ()
        try:
            return self._products.called(search)
        except StorageError as error:
            self._note(error)
            return ()

    def _named(self, scans: Sequence[Record]) -> Sequence[Record]:
        gtins = {scan.gtin for scan in scans if scan.gtin}
        try:
            names = self._products.names(gtins) if gtins else {}
        except StorageError as error:
            self._note(error)
            return scans
        return [_Named(s, name) if (name := names.get(s.gtin or "")) else s for s in scans]

    def _note(self, error: StorageError) -> None:
        """Once, and not for each scan and each viewer."""
        if str(error) != self._last_cause:
            self._last_cause = str(error)
            log.warning("the history is shown without names: %s", error)
