"""Checks the optional parts that are on: their libraries, their files and their secrets."""

import importlib
import shlex
import stat

from appliance.catalog.store import Catalog
from appliance.checkout.sales.store import Sales
from appliance.core import text_file
from appliance.core.errors import DamageError, SettingsError, StorageError
from appliance.doctor.checks.software import EXTRAS
from appliance.doctor.finding import CheckResult, fault, ok, warn
from appliance.doctor.running import Running
from appliance.outputs.network.credentials import Credentials
from appliance.outputs.network.options import NetworkOptions, WebhookOptions
from appliance.outputs.network.webhook import check_secrets
from appliance.settings.sections import Settings
from appliance.storage import database
from web.words import load_words

_SECRETS = "password_file", "token_file", "secret_file", "key_file"
# The unit hides these from the service.
_HIDDEN = "/home", "/root", "/tmp", "/var/tmp"
_NAME_OF_EVERY_PI = "raspberrypi"
_MEND = "mend that: see the checks of disk and permissions"


def check_extras(settings: Settings) -> list[CheckResult]:
    """Not xlsx, which no setting calls for. An import names it if it is needed."""
    wanted = {
        "mqtt": settings.mqtt.enabled,
        "serial": settings.serial.enabled,
        "symbologies": settings.symbologies.needs_zxing,
    }
    needed, findings = [extra for extra, on in wanted.items() if on], []
    for extra in needed:
        try:
            importlib.import_module(EXTRAS[extra])
        except ImportError as error:
            cure = f"run systemd/install.sh, or in scanstation's folder: pip install '.[{extra}]'"
            findings.append(fault(f"[{extra}] needs a library that does not load ({error})", cure))
    return findings or ([ok(", ".join(needed))] if needed else [])


def check_products(settings: Settings, running: Running | None) -> list[CheckResult]:
    catalog, is_kiosk = Catalog(settings.station.folder), settings.kiosk.mode != "off"
    if not (is_kiosk or settings.catalog.enabled):
        return []
    try:
        if catalog.is_damaged():
            cure = "import the whole list: scanstation catalog import --replace FILE"
            return [fault(f"{catalog.path} is damaged", cure)]
        count = catalog.count()
    except StorageError as error:
        return [fault(str(error), _MEND)]
    if running and (cause := running.faults.get("catalog")):
        return [fault(cause, _MEND)]
    if is_kiosk and not count:
        return [warn("the kiosk knows no product", "import a list on the page Products")]
    return [ok(f"sound, with {count:,} in the list")] if count else []


def check_sales(settings: Settings, running: Running | None) -> list[CheckResult]:
    if settings.kiosk.mode == "off":
        return []
    sales = Sales(settings.station.folder)
    try:
        load_words(settings.kiosk.locale, settings.kiosk.words_file)
        newest = sales.newest(1)
        if sales.path.exists():
            with database.reading(sales.path) as reader:
                database.require_sound(reader, sales.path)
    except DamageError as error:
        return [fault(str(error), "restore a backup, or move the file away to begin anew")]
    except SettingsError as error:
        return [fault(str(error), "correct the file, and let the station's account read it")]
    except StorageError as error:
        return [fault(str(error), _MEND)]
    if running and (cause := running.faults.get("kiosk")):
        return [fault(cause, _MEND)]
    return [ok(f"sound, up to sale {newest[0].id}" if newest else "there is none yet")]


def check_receiver(
    section: str, settings: Settings, running: Running | None, *, confined: bool
) -> list[CheckResult]:
    """It does not connect: a broker would take it for the station, and drop that."""
    options: NetworkOptions = getattr(settings, section)
    if not options.enabled:
        return []
    try:
        _read_secrets(section, options)
    except SettingsError as error:
        return [fault(str(error), "correct the file, and let the station's account read it")]
    findings = _places(section, options, confined)
    if settings.station.name == _NAME_OF_EVERY_PI:
        detail = f"a receiver cannot tell this station from any other {_NAME_OF_EVERY_PI}"
        findings.append(warn(detail, "set station.name"))
    if running and (cause := running.faults.get(section)):
        findings.append(warn(cause, "see to the receiver; the scans wait in the history"))
    return findings or [ok(f"set up for {options.address}, which was not tried")]


def _read_secrets(section: str, options: NetworkOptions) -> None:
    credentials = Credentials(section, options)
    credentials.secret("password_file")
    credentials.tls()
    if isinstance(options, WebhookOptions):
        check_secrets(options)


def _places(section: str, options: NetworkOptions, confined: bool) -> list[CheckResult]:
    findings = []
    for key, name in vars(options).items():
        if not (key.endswith("_file") and name):
            continue
        path = text_file.expand_home(name)
        if confined and any(path.resolve().is_relative_to(folder) for folder in _HIDDEN):
            cure = f"move it to /etc/scanstation, and correct {section}.{key}"
            findings.append(fault(f"the service cannot see {path}", cure))
        elif key in _SECRETS and path.stat().st_mode & stat.S_IROTH:
            quoted = shlex.quote(str(path))
            cure = f"sudo chgrp scanstation {quoted} && sudo chmod 640 {quoted}"
            findings.append(warn(f"anyone may read {path}", cure))
    return findings
