"""What the heading of a column says that it holds, in the main European languages."""

import re
from enum import Enum, IntEnum

from appliance.catalog.fields.signs import currencies_of
from appliance.catalog.product import folded


class Role(Enum):
    """The field of a product that a column holds."""

    BARCODE = "barcode"
    NAME = "name"
    PRICE = "price"
    CURRENCY = "currency"


class Rank(IntEnum):
    """How surely a heading names its role.

    Of several columns with one role, those of the highest rank are read.
    """

    # A case's barcode, a cost price or a supplier's name: never read.
    OTHER = 0
    VAGUE = 1
    LIKELY = 2
    PLAIN = 3
    # A price that is said to include tax.
    GROSS = 4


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
_VAGUE_PRICE = _words("amount betrag montant importe importo bedrag retail sell rrp uvp msrp")
_CURRENCY = _words(
    "currency währung waehrung devise monnaie moneda valuta moeda waluta měna валюта"
)
_GROSS = _words("gross brutto bruto bruttó ttc pvp incl inc inkl including ivato")
_SELLING = _words(
    "retail selling sell sale sales shelf regular new current verkauf verkaufs laden end neu neuer"
    " vente venta vendita venda verkoop salgs utsalgs försäljnings myynti sprzedaży detaliczna"
    " prodejní eladási vânzare satiş розничная продажи public público"
)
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
    "cost costs purchase purchasing buy buying supply wholesale trade compare margin total member"
    " id level change difference kg g lb oz litre liter ml ek"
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
_QUALIFIERS = _PRODUCT | _SELLING | _GROSS | _NET | _UNIT | _NOT_THE_PRICE
_KNOWN_OF_A_PRICE = _PRICE | _GROSS | _SELLING | _UNIT | _PRODUCT | _FILLERS
_WORD = re.compile(r"[^\W\d_]+")
_SIGN = re.compile(r"[A-Z]{0,3}\$|[£¥\u20a0-\u20bf]|[^\W\d_]{2,}")
_LONGEST = 80


def meaning_of(heading: str) -> tuple[Role, Rank] | None:
    words = _words_in(heading)
    if words & _BARCODE:
        return Role.BARCODE, _rank(words, _BARCODE | _PRODUCT, _NOT_THE_ITEM)
    if words & _CURRENCY:
        return Role.CURRENCY, Rank.PLAIN if words <= _CURRENCY | _FILLERS | _PRICE else Rank.OTHER
    if words & (_PRICE | _VAGUE_PRICE) and not words & _NAME:
        return Role.PRICE, _rank_of_price(words)
    if words & (_NAME | _DESCRIPTION):
        rank = _rank(words, _NAME | _DESCRIPTION | _PRODUCT, _NOT_THE_ITEM)
        return Role.NAME, rank if words & _NAME else min(rank, Rank.LIKELY)
    if words and words <= _PRODUCT:
        return Role.NAME, Rank.LIKELY
    return None


def is_in_cents(heading: str) -> bool:
    words = _words_in(heading)
    return bool(words & _CENTS and words & _PRICE)


def is_plain_price(heading: str) -> bool:
    """False if it has a word, as "Pack price" has, that may make it another kind of price."""
    return all(map(currencies_of, _words_in(heading) - _KNOWN_OF_A_PRICE))


def signs_in(heading: str) -> list[str]:
    """The currency in a heading such as "Price (USD)"."""
    return [sign for sign in _SIGN.findall(heading) if currencies_of(sign)]


def _words_in(heading: str) -> set[str]:
    if len(heading) > _LONGEST:
        return set()
    spaced = " ".join(_WORD.findall(folded(heading).replace("(p)", " pence")))
    words: set[str] = set()
    for word in _PHRASES.sub("barcode", spaced).split():
        parts = _COMPOUND.fullmatch(word)
        words.update(parts.groups() if parts and parts[1] in _QUALIFIERS else [word])
    return words


def _rank(words: set[str], expected: frozenset[str], excluded: frozenset[str]) -> Rank:
    if words & excluded:
        return Rank.OTHER
    return Rank.PLAIN if words <= expected | _FILLERS else Rank.VAGUE


def _rank_of_price(words: set[str]) -> Rank:
    """An unknown word does not lower it: beside "Price", "Offer price" is a question to ask."""
    if words & (_NOT_THE_PRICE | _NET | _CENTS):
        return Rank.OTHER
    if not words & (_PRICE | _SELLING):
        return Rank.VAGUE
    if words & _GROSS:
        return Rank.GROSS
    return Rank.LIKELY if words & _UNIT and not words & _SELLING else Rank.PLAIN
