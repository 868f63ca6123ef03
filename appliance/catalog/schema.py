"""The tables of the product list, in each version of its file."""

from appliance.storage import database

_VERSION_1 = (
    # The price is a decimal in text: a REAL would not be exact. `folded` is the name for a
    # search: SQLite itself knows the case of ASCII letters only.
    """CREATE TABLE products (
        gtin TEXT PRIMARY KEY,
        barcode TEXT NOT NULL,
        name TEXT NOT NULL,
        price TEXT,
        folded TEXT NOT NULL
    ) WITHOUT ROWID""",
    """CREATE TABLE unknown (
        gtin TEXT PRIMARY KEY,
        barcode TEXT NOT NULL,
        scans INTEGER NOT NULL,
        first_seen TEXT NOT NULL,
        last_seen TEXT NOT NULL
    ) WITHOUT ROWID""",
)
# A name of version 1, folded as in version 2.
_REFOLDED = (
    "replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(folded,"
    " 'ł', 'l'), 'ø', 'o'), 'đ', 'd'), 'ð', 'd'), 'ħ', 'h'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th'),"
    " '\u2018', ''''), '\u2019', '''')"
)
# True of a product under the shop's own code. A query uses the index only if it has these words.
IS_OWN_CODE = "(length(key) != 14 OR key GLOB '*[^0-9]*')"
_VERSION_2 = (
    "ALTER TABLE products RENAME COLUMN gtin TO key",
    "ALTER TABLE unknown RENAME COLUMN gtin TO key",
    # NULL is each field's default.
    "ALTER TABLE products ADD COLUMN tax TEXT",
    "ALTER TABLE products ADD COLUMN deposit TEXT",
    "ALTER TABLE products ADD COLUMN min_age INTEGER",
    "ALTER TABLE products ADD COLUMN unit TEXT",
    "ALTER TABLE products ADD COLUMN button INTEGER",
    "ALTER TABLE products ADD COLUMN quantity INTEGER",
    f"UPDATE products SET folded = {_REFOLDED} WHERE folded GLOB '*[^ -~]*'",
    "CREATE INDEX buttons ON products (folded) WHERE button",
    f"CREATE INDEX own_codes ON products (key) WHERE {IS_OWN_CODE}",
    # What the last import did to each product that it touched, as two JSON arrays of the row.
    # `old` is NULL for one that it added, and `new` for one that it removed.
    "CREATE TABLE last_import (key TEXT PRIMARY KEY, old TEXT, new TEXT) WITHOUT ROWID",
    # The columns that the owner chose for files with this header, as a JSON object.
    "CREATE TABLE choices (header TEXT PRIMARY KEY, columns TEXT NOT NULL, is_last INTEGER)",
)
SCHEMA = database.Schema("product list", int.from_bytes(b"SCAT"), (_VERSION_1, _VERSION_2))

# Only a writer migrates the file. Before a query, this shows version 1 with today's columns.
AS_VERSION_2 = f"""WITH
    products AS NOT MATERIALIZED (
        SELECT gtin AS key, barcode, name, price, {_REFOLDED} AS folded, NULL AS tax,
        NULL AS deposit, NULL AS min_age, NULL AS unit, NULL AS button, NULL AS quantity
        FROM main.products
    ),
    unknown AS (SELECT gtin AS key, barcode, scans, first_seen, last_seen FROM main.unknown),
    last_import AS (SELECT NULL AS key WHERE 0),
    choices AS (SELECT NULL AS header, NULL AS columns WHERE 0)
"""
