from contextlib import closing

import pytest

from appliance.history.records import Recorder


@pytest.fixture
def recorder(tmp_path):
    with closing(Recorder(tmp_path, "till", lock_timeout=0)) as recorder:
        yield recorder
