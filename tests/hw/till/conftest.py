from contextlib import closing

import pytest

from tests.till.support import Terminal


@pytest.fixture
def terminal(tmp_path):
    with closing(Terminal(tmp_path / "port")) as terminal:
        yield terminal
