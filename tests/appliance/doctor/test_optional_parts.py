"""The checks of the parts that a setting turns on."""

import os
import socket
import sys
from contextlib import closing
from decimal import Decimal

import pytest

from appliance.catalog.product import Product
from appliance.catalog.store import Catalog
from appliance.checkout.sales import store
from appliance.storage import database
from tests.support.doctor import complains
from tests.support.terminal import NUMBER

OPTIONAL = {"extras", "products", "sales", "keyboard", "serial", "webhook", "mqtt"}


def device(patient, name):
    (node := patient.root / name).parent.mkdir(parents=True, exist_ok=True)
    os.mkfifo(node)
    return node


def stock(patient):
    catalog = Catalog(patient.data)
    catalog.put(Product(f"0{NUMBER}", NUMBER, "Tea", Decimal("1.50")))
    return catalog.path


def spoil(path):
    content = path.read_bytes()
    path.write_bytes(content[:4096] + b"\xff" * (len(content) - 4096))


def test_what_is_off_is_not_mentioned(patient):
    assert not OPTIONAL & dict(patient.findings()).keys()


@pytest.mark.parametrize(("section", "name"), [("keyboard", "hidg0"), ("serial", "ttyGS0")])
def test_each_step_to_a_working_gadget_is_named(patient, section, name):
    def says(pattern, level="FAULT"):
        complains(patient, f"{level} {section} {pattern}")

    patient.settings[section] = {"enabled": True}
    patient.put("boot/firmware/config.txt", "[cm5]\ndtoverlay=dwc2,dr_mode=host\n")
    patient.put("proc/device-tree/model", "Raspberry Pi 3 Model B Plus")
    says(".*cannot be a USB device Cure: use a Zero 2 W.*")
    patient.put("proc/device-tree/model", "Raspberry Pi 4 Model B")
    says(f".*not in device mode Cure: .*--gadget {section}.*")
    patient.put("boot/firmware/config.txt", "dtoverlay=dwc2,dr_mode=peripheral\n")
    says(".*not in force Cure: reboot.*")
    patient.put("sys/class/udc/usb/state", "not attached\n")
    says(".*not set up Cure: .*--gadget.*")
    patient.put("etc/systemd/system/scanstation-gadget.service")
    says(".*Cure: .*journalctl -u scanstation-gadget.")
    plain = patient.put(f"dev/{name}")
    says(".*is not a device Cure: remove it.*")
    plain.unlink()
    patient.barred.add(device(patient, f"dev/{name}"))
    says(".*may not use.*Cure: .*")
    patient.barred.clear()
    requests = device(patient, "run/scanstation-gadget/replug")
    says("no till is attached.*Cure: .*data cable.*", "warn")
    patient.put("sys/class/udc/usb/state", "configured\n")
    assert patient.complaints() == ""
    assert dict(patient.findings())[section].detail.endswith("a till is attached")
    requests.unlink()
    says(".*can reach it later Cure: .*--gadget.*", "warn")


def test_a_real_port(patient):
    patient.settings["serial"] = {"enabled": True, "device": "/dev/ttyUSB0"}
    complains(patient, r"FAULT serial there is no .*ttyUSB0 Cure: plug it in.*")
    device(patient, "dev/ttyUSB0")
    assert patient.complaints() == ""
    patient.service("active", "running", "serial fault: the till does not raise DSR")
    complains(patient, r"FAULT serial the till does not raise DSR Cure: .*")


@pytest.mark.parametrize(
    ("section", "keys", "module"),
    [
        ("mqtt", {"enabled": True, "url": "mqtt://127.0.0.1"}, "paho.mqtt.client"),
        ("serial", {"enabled": True, "device": "/dev/ttyUSB0"}, "serial"),
        ("symbologies", {"read": ["qr"]}, "zxingcpp"),
    ],
)
def test_a_missing_extra(patient, monkeypatch, section, keys, module):
    device(patient, "dev/ttyUSB0")
    patient.settings[section] = keys
    assert dict(patient.findings())["extras"].detail == section
    monkeypatch.setitem(sys.modules, module, None)
    complains(patient, rf"FAULT extras .*{module}.*Cure: .*pip install '.\[{section}\]'")


def test_the_product_list(patient):
    patient.settings["kiosk"] = {"mode": "price"}
    complains(patient, r"warn products the kiosk knows no product Cure: import a list .*")
    path = stock(patient)
    assert dict(patient.findings())["products"].detail == "sound, with 1 in the list"
    patient.barred.add(path)
    complains(patient, r"FAULT permissions .*catalog.sqlite3 Cure: sudo chown.*")
    patient.barred.clear()
    spoil(path)
    complains(patient, r"FAULT products .*is damaged Cure: .*--replace FILE")


def test_the_sales(patient):
    stock(patient)
    patient.settings["kiosk"] = {"mode": "basket"}
    path = patient.data / store.FILE_NAME
    assert (patient.complaints(), path.exists()) == ("", False)
    with closing(database.open_to_write(path, store.SCHEMA, 0)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    assert patient.complaints() == ""
    spoil(path)
    complains(patient, r"FAULT sales .*malformed.*Cure: restore a backup.*")


@pytest.mark.parametrize(("section", "scheme"), [("webhook", "http"), ("mqtt", "mqtt")])
def test_a_receivers_secrets_are_checked_and_it_is_not_called(patient, section, scheme):
    with socket.create_server(("127.0.0.1", 0)) as receiver:
        url = f"{scheme}://127.0.0.1:{receiver.getsockname()[1]}"
        secret = patient.root / "secret"
        keys = {"url": url, "username": "till", "password_file": str(secret)}
        patient.settings[section] = {"enabled": True, **keys}
        complains(patient, rf"FAULT {section} {section}.password_file: .*No such file.*Cure: .*")
        secret.write_text("hush")
        secret.chmod(0o644)
        complains(patient, rf"warn {section} anyone may read .*chmod 640.*")
        secret.chmod(0o640)
        assert patient.complaints() == ""
        assert "hush" not in str(patient.findings())
        patient.settings["station"]["name"] = "raspberrypi"
        complains(patient, rf"warn {section} .*Cure: set station.name")
        receiver.setblocking(False)
        with pytest.raises(BlockingIOError):
            receiver.accept()


def test_a_secret_of_the_wrong_form_or_out_of_the_services_sight(patient, monkeypatch):
    (secret := patient.put("home/pi/token", "two words")).chmod(0o600)
    patient.settings["webhook"] = {
        "enabled": True,
        "url": "http://127.0.0.1",
        "token_file": str(secret),
    }
    complains(patient, r"FAULT webhook webhook.token_file: .*no space.*")
    secret.write_text("word")
    monkeypatch.setattr("appliance.doctor.checks.optional_parts._HIDDEN", (patient.root / "home",))
    assert patient.complaints() == ""
    patient.service("active", "running", "scanning")
    complains(patient, r"FAULT webhook the service cannot see .*Cure: move it.*")
