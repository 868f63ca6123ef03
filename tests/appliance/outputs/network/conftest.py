import logging
import shutil
import subprocess

import pytest

from tests.support.brokers import Mosquitto
from tests.support.outputs_rig import Till
from tests.support.receiver import Receiver


@pytest.fixture
def till(tmp_path, caplog):
    caplog.set_level(logging.INFO, "appliance")
    with Till(tmp_path / "data") as till:
        yield till


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def broker(tmp_path):
    """Not yet started."""
    broker = Mosquitto(tmp_path / "broker")
    yield broker
    broker.kill()


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    """A folder with NAME.pem and NAME.key for each of these names."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("certificates")
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName="
    for name, more in {
        "ca": "",
        "other-ca": "",
        "self-signed": "-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1",
        "server": f"{signed}IP:127.0.0.1",
        "elsewhere": f"{signed}DNS:elsewhere.example",
        "station": f"{signed}DNS:till.example",
    }.items():
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
            f" -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder
