from contextlib import closing

import pytest

from tests.support.kiosk_rig import Rig


@pytest.fixture
def rig(tmp_path):
    """Not yet started."""
    with closing(Rig(tmp_path)) as rig:
        yield rig


@pytest.fixture
def till(rig):
    return rig.start()
