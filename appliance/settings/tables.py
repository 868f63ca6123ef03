"""Values by section and key, as a file or a request gives them, and the Settings that they make."""

import difflib
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from appliance.core.errors import SettingsError
from appliance.settings.sections import DECLARED, SECTIONS, Settings

Tables = Mapping[str, Mapping[str, Any]]
# Values by their full names, such as "web.port".
Values = Mapping[str, Any]

# What a value must be, by the type of its default.
_KINDS = {bool: "true or false", int: "a whole number", str: "text in quotes"}
_LISTS = {
    str: 'a list of texts, such as ["a", "b"]',
    int: "a list of whole numbers, such as [1, 2]",
}
# Characters of a wrong value that are quoted.
_QUOTED = 40
_UNDECODED = re.compile("[\ud800-\udfff]")


def flat(tables: Tables) -> dict[str, Any]:
    return {
        f"{section}.{key}": tuple(value) if isinstance(value, list) else value
        for section, table in tables.items()
        for key, value in table.items()
    }


def nested(values: Values) -> dict[str, dict[str, Any]]:
    tables: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        section, key = name.split(".")
        tables.setdefault(section, {})[key] = value
    return tables


def values_of(settings: Settings) -> dict[str, Any]:
    return flat(asdict(settings))


def checked(tables: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """Raises SettingsError, which names each unknown key and each value of the wrong kind."""
    if problems := list(_problems(tables, values_of(Settings()))):
        raise SettingsError(origin + "; ".join(problems))
    return flat(tables)


def settings_from(values: Values, origin: str = "") -> Settings:
    """Raises SettingsError, which names a wrong value of each section."""
    sections, problems = {}, []
    for section, table in nested(values).items():
        try:
            sections[section] = SECTIONS[section](**table)
        except ValueError as error:  # Its message starts with the key.
            problems.append(f"{section}.{error}")
    try:
        if not problems:
            return Settings(**sections)
    except ValueError as error:
        problems.append(str(error))
    raise SettingsError(origin + "; ".join(problems))


def _problems(tables: Mapping[str, Any], defaults: Values) -> Iterator[str]:
    for section, table in tables.items():
        if isinstance(table, dict) and section in SECTIONS:
            for key, value in table.items():
                name = f"{section}.{key}"
                if name not in DECLARED:
                    yield f"unknown key {name}{_suggestion(key, section)}"
                elif value is not None and (complaint := _wrong_kind(name, value, defaults[name])):
                    yield f"{name} {complaint}"
        elif section in SECTIONS:
            yield f"{section} must be a section, headed [{section}]"
        elif isinstance(table, dict):
            yield f"unknown section [{section}] (the sections are {', '.join(SECTIONS)})"
        else:
            yield f"the key {section} is outside any section{_suggestion(section, '')}"


def _suggestion(key: str, section: str) -> str:
    """The nearest key of any section: a right key is often put under the wrong heading."""
    own_last = sorted(DECLARED, key=lambda name: name.startswith(f"{section}."))
    by_key = {name.partition(".")[2]: name for name in own_last}
    nearest = difflib.get_close_matches(key.lower(), by_key, n=1)
    return f" (did you mean {by_key[nearest[0]]}?)" if nearest else ""


def _wrong_kind(name: str, value: object, default: object) -> str | None:
    if isinstance(default, tuple):
        kind = type(default[0]) if default else str
        wanted = _LISTS[kind]
        fits = isinstance(value, list | tuple) and all(type(item) is kind for item in value)
    else:
        wanted = _KINDS[type(default)]
        fits = type(value) is type(default)  # Not isinstance, to which true is a number.
    if not fits:
        shown = str(value).lower() if isinstance(value, bool) else repr(value)
        return f"must be {wanted}" + ("" if DECLARED[name].secret else f", not {shown[:_QUOTED]}")
    texts = value if isinstance(value, list) else [value]
    if any(isinstance(text, str) and _UNDECODED.search(text) for text in texts):
        return "holds a character in an unknown encoding: save the file as UTF-8"
    return None
