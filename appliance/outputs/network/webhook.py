"""Posts each scan to a URL, signed as Standard Webhooks has it."""

import base64
import hmac
import logging
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, responses

from urllib3 import BaseHTTPResponse
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError

from appliance.context import Context
from appliance.core.scan import Scan
from appliance.core.version import version
from appliance.outputs.network.credentials import Credentials
from appliance.outputs.network.forwarder import Backoff, Forwarder
from appliance.outputs.network.label import label
from appliance.outputs.network.link import (
    Bell,
    DeliveryError,
    Link,
    RefusedError,
    SkippedError,
    explain,
)
from appliance.outputs.network.options import WebhookOptions
from appliance.outputs.network.placeholders import NAMES, in_json, in_path
from appliance.outputs.output import Output

log = logging.getLogger(__name__)
# It would log the URL, whose path is the secret of many a webhook.
logging.getLogger("urllib3.connection").disabled = True

# Bytes of a reply's body that are read, only so that the connection can be used again.
_LONGEST_BODY = 65_536
_KEY_PREFIX = "whsec_"
# Bytes, by the Standard Webhooks specification.
_SHORTEST_KEY = 24
_ACCEPTED, _REDIRECTED, _UNAUTHORISED = range(200, 300), range(300, 400), (401, 403)
# These blame the scan, so `skip_refused` takes their word.
_WRONG_SCAN = 400, 414, 422
# Any of these may be a router's answer to one scan's text. The exceptions are never about a scan.
_REFUSING = frozenset(range(300, 500)) - {*_UNAUTHORISED, 407, 408, 423, 425, 429}
_MISSPELT = re.compile(r"%7B\w+%7D")
_TOKEN = re.compile(r"(?:bearer +)?([!-~]+)", re.IGNORECASE | re.ASCII)


def open_webhook(
    options: WebhookOptions, context: Context, backoff: Backoff | None = None
) -> Output:
    """Raises SettingsError for a file that cannot be used."""
    return Forwarder("webhook", str(options.address), _Webhook(options), context, backoff)


def check_secrets(options: WebhookOptions) -> None:
    """Raises SettingsError for a secret that would stop the start. It does not connect."""
    credentials = Credentials("webhook", options)
    _authorization(options.username, credentials)
    _signing_key(credentials)


class _FinalReply(HTTPResponse):
    """Skips "102 Processing" and "103 Early Hints", which urllib3 would take for the answer."""

    def begin(self) -> None:
        super().begin()
        while self.status < _ACCEPTED.start:
            self.headers = None  # type: ignore[assignment]
            super().begin()


