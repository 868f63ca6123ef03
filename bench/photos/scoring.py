"""Counts what each reader makes of a set."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from bench.photos.readers import Reader
from bench.photos.sets import PhotoSet


@dataclass
class Score:
    """`unread` and `wrong` name pictures, and one can be both read and wrong.

    `seconds` has the CPU time for each picture.
    """

    read: int = 0
    unread: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)


def score(
    photo_set: PhotoSet, folder: Path, readers: Mapping[str, Reader], seeds: Sequence[int] = (0,)
) -> dict[str, Score]:
    """The readers take turns on each picture, so that the machine's load slows them alike.

    A result of another family than the set's is not wrong: such codes have no labels.
    """
    scores = {name: Score() for name in readers}
    for seed, photo in product(seeds if photo_set.degrade else seeds[:1], photo_set.photos):
        if (grey := photo_set.picture(folder, photo, seed)) is None:
            continue
        title = f"{photo.file}, seed {seed}" if photo_set.degrade else photo.file
        for name, read in readers.items():
            total = scores[name]
            if not total.seconds:
                read(grey)  # The first call loads or compiles.
            began = time.process_time()
            codes = read(grey)
            total.seconds.append(time.process_time() - began)
            codes = {code for code in codes if photo_set.family in (code.family, None)}
            if any(code.digest in photo.digests for code in codes):
                total.read += 1
            elif photo.digests:
                total.unread.append(title)
            if others := sorted(code.text for code in codes if code.digest not in photo.digests):
                total.wrong.append(f"{title}: {', '.join(others)}")
    return scores
