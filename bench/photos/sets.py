"""The sets of photos, and their pictures as every reader gets them."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from bench.photos import degraded
from bench.photos.codes import Family
from bench.photos.manifest import Photo, photos_in
from decoder._station import Grey


class PhotoSet(NamedTuple):
    """`family` is that of the codes to be read, or None if there are none."""

    folders: tuple[str, ...]
    degrade: Callable[[Image.Image, degraded.Rng], Image.Image | None] | None = None
    family: Family | None = Family.RETAIL

    @property
    def photos(self) -> list[Photo]:
        return photos_in(self.folders)

    def picture(self, folder: Path, photo: Photo, seed: int) -> Grey | None:
        """None for a photo that the degraded set leaves out."""
        with Image.open(folder / photo.file) as stored:
            image = stored.convert("L")
        if self.degrade:
            rng = np.random.default_rng([seed, zlib.crc32(photo.file.encode())])
            image = self.degrade(image, rng)
        return None if image is None else np.array(image)


_ARTELAB = "focused", "fixed-focus"

SETS = {
    "focused": PhotoSet(("focused",)),
    "fixed-focus": PhotoSet(("fixed-focus",)),
    "groceries": PhotoSet(("groceries",)),
    "crops": PhotoSet(("crops",)),
    "phone": PhotoSet(("phone",)),
    "blurred": PhotoSet(("blurred",)),
    "code128": PhotoSet(("code128",), family=Family.CODE_128),
    "none": PhotoSet(("none",), family=None),
    "muenster": PhotoSet(("muenster",)),
    "muenster-blurred": PhotoSet(("muenster-blurred",)),
    "tags": PhotoSet(("tags",), family=Family.TAG),
    "library": PhotoSet(("library",), family=Family.TAG),
    "vga": PhotoSet(_ARTELAB, degraded.vga),
    "cif": PhotoSet(_ARTELAB, degraded.cif),
    "turned": PhotoSet(("focused",), degraded.turned),
    "composite": PhotoSet(_ARTELAB, degraded.composite),
    "swiped": PhotoSet(("focused",), degraded.swiped),
    "ruined": PhotoSet(_ARTELAB, degraded.ruined),
    "glare": PhotoSet(_ARTELAB, degraded.glare),
    "tags-soft": PhotoSet(("tags", "library"), degraded.soft, Family.TAG),
    "squares": PhotoSet(("squares",), family=Family.SQUARE),
    "squares-blurred": PhotoSet(("squares",), degraded.defocused, Family.SQUARE),
}
