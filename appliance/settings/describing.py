"""The settings as people see them: the page's form, and what `scanstation settings` prints."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import tomli_w

from appliance.settings.layers import Layers
from appliance.settings.sections import DECLARED, PURPOSES, SECTIONS
from appliance.settings.tables import values_of

_ORIGINS = {
    "default": "the default",
    "system": "from the system's file",
    "page": "set on the page",
    "flag": "from the command line",
}


def as_toml(layers: Layers) -> Iterator[str]:
    """Each key under its label and its origin. Comments have lines of their own, for scripts."""
    shown = layers.shown()
    for section, options in SECTIONS.items():
        yield f"[{section}]\n"
        for key, declared in options.declared().items():
            name = f"{section}.{key}"
            yield f"# {declared.label} ({_ORIGINS[layers.origin(name)]})\n"
            yield tomli_w.dumps({key: shown[name]}) if name in shown else f"# {key} is not shown\n"
        yield "\n"


def form(layers: Layers) -> dict[str, Any]:
    """For settings.js. `below` is what a reset brings back."""
    values, below = layers.shown(), replace(layers, saved={}).shown()
    in_force = values_of(layers.settings)
    fields = [
        {
            "name": name,
            "label": declared.label,
            "help": declared.help,
            "value": values.get(name, ""),
            "below": below.get(name, ""),
            "origin": _ORIGINS[layers.origin(name)],
            "isSaved": name in layers.saved,
            "isSettable": layers.is_settable(name),
            "isSecret": declared.secret,
            "isSet": bool(in_force[name]),
            "isEscaped": declared.escaped,
            "choices": _choices(name, values, below),
            "suggested": list(declared.suggested().items()) if declared.suggested else None,
            "needed": declared.needed,
            "when": declared.when,
        }
        for name, declared in DECLARED.items()
        if not declared.fixed or layers.origin(name) != "default"
    ]
    headings = {section: options.heading() for section, options in SECTIONS.items()}
    return {"fields": fields, "headings": headings, "purposes": PURPOSES}


def _choices(name: str, *values: dict[str, Any]) -> list[tuple[str, str]] | None:
    declared = DECLARED[name]
    if declared.present:
        chosen = {each[name]: each[name] or "None" for each in values}
        return list({**chosen, **declared.present()}.items())
    return list(declared.choices.items()) if declared.choices else None
