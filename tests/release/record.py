"""Makes fixtures/data/ and fixtures/surface/ with the code of release 28f19b7.

From the top of the repository, with a checkout of that commit in RELEASE, less its tests/:

    PYTHONPATH=RELEASE:. python -P -m tests.release.record

Never record from later code: the fixtures would then hold no promise. The data folder is made only
if it is missing. The other fixtures are inputs. zint drew the pictures, and scanstation.toml and
dm6437.toml are the release's examples, with the "#" taken from before every key.
"""

import json
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from .driving import (
    CHECKOUT,
    FIXTURES,
    command,
    copy_fixtures,
    scan,
    set_up_shop,
    webhook_receiver,
    without_camera,
)
from .observing import PARTS, observe


def make_data(folder):
    """One finished sale whose scans the webhook has had, and an open basket whose it has not."""
    with webhook_receiver() as (url, _):
        set_up_shop(folder, webhook=url)
        assert command(folder, "catalog import products.csv --data-dir data")[0] == 0
        assert scan(folder, "milk", "batch", "cheese", "unknown", "text", "book")[0] == 0
    set_up_shop(folder)
    with without_camera(folder) as station:
        station.press("finish")
        station.press("done")
    assert scan(folder, "mints", "mints", "cheese", "milk")[0] == 0
    shutil.copytree(folder / "data", FIXTURES / "data")


def main():
    commit = subprocess.check_output(["git", "-C", CHECKOUT, "rev-parse", "HEAD"], text=True)
    assert commit.startswith("28f19b7"), f"{CHECKOUT} is not the release"
    with TemporaryDirectory() as scratch:
        if not (FIXTURES / "data").exists():
            make_data(copy_fixtures(Path(scratch, "making")))
        (FIXTURES / "surface").mkdir(exist_ok=True)
        for part in PARTS:
            seen = observe(part, copy_fixtures(Path(scratch, part.__name__)))
            text = json.dumps(seen, indent=2, ensure_ascii=False)
            (FIXTURES / "surface" / f"{part.__name__}.json").write_text(f"{text}\n", "utf-8")


if __name__ == "__main__":
    main()
