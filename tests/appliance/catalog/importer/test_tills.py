"""The tills' own exports, with their real headings and invented products."""

from datetime import date, timedelta

import pytest

from tests.support.catalog import JAM, MILK, TEA

SOCKS = [(MILK, "Socks - S, Red", "7.50"), (TEA, "Socks - L, Red", "8.00"), (JAM, "Mug", "5.25")]
WOO = (
    'ID,Type,SKU,"GTIN, UPC, EAN, or ISBN",Name,Published,Date sale price starts,'
    "Date sale price ends,Sale price,Regular price,Parent,Attribute 1 value(s),Attribute 2 value(s)"
)
LOYVERSE = "Handle,SKU,Name,Sold by weight,Option 1 value,Option 2 value,Cost,Barcode"
EXPORTS = {
    "Shopify": f"""Handle,Title,Option1 Value,Option2 Value,Variant SKU,Variant Price,\
Variant Compare At Price,Variant Barcode,Image Src,Cost per item,Price / International
        socks,Socks,S,Red,,7.50,9.00,'{MILK},a.jpg,3.00,9.50
        socks,,L,Red,,8.00,,'{TEA},,3.00,9.50
        socks,,,,,,,,b.jpg,,
        mug,Mug,Default Title,,{JAM},5.25,,,,,""",
    "Shopify, newer": f"""Title,URL handle,SKU,Barcode,Option1 value,Option2 value,Price,\
Compare-at price
        Socks,socks,A1,{MILK},S,Red,7.50,9.00
        ,socks,A2,{TEA},L,Red,8.00,
        Mug,mug,A3,{JAM},Default Title,,5.25,""",
    "Square": f"""Token,Item Name,Variation Name,SKU,GTIN,Price,Online Sale Price,Default Unit Cost
        T1,Socks,"S, Red",A1,{MILK},7.50,6.00,3.00
        T2,Socks,"L, Red",{TEA},,8.00,,3.00
        T3,Mug,Regular,,{JAM},5.25,,""",
    "Loyverse": f"""{LOYVERSE},Default price,Price [Cost Cutter],In stock [Cost Cutter]
        socks,10001,Socks,N,S,Red,3.00,{MILK},7.00,7.50,2.000
        socks,10002,,,L,Red,3.00,{TEA},8.00,,
        mug,10003,Mug,N,,,2.00,{JAM},variable,5.25,""",
    "SumUp": f"""Item name,Variations,Option set 1,Option 1,Option 2,Price,Cost price,\
Variable price? (Yes/No),Regular price (before sale),Takeaway price,SKU,Barcode
        Socks,,,,,,,No,,,,
        ,,Size,S,Red,7.50,3.00,,9.00,7.00,,{MILK}
        ,"L, Red",Size,L,Red,8.00,3.00,,,,,{TEA}
        Mug,,,,,5.25,,No,,,,{JAM}""",
    "WooCommerce": f"""{WOO}
        1,variable,socks,,Socks,1,,,,,,"S, L",Red
        2,variation,,{MILK},"Socks - S, Red",1,,,7.50,9.00,socks,S,Red
        3,variation,,{TEA},,1,,,,8.00,id:1,L,Red
        4,simple,,{JAM},Mug,1,,,,5.25,,Tin,""",
    "Lightspeed X-Series": f"""id,handle,sku,name,variant_option_one_value,\
variant_option_two_value,supply_price,retail_price,supplier_code
        a,socks,{MILK},Socks,S,Red,3.00,7.5,X1
        b,socks,{TEA},Socks,L,Red,3.00,8.00000,X2
        c,mug,{JAM},Mug,,,2.00,5.25,X3""",
    "Lightspeed R-Series": f"""System ID,UPC,EAN,Custom SKU,Item,Qty.,Price,Tax,MSRP,Default Cost
        210000000001,,{MILK},,"Socks - S, Red",1,$7.50,Yes,9.00,3.00
        210000000002,,{TEA},,"Socks - L, Red",0,$8.00,Yes,9.00,3.00
        210000000003,,,{JAM},Mug,4,$5.25,Yes,0.00,2.00""",
}


@pytest.mark.parametrize("till", EXPORTS)
def test_an_export_needs_no_question(shop, till):
    result = shop.take(EXPORTS[till])
    assert shop.listed() == SOCKS
    assert [note for note in result.notes if "were not used" not in note] == []
    assert till.startswith(result.columns["layout"])


@pytest.mark.parametrize(
    ("starts", "ends", "price"),
    [(-1, 0, "4.50"), (0, None, "4.50"), (1, 5, "6.00"), (None, -1, "6.00")],
)
def test_a_sale_price_wins_while_it_is_in_force(shop, starts, ends, price):
    first, last = (
        "" if n is None else f"{date.today() + timedelta(n)} 0:00:00" for n in (starts, ends)
    )
    result = shop.take(f"{WOO}\n1,simple,,{MILK},Pad,1,{first},{last},4.50,6.00,,,\n")
    assert shop.listed() == [(MILK, "Pad", price)]
    assert ("import again" in result.notes[-1]) == (ends is not None and ends >= 0)


def test_a_sale_s_date_is_not_guessed(shop):
    assert "date" in str(shop.refusal(f"{WOO}\n1,simple,,{MILK},Pad,1,01/02/27,,4.50,6.00,,,\n"))


