"""The owner's password: a hash that the page has saved, or a file whose change counts at once."""

import hashlib
import hmac
import logging
import re
import secrets
import unicodedata
from functools import cache
from pathlib import Path

from appliance.core import text_file
from appliance.core.errors import StationError

log = logging.getLogger(__name__)

LONGEST_PASSWORD = 256
# The page refuses a shorter one. A file's only draws a warning, or the till would not start.
SHORTEST = 8
# A salt, and the password stretched with it.
HASH = re.compile(r"([0-9a-f]{32}):[0-9a-f]{64}")
# They make guessing at a stored hash slow.
_ROUNDS = 100_000
# Bytes: room for the longest password in UTF-16, with empty lines around it.
_LARGEST_FILE = 4096
# What editors and pasting leave around a word unseen: space, zero-width marks, DOS's end of file.
_PADDING = re.compile(r"^[\s\ufeff\u200b\x1a]+|[\s\ufeff\u200b\x1a]+$")


class PasswordError(StationError):
    """The file gives no password. The message names the cause and the cure, never the content."""


def digest(password: str) -> bytes:
    """The same for every way of typing one password, and of one length for all passwords."""
    # A longer one matches nothing, padded or not, and would take long to trim.
    text = _PADDING.sub("", password) if len(password) <= 2 * LONGEST_PASSWORD else password
    return hashlib.sha256(unicodedata.normalize("NFC", text).encode(errors="replace")).digest()


def stretched(key: bytes, salt: str) -> str:
    return hashlib.pbkdf2_hmac("sha256", key, salt.encode(), _ROUNDS).hex()


def hashed(password: str) -> str:
    """As it is saved. Raises ValueError for one that is weak or could not be typed again."""
    bare = _PADDING.sub("", password[: 2 * LONGEST_PASSWORD])
    if len(bare) < SHORTEST or len(password) > LONGEST_PASSWORD or not bare.isprintable():
        raise ValueError(f"password must have {SHORTEST} to {LONGEST_PASSWORD} visible characters")
    salt = secrets.token_hex(16)
    return f"{salt}:{stretched(digest(password), salt)}"


def read_password(path: Path) -> str:
    """However an editor saved it."""
    try:
        password = _PADDING.sub("", text_file.read_text(path, _LARGEST_FILE))
    except OSError as error:
        raise PasswordError(
            f"cannot read the password in {path} ({error.strerror}): web.password_file must name"
            " a text file that the station's user may read"
        ) from error
    if not password:
        raise PasswordError(f"{path} is empty: write the password in it")
    if len(password.splitlines()) > 1:
        raise PasswordError(f"{path} has several lines: leave only the password in it")
    if any(unicodedata.category(char) == "Cc" for char in password):
        raise PasswordError(f"{path} holds a tab or another control character: type it again")
    if len(password) > LONGEST_PASSWORD:
        raise PasswordError(f"{path}: a password has at most {LONGEST_PASSWORD} characters")
    return password


@cache  # Once, though a page that cannot be served is set up again and again.
def _advise_a_longer_one(path: Path) -> None:
    log.warning("the password in %s is easy to guess: use %d characters or more", path, SHORTEST)


class PasswordFile:
    """The file that holds the owner's password.

    Raises PasswordError at once if the file gives no password.
    """

    def __init__(self, name: str) -> None:
        self._path = text_file.expand_home(name)
        self._trouble: str | None = None
        if len(read_password(self._path)) < SHORTEST:
            _advise_a_longer_one(self._path)

    def current(self) -> bytes | None:
        """The password's digest, or None while the file gives none."""
        try:
            password = read_password(self._path)
        except PasswordError as error:
            if self._trouble != str(error):
                self._trouble = str(error)
                log.error("the page is closed: %s", error)
            return None
        if self._trouble:
            self._trouble = None
            log.info("the password can be read again")
        return digest(password)

    def matches(self, guess: str) -> bool:
        return hmac.compare_digest(digest(guess), self.current() or b"")


class SavedPassword:
    """A password that was set on the page, of which the station knows only the hash."""

    def __init__(self, saved: str) -> None:
        self._salt, _, self._hash = saved.partition(":")
        self._proven = b""  # A program sends it with each request, and stretching takes long.

    def current(self) -> bytes:
        return self._hash.encode()

    def matches(self, guess: str) -> bool:
        key = digest(guess)
        if hmac.compare_digest(key, self._proven):
            return True
        if is_right := hmac.compare_digest(stretched(key, self._salt), self._hash):
            self._proven = key
        return is_right
