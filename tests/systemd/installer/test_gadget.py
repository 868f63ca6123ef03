"""The installer's --gadget."""

import shutil
import tomllib

import pytest

OVERLAY = b"dtoverlay=dwc2,dr_mode=peripheral\n"
STOCK = b"# caf\xe9\n[cm5]\ndtoverlay=dwc2,dr_mode=host\n\n[all]\n\n"
UNIT = "scanstation-gadget.service"


@pytest.fixture
def pi(system):
    system.boot_config.parent.mkdir(parents=True)
    system.boot_config.write_bytes(STOCK)
    (system.root / "proc/device-tree").mkdir()
    (system.root / "proc/device-tree/model").write_text("Raspberry Pi 4 Model B Rev 1.5\0")
    return system


def reboot(system):
    (system.root / "sys/class/udc/fe980000.usb").mkdir(parents=True)


def outputs(system):
    settings = tomllib.loads(system.settings.read_text())
    return [name for name in ("keyboard", "serial") if settings.get(name, {}).get("enabled")]


def test_it_is_set_up_once_and_changed_and_taken_away(pi):
    assert "sudo reboot" in pi.install("--gadget", "keyboard")
    assert (pi.state / f"enabled-{UNIT}").exists()
    assert f"systemctl restart {UNIT}" not in pi.calls
    assert outputs(pi) == ["keyboard"]
    config = pi.boot_config.read_bytes()
    assert config.startswith(STOCK) and config.endswith(OVERLAY) and config.count(b"[all]") == 1

    reboot(pi)
    (chosen := pi.root / "etc/scanstation/gadget").write_text(
        "FUNCTIONS=keyboard\nUSB_VENDOR=0x1209"
    )
    for kind, on in ("both", ["keyboard", "serial"]), ("serial", ["serial"]):
        assert "reboot" not in pi.install("--gadget", kind)
        assert f"systemctl restart {UNIT}" in pi.calls
        assert chosen.read_text() == f"USB_VENDOR=0x1209\nFUNCTIONS={kind}\n"
        assert (outputs(pi), pi.boot_config.read_bytes()) == (on, config)

    pi.install("--gadget", "none")
    assert (outputs(pi), pi.boot_config.read_bytes()) == ([], STOCK)
    assert pi.names_in("etc/systemd/system") == ["scanstation.service"]


def test_an_upgrade_renews_the_unit_and_leaves_the_till_connected(pi):
    reboot(pi)
    pi.install("--gadget", "both")
    pi.set_version("two")
    (pi.clone / "systemd" / UNIT).write_text("a new unit")
    pi.install()
    assert pi.files()[f"etc/systemd/system/{UNIT}"] == b"a new unit"
    assert not [call for call in pi.calls if call.startswith("systemctl") and UNIT in call]
    assert outputs(pi) == ["keyboard", "serial"]


def test_a_failed_upgrade_sets_up_nothing(pi):
    pi.install()
    before = pi.files()
    pi.set_version("two")
    pi.given("no-start-two")
    pi.install("--gadget", "both", status=1)
    assert pi.files() == before


def test_it_outlasts_a_first_install_that_does_not_start(pi):
    pi.given("no-start-one")
    pi.install("--gadget", "serial", status=1)
    assert pi.boot_config.read_bytes().endswith(OVERLAY)


def test_an_output_to_another_device_is_left_alone(pi):
    pi.settings.parent.mkdir(parents=True)
    pi.settings.write_text('[serial]\nenabled = true\ndevice = "/dev/ttyUSB0"\n')
    pi.install("--gadget", "keyboard")
    assert outputs(pi) == ["keyboard", "serial"]


def test_uninstall_removes_its_own_lines_however_the_file_was_edited(pi):
    pi.boot_config.write_bytes(OVERLAY + b"[pi5]\nfan=1")
    pi.install("--gadget", "both")
    assert b"[pi5]\nfan=1\n[all]\n#" in pi.boot_config.read_bytes()
    edited = pi.boot_config.read_bytes() + b"mine=1\n"
    pi.boot_config.write_bytes(edited.replace(b"\n", b"\r\n"))
    pi.install("--gadget", "both")
    pi.install("--uninstall")
    left = pi.boot_config.read_bytes().replace(b"\r\n", b"\n")
    assert left == OVERLAY + b"[pi5]\nfan=1\n[all]\nmine=1\n"
    assert not list(pi.state.glob("enabled-*"))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("Raspberry Pi 3 Model B Plus Rev 1.3\0", "cannot be a USB device"),
        ("", "needs a Raspberry"),
    ],
)
def test_a_machine_that_cannot_do_it_is_refused(pi, model, message):
    (pi.root / "proc/device-tree/model").write_text(model)
    if not model:
        pi.boot_config.unlink()
    before = pi.files()
    assert message in pi.install("--gadget", "keyboard", status=1)
    assert pi.files() == before


@pytest.mark.parametrize(("numpy", "release"), [("1.24.2", "1"), ("2.2.4", "2")])
def test_an_owner_with_no_clone_adds_it_with_the_installed_version(pi, numpy, release):
    pi.install()
    shutil.rmtree(pi.clone)
    pi.given("numpy", numpy)
    done = pi.run(pi.root / "opt/scanstation/current/systemd/install.sh", "--gadget", "keyboard")
    assert done.returncode == 0, done.stderr
    assert (outputs(pi), pi.running) == (["keyboard"], "one")
    assert pi.names_in("opt/scanstation/releases") == [release]
