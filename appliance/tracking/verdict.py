"""The one cause of an unread item, which both aids show and the list keeps when it has left."""

from collections import defaultdict
from dataclasses import replace

from appliance.status.live import Aim, Cause
from decoder._station import Grey, Measure

# Diagnoses that make it an item. Print and edges pass for bars now and then.
_FEWEST_DIAGNOSES = 2
# The share of the earlier evidence that a diagnosis replaces: four in a row change the cause. Every
# item that passes is at an edge at first and at last, so it takes two seconds of those.
_SHARE, _SHARE_AT_EDGE = 0.2, 0.04
_AT_EDGE = "cut_off", "outside"
# Only the best views name a type, and a poor one may show no cause.
_WEIGHTS = {"type_off": 7.0, "unknown": 0.7}


class Verdict:
    """What the diagnoses of the labels on one pack come to. The later ones count for more."""

    def __init__(self) -> None:
        self._evidence = defaultdict[Cause, float](float)
        self._latest: dict[Cause, Aim] = {}
        self._crops: dict[Cause, Grey] = {}
        self._diagnoses = self._repeating = 0

    @property
    def is_sure(self) -> bool:
        return self._diagnoses >= _FEWEST_DIAGNOSES

    @property
    def is_pattern(self) -> bool:
        """Most views were of even stripes. These get hints, since they may be a piece of a code."""
        return 2 * self._repeating > self._diagnoses

    @property
    def cause(self) -> Cause:
        return max(self._evidence, key=self._evidence.__getitem__)

    @property
    def advice(self) -> str | None:
        return self._latest[self.cause].advice

    @property
    def crop(self) -> Grey:
        """Of the first view that showed the cause."""
        return self._crops[self.cause]

    def note(self, aim: Aim, measure: Measure) -> None:
        share = _SHARE_AT_EDGE if aim.cause in _AT_EDGE else _SHARE
        for cause in self._evidence:
            self._evidence[cause] *= 1 - share
        self._evidence[aim.cause] += share * _WEIGHTS.get(aim.cause, 1)
        self._latest[aim.cause] = aim
        self._diagnoses += 1
        self._repeating += measure.repeats
        if aim.cause not in self._crops:
            self._crops[aim.cause] = measure.crop()

    def aim_for(self, view: Aim) -> Aim:
        """The cause and its hint, with the scores of one view. A code at an edge is called in."""
        aim = self._latest[self.cause]
        is_own = view.cause == aim.cause or (view.cause in _AT_EDGE and aim.hint)
        hint = view.hint if is_own else aim.hint
        return replace(view, cause=aim.cause, advice=aim.advice, hint=hint)
