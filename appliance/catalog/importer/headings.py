"""What the words of a heading mean, by the table in headings.toml."""

import re
import tomllib
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

from appliance.catalog.fields.money import currencies_of
from appliance.catalog.product import folded

Meaning = frozenset[str]

# Among the meanings of a heading with a word that the table lacks. Such a heading is never sure.
UNKNOWN = "?"
# Characters. Anything longer is a sentence.
_LONGEST = 80
# Letters of a term that is still seen within an unknown word, as "Pfand" is in "Dosenpfand".
_LEAST_WITHIN = 4
_WORD = re.compile(r"[^\W\d_]+")
_SIGN = re.compile(r"[A-Z]{0,3}\$|[£¥\u20a0-\u20bf]|[^\W\d_]{2,}")


def _load() -> dict[str, set[str]]:
    terms = defaultdict(set)
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    for meaning, languages in table.items():
        for term in filter(None, map(str.strip, folded(",".join(languages)).split(","))):
            terms[term].update([meaning] if meaning else [])
    return dict(terms)


_TERMS = _load()
_PHRASES = sorted((term for term in _TERMS if " " in term), key=len, reverse=True)
_TERM = re.compile(rf"\b(?:{'|'.join(_PHRASES)}|\w+)\b")


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    """All that its words mean. Digits, currencies and single letters mean nothing."""
    if len(heading) > _LONGEST:
        return frozenset([UNKNOWN])
    text = folded(heading).replace("%", " percent ").replace("(p)", " pence ")
    return frozenset().union(*map(_meaning_of_term, _TERM.findall(" ".join(_WORD.findall(text)))))


def signs_in(heading: str) -> list[str]:
    """The currency in a heading such as "Price (USD)". One with a shop's name in it has none."""
    signs = filter(currencies_of, _SIGN.findall(heading))
    is_known = UNKNOWN not in meaning_of(heading)
    return [sign for sign in signs if is_known or not sign.isalpha() or sign.isupper()]


@lru_cache(maxsize=4096)
def _meaning_of_term(word: str) -> Meaning:
    if word in _TERMS or len(word) == 1 or currencies_of(word):
        return frozenset(_TERMS.get(word, ()))
    for at in range(len(word) - 2, 1, -1):
        if head := _TERMS.get(word[:at]):
            # German and Dutch may put a letter between the two words.
            for rest in word[at:], re.sub("^(?:s|e?n)", "", word[at:]):
                if (tail := _meaning_of_term(rest)) and UNKNOWN not in tail:
                    return tail | head
    ends = (part for n in range(_LEAST_WITHIN, len(word)) for part in (word[:n], word[-n:]))
    return frozenset([UNKNOWN]).union(*(_TERMS.get(part, ()) for part in ends))
