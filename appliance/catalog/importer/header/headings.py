"""What the heading of a column says that it holds, in the main European languages."""

import re
from enum import IntEnum

from appliance.catalog.fields.signs import currencies_of
from appliance.catalog.product import folded


class Rank(IntEnum):
    """How surely a heading names its role. Of several columns, the highest is read."""

    # A case's barcode, a cost price or a supplier's name: never read unless it is chosen.
    OTHER = 0
    VAGUE = 1
    # A recommended price.
    LIST = 2
    # A price that may be that of several.
    BULK = 3
    LIKELY = 4
    PLAIN = 5
    # A price that is said to include tax.
    GROSS = 6


def _words(text: str) -> frozenset[str]:
    return frozenset(folded(text).split())


_PHRASES = re.compile(
    r"\b(?:bar codes?|codes? (?:a )?barres?|cod(?:igos?|ice|i)? (?:de |a )?bar(?:ras?|res|e)"
    r"|kod kreskowy|c[ai]a?rovy kod|crtna koda|bar kod|штрих код|global trade item number"
    r"|(?:european|international) article number|universal product code)\b"
)
_BARCODE = _words(
    "barcode barcodes ean eans upc upca upce gtin gtins isbn gencod gencode strichcode"
    " streepjescode streckkod stregkode strekkode viivakoodi vonalkód barkod штрихкод баркод"
    " eancode eannr eannummer eankod eankode upccode barcodenummer scancode"
)
_NAME = _words(
    "name names title bezeichnung benennung titel nom libellé désignation intitulé nombre"
    " denominación nome denominazione designação naam namn benämning navn nimi nazwa název naziv"
    " név megnevezés denumire nume adi наименование название назва όνομα ονομασία"
)
_DESCRIPTION = _words(
    "description desc descr beschreibung text kurztext descripción descrizione descrição"
    " omschrijving beschrijving beskrivning beskrivelse tekst kuvaus opis popis описание περιγραφή"
)
_PRODUCT = _words(
    "product products item items article articles goods artikel produkt ware waren produit"
    " producto artículo prodotto articolo produto artigo vara vare tuote tuotteen towar towaru"
    " produktu zboží termék produs ürün товар товара προϊόν"
)
_PRICE = _words(
    "price prices preis preise vk vkp prix pv tarif precio pvp prezzo preço prijs pris hinta cena"
    " cijena ár preț fiyat fiyati цена ціна τιμή"
)
_CODE = _words("sku plu code codes kod kode código codice artikelnummer tag")
_AMOUNT = _words("amount betrag montant importe importo bedrag")
_LIST_PRICE = _words("retail sell rrp srp uvp msrp")
_BULK = _words("pack packs multipack bulk bundle tray crate dozen vpe gebinde")
_MEASURE = _words("weight gewicht poids peso length width height volume stock qty quantity tax vat")
_CURRENCY = _words(
    "currency währung waehrung devise monnaie moneda valuta moeda waluta měna валюта"
)
_GROSS = _words("gross brutto bruto bruttó ttc pvp incl inc inkl including ivato")
_SELLING = _words(
    "retail selling sell shelf verkauf verkaufs vk laden vente venta vendita venda verkoop salgs"
    " utsalgs försäljnings myynti sprzedaży detaliczna prodejní eladási vânzare satiş розничная"
    " продажи public público pvp"
)
_CURRENT = _words("sale sales regular new current end neu neuer")
_UNIT = _words("unit each einzel stück unitaire unitario")
_FILLERS = _words(
    "code codes no nr num number nummer numéro id kod kode código codice digit a e de du di del"
    " della do da of the in l d alt alternative second vat tax mwst ust tva iva btw moms"
)
_NOT_THE_ITEM = _words(
    "type typ format symbology check case carton outer box pallet karton umkarton colis caja"
    " supplier vendor manufacturer brand category group department lieferant lieferanten"
    " hersteller marke gruppe kategorie fournisseur marque proveedor fornitore leverancier"
    " old previous former was ancien alter anterior date datum image file option"
)
_NOT_THE_PRICE = _NOT_THE_ITEM | _words(
    "cost costs purchase purchasing buy buying supply wholesale trade dealer compare margin total"
    " member id level change difference kg g lb oz litre liter ml ek händler"
    " einkauf einkaufs einstands grund achat revient compra coste costo"
    " custo acquisto inkoop kost inköps indkøbs innkjøps osto zakupu nákupní закупочная закупки"
)
_CENTS = _words("cent cents centimes céntimos centavos centesimi pence")
_NET = _words("net netto nettó neto ht excl exkl ex excluding without ohne sin bez hors zzgl")
# Two words in one, as German and its neighbours write them.
_COMPOUND = re.compile(
    r"(.{2,}?)(preis|prijs|pris|hinta|price|name|naam|namn|navn|nimi|bezeichnung|beschreibung"
    r"|omschrijving|text|tekst|barcode)"
)
_QUALIFIERS = _PRODUCT | _SELLING | _CURRENT | _BULK | _GROSS | _NET | _UNIT | _NOT_THE_PRICE
_KNOWN_OF_A_PRICE = _PRICE | _GROSS | _SELLING | _CURRENT | _UNIT | _PRODUCT | _FILLERS
_VOCABULARY = _KNOWN_OF_A_PRICE | _QUALIFIERS | _CENTS | _LIST_PRICE | _BARCODE | {"per", "p"}
_BRACKETS = re.compile(r"\[[^\]]*\]|\([A-Z][^ )]*(?: [A-Z&][^ )]*)*\)")
_WORD = re.compile(r"[^\W\d_]+")
_SIGN = re.compile(r"[A-Z]{0,3}\$|[£¥\u20a0-\u20bf]|[^\W\d_]{2,}")
_LONGEST = 80


