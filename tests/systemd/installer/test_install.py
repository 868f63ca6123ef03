"""The installer's decisions. `make test-install` runs it on a real system."""

import fcntl
import re
import signal
import socket
import stat
import tomllib

import pytest

from tests.support.paths import ROOT

UNIT = "etc/systemd/system/scanstation.service"


def test_a_first_install(system):
    said = system.install()
    password = system.password.read_text()
    assert re.fullmatch(r"\w{4}(-\w{4}){3}\n", password)
    assert f"Password:  {password.strip()}" in said
    assert stat.S_IMODE(system.password.stat().st_mode) == 0o640
    assert f"chown root:scanstation {system.password}" in system.calls
    assert "http://127.0.0.1:8080/" in said
    assert "systemctl enable --quiet scanstation.service" in system.calls
    assert system.running == "one"
    tested = (system.clone / "systemd/constraints.txt").read_text()
    assert (system.state / "constraints").read_text() == f"{tested}numpy==1.24.2\n"
    assert {UNIT, "etc/udev/rules.d/60-scanstation.rules"} < system.files().keys()
    assert system.names_in("var/tmp") == []


def station_name(system):
    return tomllib.loads(system.settings.read_text()).get("station", {}).get("name")


def test_a_first_install_gives_a_name_of_its_own_and_shows_the_time_zone(system):
    (system.root / "etc").mkdir()
    (system.root / "etc/localtime").symlink_to("../usr/share/zoneinfo/Europe/London")
    said, name = system.install(), station_name(system)
    assert re.fullmatch(rf"{re.escape(socket.gethostname())}-[0-9a-f]{{6}}", name)
    assert f"Name:      {name}\nTime zone: Europe/London " in said
    system.install("--uninstall", "--purge")
    system.install()
    assert station_name(system) != name  # Its ids begin again.


@pytest.mark.parametrize(("line", "scans", "name"), [('name = "a"', False, "a"), ("", True, None)])
def test_a_name_that_was_chosen_or_has_been_used_is_kept(system, line, scans, name):
    for path in system.settings, system.history:
        path.parent.mkdir(parents=True)
    system.settings.write_text(f'[station]\ndata_dir = "{system.history.parent}"\n{line}')
    if scans:
        system.history.write_text("scan\n")
    system.install()
    assert station_name(system) == name


@pytest.mark.parametrize(
    ("scene", "value", "message"),
    [("bits", 32, "32-bit"), ("uid", 1000, "sudo"), ("free", 99, "there are 99 MB")],
)
def test_a_refusal_changes_nothing(system, scene, value, message):
    system.given(scene, value)
    before = system.files()
    assert message in system.install(status=1)
    assert system.files() == before
    assert not any(call.startswith("apt") for call in system.calls)


@pytest.mark.parametrize(
    "flags",
    [
        "--purge",
        "--uninstall --lan",
        "--uninstall --gadget both",
        "--force",
        "--gadget",
        "--gadget mouse",
    ],
)
def test_wrong_usage(system, flags):
    assert "usage:" in system.install(*flags.split(), status=2)
    assert system.calls == []


