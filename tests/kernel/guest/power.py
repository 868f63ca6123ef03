"""Records a shop's day on ext4, with dm-log-writes. power_cuts.py then replays the record.

The log has each write in the order in which it was sure to be on the disk. A mark goes into it the
moment that the station beeps or confirms something, and the station's view is noted beside it.
"""

import json
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.kernel.shop import TIMEOUT, open_shop
from tests.support.waiting import until

OUT = Path("/run/out")
DISK_BYTES, SECTOR = 2**30, 512
MILK, BREAD = "9521234500018", "9521234500025"
# Enough for an import to write many pages.
OTHER_PRODUCTS = 300


def run(command):
    return subprocess.check_output(command.split(), text=True).strip()


def mark(name):
    run(f"dmsetup message card 0 mark {name}")


@contextmanager
def logged_disk(folder):
    """Formatted and mounted as Raspberry Pi OS does it, but with no work left for later."""
    run("modprobe --all loop dm_log_writes ext4 crc32c_generic")
    run(f"truncate --size {DISK_BYTES} {folder}/disk {folder}/log")
    disk, log = (run(f"losetup --find --show {folder}/{name}") for name in ("disk", "log"))
    (folder / "table").write_text(f"0 {DISK_BYTES // SECTOR} log-writes {disk} {log}")
    (card := folder / "card").mkdir()
    with ExitStack() as undo:
        run(f"dmsetup --noudevsync create card {folder}/table")
        undo.callback(run, "dmsetup --noudevsync remove card")
        run("mkfs.ext4 -q -N 512 -J size=16 -E nodiscard,lazy_journal_init /dev/dm-0")
        run(f"mount -o noatime,noinit_itable /dev/dm-0 {card}")
        undo.callback(run, f"umount {card}")
        yield card
    run(f"cp --sparse=always {folder}/log {OUT}/log")


def import_list(shop, price, mode):
    rows = [f"{MILK},Milk,{price}", f"{BREAD},Bread,{price}"]
    rows += [f"OWN-{price}-{n},Product {n},{price}" for n in range(OTHER_PRODUCTS)]
    shop.ask(f"/api/products/import?mode={mode}", "POST", "\n".join(["barcode,name,price", *rows]))
    until(lambda: shop.ask("/api/products/import")["state"] not in ("reading", "storing"), TIMEOUT)
    assert (ended := shop.ask("/api/products/import"))["state"] == "done", ended


def sell(shop):
    shop.touch("finish", shop.touch("stay")["revision"])


def day(shop):
    """Gives the name of each step as soon as it is confirmed."""
    yield "start"
    import_list(shop, "1.20", "update")
    yield "import"
    for number in MILK, BREAD, MILK:
        shop.scan(number)
        yield "scan"
    sell(shop)
    yield "sale"
    backup = shop.ask("/api/backup.zip")
    shop.ask("/api/sales/1/marks", "POST", {"status": "paid"})
    yield "payment"
    shop.ask(f"/api/products/{MILK}", "PATCH", {"price": "1.35"})
    yield "price"
    for text in "Pay at the till", "Pay at the door":
        shop.ask("/api/settings", "PATCH", {"kiosk": {"pay_text": text}})
        yield "settings"
    import_list(shop, "2.40", "replace")
    yield "import"
    shop.scan(BREAD)
    yield "scan"
    shop.ask("/api/restore", "POST", backup)
    yield "restore"
    shop.scan(MILK)
    yield "scan"
    sell(shop)
    yield "sale"


def test_a_day_is_recorded(tmp_path):
    steps = []
    with logged_disk(tmp_path) as card:
        mark("formatted")
        with open_shop(card / "data", tmp_path) as shop:
            shop.on_beep = lambda: mark(len(steps))
            for name in day(shop):
                mark(len(steps))
                steps.append((name, shop.view()))
    (OUT / "steps.json").write_text(json.dumps(steps))
