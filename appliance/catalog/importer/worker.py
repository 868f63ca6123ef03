"""An import in a process of its own, so that it takes neither the daemon's time nor its memory.

    python -m appliance.catalog.importer.worker FILE FOLDER CURRENCY ORDER [LAYOUT ...]

ORDER is an Order in JSON, and each line on stdout is an Import. Killed at any moment, it has
stored all or nothing.
"""

import json
import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from appliance.catalog.errors import Refusal
from appliance.catalog.fields.money import Currency
from appliance.catalog.importer.importing import import_file
from appliance.catalog.importer.job import Import, Order
from appliance.catalog.store import Catalog
from appliance.core.errors import StationError

_NICENESS = 10


def main(file: str, folder: str, currency: str, order: str, *layouts: str) -> None:
    job = Path(file), Catalog(Path(folder)), Currency(currency), Order(**json.loads(order))
    try:
        say(import_file(*job, layouts, say))
    except Refusal as no:
        problems = [problem.as_dict() for problem in no.problems]
        state = Import(state="refused", problems=problems, more_problems=no.more)
        say(replace(state, columns=no.columns, remembered=no.remembered))
    except StationError as error:
        say(Import(state="failed", error=str(error)))


def say(state: Import) -> None:
    """Only what is known here: the name and the start are the station's."""
    said = {key: value for key, value in vars(state).items() if value != getattr(Import, key)}
    print(json.dumps(said), flush=True)


if __name__ == "__main__":
    # When processor or memory runs short, the scan loop comes first.
    os.nice(_NICENESS)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    main(*sys.argv[1:])
