"""The words of the shopper's page: a shipped gettext catalogue, under the owner's own.

The catalogues are read as text, so nothing needs compiling. See docs/kiosk.md#language.
"""

from __future__ import annotations

import difflib
import gettext
import io
import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from appliance.core import text_file
from appliance.core.errors import SettingsError

if TYPE_CHECKING:
    from babel.messages.catalog import Catalog

log = logging.getLogger(__name__)

CATALOGUES = Path(__file__).with_name("locales")
_LARGEST_FILE = 256 * 1024
# Every language's plural of a larger number is that of 100 plus its last two digits.
_COUNTS = 200
_PLACEHOLDER = re.compile(r"\{[^{}]*\}")


class Plural(TypedDict):
    """A sentence with a number. `choice` has a digit for each count: the index of its form."""

    forms: list[str]
    choice: str


@dataclass(frozen=True)
class Words:
    """How the shopper is spoken to. By default it is in English, with the browser's numbers.

    Attributes:
        locale: How amounts and dates are written.
        language: That of the sentences.
        texts: What is shown in place of each English sentence.
    """

    locale: str = ""
    language: str = "en"
    texts: Mapping[str, str | Plural] = field(default_factory=dict)

    def gettext(self, english: str) -> str:
        text = self.texts.get(english)
        return text if isinstance(text, str) else english


def load_words(locale: str, own_file: str = "") -> Words:
    """Raises SettingsError for an own file that cannot be used."""
    language = locale.partition("-")[0].lower() or "en"
    shipped = CATALOGUES / f"{language}.po"
    is_translated = language != "en" and shipped.exists()
    texts = dict(_texts(_parsed(shipped.read_text("utf-8"), language))) if is_translated else {}
    if own_file:
        texts |= _own_texts(text_file.expand_home(own_file), language, texts)
    return Words(locale, language if texts else "en", texts)


def _own_texts(
    path: Path, language: str, shipped: Mapping[str, str | Plural]
) -> dict[str, str | Plural]:
    """The owner may name a sentence in English, or as the shipped translation shows it."""
    english = dict(_texts(_parsed((CATALOGUES / "en.po").read_text("utf-8"), "en")))
    known = {_loose(_forms(text)[0]): key for key, text in (*shipped.items(), *english.items())}
    texts = {}
    for named, text in _read_own(path, language).items():
        if (key := named if named in english else known.get(_loose(named))) is None:
            # No error, or an upgrade that rewords a sentence would stop the station.
            nearest = difflib.get_close_matches(_loose(named), known, n=1)
            hint = f' (did you mean "{known[nearest[0]]}"?)' if nearest else ""
            log.warning('%s: the kiosk has no sentence "%s"%s', path, named, hint)
            continue
        allowed = _PLACEHOLDER.findall(key)
        for used in _PLACEHOLDER.findall(" ".join(_forms(text))):
            if used not in allowed:
                raise _unusable(path, f'"{named}" has no {used} to fill in')
        texts[key] = text if isinstance(english[key], dict) else _forms(text)[0]
    return texts


def _read_own(path: Path, language: str) -> dict[str, str | Plural]:
    from babel.messages.pofile import PoFileError

    try:
        return dict(_texts(_parsed(text_file.read_text(path, _LARGEST_FILE), language)))
    except OSError as error:
        cause = str(error.strerror)
    except PoFileError as error:
        cause = f'line {error.lineno + 1} is not of the form msgid "..." or msgstr "..."'
    except (ValueError, LookupError, ArithmeticError) as error:
        cause = f"it is not a gettext catalogue: {error}"
    raise _unusable(path, cause)


def _parsed(content: str, language: str) -> Catalog:
    from babel.messages.pofile import PoFileError, read_po  # English needs none of it.

    # A blank that is pasted from a web page may be a no-break one.
    lines = [re.sub(r'^(msg\S+)\s+"', r'\1 "', line.strip()) for line in io.StringIO(content, None)]
    # Babel drops the first and the last character of a text, whether or not they are quotes.
    for number, line in enumerate(lines):
        if line and not re.fullmatch(r'#.*|(msg[\w\[\]]+\s+)?"([^"\\]|\\.)*"', line):
            raise PoFileError("no quotes", None, line, number)  # type: ignore[arg-type]
    return read_po(io.StringIO("\n".join(lines)), language, abort_invalid=True)


def _texts(catalogue: Catalog) -> Iterator[tuple[str, str | Plural]]:
    """As in gettext, an entry that is empty or marked as fuzzy does not count."""
    form_for = gettext.c2py(catalogue.plural_expr)
    for entry in catalogue:
        if not (entry.id and entry.string) or entry.fuzzy:
            continue
        if isinstance(entry.id, str):
            yield entry.id, str(entry.string)
        elif all(forms := list(entry.string)):
            choice = (min(form_for(count), len(forms) - 1) for count in range(_COUNTS))
            yield entry.id[0], Plural(forms=forms, choice="".join(map(str, choice)))


def _forms(text: str | Plural) -> list[str]:
    return [text] if isinstance(text, str) else text["forms"]


def _loose(sentence: str) -> str:
    """As it may be copied from the screen."""
    return " ".join(sentence.replace("\u2019", "'").casefold().split()).rstrip(".")


def _unusable(path: Path, cause: str) -> SettingsError:
    return SettingsError(f"kiosk.words_file: cannot use {path}: {cause}")
