"""Writes the tables of docs/settings.md: `python -m tests.appliance.settings.manual`."""

import json
import re

from appliance.settings.sections import SECTIONS
from tests.support.paths import ROOT

PAGE = ROOT / "docs/settings.md"
_TABLE = re.compile(r"(?ms)^(## `\[(\w+)\]`\n.*?)^\| Key .*?\n(?!\|)")
_MARKS = "fixed", "secret", "guarded"
# A section does not repeat the rows that it shares with this earlier one.
_LIKE = {"serial": "keyboard", "mqtt": "webhook"}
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
    notes += [f"*{mark.title()}.*" for mark in _MARKS if vars(declared)[mark]]
    shown = _OF_THE_MACHINE.get(key, f"`{json.dumps(default)}`")
    return f"| `{key}` | {shown} | {' '.join(filter(None, notes))} |\n"


def _rows(section):
    options = SECTIONS[section]
    return {
        key: _row(key, each, getattr(options(), key)) for key, each in options.declared().items()
    }


def _table(found):
    rows, before = _rows(found[2]), _LIKE.get(found[2])
    alike = [key for key, row in _rows(before).items() if rows.get(key) == row] if before else []
    own = "".join(row for key, row in rows.items() if key not in alike)
    if alike:
        own += f"| {', '.join(f'`{key}`' for key in alike)} | | As in `[{before}]`. |\n"
    return f"{found[1]}| Key | Default | Meaning |\n|---|---|---|\n{own}"


def written():
    return _TABLE.sub(_table, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(written(), "utf-8")
