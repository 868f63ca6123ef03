"""An import in a process of its own, so that it takes neither the daemon's time nor its memory.

    python -m appliance.catalog.importer.worker --data-dir=FOLDER [--currency=CODE] [--replace]
        [--encoding=NAME] [--decimal=.|,] -- FILE

FILE may have any name: its content says what it is. Each line on stdout is a JSON object. Any
number of the first kind come before exactly one of the others:

    {"event": "progress", "stage": "reading" | "storing", "rows": 5000, "fraction": 0.05 | null}
    {"event": "done", "added": 1, "changed": 0, "unchanged": 0, "removed": 0, "notes": ["..."]}
    {"event": "refused", "problems": [{"row": 7 | null, "cause": "..."}], "more": false}
    {"event": "failed", "error": "..."}

"refused" is the file's fault, and "failed" the station's, such as a full disk. The status is 0
after "done" and 1 after the other two. Killed at any moment, it has stored all or nothing.
"""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from appliance.catalog.errors import Refusal
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.prices import MARKS
from appliance.catalog.importer.importing import import_file
from appliance.catalog.store import Catalog
from appliance.core.errors import StationError

_NICENESS = 10


def main(arguments: Sequence[str] | None = None) -> int:
    job = _parser().parse_args(arguments)
    try:
        summary = import_file(
            job.file,
            Catalog(job.data_dir),
            job.currency,
            replace=job.replace,
            encoding=job.encoding or None,
            decimal=job.decimal,
            progress=lambda progress: _say("progress", **asdict(progress)),
        )
    except Refusal as refusal:
        problems = [problem._asdict() for problem in refusal.problems]
        _say("refused", problems=problems, more=refusal.more)
    except StationError as error:
        _say("failed", error=str(error))
    else:
        _say("done", **asdict(summary))
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("file", type=Path)
    parser.add_argument("--data-dir", type=Path, required=True)
    parser.add_argument("--currency", type=Currency, default=Currency())
    parser.add_argument("--replace", action="store_true")
    parser.add_argument("--encoding")
    parser.add_argument("--decimal", choices=MARKS)
    return parser


def _say(event: str, **facts: object) -> None:
    print(json.dumps({"event": event, **facts}), flush=True)


def _give_way() -> None:
    """When processor or memory runs short, the scan loop comes first."""
    os.nice(_NICENESS)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    _give_way()
    sys.exit(main())
