"""Is one item one scan in a video of your own? Name the text of each item that it shows.

    python -m bench.counter.recording belt.mp4 9520000000011 9520000000011 9520000000028

The video is read whole, and with frames dropped as a slow board drops them: at about 15, 10 and 5
frames a second, each from two starting frames.
"""

import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

from bench.counter.counting import parser_for, report, scans_in, tally
from hw.sources.source import Frame, SourceError
from hw.sources.video import VideoFile

_RATES = 15, 10, 5


def _thinned(frames: list[Frame]) -> list[tuple[str, str, list[Frame]]]:
    """Each copy's rate, name and frames."""
    copies = [("all", "from frame 0", frames)]
    for rate in _RATES:
        step = max(round((len(frames) - 1) / (frames[-1].time - frames[0].time) / rate), 1)
        copies += [(str(rate), f"from frame {at}", frames[at::step]) for at in {0, step // 2}]
    return copies


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("video", type=Path, help="a short one, as its frames are kept in memory")
    parser.add_argument("texts", nargs="*")
    args = parser.parse_args()
    try:
        with closing(VideoFile(args.video)) as video:
            video.open()
            frames = list(iter(video.read, None))
    except SourceError as error:
        parser.error(str(error))
    if len(frames) < 2:
        parser.error(f"{args.video} has fewer than two frames")
    takes = (
        (rate, name, tally(Counter(args.texts), (c.text for c in scans_in(copy, args.config))))
        for rate, name, copy in _thinned(frames)
    )
    return report("frames a second", takes)


if __name__ == "__main__":
    sys.exit(main())
