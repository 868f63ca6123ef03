"""Where each photo is published, and what it shows.

A row of manifest.tsv has the photo's file, whose folder names its set; its source in sources.toml
and its path there; and the digests of its codes, any of which counts as a read.
"""

import csv
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

_HERE = Path(__file__).parent


class Photo(NamedTuple):
    """`address` is the part after the host."""

    file: str
    address: str
    digests: frozenset[str]


def photos_in(folders: Collection[str]) -> list[Photo]:
    sources = tomllib.loads((_HERE / "sources.toml").read_text(encoding="utf-8"))
    with (_HERE / "manifest.tsv").open(encoding="utf-8", newline="") as table:
        return [
            Photo(
                row["file"],
                quote("{repository}/{revision}/{path}".format(**sources[row["source"]], **row)),
                frozenset(row["digests"].split()),
            )
            for row in csv.DictReader(table, delimiter="\t")
            if row["file"].partition("/")[0] in folders
        ]
