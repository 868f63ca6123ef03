from contextlib import closing

import pytest

from tests.support.kiosk_display import Display
from tests.support.kiosk_rig import Rig


@pytest.fixture
def display(page, station, tmp_path):
    station.show()
    with closing(Rig(tmp_path, station.monitor)) as rig:
        yield Display(page, station, rig)
        station.hang_up()
