"""How far an output has come in the history."""

from pathlib import Path

from appliance.core.disk import sync
from appliance.core.number_file import NumberFile

FOLDER = "outputs"
# The owner may have typed it.
_PATTERN = r"(?i)\s*through\s+(\d{1,18})\s*\Z"


class Position(NumberFile):
    """The id of the last scan that an output has dealt with."""

    def __init__(self, data_folder: Path, output: str) -> None:
        super().__init__(data_folder / FOLDER / output, "through {:018d}\n", _PATTERN)

    def load(self) -> int | None:
        """None if the output has never run. A garbled file gives 0: all is to be done again."""
        return numbers[0] if (numbers := self.read()) else None

    def save(self, through: int, *, synced: bool = False) -> None:
        self.path.parent.mkdir(exist_ok=True)
        self.write(through, synced=synced)
        if synced:
            sync(self.path.parent.parent)
