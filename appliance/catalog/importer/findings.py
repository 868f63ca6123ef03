"""What an import has to tell: problems, which refuse it, and notes, which do not."""

from collections import Counter, defaultdict

from appliance.catalog.errors import Problem, Refusal, quoted
from appliance.catalog.importer.staging import Place

# Enough to show the pattern. Reading stops there, so that a hopeless file is refused quickly.
MOST_PROBLEMS = 20
_ROWS_NAMED = 5


class Findings:
    """The problems and notes that an import has gathered so far."""

    def __init__(self) -> None:
        self._problems: list[tuple[Place, str]] = []
        self._notes: list[str] = []
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[Place]] = defaultdict(list)

    def problem(self, place: Place, cause: str) -> None:
        """Raises Refusal once there are enough."""
        if len(self._problems) == MOST_PROBLEMS:
            raise self._refusal(more=True)
        self._problems.append((place, cause))

    def refuse_if_any(self) -> None:
        if self._problems:
            raise self._refusal(more=False)

    def note(self, text: str) -> None:
        self._notes.append(text)

    def remark(self, kind: str, place: Place) -> None:
        """Rows of one kind make one note. `kind` completes "3 rows ..."."""
        self._counts[kind] += 1
        if self._counts[kind] <= _ROWS_NAMED:
            self._examples[kind].append(place)

    def notes(self) -> tuple[str, ...]:
        return *self._notes, *(self._about(kind, count) for kind, count in self._counts.items())

    def _about(self, kind: str, count: int) -> str:
        places = ", ".join(map(str, self._examples[kind])) + (
            ", ..." if count > _ROWS_NAMED else ""
        )
        return f"{count} {'row' if count == 1 else 'rows'} {kind}: {places}"

    def _refusal(self, *, more: bool) -> Refusal:
        problems = [
            Problem(row or None, f"in the sheet {quoted(sheet)}, {cause}" if sheet else cause)
            for (sheet, row), cause in sorted(self._problems)
        ]
        return Refusal(problems, more=more)