def test_two_shops_are_a_question_only_where_their_prices_differ(shop):
    text = f"{LOYVERSE},Price [Quay],Price [Mill]\na,1,Figs,Y,,,1,{MILK},2.00,2.00\n"
    shop.take(text)
    assert shop.catalog.lookup(MILK).unit == "weight"
    text += f"b,2,Tea,N,,,1,{TEA},3.00,3.20\nc,3,Atlas,N,,,1,QK-1,variable,variable\n"
    assert shop.refusal(text, skip_bad_rows=True).problems[0].option == "price_column"
    prices = [price for _, _, price in shop.after(text, price_column="Price [Mill]")]
    assert prices == ["2.00", "3.20", None]


def test_with_no_barcodes_at_all_the_skus_are_the_codes(shop):
    text = "Token,Item Name,Variation Name,SKU,GTIN,Price\nT1,Fudge,Regular,HC1,,2.00\n"
    assert shop.after(text) == [("HC1", "Fudge", "2.00")]


@pytest.mark.parametrize(
    "text",
    [
        f"{WOO},Meta: _ean\n1,simple,PEN,,Pen,1,,,-,1.20,,,,{MILK}\n",
        f"Type,SKU,Name,Published,Regular price,EAN\nsimple,PEN,Pen,1,1.20,{MILK}\n",
        f"handle,sku,name,supply_price,retail_price,barcode\npen,10001,Pen,0.50,1.20,{MILK}\n",
    ],
)
def test_an_added_column_of_barcodes_comes_before_the_sku(shop, text):
    assert shop.after(text) == [(MILK, "Pen", "1.20")]


@pytest.mark.parametrize(
    "text",
    [
        f"{LOYVERSE},Price [Quay]\na,1,Figs,Y,Red,,1,1,2\na,2,,,Green,,1,2,3\nb,3,Jam,N,,,1,3,4\n",
        "Item name,Variations,Unit,Barcode,Price\nFigs,,weight.kilogram,,\n,Red,,1,2\n,Green,,2,3\n"
        "Jam,,each.each,3,4\n",
    ],
)
def test_the_variants_of_loose_goods_are_sold_by_weight(shop, text):
    shop.take(text)
    assert [product.unit for product in shop.catalog.products()] == ["weight", "weight", "each"]


def test_a_chosen_shop_still_has_the_default_price(shop):
    text = f"{LOYVERSE},Default price,Price [Quay],Price [Mill]\na,1,Jam,N,,,1,{JAM},2.00,2.10,\n"
    assert shop.after(text, price_column="Price [Mill]") == [(JAM, "Jam", "2.00")]


TRANSLATED = [
    "ID,Type,UGS,EAN,Nom,Publié,Date de début de promo,Date de fin de promo,Tarif promo,"
    "Tarif régulier,Parent,Valeur(s) de l\u2019attribut 1,Valeur(s) de l\u2019attribut 2",
    'ID,Typ,Artikelnummer,EAN,Name,Veröffentlicht,"Datum, an dem Angebotspreis beginnt",'
    '"Datum, an dem Angebotspreis endet",Angebotspreis,Regulärer Preis,Übergeordnetes Produkt,'
    "Attribut 1 Wert(e),Attribut 2 Wert(e)",
    'ID,Tipo,SKU,"GTIN, UPC, EAN o ISBN",Nombre,Publicado,Día en que empieza el precio rebajado,'
    "Día en que termina el precio rebajado,Precio rebajado,Precio normal,Superior,"
    "Valor(es) del atributo 1,Valor(es) del atributo 2",
    'ID,Type,SKU,"GTIN, UPC, EAN of ISBN",Naam,Gepubliceerd,Startdatum actieprijs,'
    "Einddatum actieprijs,Actieprijs,Reguliere prijs,Hoofd,Waarde eigenschap 1,Waarde eigenschap 2",
]


@pytest.mark.parametrize("header", TRANSLATED)
def test_an_export_is_known_in_other_languages(shop, header):
    text = EXPORTS["WooCommerce"].replace(WOO, header)
    assert shop.after(text) == SOCKS
    for dates in "2999-01-01,", ",2001-01-01":
        assert shop.after(text.replace(",,,7.50", f",{dates},7.50"))[0][2] == "9.00"


def test_a_column_for_each_tax_gives_the_rate_and_archived_rows_are_left_out(shop):
    result = shop.take(
        "Token,Item Name,Variation Name,GTIN,Price,Archived,Tax - State (6%),Tax - City (2.875%)\n"
        f"A,Ale,Regular,{MILK},5,N,Y,Y\nB,Bread,Regular,{TEA},3,N,N,N\nC,Old,Regular,{JAM},1,Y,Y,N\n"
    )
    assert shop.field("tax") == ["8.875", "0"] and "archived" in result.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        'Handle,REF,Nombre,Vendido por peso,Opción 1 valor,Codigo de barras,Precio [Mar],"impuesto'
        ' - ""IVA"" (21%)",Depósito,Edad mínima\na,1,Caña,N,S,1,2,Y,0.08,18\na,2,,,L,2,3,,,\n',
        "Item name,Variations,Unit,Barcode,Price,Tax rate (%),Takeaway tax rate,deposit,min_age\n"
        "Ale,,each.each,,,21.00,7,0.08,18\n,S,,1,2,,,,\n,L,,2,3,,,,\n",
    ],
)
def test_a_variant_has_its_parent_s_tax_deposit_and_age(shop, text):
    shop.take(text)
    found = [shop.field(name) for name in ("tax", "deposit", "min_age")]
    assert found == [["21"] * 2, ["0.08"] * 2, ["18"] * 2]
