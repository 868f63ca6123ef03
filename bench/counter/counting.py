"""Runs frames through the station's reader, and compares its scans with those that are due."""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path

from appliance.capture.feed import Numbered
from appliance.daemon.reader import prepare_reader
from appliance.settings.loading import load_settings
from decoder import Barcode
from hw.sources.source import Frame

_COLUMNS = "items", "missed", "doubled", "wrong"


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=f"{description}\nThe status is 1 if an item is doubled or a scan is wrong.",
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("--config", type=Path, help="the station's settings")
    return parser


def scans_in(frames: Iterable[Frame], config: Path | None) -> Iterator[Barcode]:
    with ExitStack() as parts:
        reader = prepare_reader(load_settings(config), parts, live=False)(lambda: None)
        for number, frame in enumerate(frames):
            yield from reader.read(Numbered(number, frame)).scans
        yield from (news.item.code for news in reader.collect(ended=True) if news.is_new)


def tally(items: Mapping[str, int], scans: Iterable[str]) -> Counter[str]:
    """The number of items, and of those missed, doubled and wrong."""
    due, got = Counter(items), Counter(scans)
    extra = got - due
    wrong = sum(count for text, count in extra.items() if text not in due)
    return Counter(
        items=due.total(), missed=(due - got).total(), doubled=extra.total() - wrong, wrong=wrong
    )


def report(heading: str, takes: Iterable[tuple[str, str, Counter[str]]]) -> int:
    """Prints each take that has a fault, and a table of sums. Gives the exit status.

    A take is its row in the table, its name and its tally.
    """
    totals = defaultdict[str, Counter[str]](Counter)
    for row, name, counts in takes:
        totals[row].update(counts)
        if faults := {key: counts[key] for key in _COLUMNS[1:] if counts[key]}:
            print(f"{row}, {name}: {faults}", flush=True)
    print(f"| {heading} |", " | ".join(_COLUMNS), "|\n|---|--:|--:|--:|--:|")
    for row, total in totals.items():
        print(f"| {row} |", " | ".join(str(total[key]) for key in _COLUMNS), "|")
    return int(any(total["doubled"] or total["wrong"] for total in totals.values()))
