"""An import on a real, small disk."""

from appliance.core.disk import MEGABYTE, free_bytes
from appliance.core.errors import DiskFullError
from appliance.storage.room import RESERVE
from tests.support.catalog import Shop, long_list
from tests.support.small_disk import mount, with_own_mounts


def import_into_ever_more_room(folder):
    text, outcomes = long_list(15_000), []
    for spare in 1, 3, 5, 7, 16:
        mount("-t", "tmpfs", "-o", f"size={RESERVE + spare * MEGABYTE}", "tmpfs", folder)
        shop = Shop(folder)
        shop.take(long_list(3))
        try:
            outcomes.append(shop.take(text).counts["added"])
        except DiskFullError:
            outcomes.append(0)
        assert shop.catalog.count() == 3 + outcomes[-1]
        assert free_bytes(folder) >= RESERVE and list(shop.folder.iterdir()) == [shop.catalog.path]
    assert (outcomes[0], outcomes[-1]) == (0, 14_997)


def test_an_import_leaves_the_room_that_scanning_needs_and_no_log(tmp_path):
    with_own_mounts(import_into_ever_more_room, tmp_path)
