"""Shares the effort among a picture's regions: each gets a first look before any gets a second."""

from collections.abc import Callable, Iterable, Iterator

from decoder._locate.pyramid import Pyramid
from decoder._locate.regions import Region
from decoder._read.finding import Finding
from decoder._read.region_reader import RegionReader
from decoder._sample.labels import ONE_LABEL, labels_in, may_be_a_stack, sample_label
from decoder._sample.patch import Patch, sample_region
from decoder._symbols.families import Repertoire

# The search ends after this many regions in a row have shown neither a code nor clean bars.
_TIMEOUT = 12
# Once a code has been read, the rest of a picture is nearly always clutter. A further region must
# then agree this well on its direction, as 97 codes in 100 do and 15 in 100 of the others. It
# must be as many pixels long, at its scale, as the shortest code has modules, and have rows
# this coherent.
_PLAIN, _PLAIN_LENGTH, _PLAIN_ROWS = 0.6, 51, 0.8
# Only this many unread regions, the most promising, get more than a first look, and one more for
# each code that has been read.
_MAX_PURSUED = 3


def _is_plain(region: Region) -> bool:
    return region.agreement > _PLAIN and 2 * region.half_length > _PLAIN_LENGTH << region.level


class Schedule:
    """Holds the regions that have been read, and the others that were looked at."""

    def __init__(
        self, pyramid: Pyramid, keep_going: Callable[[], bool], repertoire: Repertoire
    ) -> None:
        self._pyramid, self._keep_going, self._repertoire = pyramid, keep_going, repertoire
        self.read: list[Finding] = []
        self.unread: list[Finding] = []
        self._fruitless = 0

    def read_regions(self, regions: list[Region]) -> None:
        """Try each as one code, unless it is a stack of labels."""
        labels: list[Region] = []
        stacks: list[Region] = []
        for region in self._news(r for r in regions if not self.read or _is_plain(r)):
            if labels and sum(map(region.holds, labels)) > 1:
                stacks.append(region)
                continue
            patch = sample_region(self._pyramid, region)
            if patch and may_be_a_stack(patch) and len(own := labels_in(self._pyramid, region)) > 1:
                labels += own
                stacks.append(region)
            else:
                self._look(region, patch)
        if stacks:
            # The labels have waited, since many also have a region of their own, which fits better.
            self._look_at_labels(labels)
            # Where none of its labels is read, a stack may be one code that glare has parted.
            for region in self._news(stacks):
                if not any(region.holds(finding.region) for finding in self.read):
                    self._look(region, sample_region(self._pyramid, region))
        self._pursue()

    def read_labels(self, regions: list[Region]) -> None:
        """Try only those heights of each that plainly have bars."""
        looked, labels = len(self.unread), []
        for region in self._news(regions):
            labels += labels_in(self._pyramid, region, whole=True)
        self._look_at_labels(labels)
        if len(self.unread) > looked:
            self._pursue()

    def _accept(self, finding: Finding) -> None:
        """Count a region as read, and forget the unread ones of the same bars."""
        self.read.append(finding)
        self.unread = [f for f in self.unread if f is not finding and not finding.covers(f.region)]

    def _news(self, regions: Iterable[Region]) -> Iterator[Region]:
        """Those that are not yet known when their turn comes, for as long as the search lasts."""
        self._fruitless = 0
        for region in regions:
            if not self._is_known(region):
                yield region
                if self._fruitless >= _TIMEOUT or not self._keep_going():
                    return

    def _is_known(self, region: Region) -> bool:
        for finding in self.read:
            if finding.covers(region):
                return True
        return any(finding.includes(region) for finding in self.unread if finding.reader)

    def _look_at_labels(self, labels: list[Region]) -> None:
        for label in self._news(labels):
            if patch := sample_label(self._pyramid, label):
                self._look(label, patch)

    def _look(self, region: Region, patch: Patch | None) -> None:
        if self.read and patch and patch.coherence < _PLAIN_ROWS:
            patch = None
        finding = Finding(
            region, RegionReader(patch, self._pyramid, self._repertoire) if patch else None
        )
        if finding.reader and finding.reader.advance(self._keep_going):
            self._accept(finding)
            self._fruitless = 0
        else:
            self.unread.append(finding)
            self._fruitless += not (patch and patch.coherence > ONE_LABEL)

    def _pursue(self) -> None:
        """Always take the most promising region one stage further."""
        pursued: set[Finding] = set()
        while self.unread and self._keep_going():
            room = len(pursued) < _MAX_PURSUED + len(self.read)
            hopeful = [
                (f.reader, f)
                for f in self.unread
                if f.reader and f.reader.hopeful and (room or f in pursued)
                if not self.read or f.reader.nearly
            ]
            if not hopeful:
                return
            reader, finding = max(hopeful, key=lambda pair: pair[0].promise)
            pursued.add(finding)
            if reader.advance(self._keep_going):
                self._accept(finding)
