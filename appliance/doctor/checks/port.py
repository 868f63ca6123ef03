"""Checks that the page can be served where the settings put it."""

import errno
import socket

from appliance.core import text_file
from appliance.core.address import is_loopback
from appliance.doctor.finding import CheckResult, fault, ok, skip, warn
from appliance.doctor.running import Running
from web.auth.password import PasswordError, read_password
from web.options import WebOptions


def check_port(web: WebOptions, running: Running | None) -> CheckResult:
    if not web.enabled:
        return skip("the page is switched off")
    place = f"{web.host} port {web.port}"
    try:
        if web.password_file and not web.password:
            read_password(text_file.expand_home(web.password_file))
        if running and running.on_port:
            return ok(f"the running station answers on {place}")
        family, *_, address = socket.getaddrinfo(web.host, web.port, type=socket.SOCK_STREAM)[0]
        if not (web.has_password or is_loopback(str(address[0]))):
            return fault(
                f"{web.host} is open to the network, and there is no password",
                "set web.password_file, as `systemd/install.sh --lan` does",
            )
        with socket.socket(family) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(address)
    except PasswordError as error:
        cause, _, cure = str(error).rpartition(": ")
        return fault(cause, cure)
    except OSError as error:
        return _refused(web, error, running)
    if running and "page" in running.faults:
        return fault(
            running.faults["page"],
            "restart the station if its settings have changed; the service cannot see a password"
            " file in /home or /tmp",
        )
    if running and web.port:
        return warn(
            f"the running station does not listen on {place}",
            "restart it, so that it takes up the settings",
        )
    return ok(f"{place} is free")


def _refused(web: WebOptions, error: OSError, running: Running | None) -> CheckResult:
    if error.errno == errno.EADDRINUSE:
        who = f"`sudo ss -ltnp sport = :{web.port}` names the program"
        if running and "page" not in running.faults:
            return warn(
                f"port {web.port} is in use, but the station's state cannot be had there",
                f"restart the station if its settings have changed; {who}",
            )
        return fault(f"port {web.port} is in use", f"change web.port, or free it: {who}")
    if error.errno == errno.EACCES:
        return fault(f"this user may not use port {web.port}", "set web.port to 1024 or more")
    return fault(
        f"cannot listen on {web.host} ({error.strerror})",
        'set web.host to "127.0.0.1", "0.0.0.0" or an address of this machine',
    )
