"""The [webhook] and [mqtt] sections of the settings."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from appliance.core.address import parse_address
from appliance.outputs.network.placeholders import PLACEHOLDER, TEXTS
from hw.options import Options, as_named, file_setting, setting

_WEB_PORTS = {"http": 80, "https": 443}
_BROKER_PORTS = {"mqtt": 1883, "mqtts": 8883}
_VERSIONS = as_named("5", "3.1.1")
# Seconds. The station remembers each scan that it may have to send again.
_RESENDS = 0, 60
_SECRET = {"secret": True, "credential": True}
_LONGEST_URL = 2000
_LONGEST_TEXT = 256
_HOST_NAME = re.compile(r"[\w.-]+", re.ASCII)
# Any name but those of the headers that every request needs.
_HEADER = re.compile(
    r"(?!host$|content-|transfer-|connection$|webhook-)[a-z][a-z0-9_-]*", re.IGNORECASE | re.ASCII
)
# Levels that are not empty and hold no wildcard. Topics that start with $ are the broker's own.
_TOPIC = re.compile(r"(?!\$)[^/+#]+(/[^/+#]+)*")


class Address(NamedTuple):
    """A URL in parts, all of them ASCII. `path` includes the query, and any placeholders."""

    scheme: str
    host: str
    port: int
    path: str

    @property
    def secure(self) -> bool:
        return self.scheme in ("https", "mqtts")

    def __str__(self) -> str:
        """Without the path, which is the secret of many a webhook."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"


def _address(url: str, ports: Mapping[str, int]) -> Address:
    """No message quotes the URL: it may hold a secret."""
    url = url.strip()
    if len(url) > _LONGEST_URL:
        raise ValueError(f"url must have at most {_LONGEST_URL} characters")
    if " " in url or not url.isprintable():
        raise ValueError("url must not hold a space or an invisible character")
    if url.partition("://")[0].lower() not in ports:
        raise ValueError(f"url must start with {' or '.join(f'{name}://' for name in ports)}")
    if PLACEHOLDER.search(re.split("[/?]", url.partition("://")[2])[0]):
        raise ValueError("url may have a placeholder only in its path or its query")
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise ValueError("url must name a host, and any port must be from 1 to 65535") from None
    if parts.username is not None:
        raise ValueError("url must not hold credentials: use username and password_file")
    if port == 0 or not (_HOST_NAME.fullmatch(host) or parse_address(host)):
        raise ValueError("url must name a host, and any port must be from 1 to 65535")
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    pieces = PLACEHOLDER.split(path)  # Every second one is a placeholder's name.
    path = "".join(
        f"{{{piece}}}" if place % 2 else quote(piece, safe="%/?:@!$&'()*+,;=[]")
        for place, piece in enumerate(pieces)
    )
    return Address(parts.scheme, host, port or ports[parts.scheme], path)


def _url_setting(example: str, ports: Mapping[str, int]) -> str:
    def checked(url: str) -> str:
        _address(url, ports)
        return url

    return setting(
        "",
        "Address",
        f"Such as {example}. A new host needs new secrets.",
        typed=checked,
    )


@dataclass(frozen=True, kw_only=True)
class NetworkOptions(Options):
    """What a webhook and a broker have in common. A typed secret takes the place of its file."""

    enabled: bool = setting(False, "Send each scan")
    url: str
    timeout_seconds: int = setting(15, "Seconds to wait for an answer", between=(1, 300))
    username: str = setting("", "User name")
    password: str = setting("", "The user's password", **_SECRET)
    password_file: str = file_setting("A file with that password", credential=True)
    ca_file: str = file_setting("Certificates to trust in place of the system's", "PEM or DER.")
    cert_file: str = file_setting("A client certificate", "PEM.")
    key_file: str = file_setting("Its key, unless that is in the same file", "No passphrase.")

    @property
    def address(self) -> Address:
        raise NotImplementedError

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.username.isprintable() or len(self.username) > _LONGEST_TEXT:
            raise ValueError(f"username must have at most {_LONGEST_TEXT} printable characters")
        if not self.enabled:
            return
        if not self.address.secure and (self.ca_file or self.cert_file):
            raise ValueError(
                f"url must start with {self.address.scheme}s:// for a certificate to be used"
            )
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs a cert_file")
        for key in "password", "password_file":
            if getattr(self, key) and not self.username:
                raise ValueError(f"{key} needs a username")


