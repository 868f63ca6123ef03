"""Reads a TOML file however an editor saved it, or says where it is wrong."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from appliance.core.errors import SettingsError

# Bytes. Thirty times the example file with all its comments.
LARGEST_FILE = 65_536
# UTF-32 comes first, as its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Characters of a faulty line that are quoted.
_QUOTED = 80
# What word processors and web pages put into pasted text, and is hard to see for what it is.
_HINTS = {
    "[\u2018\u2019\u201c\u201d\u201e]": 'use straight quotes (")',
    "[\u00a0\u200b\u202f\u3000\ufeff]": "it holds an invisible character, so type it again",
    r'"[^"]*\\': "put text with a backslash in single quotes",
    r"=\s*(True|False|TRUE|FALSE|yes|no|on|off)\b": "a switch is true or false",
    r"=\s*(?!true|false)[A-Za-z/~]|=\s*\d+\.\d+\.": "text needs quotes",
}


def read_toml(path: Path) -> dict[str, Any]:
    """Bytes that are not UTF-8 do no harm in a comment; in a value they become surrogates."""
    text = re.sub(r"\r\n?", "\n", _decoded(_content(path), path))
    try:
        tables = tomllib.loads(text)
        repr(tables)  # Fails on a value so vast that no later message could quote it.
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: {error}{_faulty_line(text, str(error))}") from error
    except (RecursionError, ValueError) as error:
        raise SettingsError(f"{path}: a value is nested too deeply or is too long") from error
    return tables


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise SettingsError(f"cannot read the settings in {path}: {error.strerror}") from error
    if len(content) > LARGEST_FILE:
        raise SettingsError(f"{path}: too large for settings (the limit is {LARGEST_FILE} bytes)")
    return content


def _decoded(content: bytes, path: Path) -> str:
    encoding = _encoding(content)
    try:
        return content.decode(encoding, "surrogateescape").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise SettingsError(f"{path}: not valid {encoding} text; save it as UTF-8") from error


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, so a zero byte beside it is UTF-16 with no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(content.find(0, 0, 2), "utf-8")


def _faulty_line(text: str, complaint: str) -> str:
    """tomllib gives the place only within its message, before Python 3.14."""
    place = re.search(r"\(at line (\d+),", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    hint = next((f"; {hint}" for sign, hint in _HINTS.items() if re.search(sign, line)), "")
    return f": {line.strip()[:_QUOTED]}{hint}"
