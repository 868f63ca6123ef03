"""The [webhook] and [mqtt] sections of the settings."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from appliance.core.address import is_address
from appliance.outputs.network.placeholders import PLACEHOLDER, TEXTS
from hw.limits import require_between, require_one_of

_WEB_PORTS = {"http": 80, "https": 443}
_BROKER_PORTS = {"mqtt": 1883, "mqtts": 8883}
_VERSIONS = "5", "3.1.1"
_LONGEST_TIMEOUT = 300
# The station remembers each scan that it may have to send again.
_LONGEST_RESEND = 60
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
    if port == 0 or not (_HOST_NAME.fullmatch(host) or is_address(host)):
        raise ValueError("url must name a host, and any port must be from 1 to 65535")
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    pieces = PLACEHOLDER.split(path)  # Every second one is a placeholder's name.
    path = "".join(
        f"{{{piece}}}" if place % 2 else quote(piece, safe="%/?:@!$&'()*+,;=[]")
        for place, piece in enumerate(pieces)
    )
    return Address(parts.scheme, host, port or ports[parts.scheme], path)


@dataclass(frozen=True, kw_only=True)
class NetworkOptions:
    """What a webhook and a broker have in common.

    Attributes:
        url: The receiver. Its scheme says whether TLS is used.
        timeout_seconds: How long the receiver has to acknowledge a scan.
        password_file: A text file with the password of `username`.
        ca_file: Certificates to trust in place of the system's.
        cert_file: The station's own certificate, for a receiver that asks for one.
        key_file: The key of that certificate, unless it is in the same file.
    """

    enabled: bool = False
    url: str = ""
    timeout_seconds: int = 15
    username: str = ""
    password_file: str = ""
    ca_file: str = ""
    cert_file: str = ""
    key_file: str = ""

    @property
    def address(self) -> Address:
        raise NotImplementedError

    def __post_init__(self) -> None:
        require_between("timeout_seconds", self.timeout_seconds, 1, _LONGEST_TIMEOUT)
        for key, value in vars(self).items():
            if key.endswith("_file") and "\0" in value:
                raise ValueError(f"{key} must not hold a NUL character")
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
        if self.password_file and not self.username:
            raise ValueError("password_file needs a username")


@dataclass(frozen=True, kw_only=True)
class WebhookOptions(NetworkOptions):
    """The settings of the webhook, which posts each scan to a URL.

    Attributes:
        token_file: A text file with a bearer token.
        secret_file: A text file with the key that signs each request, as Standard Webhooks has it.
        token_header: The header that carries the token, in place of Authorization.
        subtract_url: Takes the place of `url` for a negative quantity.
        body: JSON with placeholders, in place of the scan's own.
        skip_refused: Skip a scan as soon as the receiver calls it wrong.
    """

    token_file: str = ""
    secret_file: str = ""
    token_header: str = ""
    subtract_url: str = ""
    body: str = ""
    skip_refused: bool = False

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
        if self.token_file and self.username:
            raise ValueError("token_file and username exclude each other: leave one out")
        if self.token_header and not _HEADER.fullmatch(self.token_header):
            raise ValueError('token_header must be a header of its own, such as "X-API-Key"')
        if self.enabled and self.token_header and not self.token_file:
            raise ValueError("token_header needs a token_file")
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
    """The settings of the MQTT output, which publishes each scan to a broker.

    Attributes:
        version: Of the protocol. Only with 5 does a broker say that it has refused a scan.
        topic_prefix: The levels before the station's name.
        resend_seconds: How long the broker may take to get an acknowledged scan onto its disk.
        home_assistant: Announce the station to Home Assistant.
        discovery_prefix: Where Home Assistant listens for that.
    """

    version: str = "5"
    topic_prefix: str = "scanstation"
    resend_seconds: int = 5
    home_assistant: bool = True
    discovery_prefix: str = "homeassistant"

    @property
    def address(self) -> Address:
        return _address(self.url, _BROKER_PORTS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.enabled and self.address.path != "/":
            raise ValueError("url must end after the port: the topic is set by topic_prefix")
        require_one_of("version", self.version, _VERSIONS)
        require_between("resend_seconds", self.resend_seconds, 0, _LONGEST_RESEND)
        for key in "topic_prefix", "discovery_prefix":
            topic = getattr(self, key)
            if not (
                len(topic) <= _LONGEST_TEXT and topic.isprintable() and _TOPIC.fullmatch(topic)
            ):
                raise ValueError(
                    f'{key} must be a topic such as "shop/tills", of at most {_LONGEST_TEXT}'
                    " characters, with no + or #, no empty level and no $ in front"
                )
