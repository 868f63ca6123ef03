"""How many real photos are read, and how many wrongly? Scores the decoder beside its peers.

    python -m bench.photos
    python -m bench.photos --sets glare --seeds 0 1 2 3 4 --readers scanstation --list

The first run fetches the photos, whose credits are in bench/photos/sources.toml. A reader's column
gives its read rate, with any wrong reads in brackets. The last gives the mean time of each of our
readers as a ratio to zxing-cpp's. The status is 1 if scanstation reads anything wrong.
"""

import argparse
import sys

import numpy as np

from bench.photos import cache
from bench.photos.manifest import photos_in
from bench.photos.readers import OURS, PEERS, READERS
from bench.photos.scoring import Score, score
from bench.photos.sets import SETS

_NOTHING = "\N{EN DASH}"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--readers", nargs="+", choices=READERS, default=["scanstation", *PEERS])
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=[0], help="each draws the degraded sets anew"
    )
    parser.add_argument("--list", action="store_true", help="name the unread and misread photos")
    parser.add_argument("--times", action="store_true", help="add the mean and 99th percentile")
    cache.add_options(parser)
    return parser.parse_args()


def _cell(total: Score | None, with_times: bool) -> str:
    if total is None:
        return _NOTHING
    labelled = total.read + len(total.unread)
    cell = f"{total.read / labelled:.1%}" if labelled else _NOTHING
    if total.wrong:
        cell += f" ({len(total.wrong)})"
    if with_times:
        times = 1000 * np.array(total.seconds)
        cell += f", {times.mean():.2f} and {np.percentile(times, 99):.2f} ms"
    return cell


def _ratios(scores: dict[str, Score]) -> str:
    if "zxing-cpp" not in scores:
        return _NOTHING
    peer = sum(scores["zxing-cpp"].seconds)
    ratios = [f"{sum(total.seconds) / peer:.2f}" for name, total in scores.items() if name in OURS]
    return ", ".join(ratios) or _NOTHING


def main() -> int:
    args = _arguments()
    sets = {name: SETS[name] for name in args.sets}
    folders = {folder for photo_set in sets.values() for folder in photo_set.folders}
    folder = cache.folder_with(photos_in(folders), args)
    print("| Set | Photos |", " | ".join(args.readers), "| Time |")
    print("|---|" + "--:|" * (len(args.readers) + 2))
    listed, any_wrong = [], False
    for title, photo_set in sets.items():
        readers = {name: read for name in args.readers if (read := READERS[name](photo_set.family))}
        scores = score(photo_set, folder, readers, args.seeds)
        cells = [_cell(scores.get(name), args.times) for name in args.readers]
        draws = len(args.seeds) if photo_set.degrade else 1
        count = max((len(total.seconds) for total in scores.values()), default=0) // draws
        row = title, str(count), *cells, _ratios(scores)
        print("|", " | ".join(row), "|", flush=True)
        for name, total in scores.items():
            listed += [f"{title}, {name}, wrong: {picture}" for picture in total.wrong]
            listed += [f"{title}, {name}, unread: {picture}" for picture in total.unread]
            any_wrong |= name == "scanstation" and bool(total.wrong)
    if args.list:
        print("", *listed, sep="\n")
    return int(any_wrong)


if __name__ == "__main__":
    sys.exit(main())
