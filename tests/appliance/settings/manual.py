"""Writes the tables of docs/settings.md: `python -m tests.appliance.settings.manual`."""

import json
import re

from appliance.settings.sections import SECTIONS
from tests.support.paths import ROOT

PAGE = ROOT / "docs/settings.md"
_TABLE = re.compile(r"(?ms)^(## `\[(\w+)\]`\n.*?)^\| Key .*?\n(?!\|)")
_MARKS = "fixed", "secret", "guarded"
_OF_THE_MACHINE = {"name": "the host name", "data_dir": "see above"}


def _row(key, declared, default):
    notes = [f"{declared.label}.", declared.help.replace("\\", "\\\\").replace("*", "\\*")]
    if declared.between:
        notes.append("From {} to {}.".format(*declared.between))
    if declared.choices:
        named = (
            f'`"{value}"`' + ("" if label == value else f" ({label})")
            for value, label in declared.choices.items()
        )
        notes.append(f"Values: {', '.join(named)}.")
    if declared.when:
        notes.append(f"Only with `{declared.when[0]} = {json.dumps(declared.when[1])}`.")
    notes += [
        f"*{mark.title()}.*" for mark in ("fixed", "secret", "guarded") if vars(declared)[mark]
    ]
    shown = _OF_THE_MACHINE.get(key, f"`{json.dumps(default)}`")
    return f"| `{key}` | {shown} | {' '.join(filter(None, notes))} |\n"


def _table(found):
    options = SECTIONS[found[2]]
    rows = (_row(key, each, getattr(options(), key)) for key, each in options.declared().items())
    return f"{found[1]}| Key | Default | Meaning |\n|---|---|---|\n{''.join(rows)}"


def written():
    return _TABLE.sub(_table, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(written(), "utf-8")
