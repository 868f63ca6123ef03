"""Which scans a question is about, and the quickest way to them."""

import json
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from appliance.core.period import ALWAYS, Period
from appliance.history import schema

LARGEST_ID = 2**63 - 1
# The lengths at which a number can be a whole GTIN, with or without its leading zeros.
_GTIN_LENGTHS = range(8, 15)
# Scans that can simply all be tested: that takes about as long as a look through `codes`.
_FEW_SCANS = 50_000
# Where this many codes match, a page is soon full without help.
_FEW_CODES = 1000


class Products:
    """Some products, as their scans can be told.

    Attributes:
        key_arrays: Their GTINs and own codes, as arrays in JSON. A search for "e" may name a
            whole list, which would take four times the memory as single texts.
        prefixes: The starts of the GTINs of labels that go on with a price or a weight.
    """

    def __init__(self, keys: Collection[str] = (), prefixes: Collection[str] = ()) -> None:
        self.key_arrays: list[str] = []
        self.prefixes: list[str] = []
        self.add(keys, prefixes)

    def add(self, keys: Collection[str], prefixes: Collection[str]) -> None:
        if keys:
            self.key_arrays.append(json.dumps([schema.padded(key) for key in keys]))
        self.prefixes += prefixes


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The scans that meet all of these conditions.

    Attributes:
        search: Part of the code. The scans of the products in `named` match it whatever they hold.
        only: Keeps the scans of other products out.
    """

    period: Period = ALWAYS
    search: str = ""
    named: Products = field(default_factory=Products)
    only: Products | None = None


EVERY_SCAN = Selection()

# Most scans are of these two, which hold only digits. Not to fold them is twice as quick.
_FOLDED = "iif(symbology = 'EAN-13' OR symbology = 'UPC-A', NULL, lower(text))"


class _Test(NamedTuple):
    """One way for a code to match, as it is put to `scans` and to `codes`."""

    on_scans: str
    on_codes: str


class Plan:
    """A selection in SQL, for the scans with ids between `after` and `before`.

    It holds for one connection, which can have no other plan.

    Time need not rise with the id. So a short period is read through the index of times, and
    anything else in the order of the ids, from the first to the last scan of a matching code.

    Attributes:
        source: What to select from.
        by_time: The same, always through the index of times.
        timeless_condition: The `condition` without the period.
    """

    def __init__(
        self,
        connection: sqlite3.Connection,
        selection: Selection,
        after: int = 0,
        before: int = LARGEST_ID,
    ) -> None:
        self._connection, self._period = connection, selection.period
        self._values: dict[str, object] = {"start": self._period.start, "end": self._period.end}
        self.after, self.before, self._tables = after, before, 0
        self.source, self.by_time = "scans NOT INDEXED", "scans INDEXED BY scans_by_time"
        # A scan must pass one test of each group.
        groups = [] if selection.only is None else [self._among(selection.only)]
        if search := selection.search.strip():
            groups.append([*self._containing(search), *self._among(selection.named)])
        self._conditions = [
            f"({' OR '.join(test.on_scans for test in tests) or '0'})" for tests in groups
        ]
        if before - after <= _FEW_SCANS:
            return
        if self._period != ALWAYS and self._is_short():
            self.source = self.by_time
        elif groups and groups[0]:
            self._narrow(groups[0])

    @property
    def timeless_condition(self) -> str:
        return " AND ".join(["id > :after AND id < :before", *self._conditions])

    @property
    def condition(self) -> str:
        """Its parameters come from `bound`."""
        in_period = "" if self._period == ALWAYS else "time >= :start AND time < :end AND "
        return in_period + self.timeless_condition

    @property
    def is_empty(self) -> bool:
        return self.before - self.after <= 1

    def bound(self, **more: object) -> dict[str, object]:
        """The values of the condition's parameters, with these added."""
        return self._values | {"after": self.after, "before": self.before} | more

    def _parameter(self, value: str) -> str:
        self._values[name := f"value{len(self._values)}"] = value
        return f":{name}"

    def _containing(self, search: str) -> list[_Test]:
        """`instr`, unlike LIKE, knows no wildcards."""
        # Numbers are printed in groups under the bars, and ISBNs with hyphens.
        digits = search.replace(" ", "").replace("-", "")
        if not (digits.isascii() and digits.isdigit()):
            folded = self._parameter(search.encode(errors="replace").lower().decode())
            return [_Test(f"instr({_FOLDED}, {folded})", f"instr(folded, {folded})")]
        parts = map(self._parameter, {search, digits})
        tests = [_Test(f"instr(text, {part})", f"instr(folded, {part})") for part in parts]
        of_gtin = [f"BETWEEN {self._parameter(digits)} AND {self._parameter(f'{digits}:')}"]
        if len(digits) in _GTIN_LENGTHS:
            of_gtin.append(f"= {self._parameter(digits.zfill(_GTIN_LENGTHS[-1]))}")
        return tests + [_Test(f"gtin {test}", f"code {test}") for test in of_gtin]

    def _among(self, products: Products) -> list[_Test]:
        by_length: dict[int, list[str]] = {}
        for prefix in products.prefixes:
            by_length.setdefault(len(prefix), []).append(prefix)
        lists = {f"substr({{}}, 1, {n})": [json.dumps(each)] for n, each in by_length.items()}
        lists["{}"] = products.key_arrays
        forms = [f"{part} IN {self._table(arrays)}" for part, arrays in lists.items() if arrays]
        return [_Test(form.format(schema.CODE), form.format("code")) for form in forms]

    def _table(self, arrays: list[str]) -> str:
        """A temporary one, which an export's many statements need not each read anew."""
        self._tables += 1
        name, execute = f"temp.wanted{self._tables}", self._connection.execute
        execute("PRAGMA query_only = OFF")  # It forbids temporary tables too.
        execute(f"CREATE TABLE {name} (code TEXT PRIMARY KEY) WITHOUT ROWID")
        for array in arrays:
            execute(f"INSERT OR IGNORE INTO {name} SELECT value FROM json_each(?)", (array,))
        return name

    def _is_short(self) -> bool:
        query = f"SELECT 1 FROM {self.by_time} WHERE time >= :start AND time < :end"
        beyond = self._connection.execute(f"{query} LIMIT 1 OFFSET {_FEW_SCANS}", self._values)
        return beyond.fetchone() is None

    def _narrow(self, tests: list[_Test]) -> None:
        """A query for each test, since the key of `codes` answers most of them at once."""
        query = " UNION ALL ".join(f"SELECT * FROM codes WHERE {test.on_codes}" for test in tests)
        found = self._connection.execute(f"{query} LIMIT {_FEW_CODES}", self._values).fetchall()
        if len(found) == _FEW_CODES:
            return
        self.after = max(self.after, min((first for _, _, first, _ in found), default=1) - 1)
        self.before = min(self.before, max((last for _, _, _, last in found), default=0) + 1)
        # A far cheaper test, to go before the others. JSON cannot bring SQLite a NUL.
        codes = [text for code, folded, _, _ in found for text in (code, folded)]
        if not any("\0" in code for code in codes):
            listed = self._parameter(json.dumps(codes))
            self._conditions.insert(
                0, f"coalesce(gtin, text) IN (SELECT value FROM json_each({listed}))"
            )