@dataclass(frozen=True, kw_only=True)
class WebhookOptions(NetworkOptions):
    """Webhook."""

    url: str = _url_setting("https://stock.example/scans", _WEB_PORTS)
    token: str = setting("", "Bearer token", "In place of a user name.", **_SECRET)
    token_file: str = file_setting("A file with that token", credential=True)
    secret: str = setting("", "Key that signs each request", "It begins with whsec_.", **_SECRET)
    secret_file: str = file_setting("A file with that key", credential=True)
    token_header: str = setting("", "Header for the bare token", "In place of Authorization.")
    subtract_url: str = setting("", "Address for a negative quantity", "On the same host.")
    body: str = setting("", "JSON to send in place of the scan", "It may have placeholders.")
    skip_refused: bool = setting(False, "Skip a scan that is answered with 400, 414 or 422")

    @property
    def address(self) -> Address:
        return _address(self.url, _WEB_PORTS)

    @property
    def subtract_address(self) -> Address:
        try:
            return _address(self.subtract_url or self.url, _WEB_PORTS)
        except ValueError as error:
            raise ValueError(f"subtract_{error}") from None

    def __post_init__(self) -> None:
        super().__post_init__()
        if ":" in self.username:
            raise ValueError("username must not hold a colon, which HTTP cannot carry")
        for key in "token", "token_file":
            if getattr(self, key) and self.username:
                raise ValueError(f"{key} and username exclude each other: leave one out")
        if self.token_header and not _HEADER.fullmatch(self.token_header):
            raise ValueError('token_header must be a header of its own, such as "X-API-Key"')
        if self.enabled and str(self.subtract_address) != str(self.address):
            raise ValueError("subtract_url must have the scheme, the host and the port of url")
        if self.body and not _is_json(self.body):
            raise ValueError('body must be JSON, with each text within quotes: "{barcode}"')


def _is_json(template: str) -> bool:
    """A letter is JSON only within quotes."""
    filled = PLACEHOLDER.sub(lambda found: "x" if found[1] in TEXTS else "1", template)
    try:
        json.loads(filled)
    except (ValueError, RecursionError):
        return False
    return True


@dataclass(frozen=True, kw_only=True)
class MqttOptions(NetworkOptions):
    """MQTT."""

    url: str = _url_setting("mqtts://broker.example", _BROKER_PORTS)
    version: str = setting("5", "Protocol", "3.1.1 loses a refused scan.", choices=_VERSIONS)
    topic_prefix: str = setting("scanstation", "Start of each topic")
    resend_seconds: int = setting(5, "Seconds to resend after a lost connection", between=_RESENDS)
    home_assistant: bool = setting(True, "Announce the station to Home Assistant")
    discovery_prefix: str = setting(
        "homeassistant", "Where Home Assistant listens", when=("home_assistant", True)
    )

    @property
    def address(self) -> Address:
        return _address(self.url, _BROKER_PORTS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.enabled and self.address.path != "/":
            raise ValueError("url must end after the port: the topic is set by topic_prefix")
        for key in "topic_prefix", "discovery_prefix":
            topic = getattr(self, key)
            if not (
                len(topic) <= _LONGEST_TEXT and topic.isprintable() and _TOPIC.fullmatch(topic)
            ):
                raise ValueError(
                    f'{key} must be a topic such as "shop/tills", of at most {_LONGEST_TEXT}'
                    " characters, with no + or #, no empty level and no $ in front"
                )
