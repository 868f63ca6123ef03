"""A picture, or a folder of pictures, as a recording."""

import logging
import re
from collections.abc import Generator, Iterator
from pathlib import Path

from hw.sources.pictures import Page, PictureError, is_picture, read_pages
from hw.sources.source import Frame, SourceError

log = logging.getLogger(__name__)

# Seconds between pictures: long enough for the tracker to take them as unrelated scenes.
SCENE_GAP = 2.0


class Stills:
    """A source made of picture files.

    One frame for each page of each picture. An animation keeps its own timing.

    A broken file is an error when it is the source, and is logged and skipped in a folder.
    """

    live = False

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self._path = path
        self._frames: Generator[Frame, None, None] | None = None

    def open(self) -> None:
        self.close()
        if self._path.is_dir():
            self._frames = _timed(self._folder_pages(self._listing()))
        else:
            self._frames = _timed(self._file_pages())

    def read(self) -> Frame | None:
        if self._frames is None:
            raise SourceError(f"{self.name} is not open")
        return next(self._frames, None)

    def close(self) -> None:
        frames, self._frames = self._frames, None
        if frames is not None:
            frames.close()

    def _listing(self) -> list[Path]:
        try:
            # Hidden files include the "._photo.jpg" that macOS leaves beside each photo.
            files = [path for path in self._path.iterdir() if not path.name.startswith(".")]
            pictures = [path for path in files if path.is_file() and is_picture(path)]
        except OSError as error:
            raise SourceError(f"{self.name}: {error.strerror}") from error
        if not pictures:
            raise SourceError(f"{self.name}: no pictures in this folder")
        return sorted(pictures, key=_natural_order)

    def _file_pages(self) -> Iterator[Page]:
        try:
            yield from read_pages(self._path)
        except PictureError as error:
            raise SourceError(f"{self.name}: {error}") from error

    def _folder_pages(self, files: list[Path]) -> Iterator[Page]:
        any_read = False
        for path in files:
            try:
                for page in read_pages(path):
                    any_read = True
                    yield page
            except PictureError as error:
                log.warning("skipped %r: %s", str(path), error)
        if not any_read:
            raise SourceError(f"{self.name}: none of its pictures could be read")


def _timed(pages: Iterator[Page]) -> Generator[Frame, None, None]:
    time, previous = 0.0, None
    for page in pages:
        if previous is not None:
            time += previous.duration if previous.duration and page.number > 1 else SCENE_GAP
        yield Frame(page.grey, time)
        previous = page


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """As a file manager sorts: 2.jpg before 10.jpg."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name
