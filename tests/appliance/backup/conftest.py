from contextlib import closing

import pytest

from appliance.cli import main
from tests.support.kiosk_rig import OATS, TEA, Rig

SETTINGS = """
[station]
name = "Hofladen"
[catalog]
currency = "EUR"
[web]
port = 1234
"""


def make_shop(folder):
    """Two sales, an open basket, and settings in both files."""
    folder.mkdir()
    with closing(Rig(folder)) as rig:
        rig.start()
        for code in OATS, TEA:
            rig.scan(code)
            rig.act("finish")
            rig.act("done")
        rig.scan(OATS)
    (folder / "override.toml").write_text("[history]\nkeep_days = 90\n")
    folder.with_name("system.toml").write_text(SETTINGS)
    return folder


@pytest.fixture
def shop(tmp_path):
    return make_shop(tmp_path / "shop")


@pytest.fixture
def archive(shop, tmp_path):
    target, system = tmp_path / "shop.zip", tmp_path / "system.toml"
    assert main(["backup", str(target), "--data-dir", str(shop), "--config", str(system)]) == 0
    return target
