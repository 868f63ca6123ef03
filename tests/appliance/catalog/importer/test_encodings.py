import codecs

import pytest

from tests.support.catalog import MILK, TEA


def named(name):
    return f"EAN;Name;Price\r\n{MILK};{name};1,29\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["Müsli Молоко 牛乳 🥛", "Bərk pendir"])
def test_unicode_needs_no_option(shop, encoding, name):
    assert shop.after(named(name).encode(encoding)) == [(MILK, name, "1.29")]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Crème brûlée"),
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
    (problem,) = shop.refusal(data).problems
    assert "encoding is not clear" in problem.cause and "line 2" in problem.cause
    (answer,) = (value for value, words in problem.answers.items() if words == f'"{name}"')
    assert shop.after(data, encoding=answer) == [(MILK, name, "1.29")]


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
    assert "nor text" in str(shop.refusal(named("Milk").encode("utf-16")[:-1]))


def test_the_answer_is_remembered_for_files_that_begin_alike(shop):
    shop.take(named("Masło").encode("cp1250"), encoding="cp1250")
    assert shop.take(named("Mięso").encode("cp1250")).remembered == [("encoding", "cp1250")]
    assert shop.listed()[0][1] == "Mięso"
    assert shop.after(named("Käse"))[0][1] == "Käse"
    assert shop.asked(named("Käse").replace("Name", "Artikel").encode("cp1252")) == ["encoding"]


def test_utf16_with_no_mark_must_be_named(shop):
    data = named("Käse").encode("utf-16-le")
    assert "nor text" in str(shop.refusal(data))
    assert shop.after(data, encoding="utf-16-le")[0][1] == "Käse"
