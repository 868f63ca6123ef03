import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def in_a_guest():
    if "SCANSTATION_TEST_GUEST" not in os.environ:
        pytest.skip("it would change this machine's devices: run `make test-kernel`")
