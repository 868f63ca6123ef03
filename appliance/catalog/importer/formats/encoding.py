"""Finds a text file's encoding, or asks for it.

A file does not name its code page, and the detectors chardet and charset-normalizer misjudge short
lists of names. So one is assumed only if a heading shows it, or if the words look Western in
Windows-1252.
"""

import codecs
import re
from collections.abc import Iterator
from itertools import islice

from appliance.catalog.errors import Refusal, quoted, refusal
from appliance.catalog.importer.header.headings import meaning_of

_WESTERN = "cp1252"
_OTHERS = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "macroman")
# In these, a known heading is a known heading in no other code page.
_OWN_ALPHABETS = ("cp1251", "cp1253")
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE, _CHUNK = 4096, 1 << 20
# Words beyond ASCII that are judged, and the share of them that may look odd: a brand, a typo.
_WORDS_JUDGED, _ODD_SHARE = 50_000, 0.02
_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
# CAFÉ® and Spaß™ in Windows-1252 are valid UTF-8 too, for a phonetic sign and a letter of N'Ko.
_PASSES_FOR_UTF8 = re.compile(rb"(?:\xc9(?<=[A-Z]{2}.)|\xdf(?<=[a-z].))[\x80-\xbf]")
_LOWER, _UPPER = "a-zß-öø-ÿœ", "A-ZÀ-ÖØ-ÞŒŸ"
_LETTER = f"[{_LOWER}{_UPPER}]"
# What the words of other code pages turn into when they are read as Windows-1252.
_TELLTALES = (
    # Bytes with no meaning, and signs and letters that Western names do not have.
    r"[\ufffd\u0192\u02c6\u02dc\xb8†‡¤¦¨¬¯¶šžŠŽðþýÐÞÝ]",
    # Signs in the place of letters: Polish, Romanian, DOS and the Mac.
    rf"{_LETTER}[¹³ºª¼¾¿¡±§„”—\u201a]{_LETTER}|{_LETTER}{{2}}[¹³¿¥£¢„\u201a](?<!m³)",
    r"^[£¥³¹ªº¼¾\u201a][a-z]{2}",
    # A capital within a word: the Mac, and UTF-8.
    rf"[{_LOWER}][À-ÖØ-ÞŒŸ]|[{_UPPER}][ŒŸ][{_LOWER}]|[ÂÃ][^\x00-\x7f{_UPPER}]",
    # No plain letters: Cyrillic, Greek, Hebrew, Arabic and East Asian.
    r"[À-Þà-ÿ]{3}|^[À-ÿ]{2}$",
    # Czech, Slovak, Slovene and Croatian.
    r"(?i:è(?![^aeiouy]{1,2}e|[gq]u|s?\b|nci|[^aeiouy]{1,3}ic|[^aeiouykn]{1,2}[io]))",
    r"(?i:[ìù][a-z]|\bpø[ei]|[aou]æ[aeiu])",
    r"(?i:[áíóú].*[èìøæû]|[èìøæû].*[áíóú])",
    # Polish.
    r"(?i:ê(?:[bdgkzæ]|s[^s]|p[^e])|iê\b|ñ(?![aeiouáéíóú])|œ(?![uil]))",
    # Hungarian, Romanian and Baltic.
    r"(?i:õ(?!e)|û(?![ctrlmn])|ã(?![eos]|\b)|[bcdgptuvz]ã\b|ç(?![aeiouãõàáâéíòóôú]|\b)|ëj)",
)
_ODD = re.compile("|".join(_TELLTALES))


def encoding_of(data: bytes, stated: str | None) -> str:
    """One in which all of `data` can be read. A byte-order mark, or UTF-16, overrules `stated`."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known := marked or _unmarked_utf16(data) or (stated and _text_encoding(stated)):
        if (line := _first_bad_line(data, known)) is not None:
            raise refusal(f"line {line} is not in the encoding {known}: save it as CSV UTF-8")
        return known
    if b"\0" in data:
        raise refusal("the file is neither CSV nor xlsx: it does not hold text")
    only_passes = _PASSES_FOR_UTF8.search(data) and _PASSES_FOR_UTF8.sub(b"", data).isascii()
    if _first_bad_line(data, "utf-8") is None and not only_passes:
        return "utf-8"
    for name in _OWN_ALPHABETS:
        if _has_a_heading_in(data, name) and _first_bad_line(data, name) is None:
            return name
    _insist_on_western(data)
    return _WESTERN


def _has_a_heading_in(data: bytes, encoding: str) -> bool:
    words = (word.decode(encoding, "replace") for word in _words(data[:_SAMPLE]))
    return any(meaning_of(word)[1] for word in words if not re.search("[A-Za-z]", word))


def _text_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise refusal(f"there is no encoding {quoted(name)}: try cp1252 or utf-8") from None
    return codecs.lookup(name).name


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero for their upper byte."""
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 16 or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _first_bad_line(data: bytes, encoding: str) -> int | None:
    """Counted by line feeds, so it is only a guide in UTF-16."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), _CHUNK):
        try:
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
        except UnicodeError as error:
            return _line_at(data, start + getattr(error, "start", 0))
    return None


def _line_at(data: bytes, place: int) -> int:
    return 1 + (data.count(b"\n", 0, place) or data.count(b"\r", 0, place))


def _insist_on_western(data: bytes) -> None:
    words = set(islice(_words(data), _WORDS_JUDGED))
    odd = [word for word in words if _ODD.search(word.decode(_WESTERN, "replace"))]
    if any(len(word) > 3 and _is_latin_utf8(word) for word in odd):
        line = _first_bad_line(data, "utf-8")
        raise refusal(f"the file is in UTF-8, but line {line} is in another encoding: retype it")
    if len(odd) > _ODD_SHARE * len(words) or _first_bad_line(data, _WESTERN) is not None:
        raise _which_encoding(data, min(odd or words, key=lambda word: (-len(word[:8]), word)))


def _words(data: bytes) -> Iterator[bytes]:
    return (found[0][:40] for found in _WORD.finditer(data))


def _is_latin_utf8(word: bytes) -> bool:
    return b"\xc3" in word and word[:1].isascii() and "\ufffd" not in word.decode(errors="replace")


def _which_encoding(data: bytes, word: bytes) -> Refusal:
    readings: dict[str, str] = {}
    for name in (_WESTERN, *_OTHERS):
        if _first_bad_line(word, name) is None:
            readings.setdefault(word.decode(name), name)
    choices = ", ".join(f"{quoted(text)} in {name}" for text, name in readings.items())
    return refusal(
        f"the file's encoding is not clear. A word in line {_line_at(data, data.find(word))} reads"
        f" {choices}",
        option="encoding",
    )