class _Webhook(Link):
    """The link that posts scans to a URL: through no proxy, and following no redirect.

    A receiver has stored what it acknowledges, so no scan is ever unsettled.
    """

    def __init__(self, options: WebhookOptions) -> None:
        credentials = Credentials("webhook", options)
        self._headers = {
            "Content-Type": "application/json",
            "User-Agent": f"scanstation/{version()}",
        }
        if authorization := _authorization(options.username, credentials):
            if options.token_header:
                authorization = authorization.removeprefix("Bearer ")
            self._headers[options.token_header or "Authorization"] = authorization
            credentials.warn_if_exposed()
        self._key = _signing_key(credentials)
        self._body, self._skips = options.body, options.skip_refused
        self._path, self._subtract_path = options.address.path, options.subtract_address.path
        if _MISSPELT.search(self._path + self._subtract_path):
            log.warning("webhook: only {%s} are filled in", "}, {".join(NAMES))
        self._timeout = options.timeout_seconds
        host, port, tls = options.address.host, options.address.port, credentials.tls()
        self._connection = (
            HTTPSConnection(host, port, timeout=self._timeout, ssl_context=tls)
            if tls
            else HTTPConnection(host, port, timeout=self._timeout)
        )
        self._connection.response_class = _FinalReply
        self._is_used = False

    def connect(self) -> None:
        if self._connection.is_closed:
            self._is_used = False
            with self._explained():
                self._connection.connect()

    def send(self, scan: Scan) -> None:
        body = (in_json(self._body, scan) if self._body else scan.as_json()).encode()
        path = in_path(self._subtract_path if (scan.quantity or 0) < 0 else self._path, scan)
        with self._explained():
            reply = self._post(path, body, self._headers | self._seal(scan, body))
        if self._skips and reply.status in _WRONG_SCAN:
            raise SkippedError(_refusal(reply.status, scan))
        if reply.status in _REFUSING and "Retry-After" not in reply.headers:
            raise RefusedError(_refusal(reply.status, scan))
        if reply.status not in _ACCEPTED:
            raise DeliveryError(_refusal(reply.status, scan), retry_after=_retry_after(reply))

    def rest(self, bell: Bell, seconds: float) -> None:
        # An idle connection may be dropped unseen by a router, or block a simple server.
        self._connection.close()
        bell.wait(seconds)

    def close(self) -> None:
        self._connection.close()

    def _post(self, path: str, body: bytes, headers: dict[str, str]) -> BaseHTTPResponse:
        self.connect()
        was_used, self._is_used = self._is_used, True
        try:
            self._connection.request(
                "POST", path, body, headers, preload_content=False, decode_content=False
            )
            reply = self._connection.getresponse()
        except (ConnectionError, ssl.SSLEOFError, ssl.SSLZeroReturnError):
            if not was_used:
                raise
            self.close()  # A server may close a connection between requests: that is no failure.
            return self._post(path, body, headers)
        with reply, suppress(HTTPError):
            if not self._connection.is_closed:  # A body with no length may never end.
                reply.read(_LONGEST_BODY)
            if reply.isclosed():
                return reply
        self.close()
        return reply

    def _seal(self, scan: Scan, body: bytes) -> dict[str, str]:
        message, moment = f"{label(scan.station)}-{scan.id}", str(int(time.time()))
        headers = {"webhook-id": message, "webhook-timestamp": moment}
        if self._key:
            digest = hmac.digest(self._key, f"{message}.{moment}.".encode() + body, "sha256")
            headers["webhook-signature"] = f"v1,{base64.b64encode(digest).decode()}"
        return headers

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, HTTPError, HTTPException) as error:
            self.close()
            cause = error.__cause__ if isinstance(error, HTTPError) else error
            if isinstance(cause, OSError):
                raise explain(cause, self._timeout) from error
            raise DeliveryError("its reply is not HTTP, or has too many headers") from error


def _authorization(username: str, credentials: Credentials) -> str | None:
    if username:
        pair = f"{username}:{credentials.secret('password_file')}"
        return f"Basic {base64.b64encode(pair.encode()).decode()}"
    if not (token := credentials.secret("token_file")):
        return None
    if not (found := _TOKEN.fullmatch(token)):
        credentials.refuse("token_file", "must hold one token in ASCII, with no space in it")
    return f"Bearer {found[1]}"


def _signing_key(credentials: Credentials) -> bytes | None:
    """Without the prefix, nothing would say whether the receiver takes the text for base64."""
    if not (secret := credentials.secret("secret_file")):
        return None
    encoded, key = secret.removeprefix(_KEY_PREFIX).rstrip("="), b""
    with suppress(ValueError):
        key = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    if not secret.startswith(_KEY_PREFIX) or len(key) < _SHORTEST_KEY:
        credentials.refuse(
            "secret_file",
            f"must hold {_KEY_PREFIX} and then {_SHORTEST_KEY} bytes or more in base64, as from:"
            f" echo {_KEY_PREFIX}$(openssl rand -base64 32)",
        )
    return key


def _refusal(status: int, scan: Scan) -> str:
    cause = f"it answered scan {scan.id} with {status} {responses.get(status, '')}".rstrip()
    if status in _REDIRECTED:
        return f"{cause}: redirects are not followed, so put the new address in webhook.url"
    if status in _UNAUTHORISED:
        return f"{cause}: check the credentials, the secret and the station's clock"
    return cause


def _retry_after(reply: BaseHTTPResponse) -> float:
    """Seconds. A date is measured by the receiver's own clock, since a Pi's may be wrong."""
    asked = reply.headers.get("Retry-After", "").strip()
    if asked.isascii() and asked.isdigit():
        return float(asked)
    if (until := _moment(asked)) is None:
        return 0.0
    return max(until - (_moment(reply.headers.get("Date", "")) or time.time()), 0.0)


def _moment(text: str) -> float | None:
    try:
        date = parsedate_to_datetime(text)
        return date.replace(tzinfo=date.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None