def meaning_of(heading: str) -> tuple[str, Rank]:
    """The role is a field, "currency", "code" for a shop's own, "other", or empty if unknown."""
    words = _words_in(heading)
    if words & _BARCODE:
        return "barcode", _rank(words, _BARCODE | _PRODUCT)
    if words & _CURRENCY:
        return "currency", Rank.PLAIN if words <= _CURRENCY | _FILLERS | _PRICE else Rank.OTHER
    if words & (_PRICE | _AMOUNT | _LIST_PRICE) and not words & _NAME:
        return "price", _rank_of_price(words)
    if words & (_NAME | _DESCRIPTION):
        rank = _rank(words, _NAME | _DESCRIPTION | _PRODUCT)
        return "name", rank if words & _NAME else min(rank, Rank.LIKELY)
    if words and words <= _PRODUCT:
        return "name", Rank.LIKELY
    if words & _CODE and _rank(words, _CODE | _PRODUCT | {"asset"}) == Rank.PLAIN:
        return "code", Rank.PLAIN
    return "other" if words & (_NOT_THE_PRICE | _NET | _MEASURE) else "", Rank.OTHER


def is_in_cents(heading: str) -> bool:
    return bool(_words_in(heading) & _CENTS and _words_in(heading) & _PRICE)


def says_selling(heading: str) -> bool:
    return bool(_words_in(heading) & _SELLING)


def may_be_retail(heading: str) -> bool:
    """False if it names something else, such as a weight, a cost, or an old price."""
    words = _words_in(heading)
    is_other = words & _NOT_THE_PRICE and not words & _LIST_PRICE
    return meaning_of(heading)[0] in ("", "price") and not is_other


def is_plain_price(heading: str) -> bool:
    """False if it has a word, as "Offer price" has, that may make it another kind of price."""
    return all(map(currencies_of, _words_in(heading) - _KNOWN_OF_A_PRICE))


def signs_in(heading: str) -> list[str]:
    """The currency in a heading such as "Price (USD)"."""
    return list(filter(currencies_of, _SIGN.findall(_BRACKETS.sub(_unless_a_name, heading))))


def _unless_a_name(brackets: re.Match[str]) -> str:
    """What is in brackets is a shop's name if it has a word that says nothing of a price."""
    words = set(_WORD.findall(folded(brackets[0])))
    is_name = not all(map(currencies_of, words - _VOCABULARY))
    return "" if is_name and not words & (_NET | {"cost", "wholesale"}) else brackets[0]


def _words_in(heading: str) -> set[str]:
    text = "" if len(heading) > _LONGEST else _BRACKETS.sub(_unless_a_name, heading)
    spaced = " ".join(_WORD.findall(folded(text).replace("(p)", " pence")))
    words: set[str] = set()
    for word in _PHRASES.sub("barcode", spaced).split():
        parts = _COMPOUND.fullmatch(word)
        words.update(parts.groups() if parts and parts[1] in _QUALIFIERS else [word])
    return words


def _rank(words: set[str], expected: frozenset[str]) -> Rank:
    if words & _NOT_THE_ITEM:
        return Rank.OTHER
    return Rank.PLAIN if words <= expected | _FILLERS else Rank.VAGUE


def _rank_of_price(words: set[str]) -> Rank:
    """An unknown word does not lower it: beside "Price", "Offer price" is a question to ask."""
    if words & (_NOT_THE_PRICE | _NET | _CENTS):
        return Rank.OTHER
    if not words & (_PRICE | _SELLING | _CURRENT):
        return Rank.LIST if words & _LIST_PRICE else Rank.VAGUE
    if words & _BULK:
        return Rank.BULK
    if words & _GROSS:
        return Rank.GROSS
    return Rank.LIKELY if words & _UNIT and not words & (_SELLING | _CURRENT) else Rank.PLAIN
