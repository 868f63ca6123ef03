"""What an import has to tell: problems, which refuse it or are skipped, and notes."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from appliance.catalog.errors import Problem, Refusal, quoted
from appliance.catalog.importer.job import Choice

# Enough to show the pattern. Reading stops there, so that a hopeless file is refused quickly.
MOST_PROBLEMS = 20
MOST_SKIPPED = 10_000
_ROWS_NAMED = 5


class Place(NamedTuple):
    """A row of an imported file. `sheet` is empty unless there are several."""

    sheet: str
    row: int

    def __str__(self) -> str:
        return f"row {self.row} of {quoted(self.sheet)}" if self.sheet else f"row {self.row}"


class Findings:
    """The problems and notes that an import has gathered so far, and the columns that it chose.

    Attributes:
        remembered: The answers of earlier imports that this one has used.
        choices: The answers that later imports are to use, by the kind of file.
    """

    def __init__(self, *, skipping: bool) -> None:
        self.skipping = skipping
        self.columns: dict[str, Any] | None = None
        self.remembered: list[Choice] = []
        self.choices: dict[str, list[Choice]] = {}
        self.notes: list[str] = []
        self._problems: list[tuple[str, Problem]] = []
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def reads(self, field: str) -> bool:
        """Whether the file, or its first sheet, has a column for it."""
        return bool(self.columns and field in self.columns["used"])

    def problem(self, place: Place, cause: str, option: str | None = None) -> None:
        """Raises Refusal once there are too many."""
        if len(self._problems) == (MOST_SKIPPED if self.skipping else MOST_PROBLEMS):
            raise Refusal(self.problems()[:MOST_PROBLEMS], more=True)
        self._problems.append((place.sheet, Problem(place.row, cause, option)))

    def problems(self) -> list[Problem]:
        return [
            each._replace(cause=f"in the sheet {quoted(sheet)}, {each.cause}") if sheet else each
            for sheet, each in sorted(self._problems, key=lambda pair: (pair[0], pair[1].row or 0))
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
        ends = [(sheet, problem) for problem in cause.problems]
        self._problems = ends if self.skipping else self._problems + ends
        return Refusal(self.problems())
