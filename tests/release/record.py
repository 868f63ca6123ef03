"""Makes recorded/COMMIT/ with the code of that release.

From the top of the repository, with a checkout of that commit in RELEASE, less its tests/:

    PYTHONPATH=RELEASE:. python -P -m tests.release.record

Record only releases: other code holds no promise. The fixtures are the inputs. zint drew the
pictures, and scanstation.toml and dm6437.toml are the examples of release 28f19b7, with the "#"
taken from before every key.
"""

import json
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from .driving import (
    CHECKOUT,
    RECORDED,
    command,
    copy_fixtures,
    scan,
    set_up_shop,
    webhook_receiver,
    without_camera,
)
from .observing import PARTS, observe


def make_data(folder, target):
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
    shutil.copytree(folder / "data", target)


def main():
    commit = subprocess.check_output(["git", "-C", CHECKOUT, "rev-parse", "HEAD"], text=True)
    place = RECORDED / commit[:7]
    (place / "surface").mkdir(parents=True)
    with TemporaryDirectory() as scratch:
        make_data(copy_fixtures(Path(scratch, "making")), place / "data")
        for part in PARTS:
            seen = observe(part, copy_fixtures(Path(scratch, part.__name__), place.name))
            text = json.dumps(seen, indent=2, ensure_ascii=False)
            (place / "surface" / f"{part.__name__}.json").write_text(f"{text}\n", "utf-8")


if __name__ == "__main__":
    main()