def test_only_one_runs_at_a_time(system):
    with (system.root / "run/scanstation-install.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another install.sh" in system.install(status=1)


def test_every_extra_that_a_station_can_need_is_installed(system):
    system.install()
    (pip,) = [call for call in system.calls if "-m pip install" in call]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = set(re.search(r"\[(.*)\]$", pip)[1].split(","))
    assert extras == project["optional-dependencies"].keys() - {"bench", "dev", "train"}


def test_an_old_python_is_refused(system):
    system.given("old-python")
    assert "Python 3.11" in system.install(status=1)


def test_plain_debian_goes_on_without_the_packages_of_the_pi(system):
    for scene in "unknown-python3-picamera2", "unknown-python3-lgpio", "installed-systemd":
        system.given(scene)
    assert system.install().count("going on without it") == 2
    (install,) = [call for call in system.calls if call.startswith("apt-get install")]
    assert install.endswith("=600 python3-venv python3-numpy udev openssl")


@pytest.mark.parametrize("package", ["python3-picamera2", "python3-lgpio"])
def test_a_pi_does_not(system, package):
    (system.root / "proc/cpuinfo").write_text("Model : Raspberry Pi 5 Model B Rev 1.0\n")
    system.given(f"unknown-{package}")
    assert f"install.sh: {package} is not in apt" in system.install(status=1)


def test_in_a_chroot_the_unit_is_only_enabled(system):
    (system.root / "run/systemd/system").rmdir()
    assert "at the next boot" in system.install()
    asked = [call for call in system.calls if call.startswith("systemctl")]
    assert asked == ["systemctl enable --quiet scanstation.service"]


def test_a_first_install_that_does_not_start_stays_to_be_mended(system):
    system.given("no-start-one")
    said = system.install(status=1)
    assert "scanstation doctor" in said
    assert system.password.read_text().strip() in said
    assert UNIT in system.files()


def test_the_same_version_again_builds_and_changes_nothing(installed):
    installed.set_version("one")
    before = installed.files()
    said = installed.install()
    assert installed.password.read_text().strip() not in said
    assert not any("pip" in call.split() or call == "compiled" for call in installed.calls)
    assert (installed.files(), installed.running) == (before, "one")


@pytest.mark.parametrize("change", [None, "decoder", "numpy"])
def test_an_upgrade_keeps_what_is_the_owners_and_leaves_nothing_old(installed, change):
    installed.settings.write_text(installed.settings.read_text() + "[web]\nport = 9000\n")
    if change == "decoder":
        (installed.clone / "decoder/a.py").write_text("new")
    if change == "numpy":
        installed.given("numpy", "2.2.4")
    owners = installed.settings, installed.password, installed.history
    before = [path.read_bytes() for path in owners]
    assert ":9000/" in installed.install()
    assert [path.read_bytes() for path in owners] == before
    assert installed.running == "two"
    assert installed.names_in("opt/scanstation/releases") == ["2"]
    assert installed.names_in("var/cache/scanstation") == ["2"]
    assert installed.names_in("var/lib/scanstation") == ["history.sqlite3"]
    assert ("compiled" in installed.calls) == bool(change)
    trial = max(index for index, call in enumerate(installed.calls) if "doctor.trial" in call)
    assert trial < installed.calls.index("systemctl stop scanstation.service")


@pytest.mark.parametrize("failure", ["no-network", "bad-settings", "no-trial"])
def test_a_failed_build_never_stops_the_old_version(installed, failure):
    before = installed.files()
    installed.given(failure)
    assert "The old version stays in use" in installed.install(status=1)
    assert not any(call.startswith("systemctl stop") for call in installed.calls)
    assert (installed.files(), installed.running) == (before, "one")
    assert installed.names_in("var/cache/scanstation") == ["1"]


@pytest.mark.parametrize("failure", ["no-start-two", "crashes-two", "interrupts-two", "status-two"])
def test_a_version_that_does_not_run_is_taken_out_again(installed, failure):
    before = installed.files()
    installed.given(failure, "camera fault: no frames")
    (installed.clone / "systemd/scanstation.service").write_text("a new unit")
    assert "The old version stays in use" in installed.install("--lan", "--kiosk", status=1)
    after = installed.files()
    del after["etc/sysusers.d/scanstation-kiosk.conf"]
    assert (after, installed.running) == (before, "one")
    assert not (installed.state / "enabled-scanstation-kiosk.service").exists()


@pytest.mark.parametrize(("part", "kept"), [("storage", "one"), ("page", "one"), ("camera", "two")])
def test_an_upgrade_of_a_stopped_station_may_lack_only_the_camera(installed, part, kept):
    (installed.state / "running").unlink()
    installed.given("status-two", f"{part} fault: it does not work")
    installed.given("migrates-two", "history")
    installed.install(status=int(kept == "one"))
    assert installed.running == kept
    assert installed.history.read_text() == {"one": "scan\n", "two": "newer\n"}[kept]


def test_a_page_that_does_not_come_up_fails_an_install_and_an_upgrade(system):
    system.given("status-one", "page fault: the port is taken")
    assert "the port is taken" in system.install(status=1)
    system.given("status-one", "scanning")
    system.given("status-two", "page fault: the port is taken")
    system.set_version("two")
    system.install(status=1)
    assert system.running == "one"


def cut_the_power_during_probation(system):
    (system.clone / "systemd/scanstation.service").write_text("a new unit")
    system.given("migrates-two", "history")
    system.given("power-cut")
    system.install(status=-signal.SIGKILL)
    assert system.running == "two"


@pytest.mark.parametrize(
    ("version", "failure"),
    [("two", "crashes-two"), ("two", "status-two"), ("two", "no-trial"), ("3", "no-start-3")],
)
def test_after_a_power_cut_a_failure_goes_back_to_the_proven_version(installed, version, failure):
    before = installed.files()
    cut_the_power_during_probation(installed)
    with installed.settings.open("a") as settings:
        settings.write("# edited since\n")
    before["etc/scanstation/scanstation.toml"] = installed.settings.read_bytes()
    installed.set_version(version)
    installed.given(failure, "storage fault: it does not work")
    installed.install(status=1)
    after = {name: it for name, it in installed.files().items() if "failed-upgrade" not in name}
    assert (after, installed.running) == (before, "one")


def test_after_a_power_cut_a_success_leaves_nothing_old(installed):
    cut_the_power_during_probation(installed)
    installed.install()
    assert installed.running == "two"
    assert installed.names_in("opt/scanstation") == ["current", "releases"]
    assert installed.names_in("opt/scanstation/releases") == ["2"]
    assert installed.names_in("var/lib/scanstation") == ["history.sqlite3"]
    assert installed.names_in("var/tmp") == []


def test_the_kiosk_outlasts_a_first_install_that_does_not_start(system):
    system.given("no-start-one")
    system.install("--kiosk", status=1)
    assert (system.state / "enabled-scanstation-kiosk.service").exists()


def test_a_fault_that_the_old_version_had_too_does_not_stop_an_upgrade(installed):
    for version in "one", "two":
        installed.given(f"status-{version}", "camera fault: no Pi camera found")
    assert "no Pi camera found" in installed.install()
    assert installed.running == "two"


def test_going_back_keeps_what_the_new_version_has_scanned(installed):
    installed.given("scans-two")
    installed.given("crashes-two")
    installed.install(status=1)
    assert installed.history.read_text() == "scan\nscan\n"


def test_going_back_restores_a_history_that_the_old_version_cannot_read(installed):
    installed.given("migrates-two", "history")
    installed.given("no-start-two")
    said = installed.install(status=1)
    (aside,) = installed.history.parent.glob("failed-upgrade.*/history.sqlite3")
    assert (installed.history.read_text(), aside.read_text()) == ("scan\n", "newer\n")
    assert str(aside.parent) in said


@pytest.mark.parametrize("migrated", [("catalog", "sales"), ("sales",)])
def test_going_back_restores_just_the_databases_that_it_must(installed, migrated):
    data = installed.history.parent
    (data / "catalog.sqlite3").write_text("product\n")
    if had_sales := "catalog" in migrated:
        (data / "sales.sqlite3").write_text("sale\n")
        (data / "sales.sqlite3-wal").write_text("latest\n")
    installed.given("migrates-two", " ".join(migrated))
    installed.given("scans-two")
    installed.given("no-start-two")
    installed.install(status=1)
    expected = {"history.sqlite3": "scan\nscan\n", "catalog.sqlite3": "product\n"}
    if had_sales:
        expected |= {"sales.sqlite3": "sale\n", "sales.sqlite3-wal": "latest\n"}
    assert {path.name: path.read_text() for path in data.glob("*.sqlite3*")} == expected
    assert {path.stem for path in data.glob("*/*.sqlite3")} == set(migrated)


@pytest.mark.parametrize(
    ("text", "encoding", "host"),
    [
        ("# mine\r\n[web]\r\nport = 9000\r\n[camera]\r\nfps = 10", "utf-16", "0.0.0.0"),
        ('# mine\nweb = { port = 9000, host = "localhost" }\n', "utf-8-sig", "0.0.0.0"),
        ('# mine, caf\xe9\n[web]\nport = 9000\nhost = "192.0.2.7"\n', "cp1252", "192.0.2.7"),
    ],
)
def test_lan_opens_the_page_behind_the_password(system, text, encoding, host):
    system.settings.parent.mkdir(parents=True)
    system.settings.write_bytes(text.encode(encoding))
    said = system.install("--lan")
    edited = system.settings.read_text(errors="replace")
    assert edited.startswith("# mine")
    expected = {"port": 9000, "host": host, "password_file": str(system.password)}
    is_new = host == "0.0.0.0"  # One that was open already keeps its address.
    opened = {"https": True, "redirect_port": 80} if is_new else {}
    assert tomllib.loads(edited)["web"] == expected | opened
    assert f"Page:      {'https' if is_new else 'http'}://" in said


def test_the_kiosk_is_restarted_by_later_upgrades(system):
    system.install("--kiosk")
    assert any(" cage chromium " in call for call in system.calls)
    system.set_version("two")
    system.install()
    assert "systemctl restart --no-block scanstation-kiosk.service" in system.calls


def test_the_kiosk_does_not_fight_a_desktop(system):
    (units := system.root / "etc/systemd/system").mkdir(parents=True)
    (units / "display-manager.service").touch()
    assert "a desktop has it" in system.install("--kiosk", status=1)


def test_uninstall_keeps_the_history_unless_asked(system):
    clean = system.files()
    system.install("--kiosk")
    system.history.write_text("scan\n")
    own_copy = system.root / "opt/scanstation/current/systemd/install.sh"
    assert system.run(own_copy, "--uninstall").returncode == 0
    left = {system.root / name for name in system.files().keys() - clean.keys()}
    assert (left, system.running) == ({system.settings, system.password, system.history}, None)
    assert not list(system.state.glob("enabled-*"))
    system.install("--uninstall", "--purge")
    assert system.files() == clean
    assert "userdel --force scanstation" in system.calls


def test_the_installed_command_runs_as_the_service_where_that_matters(installed):
    command = installed.root / "usr/local/bin/scanstation"

    def as_service(*arguments):
        environment = installed.run(command, *arguments).stdout.splitlines()
        assert f"SCANSTATION_CONFIG={installed.settings}" in environment
        dropped = any(call.startswith("setpriv --reuid scanstation") for call in installed.calls)
        assert dropped == (
            f"NUMBA_CACHE_DIR={installed.root}/var/cache/scanstation/1" in environment
        )
        return dropped

    assert all(as_service(name) for name in ("doctor", "history", "measure", "run", "sales"))
    for action, may_read_all in ("import", True), ("export", False):
        assert as_service("catalog", action)
        assert any("+dac_read_search" in call for call in installed.calls) == may_read_all
    assert as_service("restore") and any("+dac_read_search" in call for call in installed.calls)
    assert not any(as_service(name) for name in ("decode", "demo", "backup"))
    installed.given("user", "pi")
    assert not as_service("doctor", "--help")
    refused = installed.run(command, "history")
    assert (refused.returncode, "sudo" in refused.stderr) == (1, True)
