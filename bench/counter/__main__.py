"""Is one item one scan? Films every scene under every condition, and counts the scans.

    python -m bench.counter --takes 5 --seed 1

All of it is simulated, at 640x480.
"""

import sys
from itertools import product

from bench.counter.counting import parser_for, report
from bench.counter.scenes import SCENES
from bench.counter.takes import CONDITIONS, run_take


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=list(SCENES))
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    parser.add_argument("--takes", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    takes = (
        (condition, f"{scene}, take {n}", run_take(scene, condition, args.seed, n, args.config))
        for condition, scene, n in product(args.conditions, args.scenes, range(args.takes))
    )
    return report("condition", takes)


if __name__ == "__main__":
    sys.exit(main())
