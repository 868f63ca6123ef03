"""A station's name in the few characters that topics, headers and ids all take."""

import hashlib
import re

_LONGEST = 64
_PLAIN = re.compile(rf"[A-Za-z0-9_-]{{1,{_LONGEST}}}")
# 48 bits: among a thousand names that differ only in what is left out, the chance of a pair with
# one label is two in a billion.
_DIGITS = 12
_MARK = re.compile(rf"--[0-9a-f]{{{_DIGITS}}}$")


def label(name: str) -> str:
    """A plain name stays. Others are told apart by a digest. Receivers rely on the result."""
    if _PLAIN.fullmatch(name) and not _MARK.search(name):
        return name
    mark = "--" + hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:_DIGITS]
    readable = "-".join(re.findall(r"[A-Za-z0-9_]+", name)) or "station"
    return readable[: _LONGEST - len(mark)] + mark
