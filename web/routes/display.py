"""What the station's own display opens: the shopper's page, or a new card's way to the settings.

The browser turns a frame, and the touches with it. So that needs neither root nor a restart.
"""

import socket
import subprocess
import zlib
from contextlib import suppress
from pathlib import Path

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from web.auth import caller, origin_check
from web.auth.access import open_to
from web.auth.password import PasswordError, read_password
from web.auth.sessions import Role
from web.site import Site

# In the data folder. A card leaves it there, since nobody has seen its installer's output.
WELCOME = "welcome"


def add_routes(routes: Blueprint, site: Site) -> None:
    routes.add_app_template_global(origin_check.script_nonce)

    @routes.get("/display")
    @open_to(Role.SHOPPER)
    def page() -> Response | str | tuple[str, int]:
        if not caller.is_display():
            return redirect(url_for("kiosk.page"), 303)
        shown = {"rotation": site.shop.rotation, **_welcome(site)}
        edition = str(zlib.crc32(repr(shown).encode()))
        if request.args.get("edition") == edition:
            return "", 204
        return render_template("kiosk/display.html", edition=edition, qr=_qr, **shown)


def _welcome(site: Site) -> dict[str, object]:
    """Empty once the owner has saved the settings. Until then it covers the shopper's page."""
    with suppress(OSError, PasswordError):
        is_waiting = site.control and site.control.is_untouched
        if is_waiting and site.folder and (site.folder / WELCOME).exists():
            return {
                "password": read_password(Path(site.options.password_file)),
                "urls": _urls(site),
            }
    return {}


def _qr(url: str) -> str:
    import segno  # Most stations never need it.

    return segno.make_qr(url).svg_inline(omitsize=True, light="#fff", title=url)


def _urls(site: Site) -> list[str]:
    """By name, and then by address if the network has given one. Not every phone knows .local."""
    found = subprocess.run(["hostname", "-I"], capture_output=True, text=True, check=False)
    addresses = [address for address in found.stdout.split() if ":" not in address]
    hosts = f"{socket.gethostname().partition('.')[0]}.local", *addresses[:1]
    scheme = "https" if site.options.https else "http"
    return [f"{scheme}://{host}:{site.display_port}/" for host in hosts]
