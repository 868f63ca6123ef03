"""The shipped catalogues, and the owner's own sentences."""

import re
import subprocess
import sys

import pytest
from babel.messages.pofile import read_po

from appliance.core.errors import SettingsError
from tests.support.sentences import sentences
from web.words import CATALOGUES, load_words

ASK = "Please ask a member of staff."
OWN = f'# Ours\nmsgid "{ASK}"\nmsgstr "Bitte läuten."\n'


@pytest.fixture
def load(tmp_path):
    def load(content, locale="de-DE"):
        path = tmp_path / "words.po"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_words(locale, str(path))

    return load


@pytest.mark.parametrize("language", ["en", "de", "fr", "es"])
def test_a_catalogue_has_every_sentence_with_its_placeholders_and_no_other(language):
    with (CATALOGUES / f"{language}.po").open("rb") as file:
        entries = [entry for entry in read_po(file, abort_invalid=True) if entry.id]
    assert {entry.id for entry in entries} == set(sentences())
    for entry in entries:
        forms = (*entry.id, *entry.string) if entry.pluralizable else (entry.id, entry.string)
        assert all(forms) and not entry.fuzzy
        assert len({frozenset(re.findall(r"{.*?}", form)) for form in forms}) == 1, entry.id


def test_the_language_is_the_locale_s_or_else_english():
    found = [load_words(locale) for locale in ("", "en-GB", "DE", "fr-CA", "nl-NL")]
    assert [(words.language, words.gettext("Undo")) for words in found] == [
        ("en", "Undo"),
        ("en", "Undo"),
        ("de", "Rückgängig"),
        ("fr", "Défaire"),
        ("en", "Undo"),
    ]


def test_english_does_not_load_babel():
    code = "import sys, web.words as w; w.load_words('en-GB'); sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_plurals_follow_the_language(load):
    key = "Total, {count} item"
    forms = "".join(f'msgstr[{place}] "form {place}"\n' for place in range(3))
    polish = load(f'msgid "{key}"\nmsgid_plural "{key}s"\n{forms}', "pl")
    choices = [words.texts[key]["choice"] for words in (load_words("de"), load_words("fr"), polish)]
    assert [choice[:6] for choice in choices] == ["101111", "001111", "201112"]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "  \n "])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_owner_replaces_a_sentence_in_a_file_as_editors_save_it(load, encoding, newline):
    words = load(OWN.replace("\n", newline).replace(' "', '\u00a0"').encode(encoding))
    assert (words.gettext(ASK), words.gettext("Undo")) == ("Bitte läuten.", "Rückgängig")


def test_a_sentence_may_be_named_as_the_screen_shows_it_and_a_wrong_name_is_logged(load, caplog):
    words = load(
        OWN.replace(ASK, "bitte wenden Sie sich an das Personal") + 'msgid "Unod"\nmsgstr "x"'
    )
    assert words.gettext(ASK) == "Bitte läuten."
    assert 'no sentence "Unod" (did you mean "Undo"?)' in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (OWN.encode("cp1252"), "save it as UTF-8"),
        (OWN.replace('"Bitte läuten."', "Bitte läuten."), "line 3"),
        (OWN.replace('"Bitte läuten."', "„Bitte läuten.“"), "line 3"),
        ("Undo = Back", "line 1"),
        ('msgid "Sale {reference}"\nmsgstr "Bon {nummer}"', "has no {nummer}"),
        (
            'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=n/0;\\n"\n'
            + OWN.replace("msgstr", 'msgid_plural "a"\nmsgstr[1] "b"\nmsgstr[0]'),
            "not a gettext",
        ),
        pytest.param("#" * 300_000, "the limit is 262144 bytes", id="large"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(load, content, cause):
    with pytest.raises(SettingsError, match=rf"kiosk.words_file: .*words.po: .*{re.escape(cause)}"):
        load(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(SettingsError, match="No such file"):
        load_words("", str(tmp_path / "none.po"))
