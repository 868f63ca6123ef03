"""Reads a TOML file however an editor saved it, or says where it is wrong."""

import re
import tomllib
from pathlib import Path
from typing import Any

from appliance.core import text_file
from appliance.core.errors import SettingsError

# Bytes. Several times what `scanstation settings` prints.
LARGEST_FILE = 65_536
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
    return parse_toml(read_text(path), path)


def parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", text)
    try:
        tables = tomllib.loads(text)
        repr(tables)  # Fails on a value so vast that no later message could quote it.
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: {error}{_faulty_line(text, str(error))}") from error
    except (RecursionError, ValueError) as error:
        raise SettingsError(f"{path}: a value is nested too deeply or is too long") from error
    return tables


def read_text(path: Path) -> str:
    """The settings as text, with their line endings as they are. Raises SettingsError."""
    try:
        return text_file.read_text(path, LARGEST_FILE, "surrogateescape", allow_pipe=True)
    except OSError as error:
        raise SettingsError(f"cannot read the settings in {path}: {error.strerror}") from error


def _faulty_line(text: str, complaint: str) -> str:
    """tomllib gives the place only within its message, before Python 3.14."""
    place = re.search(r"\(at line (\d+),", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    hint = next((f"; {hint}" for sign, hint in _HINTS.items() if re.search(sign, line)), "")
    return f": {line.strip()[:_QUOTED]}{hint}"
