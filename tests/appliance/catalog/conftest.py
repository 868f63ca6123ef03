import pytest

from tests.support.catalog import Shop


@pytest.fixture
def shop(tmp_path):
    return Shop(tmp_path)
