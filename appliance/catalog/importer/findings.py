"""What an import has to tell: problems, which refuse it or are skipped, and notes."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from appliance.catalog.errors import Problem, Refusal, quoted

# Enough to show the pattern. Reading stops there, so that a hopeless file is refused quickly.
MOST_PROBLEMS = 20
MOST_SKIPPED = 10_000
_ROWS_NAMED = 5


class Place(NamedTuple):
    """A row of an imported file, or 0 for all of it. `sheet` is empty unless there are several."""

    sheet: str
    row: int

    def __str__(self) -> str:
        return f"row {self.row} of {quoted(self.sheet)}" if self.sheet else f"row {self.row}"


class Findings:
    """The problems and notes that an import has gathered so far, and the columns that it chose."""

    def __init__(self, *, skipping: bool) -> None:
        self.skipping = skipping
        self.columns: dict[str, Any] | None = None
        self.notes: list[str] = []
        self._problems: list[tuple[Place, str, str | None]] = []
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def problem(self, place: Place, cause: str, option: str | None = None) -> None:
        """Raises Refusal once there are too many."""
        if len(self._problems) == (MOST_SKIPPED if self.skipping else MOST_PROBLEMS):
            raise Refusal(self.problems()[:MOST_PROBLEMS], more=True)
        self._problems.append((place, cause, option))

    def problems(self) -> list[Problem]:
        return [
            Problem(row or None, f"in the sheet {quoted(sheet)}, {cause}" if sheet else cause, cure)
            for (sheet, row), cause, cure in sorted(self._problems, key=lambda each: each[0])
        ]

    def remark(self, kind: str, place: Place) -> None:
        """Rows of one kind make one note. `kind` completes "3 rows ..."."""
        self._counts[kind] += 1
        if (count := self._counts[kind]) <= _ROWS_NAMED + 1:
            self._examples[kind].append(str(place) if count <= _ROWS_NAMED else "...")

    def remarks(self) -> list[str]:
        return [
            f"{count} {'row' if count == 1 else 'rows'} {kind}: {', '.join(self._examples[kind])}"
            for kind, count in self._counts.items()
        ]

    def refusal(self, sheet: str, cause: Refusal) -> Refusal:
        """For a fault of a whole table. It joins the bad rows, unless those are skipped."""
        ends = [(Place(sheet, row or 0), words, cure) for row, words, cure in cause.problems]
        self._problems = ends if self.skipping else self._problems + ends
        return Refusal(self.problems())
