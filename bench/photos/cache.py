"""The folder of photos: the user's own, or a cache that is filled from the public addresses."""

import argparse
import io
import os
import sys
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from PIL import Image

from bench.photos.manifest import Photo

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "scanstation/photos"
OWN_FOLDER = os.environ.get("BENCH_PHOTOS")
_HOST = "https://raw.githubusercontent.com"
# Pixels of a JPEG's longer side: the station's camera gives no more.
_LONGEST = 1280
_QUALITY = 90
_TIMEOUT = 60


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--photos",
        type=Path,
        default=OWN_FOLDER or None,
        metavar="FOLDER",
        help="a folder that holds the photos, so that none is fetched (default: $BENCH_PHOTOS)",
    )
    parser.add_argument("--host", default=_HOST, help="where to fetch from (default: %(default)s)")


def folder_with(photos: Iterable[Photo], args: argparse.Namespace) -> Path:
    """Ends the program if a photo cannot be had, since rates without it would not compare."""
    folder = args.photos or CACHE
    missing = [photo for photo in photos if not (folder / photo.file).exists()]
    if missing and args.photos:
        sys.exit(f"{folder} lacks {len(missing)} of the photos, such as {missing[0].file}.")
    for number, photo in enumerate(missing, 1):
        print(f"Fetching {photo.file} ({number} of {len(missing)})", file=sys.stderr)
        address = f"{args.host}/{photo.address}"
        try:
            _fetch(address, folder / photo.file)
        except (OSError, HTTPException) as error:
            sys.exit(f"Cannot fetch {address}: {error}. The next run goes on from there.")
    return folder


def _fetch(address: str, file: Path) -> None:
    with urlopen(address, timeout=_TIMEOUT) as response:
        prepared = _prepared(response.read(), file.suffix)
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_suffix(".part")
    partial.write_bytes(prepared)
    partial.replace(file)


def _prepared(original: bytes, suffix: str) -> bytes:
    """A PNG is kept in grey. A JPEG is kept as it is, unless it is too large."""
    image, prepared = Image.open(io.BytesIO(original)), io.BytesIO()
    image.load()
    if suffix == ".png":
        image.convert("L").save(prepared, "PNG")
    elif image.format == "JPEG" and max(image.size) <= _LONGEST:
        return original
    else:
        image = image.convert("RGB")
        image.thumbnail((_LONGEST, _LONGEST), Image.Resampling.LANCZOS)
        image.save(prepared, "JPEG", quality=_QUALITY)
    return prepared.getvalue()
