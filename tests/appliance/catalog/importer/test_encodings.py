import codecs

import pytest

from tests.support.catalog import MILK, TEA


def named(name):
    return f"EAN;Name;Price\r\n{MILK};{name};1,29\r\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("name", ["Müsli Молоко 牛乳 🥛", "Bərk pendir"])
def test_unicode_needs_no_option(shop, encoding, name):
    assert shop.after(named(name).encode(encoding)) == [(MILK, name, "1.29")]


WESTERN = (
    "Müsli|SÜSSE ÄPFEL|Größe „XL“|Süßöl|Crème brûlée|Pastèque|Bœuf à l\u2019ail|PÂTÉ|Pêche|Noël"
    "|Jalapeño|Jamón ibérico 1ª|¡Olé!|Pão de açúcar|Maçã|Limões|Pêssego|Tiramisù|Caffè|Smørrebrød"
    "|Blåbær|Jäätelö|Tea £1 off|5 € voucher|Cola® 0,5 l|½ loaf|40° 250 cm³|Nº 5|Salt \u2013 fine"
    "|CAFÉ® Gold|Spaß™"
)


@pytest.mark.parametrize("name", WESTERN.split("|"))
def test_western_windows_needs_no_option(shop, name):
    summary = shop.take(named(name).encode("cp1252"))
    assert shop.listed() == [(MILK, name, "1.29")]
    assert "cp1252" in summary.notes[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Čokoláda"),
        ("cp1250", "Pečivo"),
        ("cp1250", "Masło"),
        ("cp1250", "Mięso"),
        ("cp1250", "Szőlő"),
        ("cp1250", "Voće"),
        ("cp1250", "Brânză"),
        ("cp1251", "Молоко"),
        ("cp1253", "Γάλα"),
        ("cp1254", "Yoğurt"),
        ("cp1257", "Sūris šviežias"),
        ("cp850", "Käse"),
        ("cp850", "Müsli"),
        ("macroman", "Käse"),
    ],
)
def test_another_code_page_is_asked_for(shop, encoding, name):
    data = named(name).encode(encoding)
    cause = str(shop.refusal(data))
    assert "encoding is not clear" in cause and "line 2" in cause
    assert any(f'"{word}"' in cause for word in name.split())
    assert shop.after(data, encoding=encoding) == [(MILK, name, "1.29")]


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [("cp1251", "Штрих-код;Наименование;Цена", "Молоко"), ("cp1253", "EAN;Ονομασία;Τιμή", "Γάλα")],
)
def test_a_heading_may_show_the_code_page(shop, encoding, header, name):
    summary = shop.take(f"{header}\n{MILK};{name};1,29\n".encode(encoding))
    assert shop.listed() == [(MILK, name, "1.29")]
    assert encoding in summary.notes[0]


def test_a_mark_overrules_the_option(shop):
    assert shop.after(named("Käse").encode("utf-8-sig"), encoding="cp1250")[0][1] == "Käse"


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
def test_two_encodings_in_one_file(shop, mark):
    data = mark + named("Käse").encode() + f"{TEA};Thé;1\r\n".encode("cp1252")
    assert "line 3" in str(shop.refusal(data))


@pytest.mark.parametrize("encoding", ["klingon", "hex", "a\0b"])
def test_an_unknown_encoding(shop, encoding):
    assert "there is no encoding" in str(shop.refusal(named("Milk"), encoding=encoding))


def test_utf16_that_is_cut_short(shop):
    assert "utf-16" in str(shop.refusal(named("Milk").encode("utf-16")[:-1]))
