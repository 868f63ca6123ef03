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
_VERSION_3 = (
    # A product's further codes, as a JSON array of [key, barcode, quantity]. They lie in its row,
    # so that an undo restores them with it. The table `codes` is their index, which the triggers
    # keep. So they are never updated or replaced: the row is deleted, and inserted anew.
    "ALTER TABLE products ADD COLUMN codes TEXT",
    """CREATE TABLE codes (
        key TEXT PRIMARY KEY,
        product TEXT NOT NULL,
        barcode TEXT NOT NULL,
        quantity INTEGER NOT NULL
    ) WITHOUT ROWID""",
    """CREATE TRIGGER add_codes AFTER INSERT ON products WHEN new.codes NOT NULL BEGIN
        INSERT INTO codes SELECT json_extract(value, '$[0]'), new.key, json_extract(value, '$[1]'),
        json_extract(value, '$[2]') FROM json_each(new.codes);
    END""",
    """CREATE TRIGGER remove_codes AFTER DELETE ON products WHEN old.codes NOT NULL BEGIN
        DELETE FROM codes
        WHERE key IN (SELECT json_extract(value, '$[0]') FROM json_each(old.codes));
    END""",
    # The file of the last import, in one row.
    "CREATE TABLE last_file (name TEXT NOT NULL, time TEXT NOT NULL)",
    # A choice becomes an array of pairs, such as ["price", "RRP"].
    """UPDATE choices SET columns = (
        SELECT json_group_array(json_array(replace(key, '_column', ''), value))
        FROM json_each(columns)
    )""",
)
SCHEMA = database.Schema(
    "product list", int.from_bytes(b"SCAT"), (_VERSION_1, _VERSION_2, _VERSION_3)
)
