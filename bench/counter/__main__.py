"""Is one item one scan? Films every scene under every condition, and counts the scans.

    python -m bench.counter --takes 5 --seed 1

All of it is simulated, at 640x480. The status is 1 if an item is doubled or a scan is wrong.
"""

import argparse
import sys
from collections import Counter

from bench.counter.scenes import SCENES
from bench.counter.takes import CONDITIONS, run_take

_COLUMNS = "items", "missed", "doubled", "wrong"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=list(SCENES))
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    parser.add_argument("--takes", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    totals: dict[str, Counter[str]] = {condition: Counter() for condition in args.conditions}
    for condition, total in totals.items():
        for scene in args.scenes:
            for take in range(args.takes):
                total.update(tally := run_take(scene, condition, args.seed, take))
                if faults := {key: tally[key] for key in _COLUMNS[1:] if tally[key]}:
                    print(f"{scene}, {condition}, take {take}: {faults}", flush=True)
    print("| condition |", " | ".join(_COLUMNS), "|\n|---|--:|--:|--:|--:|")
    for condition, total in totals.items():
        print(f"| {condition} |", " | ".join(str(total[key]) for key in _COLUMNS), "|")
    return int(any(total["doubled"] or total["wrong"] for total in totals.values()))


if __name__ == "__main__":
    sys.exit(main())
