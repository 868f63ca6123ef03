"""Secrets and certificates, read from their files once, as the station starts."""

import logging
import re
import ssl
from pathlib import Path
from typing import NoReturn

from appliance.core import text_file
from appliance.core.address import names_loopback
from appliance.core.errors import SettingsError
from appliance.outputs.network.options import NetworkOptions

log = logging.getLogger(__name__)

# Bytes: a secret of the 8,000 characters that servers take in a header, saved as UTF-16.
_LARGEST_SECRET = 16_384
# Bytes: several times a system's whole bundle of certificates.
_LARGEST_BUNDLE = 2_000_000
_UNSEEN = " \t\r\n\xa0\ufeff\u200b\x1a"
_CERTIFICATE = re.compile(
    r"-----BEGIN CERTIFICATE-----[\w\s+/=]+-----END CERTIFICATE-----", re.ASCII
)


class Credentials:
    """The secrets and certificates of one network output.

    Its methods raise SettingsError, which never quotes a file.
    """

    def __init__(self, section: str, options: NetworkOptions) -> None:
        self._section, self._options = section, options

    def secret(self, key: str) -> str:
        """What was typed in its place, or the one line in the file. Empty if neither is set."""
        if not (self._typed(key) or getattr(self._options, key)):
            return ""
        content = self._typed(key).encode() or self._content(key, _LARGEST_SECRET)
        try:
            secret = text_file.decode(content).strip(_UNSEEN)
        except UnicodeDecodeError:
            self.refuse(key, "is in an unknown encoding: save it as UTF-8")
        if not secret:
            self.refuse(key, "is empty")
        if not secret.isprintable():
            self.refuse(key, "has several lines or an invisible character: leave only the secret")
        return secret

    def tls(self) -> ssl.SSLContext | None:
        """None if the URL asks for none. The receiver's certificate and name are always checked."""
        options = self._options
        if not options.address.secure:
            return None
        # The default context of Python 3.13 refuses many a home-made CA that 3.11 has accepted.
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if options.ca_file:
            self._load_authorities(context)
        else:
            context.load_default_certs()
        if options.cert_file:
            self._load_identity(context)
        return context

    def warn_if_exposed(self) -> None:
        """Call if a password or a token is sent."""
        address = self._options.address
        if not (address.secure or names_loopback(address.host)):
            log.warning(
                "%s: the credentials cross the network unencrypted: use %ss://",
                self._section,
                address.scheme,
            )

    def refuse(self, key: str, complaint: str) -> NoReturn:
        what = key.removesuffix("_file") if self._typed(key) else f"{key}: {self._path(key)}"
        raise SettingsError(f"{self._section}.{what} {complaint}") from None

    def _typed(self, key: str) -> str:
        return getattr(self._options, key.removesuffix("_file"), "")

    def _load_authorities(self, context: ssl.SSLContext) -> None:
        content = self._content("ca_file", _LARGEST_BUNDLE)
        text = text_file.decode(content, errors="replace")
        blocks = "\n".join(_CERTIFICATE.findall(text))
        pem = "\n".join(filter(None, map(str.strip, blocks.splitlines())))
        try:
            context.load_verify_locations(cadata=pem or content)  # Bytes are taken for DER.
        except (ssl.SSLError, ValueError):
            self.refuse("ca_file", "holds no certificate in PEM or DER")

    def _load_identity(self, context: ssl.SSLContext) -> None:
        key = "key_file" if self._options.key_file else "cert_file"
        for each in "cert_file", key:  # OpenSSL would not say which file it cannot read.
            self._content(each, _LARGEST_BUNDLE)
        try:
            context.load_cert_chain(
                self._path("cert_file"),
                self._path(key),
                # Without this, OpenSSL would ask on the terminal and wait.
                lambda: self.refuse(key, "has a passphrase: remove it with openssl pkey"),
            )
        except ssl.SSLError:
            self.refuse(
                "cert_file",
                f"must hold a certificate, and {self._path(key)} the key that belongs to it,"
                " both in PEM and saved as ASCII",
            )

    def _path(self, key: str) -> Path:
        return text_file.expand_home(getattr(self._options, key))

    def _content(self, key: str, largest: int) -> bytes:
        try:
            return text_file.read_bytes(self._path(key), largest)
        except OSError as error:
            self.refuse(key, f"cannot be read by the station's user: {error.strerror}")
